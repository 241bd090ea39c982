#include "language/tree/ast.h"

const char *ast_operator_text(enum ast_operator operation)
{
    static const char *const texts[OPERATOR_COUNT] = {
        [OPERATOR_OR] = "OR",    [OPERATOR_OR_ELSE] = "OR_ELSE",
        [OPERATOR_XOR] = "XOR",  [OPERATOR_AND] = "AND",
        [OPERATOR_EQ] = "=",     [OPERATOR_AND_THEN] = "AND_THEN",
        [OPERATOR_NE] = "<>",    [OPERATOR_LT] = "<",
        [OPERATOR_LE] = "<=",    [OPERATOR_GT] = ">",
        [OPERATOR_GE] = ">=",    [OPERATOR_ADD] = "+",
        [OPERATOR_SUB] = "-",    [OPERATOR_MUL] = "*",
        [OPERATOR_DIV] = "/",    [OPERATOR_MOD] = "MOD",
        [OPERATOR_POWER] = "**", [OPERATOR_NEGATE] = "-",
        [OPERATOR_NOT] = "NOT",
    };
    return texts[operation];
}

struct ast_tails ast_tails_of(struct ast *ast)
{
    return (struct ast_tails){&ast->types, &ast->globals, &ast->units, &ast->configurations};
}

void ast_free(struct ast *ast)
{
    if (!ast)
        return;
    names_free(&ast->names);
    arena_free(&ast->arena);
    *ast = (struct ast){0};
}
