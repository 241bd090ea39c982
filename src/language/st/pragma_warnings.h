/* The pragmas that switch warnings off, and the warnings about pragmas. */
#ifndef PLCVM_ST_PRAGMA_WARNINGS_H
#define PLCVM_ST_PRAGMA_WARNINGS_H

#include "language/st/lexer.h"

/* Goes through the pragmas of a file that has been split into tokens. */
void pragma_warnings_apply(const struct lexed_file *lexed, uint32_t file,
                           struct diagnostics *diagnostics);

#endif
