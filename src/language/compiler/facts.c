#include "language/compiler/facts.h"

#include <string.h>

struct facts *facts_of(struct compiler *compiler, const struct ast_expression *expression)
{
    const uint32_t known = compiler->facts.count;
    if (expression->id >= known) {
        const uint32_t added = compiler->ast.expression_count + 1 - known;
        compiler_check(compiler, vector_reserve(&compiler->facts, added));
        memset(&compiler->facts.items[known], 0, added * sizeof(struct facts));
        compiler->facts.count += added;
    }
    return &compiler->facts.items[expression->id];
}

void facts_note_value(struct compiler *compiler, const struct value *value)
{
    if (!value->syntax || !value->type)
        return;
    struct facts *facts = facts_of(compiler, value->syntax);
    facts->type = value->type;
    facts->is_integer_constant =
        value->is_constant && type_counts_as_integer(value->type) && value_fits(*value, SCALAR_I64);
    facts->integer = (int64_t)value->integer;
}

void facts_note_written(struct compiler *compiler, const struct value *place)
{
    if (place->syntax)
        facts_of(compiler, place->syntax)->is_written = true;
}

void facts_note_real(struct compiler *compiler, const struct value *value)
{
    if (value->syntax && type_is_integer(value->type))
        facts_of(compiler, value->syntax)->becomes_real = true;
}

bool facts_calls_standard(struct compiler *compiler, const struct ast_expression *expression,
                          const char *name)
{
    return expression->kind == EXPRESSION_CALL && expression->left->kind == EXPRESSION_NAME &&
           !facts_of(compiler, expression)->callee && name_is(expression->left->name.name, name);
}
