/* CASE, as a binary search over its sorted labels. */
#include <stdlib.h>

#include "language/compiler/mixed_signs.h"

enum {
    SHORTEST_SEARCH = 5
}; /* fewer labels than this are simply tried in turn */

struct choice {
    struct value low;
    struct value high;
    struct operand target;
    uint32_t position;
};

static int compare_constants(struct value a, struct value b)
{
    if (value_is_negative(a) != value_is_negative(b))
        return value_is_negative(a) ? -1 : 1;
    return (a.integer > b.integer) - (a.integer < b.integer);
}

static int compare_choices(const void *left, const void *right)
{
    const struct choice *a = left;
    const struct choice *b = right;
    const int order = compare_constants(a->low, b->low);
    return order != 0 ? order : (a->position > b->position) - (a->position < b->position);
}

static struct value label_value(struct compiler *compiler, const struct ast_expression *label,
                                struct type *type, bool keeps_sign)
{
    struct value value = expression_examine(compiler, label, type, compiler->scope);
    if (value.type && !value.is_constant && !value.literal) {
        report(compiler, label->span, "a CASE label must be constant");
        return VALUE_ERROR;
    }
    if (keeps_sign && value.type && type_is_integer(value.type) && value_is_negative(value))
        return value;
    if (type && value.type && type->kind == DATA_ENUM && type_is_integer(value.type))
        type = type->element;
    return convert_implicitly(compiler, value, type, "CASE label");
}

static void jump_if(struct compiler *compiler, enum opcode opcode, struct value a, struct value b,
                    struct operand target)
{
    const struct value holds = arithmetic(compiler, opcode, compiler->elementary[DATA_DINT], a, b);
    builder_jump_if(compiler->builder, value_read(compiler, holds), true, target);
}

static void search(struct compiler *compiler, struct value selector, const struct choice *choices,
                   uint32_t count, struct operand otherwise)
{
    struct builder *builder = compiler->builder;
    if (count >= SHORTEST_SEARCH) {
        const struct operand upper = builder_label(builder);
        jump_if(compiler, OP_LE, choices[count / 2].low, selector, upper);
        search(compiler, selector, choices, count / 2, otherwise);
        builder_place(builder, upper);
        search(compiler, selector, choices + count / 2, count - count / 2, otherwise);
        return;
    }
    for (uint32_t i = 0; i < count; i++) {
        const bool is_range = choices[i].low.integer != choices[i].high.integer;
        if (is_range)
            jump_if(compiler, OP_LT, selector, choices[i].low, otherwise);
        jump_if(compiler, is_range ? OP_LE : OP_EQ, selector, choices[i].high, choices[i].target);
    }
    builder_jump(builder, otherwise);
}

static void check_distinct(struct compiler *compiler, const struct choice *choices, uint32_t count)
{
    for (uint32_t i = 1; i < count; i++) {
        if (compare_constants(choices[i].low, choices[i - 1].high) > 0)
            continue;
        const bool in_order = choices[i - 1].position < choices[i].position;
        report(compiler, choices[in_order ? i : i - 1].low.span,
               "the value %s has two labels in this CASE",
               value_integer_text(compiler, choices[i].low));
        report_note(compiler, choices[in_order ? i - 1 : i].low.span, "the other is here");
    }
}

static struct value selector_of(struct compiler *compiler, const struct ast_expression *expression)
{
    const struct value selector =
        convert_settle(compiler, expression_compile(compiler, expression, NULL), NULL);
    const struct type *type = selector.type;
    if (!type)
        return selector;
    if (type_is_integer(type) || type->kind == DATA_ENUM || type_is_character(type) ||
        type->kind == DATA_BOOL)
        return !selector.is_place
                   ? selector
                   : value_computed(selector.type, value_read(compiler, selector), selector.span);
    report(compiler, selector.span, "CASE needs an integer or an enumeration, not %s", type->name);
    return VALUE_ERROR;
}

/* Adds a branch's labels to `choices`, and returns the new count. */
static uint32_t add_choices(struct compiler *compiler, const struct ast_branch *branch,
                            struct value selector, struct operand target, struct choice *choices,
                            uint32_t count)
{
    struct type *type =
        selector.type->kind == DATA_SUBRANGE ? type_base(selector.type) : selector.type;
    for (const struct ast_range *label = branch->labels; label; label = label->next) {
        const struct value low = label_value(compiler, label->low, type, selector.keeps_sign);
        const struct value high =
            label->high ? label_value(compiler, label->high, type, selector.keeps_sign) : low;
        if (!low.type || !high.type)
            continue;
        if (compare_constants(low, high) > 0)
            report(compiler, low.span, "the range %s..%s is empty",
                   value_integer_text(compiler, low), value_integer_text(compiler, high));
        choices[count] = (struct choice){low, high, target, count};
        count++;
    }
    return count;
}

void statement_case(struct compiler *compiler, const struct ast_statement *statement)
{
    struct builder *builder = compiler->builder;
    const struct value selector = selector_of(compiler, statement->value);
    size_t label_count = 0;
    size_t branch_count = 0;
    for (const struct ast_branch *branch = statement->branches; branch;
         branch = branch->next, branch_count++)
        for (const struct ast_range *label = branch->labels; label; label = label->next)
            label_count++;

    struct choice *choices = compiler_allocate(compiler, label_count, sizeof *choices);
    struct operand *targets = compiler_allocate(compiler, branch_count, sizeof *targets);
    const struct operand end = builder_label(builder);
    struct operand otherwise = end;
    struct operand *target = targets;
    uint32_t count = 0;
    for (const struct ast_branch *branch = statement->branches; branch;
         branch = branch->next, target++) {
        *target = builder_label(builder);
        otherwise = branch->labels ? otherwise : *target;
        count =
            selector.type ? add_choices(compiler, branch, selector, *target, choices, count) : 0;
    }
    qsort(choices, count, sizeof *choices, compare_choices);
    check_distinct(compiler, choices, count);
    search(compiler, selector, choices, count, otherwise);

    target = targets;
    for (const struct ast_branch *branch = statement->branches; branch;
         branch = branch->next, target++) {
        builder_place(builder, *target);
        statements_compile(compiler, branch->body);
        if (branch->next)
            builder_jump(builder, end);
    }
    builder_place(builder, end);
}
