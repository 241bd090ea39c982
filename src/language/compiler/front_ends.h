/* Gives each source to the front end for its kind. All of them add to one syntax tree. */
#ifndef PLCVM_COMPILER_FRONT_ENDS_H
#define PLCVM_COMPILER_FRONT_ENDS_H

#include "language/tree/ast.h"
#include "language/tree/diagnostics.h"

/* Parses all of the diagnostics' sources into `ast`, which starts as all zero. Returns whether the
 * declarations are intact, which means that errors have cost the tree no more than statements. */
bool front_ends_parse(struct ast *ast, struct diagnostics *diagnostics);

#endif
