/* What checking has found out about each expression, kept for the warnings that come after it. */
#ifndef PLCVM_COMPILER_FACTS_H
#define PLCVM_COMPILER_FACTS_H

#include "language/compiler/value.h"

struct facts {
    struct type *type;       /* NULL if it was never checked as a value */
    int64_t integer;         /* if `is_integer_constant` */
    struct unit *callee;     /* of a call; NULL for a standard function */
    struct entity *variable; /* that a name or member stands for; see mistakes_places.c */
    bool is_integer_constant;
    bool is_written;   /* it had to be something that can be assigned */
    bool becomes_real; /* without a conversion function */
};

/* The result lasts until the next call for an expression that the parser has made since. */
struct facts *facts_of(struct compiler *compiler, const struct ast_expression *expression);

/* These take a value's `syntax`, and do nothing if it has none. */
void facts_note_value(struct compiler *compiler, const struct value *value);
void facts_note_written(struct compiler *compiler, const struct value *place);
void facts_note_real(struct compiler *compiler, const struct value *value);

/* Whether this calls a standard function of that name, given in capitals. */
bool facts_calls_standard(struct compiler *compiler, const struct ast_expression *expression,
                          const char *name);

#endif
