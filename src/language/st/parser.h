/* The front end for Structured Text: from a source file to declarations in the syntax tree. */
#ifndef PLCVM_ST_PARSER_H
#define PLCVM_ST_PARSER_H

#include "language/tree/ast.h"
#include "language/tree/diagnostics.h"

/* Enters the keywords, which must be the tree's first names. False when memory has run out. */
bool parser_prepare(struct ast *ast);

/* Appends the declarations of one of the diagnostics' sources.
 *
 * It carries on after an error. A statement with an error is left out of the tree, and the result
 * tells whether nothing else was, so that errors in the rest are still worth reporting. */
bool parser_parse_file(struct ast *ast, struct ast_tails *tails, uint32_t file,
                       struct diagnostics *diagnostics);

#endif
