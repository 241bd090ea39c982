/* What the lexer passes over: comments and pragmas. */
#ifndef PLCVM_ST_COMMENTS_H
#define PLCVM_ST_COMMENTS_H

#include "language/st/lexer.h"

/* Returns the offset after the comment or pragma at `offset`, or `offset` if there is none. */
uint32_t comments_skip(struct lexed_file *lexed, uint32_t file, uint32_t offset,
                       struct diagnostics *diagnostics);

#endif
