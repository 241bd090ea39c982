/* A debugger's watch: one expression, which is all that its source holds. */
#ifndef PLCVM_ST_PARSE_WATCH_H
#define PLCVM_ST_PARSE_WATCH_H

#include "language/st/parser.h"

/* Parses the diagnostics' first source. `ast` starts as all zero. Returns NULL after an error.
 *
 * Beyond a program's syntax, a watch may have a duration without T#, a '.' before a name and a '#'
 * before an index. The two marks leave no node; the functions below find them in the text. */
struct ast_expression *parse_watch(struct ast *ast, struct diagnostics *diagnostics);

bool watch_name_is_global(const char *text, const struct ast_expression *name);
bool watch_index_is_position(const char *text, const struct ast_expression *index);

#endif
