/* Formulas: expressions over the variables in scope, for watches and conditions. docs/debugger.md
 * has the rules. Compiling allocates; evaluating keeps the rules of the scan path. */
#ifndef PLCVM_DEBUG_FORMULA_H
#define PLCVM_DEBUG_FORMULA_H

#include "program/symbols.h"

/* One call of a function: what the names of its variables refer to. */
struct frame {
    uint32_t function; /* PROGRAM_NONE leaves only the program's symbols in scope */
    uint32_t resource;
    uint32_t self; /* 0 if unknown */
};

struct reader {
    /* The range is inside the program's memory. Returns NULL if it cannot be had. */
    const uint8_t *(*read)(struct reader *reader, const struct variable *variable);
};

enum sort {
    SORT_BOOL,
    SORT_INTEGER,
    SORT_REAL,
    SORT_TIME,
    SORT_TEXT,
    SORT_AGGREGATE,
};

struct outcome {
    enum sort sort;
    bool is_variable;
    struct variable variable; /* its type is always set, and outlasts the formula */
    const uint8_t
        *bytes;     /* NULL for an aggregate; a computed value's last until the next evaluation */
    int64_t number; /* of a BOOL, an integer or a pointer; of a time, in nanoseconds */
    int64_t low;    /* the bounds of an array */
    int64_t high;
};

struct formula;

struct formula *formula_compile(const struct program *program, uint32_t function, const char *text,
                                struct error *error);
void formula_destroy(struct formula *formula);
enum sort formula_sort(const struct formula *formula);

/* `frame` is a call of the function that it was compiled for. Returns NULL, or a lasting text that
 * says why there is no value. A variable that cannot be read is still described.
 * Only one thread at a time may evaluate a formula for one resource. */
const char *formula_evaluate(const struct formula *formula, struct frame frame,
                             struct reader *reader, struct outcome *outcome);

/* For the caller to free; NULL when memory has run out. An aggregate shows as its type. */
char *outcome_format(const struct program *program, const struct outcome *outcome);

/* NULL unless the type is a pointer whose target is known. */
const struct pointee *pointee_of(const struct program *program, const struct data_type *type);

#endif
