/* CASE, as a binary search over its sorted labels. */
#include <stdlib.h>

#include "language/check/mixed_signs.h"

enum {
    SHORTEST_SEARCH = 5
}; /* fewer labels than this are simply tried in turn */

struct choice {
    struct value low;
    struct value high;
    struct label target;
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

static struct value label_value(struct checker *checker, const struct ast_expression *label,
                                struct type *type, bool keeps_sign)
{
    struct value value = expression_unevaluated(checker, label, type, checker->body.scope);
    if (value.type && !value.is_constant && !value.literal) {
        report(checker, label->span, "a CASE label must be constant");
        return VALUE_ERROR;
    }
    if (keeps_sign && value.type && type_is_integer(value.type) && value_is_negative(value))
        return value;
    if (type && value.type && type->kind == DATA_ENUM && type_is_integer(value.type))
        type = type->element;
    return convert_implicitly(checker, value, type, "CASE label");
}

static void jump_if(struct checker *checker, enum opcode opcode, struct value a, struct value b,
                    struct label target)
{
    const struct value holds =
        arithmetic(checker, opcode, checker->types.elementary[DATA_DINT], a, b);
    node_jump_if(checker, value_read(checker, holds), true, target);
}

static void search(struct checker *checker, struct value selector, const struct choice *choices,
                   uint32_t count, struct label otherwise)
{
    if (count >= SHORTEST_SEARCH) {
        const struct label upper = node_label(checker);
        jump_if(checker, OP_LE, choices[count / 2].low, selector, upper);
        search(checker, selector, choices, count / 2, otherwise);
        node_place_label(checker, upper);
        search(checker, selector, choices + count / 2, count - count / 2, otherwise);
        return;
    }
    for (uint32_t i = 0; i < count; i++) {
        const bool is_range = choices[i].low.integer != choices[i].high.integer;
        if (is_range)
            jump_if(checker, OP_LT, selector, choices[i].low, otherwise);
        jump_if(checker, is_range ? OP_LE : OP_EQ, selector, choices[i].high, choices[i].target);
    }
    node_jump(checker, otherwise);
}

static void check_distinct(struct checker *checker, const struct choice *choices, uint32_t count)
{
    for (uint32_t i = 1; i < count; i++) {
        if (compare_constants(choices[i].low, choices[i - 1].high) > 0)
            continue;
        const bool in_order = choices[i - 1].position < choices[i].position;
        report(checker, choices[in_order ? i : i - 1].low.span,
               "the value %s has two labels in this CASE",
               value_integer_text(checker, choices[i].low));
        report_note(checker, choices[in_order ? i - 1 : i].low.span, "the other is here");
    }
}

static struct value selector_of(struct checker *checker, const struct ast_expression *expression)
{
    const struct value selector =
        convert_untyped(checker, expression_check(checker, expression, NULL), NULL);
    const struct type *type = selector.type;
    if (!type)
        return selector;
    if (type_is_integer(type) || type->kind == DATA_ENUM || type_is_character(type) ||
        type->kind == DATA_BOOL)
        return !selector.is_place
                   ? selector
                   : value_computed(selector.type, value_read(checker, selector), selector.span);
    report(checker, selector.span, "CASE needs an integer or an enumeration, not %s", type->name);
    return VALUE_ERROR;
}

/* Adds a branch's labels to `choices`, and returns the new count. */
static uint32_t add_choices(struct checker *checker, const struct ast_branch *branch,
                            struct value selector, struct label target, struct choice *choices,
                            uint32_t count)
{
    struct type *type =
        selector.type->kind == DATA_SUBRANGE ? type_base(selector.type) : selector.type;
    for (const struct ast_range *label = branch->labels; label; label = label->next) {
        const struct value low = label_value(checker, label->low, type, selector.keeps_sign);
        const struct value high =
            label->high ? label_value(checker, label->high, type, selector.keeps_sign) : low;
        if (!low.type || !high.type)
            continue;
        if (compare_constants(low, high) > 0)
            report(checker, low.span, "the range %s..%s is empty", value_integer_text(checker, low),
                   value_integer_text(checker, high));
        choices[count] = (struct choice){low, high, target, count};
        count++;
    }
    return count;
}

void statement_case(struct checker *checker, const struct ast_statement *statement)
{
    const struct value selector = selector_of(checker, statement->value);
    size_t label_count = 0;
    size_t branch_count = 0;
    for (const struct ast_branch *branch = statement->branches; branch;
         branch = branch->next, branch_count++)
        for (const struct ast_range *label = branch->labels; label; label = label->next)
            label_count++;

    struct choice *choices = checker_allocate(checker, label_count, sizeof *choices);
    struct label *targets = checker_allocate(checker, branch_count, sizeof *targets);
    const struct label end = node_label(checker);
    struct label otherwise = end;
    struct label *target = targets;
    uint32_t count = 0;
    for (const struct ast_branch *branch = statement->branches; branch;
         branch = branch->next, target++) {
        *target = node_label(checker);
        otherwise = branch->labels ? otherwise : *target;
        count = selector.type ? add_choices(checker, branch, selector, *target, choices, count) : 0;
    }
    qsort(choices, count, sizeof *choices, compare_choices);
    check_distinct(checker, choices, count);
    search(checker, selector, choices, count, otherwise);

    target = targets;
    for (const struct ast_branch *branch = statement->branches; branch;
         branch = branch->next, target++) {
        node_place_label(checker, *target);
        statements_check(checker, branch->body);
        if (branch->next)
            node_jump(checker, end);
    }
    node_place_label(checker, end);
}
