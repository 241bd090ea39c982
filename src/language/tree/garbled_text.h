/* The warning for text that seems to have been read in the wrong encoding. */
#ifndef PLCVM_TREE_GARBLED_TEXT_H
#define PLCVM_TREE_GARBLED_TEXT_H

#include "language/tree/diagnostics.h"

/* `span` is text that users will see: a string or a value in an annotation. */
void garbled_text_check(struct diagnostics *diagnostics, struct span span);

#endif
