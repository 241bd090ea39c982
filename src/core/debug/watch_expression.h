/* Formulas: expressions over the variables in scope, for watches and conditions. docs/debugger.md
 * has the rules. Compiling allocates; evaluating keeps the rules of the scan path. */
#ifndef PLCVM_DEBUG_WATCH_EXPRESSION_H
#define PLCVM_DEBUG_WATCH_EXPRESSION_H

#include "model/symbols/symbols.h"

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

struct watch_expression;

struct watch_expression *watch_expression_compile(const struct program *program, uint32_t function,
                                                  const char *text, struct error *error);
void watch_expression_destroy(struct watch_expression *watch_expression);
enum sort watch_expression_sort(const struct watch_expression *watch_expression);

/* `frame` is a call of the function that it was compiled for. Returns NULL, or a lasting text that
 * says why there is no value. A variable that cannot be read is still described.
 * Only one thread at a time may evaluate a formula for one resource. */
const char *watch_expression_evaluate(const struct watch_expression *watch_expression,
                                      struct frame frame, struct reader *reader,
                                      struct outcome *outcome);

/* For the caller to free; NULL when memory has run out. An aggregate shows as its type. */
char *outcome_format(const struct program *program, const struct outcome *outcome);

/* NULL unless the type is a pointer whose target is known. */
const struct pointee *pointee_of(const struct program *program, const struct data_type *type);

#endif
