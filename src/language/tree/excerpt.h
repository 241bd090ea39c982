/* Source text as it is shown under a diagnostic. */
#ifndef PLCVM_TREE_EXCERPT_H
#define PLCVM_TREE_EXCERPT_H

#include <stdio.h>

#include "language/tree/source.h"

/* Prints the span's first line, or a part of a long one, and under it a caret and tildes, which
 * stand between `mark_on` and `mark_off`. */
void excerpt_print(const struct sources *sources, struct span span, const char *mark_on,
                   const char *mark_off, FILE *out);

/* What to underline for a statement of which only the start is known. */
struct span excerpt_statement_at(const struct sources *sources, uint32_t file, uint32_t offset);

/* Prints text with a stand-in for each character that could control a terminal. */
void excerpt_print_text(const char *text, FILE *out);

#endif
