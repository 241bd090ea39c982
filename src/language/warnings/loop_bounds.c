/* Indexes that a FOR takes outside their array.
 *
 * Only values that the counter surely takes are tried: its first and its last, where they are
 * constant. A counter is left alone under a condition that tests it, and altogether if the body
 * assigns it or jumps under such a condition. */
#include <inttypes.h>

#include "base/bytes.h"
#include "language/warnings/walk.h"

enum {
    MOST_COUNTERS = 4 /* in one index */
};

/* The least and greatest of the values that an expression is known to take. */
struct value_range {
    bool is_known;
    int64_t low;
    int64_t high;
};

struct counter {
    struct counter *outer;
    struct usage *usage; /* NULL unless it is a whole variable */
    struct value_range range;
    uint32_t guards;
    bool may_skip_values;
};

struct overrun {
    const struct ast_expression *index;
    const struct type *array;
    int64_t value;
    const struct counter *counters[MOST_COUNTERS];
    uint32_t counter_count;
    uint32_t corner; /* a bit for each counter, set if it has its greatest value */
};

/* Values stay within 32 bits, so that no operation on two of them overflows. */
static struct value_range exactly(int64_t value)
{
    return (struct value_range){value >= INT32_MIN && value <= INT32_MAX, value, value};
}

static struct value_range including(struct value_range range, struct value_range other)
{
    if (!range.is_known || !other.is_known)
        return range.is_known ? range : other;
    return (struct value_range){true, range.low < other.low ? range.low : other.low,
                                range.high > other.high ? range.high : other.high};
}

static struct value_range constant(struct walk *walk, const struct ast_expression *expression)
{
    const struct checked_expression *checked = checked_expression(walk->program, expression);
    return checked->is_integer_constant ? exactly(checked->integer) : (struct value_range){0};
}

static bool scalar_holds(enum scalar scalar, int64_t value)
{
    const bool is_signed = scalar_is_signed(scalar);
    return (is_signed || value >= 0) &&
           bytes_extend((uint64_t)value, scalar_size(scalar), is_signed) == (uint64_t)value;
}

static struct value_range range_of_loop(struct walk *walk, const struct ast_statement *loop,
                                        const struct type *type)
{
    const struct value_range first = constant(walk, loop->value);
    const struct value_range step = loop->step ? constant(walk, loop->step) : exactly(1);
    struct value_range last = constant(walk, loop->limit);
    if (!last.is_known || !step.is_known || step.low == 0)
        return first;
    if (first.is_known && (step.low > 0 ? first.low > last.low : first.low < last.low))
        return (struct value_range){0};
    if (first.is_known)
        last = exactly(last.low - (last.low - first.low) % step.low);
    else if (step.low != 1 && step.low != -1)
        return first;
    /* A loop ends early at the limit of its variable's type. */
    const bool fits = type->kind == DATA_SUBRANGE ? last.low >= type->low && last.low <= type->high
                                                  : scalar_holds(type_scalar(type), last.low);
    return fits ? including(first, last) : first;
}

void loops_enter(struct walk *walk, const struct ast_statement *loop)
{
    const struct place place = place_resolve(walk, loop->target);
    struct counter *counter = walk_new(walk, struct counter);
    counter->outer = walk->innermost;
    walk->innermost = counter;
    if (!place.is_whole || !place.type)
        return;
    counter->usage = usage_of(walk, place.root);
    counter->usage->counter = counter;
    counter->range = range_of_loop(walk, loop, place.type);
}

void loops_leave(struct walk *walk)
{
    if (walk->innermost->usage)
        walk->innermost->usage->counter = NULL;
    walk->innermost = walk->innermost->outer;
}

static struct counter *counter_at(struct walk *walk, struct place place)
{
    return walk->innermost && place.is_whole ? usage_of(walk, place.root)->counter : NULL;
}

void loops_note_use(struct walk *walk, struct place place, enum use use)
{
    struct counter *counter = counter_at(walk, place);
    if (counter && use != USE_READ)
        counter->may_skip_values = true;
    else if (counter && walk->is_testing)
        walk_push(walk, &walk->tested, counter);
}

