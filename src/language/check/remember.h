/* Records in the checked program what each expression and name of the sources has come to. */
#ifndef PLCVM_CHECK_REMEMBER_H
#define PLCVM_CHECK_REMEMBER_H

#include "language/check/value.h"

/* These take a value's `syntax`, and do nothing if it has none. */
void remember_value(struct checker *checker, const struct value *value);
void remember_written(struct checker *checker, const struct value *place);
void remember_real(struct checker *checker, const struct value *value);

void remember_callee(struct checker *checker, const struct ast_expression *call,
                     struct unit *callee);

/* Does nothing if `entity` is NULL. */
void remember_reference(struct checker *checker, struct identifier name,
                        const struct entity *entity);

#endif
