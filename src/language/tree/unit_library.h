/* Units that join a compilation only if its sources use their names and declare none. */
#ifndef PLCVM_TREE_UNIT_LIBRARY_H
#define PLCVM_TREE_UNIT_LIBRARY_H

#include "base/text.h"
#include "language/tree/ast.h"
#include "language/tree/diagnostics.h"

struct unit_library {
    /* Parses the block or function of this name, and adds its file to the diagnostics' sources. The
     * unit joins none of the tree's lists. NULL if there is none, or after an error. */
    const struct ast_unit *(*parse)(struct ast *ast, struct diagnostics *diagnostics,
                                    enum ast_unit_kind kind, const struct name *name);
    /* Offers the names of the blocks for a misspelt type. */
    void (*suggest)(struct text_suggestion *suggestion);
};

#endif
