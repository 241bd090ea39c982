/* Watch expressions are Structured Text expressions over the variables in scope, used for watches
 * and for the conditions of breakpoints. docs/programming/debugger.md has the rules. Compiling one
 * allocates. Evaluating one does not allocate or wait, so it may be done on the scan path. */
#ifndef PLCVM_DEBUG_WATCH_EXPRESSION_H
#define PLCVM_DEBUG_WATCH_EXPRESSION_H

#include "model/symbols/symbols.h"

/* One call of a function, which decides what the names of its variables refer to. */
struct call_frame {
    uint32_t function; /* PROGRAM_NONE leaves only the program's symbols in scope */
    uint32_t resource;
    uint32_t self; /* the address of its instance, or 0 if unknown */
};

struct variable_reader {
    /* Returns the bytes of a variable, which lies inside the program's memory, or NULL if they are
     * not available. */
    const uint8_t *(*read)(struct variable_reader *reader, const struct variable *variable);
};

enum watch_category {
    WATCH_BOOL,
    WATCH_INTEGER,
    WATCH_REAL,
    WATCH_TIME,
    WATCH_TEXT,
    WATCH_AGGREGATE,
};

struct watch_value {
    enum watch_category category;
    bool is_variable;
    struct variable variable; /* its type is always set, and outlives the expression */
    const uint8_t
        /* NULL for an aggregate. The bytes of a computed value last until the next evaluation. */
        *bytes;
    int64_t number; /* of a BOOL, an integer or a pointer; of a time, in nanoseconds */
    int64_t low;    /* the bounds of an array */
    int64_t high;
};

struct watch_expression;

struct watch_expression *watch_expression_compile(const struct program *program, uint32_t function,
                                                  const char *text, struct error *error);
void watch_expression_destroy(struct watch_expression *watch);
enum watch_category watch_expression_category(const struct watch_expression *watch);

/* `frame` must be a call of the function that the expression was compiled for. Returns NULL, or a
 * static text that says why there is no value. A variable that cannot be read is still described in
 * the result. For each resource, only one thread at a time may evaluate an expression. */
const char *watch_expression_evaluate(const struct watch_expression *watch, struct call_frame frame,
                                      struct variable_reader *reader, struct watch_value *outcome);

/* Formats a value, or an aggregate's type name. The caller frees the result, which is NULL if
 * memory runs out. */
char *watch_value_format(const struct program *program, const struct watch_value *outcome);

/* Returns NULL unless the type is a pointer whose target type is known. */
const struct pointee *pointee_of(const struct program *program, const struct data_type *type);

#endif
