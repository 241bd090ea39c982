/* A fault: recorded as plain numbers during the scan, and put into words elsewhere. */
#ifndef PLCVM_EXPLAIN_FAULT_H
#define PLCVM_EXPLAIN_FAULT_H

#include "model/program/program.h"
#include "model/program/trap.h"

struct fault {
    enum trap trap;
    uint32_t resource;
    uint32_t task;        /* or PROGRAM_NONE */
    uint32_t instance;    /* or PROGRAM_NONE */
    const char *sequence; /* the program's name for the one at fault, or NULL */
    /* The index, pointer or checked integer at fault, or a real's bits as a double; for the
     * watchdog and an overrun, the limit in nanoseconds. */
    uint64_t value;
    const char *link; /* of TRAP_IO: the entry's name, which outlasts the program; or NULL */
    uint32_t address; /* of the array that an index missed */
    uint32_t depth;   /* 0 if no instruction was executing */
    uint32_t chain[PROGRAM_MAX_CALL_DEPTH];  /* that instruction, then the calls that led to it */
    uint32_t selves[PROGRAM_MAX_CALL_DEPTH]; /* the instance of each of those; 0 if unknown */
};

struct fault_place {
    const char *function;
    const char *file; /* NULL if unknown */
    uint32_t line;    /* 0 if unknown */
    uint32_t column;
};

/* Its strings belong to the program. */
struct fault_report {
    const char *code;
    const char *task;     /* or NULL */
    const char *instance; /* or NULL */
    char message[320];    /* "array index out of bounds: cells[5] is outside 1..4" */
    char summary[768];    /* the message with task, instance, file and line; without the code */
    uint32_t depth;
    struct fault_place chain[PROGRAM_MAX_CALL_DEPTH]; /* chain[0] is all zero when depth is 0 */
};

void fault_explain(const struct program *program, const struct fault *fault,
                   struct fault_report *report);

#endif
