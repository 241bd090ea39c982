/* EXTENDS between function blocks, and SUPER. */
#ifndef PLCVM_CHECK_INHERIT_H
#define PLCVM_CHECK_INHERIT_H

#include "language/check/checker.h"

/* Declares every block that extends another, once all other units are declared. */
void inherit_declare_derived(struct checker *checker);

/* SUPER or SUPER^ */
bool inherit_is_super(const struct ast_expression *expression);

/* Both need the current unit to have a `super`. A method that no ancestor has is NULL. */
struct unit *inherit_super_body(const struct checker *checker);
struct entity *inherit_super_method(const struct checker *checker, const struct name *name);

#endif
