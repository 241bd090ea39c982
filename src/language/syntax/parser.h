/* From source files to a syntax tree. */
#ifndef PLCVM_SYNTAX_PARSER_H
#define PLCVM_SYNTAX_PARSER_H

#include "language/syntax/ast.h"
#include "language/syntax/diagnostics.h"

enum {
    PARSER_MAX_NESTING = 200, /* brackets, statements, types and initial values */
    PARSER_MAX_DEPTH = 2000,  /* of an expression's tree, which a chain of operators deepens too */
};

/* Parses all of the diagnostics' sources into `ast`, which starts as all zero.
 *
 * It carries on after an error. A statement with an error is left out of the tree, and
 * `declarations_intact` tells whether nothing else was, so that checking the rest is still fair. */
void parser_parse(struct ast *ast, struct diagnostics *diagnostics, bool *declarations_intact);

/* Parses a file that was added later and holds one unit, which joins none of the tree's lists. */
const struct ast_unit *parser_parse_unit(struct ast *ast, struct diagnostics *diagnostics,
                                         uint32_t file);

void ast_free(struct ast *ast);

#endif
