/* Compiles a debugger's watch by the rules of a program's expressions. The debugger finds the
 * variables, and the compiler's own passes type and compute all that stands between them. */
#ifndef PLCVM_COMPILER_WATCH_CODE_H
#define PLCVM_COMPILER_WATCH_CODE_H

#include "language/syntax/ast.h"
#include "language/syntax/diagnostics.h"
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

/* Returns a program that has only constants, the size of its frame area, and a function for each
 * part; or NULL after an error. The parts have no calls, and no paths but the listed ones. */
struct program *watch_code_compile(const struct watch_source *source);

#endif
