/* Checks @hmi annotations against their variables' types, and stores them in the program. */
#ifndef PLCVM_COMPILER_ANNOTATIONS_H
#define PLCVM_COMPILER_ANNOTATIONS_H

#include "language/compiler/context.h"

/* For the symbol or member that was added last, which stands for `variable`. */
void annotations_export_symbol(struct compiler *compiler, const struct entity *variable);
void annotations_export_member(struct compiler *compiler, const struct entity *variable);

#endif
