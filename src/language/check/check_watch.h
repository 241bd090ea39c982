/* Checks a debugger's watch by the rules of a program's expressions. The debugger has found the
 * variables in it, and their types are taken from the watched program's tables. */
#ifndef PLCVM_CHECK_CHECK_WATCH_H
#define PLCVM_CHECK_CHECK_WATCH_H

#include "language/tree/ast.h"
#include "language/tree/diagnostics.h"
#include "model/program/program.h"

enum {
    /* The code finds variable i at the address i times this, which has room for any string. A
     * scalar lies there as the compiler would have laid it out. */
    WATCH_VARIABLE_STRIDE = 4 * (PROGRAM_MAX_STRING + 1),
};

struct watch_variable {
    struct ast_expression *path; /* its node is made a plain name */
    const struct data_type *type;
};

/* The whole watch, or an index in one of its paths. */
struct watch_part {
    struct ast_expression *expression;
    /* These are filled in. */
    struct operand result;
    enum data_kind kind;                 /* an elementary one that holds the result */
    const struct data_type *enumeration; /* or NULL */
};

struct watch_source {
    const struct program *watched;
    struct ast *ast;
    struct diagnostics *diagnostics;
    const struct watch_variable *variables;
    uint32_t variable_count;
    struct watch_part *parts;
    uint32_t part_count;
};

struct checked_program;

/* `program` holds the watch's syntax tree, and gets a routine with a result for each part. Fills in
 * the parts' kinds and enumerations. */
void check_watch(struct checked_program *program, const struct watch_source *source);

#endif
