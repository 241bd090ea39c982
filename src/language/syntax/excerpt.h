/* Source text as it is shown under a diagnostic. */
#ifndef PLCVM_SYNTAX_EXCERPT_H
#define PLCVM_SYNTAX_EXCERPT_H

#include <stdio.h>

#include "language/syntax/source.h"

/* Prints the span's first line, or a part of a long one, and under it a caret and tildes, which
 * stand between `mark_on` and `mark_off`. */
void excerpt_print(const struct sources *sources, struct span span, const char *mark_on,
                   const char *mark_off, FILE *out);

/* Prints text with a stand-in for each character that could control a terminal. */
void excerpt_print_text(const char *text, FILE *out);

#endif
