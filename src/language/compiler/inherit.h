/* EXTENDS between function blocks, and SUPER. */
#ifndef PLCVM_COMPILER_INHERIT_H
#define PLCVM_COMPILER_INHERIT_H

#include "language/compiler/context.h"

/* Declares every block that extends another, once all other units are declared. */
void inherit_declare_heirs(struct compiler *compiler);

/* SUPER or SUPER^ */
bool inherit_is_super(const struct ast_expression *expression);

/* Both need the unit in hand to have a `super`. A method that no ancestor has is NULL. */
struct unit *inherit_super_body(const struct compiler *compiler);
struct entity *inherit_super_method(const struct compiler *compiler, const struct name *name);

#endif