void loops_note_jump(struct walk *walk)
{
    for (struct counter *counter = walk->innermost; counter; counter = counter->outer)
        counter->may_skip_values |= counter->guards > 0;
}

void loops_guard(struct walk *walk)
{
    while (walk->guarding < walk->tested.count)
        walk->tested.items[walk->guarding++]->guards++;
}

void loops_forget_tests(struct walk *walk, uint32_t count)
{
    while (walk->guarding > count)
        walk->tested.items[--walk->guarding]->guards--;
    walk->tested.count = count;
}

static struct value_range apply(enum ast_operator operation, struct value_range left,
                                struct value_range right)
{
    const int64_t a = left.low;
    const int64_t b = right.low;
    if (!left.is_known || !right.is_known)
        return (struct value_range){0};
    if (operation == OPERATOR_ADD || operation == OPERATOR_SUB)
        return exactly(operation == OPERATOR_ADD ? a + b : a - b);
    if (operation == OPERATOR_MUL)
        return exactly(a * b);
    if ((operation == OPERATOR_DIV || operation == OPERATOR_MOD) && b != 0)
        return exactly(operation == OPERATOR_DIV ? a / b : a % b);
    return (struct value_range){0};
}

/* Each counter takes the end of its range that the overrun's corner has for it. */
static struct value_range value_of_counter(struct walk *walk, const struct ast_expression *name,
                                           struct overrun *overrun)
{
    const struct counter *counter = counter_at(walk, place_resolve(walk, name));
    if (!counter || counter->guards > 0 || !counter->range.is_known)
        return (struct value_range){0};
    uint32_t i = 0;
    while (i < overrun->counter_count && overrun->counters[i] != counter)
        i++;
    if (i == MOST_COUNTERS)
        return (struct value_range){0};
    overrun->counters[i] = counter;
    overrun->counter_count += i == overrun->counter_count;
    return exactly(overrun->corner >> i & 1 ? counter->range.high : counter->range.low);
}

static struct value_range value_of(struct walk *walk, const struct ast_expression *expression,
                                   struct overrun *overrun)
{
    const struct checked_expression *checked = checked_expression(walk->program, expression);
    if (checked->is_integer_constant)
        return exactly(checked->integer);
    if (expression->kind == EXPRESSION_NAME)
        return value_of_counter(walk, expression, overrun);
    if (expression->kind == EXPRESSION_UNARY && expression->operation == OPERATOR_NEGATE)
        return apply(OPERATOR_SUB, exactly(0), value_of(walk, expression->left, overrun));
    if (expression->kind != EXPRESSION_BINARY)
        return (struct value_range){0};
    const struct value_range left = value_of(walk, expression->left, overrun);
    return apply(expression->operation, left, value_of(walk, expression->right, overrun));
}

static void decide(struct walk *walk, const void *data)
{
    const struct overrun *overrun = data;
    for (uint32_t i = 0; i < overrun->counter_count; i++)
        if (overrun->counters[i]->may_skip_values)
            return;
    diagnostics_warning(walk->diagnostics, WARNING_LOOP_BOUNDS, overrun->index->span,
                        "the loop takes this index to %" PRId64 ", outside %" PRId64 "..%" PRId64
                        ", which traps",
                        overrun->value, overrun->array->low, overrun->array->high);
}

void loops_check_index(struct walk *walk, const struct ast_expression *element)
{
    const struct type *array = checked_expression(walk->program, element->left)->type;
    if (!walk->innermost || !array || array->kind != DATA_ARRAY || array->bounds)
        return;
    struct overrun overrun = {.index = element->right, .array = array};
    for (; overrun.corner < UINT32_C(1) << overrun.counter_count; overrun.corner++) {
        const struct value_range index = value_of(walk, element->right, &overrun);
        if (!index.is_known || (index.low >= array->low && index.low <= array->high))
            continue;
        overrun.value = index.low;
        struct overrun *kept = walk_new(walk, struct overrun);
        *kept = overrun;
        walk_defer(walk, decide, kept);
        return;
    }
}
