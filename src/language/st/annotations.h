/* @hmi(key = value, ...) in a comment or pragma. A mistake in one is only ever a warning. */
#ifndef PLCVM_ST_ANNOTATIONS_H
#define PLCVM_ST_ANNOTATIONS_H

#include "language/st/cursor.h"
#include "language/st/lexer.h"

/* For the lexer: adds those in a comment to the file's list. */
void annotations_note(struct lexed_file *lexed, struct span comment,
                      struct diagnostics *diagnostics);

/* After a declaration that began with `first`: reads those before it, inside it and on the rest of
 * its last line, unless another declaration has taken them. NULL if there are none. */
const struct ast_annotation *annotations_take(struct parser *parser, const struct token *first);

/* At the end of a file: warns of those that no declaration has taken. */
void annotations_warn_of_strays(struct parser *parser);

#endif
