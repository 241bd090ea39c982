/* Indexes that a FOR takes outside their array.
 *
 * Only values that the counter surely takes are tried: its first and its last, where they are
 * constant. A counter is left alone under a condition that tests it, and altogether if the body
 * assigns it or jumps under such a condition. */
#include <inttypes.h>

#include "language/compiler/mistakes.h"

enum {
    MOST_COUNTERS = 4 /* in one index */
};

/* The least and greatest of the values that an expression is known to take. */
struct reach {
    bool is_known;
    int64_t low;
    int64_t high;
};

struct counter {
    struct counter *outer;
    struct usage *usage; /* NULL unless it is a whole variable */
    struct reach reach;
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
static struct reach exactly(int64_t value)
{
    return (struct reach){value >= INT32_MIN && value <= INT32_MAX, value, value};
}

static struct reach including(struct reach reach, struct reach other)
{
    if (!reach.is_known || !other.is_known)
        return reach.is_known ? reach : other;
    return (struct reach){true, reach.low < other.low ? reach.low : other.low,
                          reach.high > other.high ? reach.high : other.high};
}

static struct reach constant(struct review *review, const struct ast_expression *expression)
{
    const struct facts *facts = facts_of(review->compiler, expression);
    return facts->is_integer_constant ? exactly(facts->integer) : (struct reach){0};
}

static struct reach reach_of_loop(struct review *review, const struct ast_statement *loop,
                                  const struct type *type)
{
    const struct reach first = constant(review, loop->value);
    const struct reach step = loop->step ? constant(review, loop->step) : exactly(1);
    struct reach last = constant(review, loop->limit);
    if (!last.is_known || !step.is_known || step.low == 0)
        return first;
    if (first.is_known && (step.low > 0 ? first.low > last.low : first.low < last.low))
        return (struct reach){0};
    if (first.is_known)
        last = exactly(last.low - (last.low - first.low) % step.low);
    else if (step.low != 1 && step.low != -1)
        return first;
    /* A loop ends early at the limit of its variable's type. */
    const bool fits =
        type->kind == DATA_SUBRANGE
            ? last.low >= type->low && last.low <= type->high
            : value_fits(value_integer(NULL, SCALAR_I64, (uint64_t)last.low, loop->span),
                         type_scalar(type));
    return fits ? including(first, last) : first;
}

void loops_enter(struct review *review, const struct ast_statement *loop)
{
    const struct place place = place_resolve(review, loop->target);
    struct counter *counter = compiler_new(review->compiler, struct counter);
    counter->outer = review->innermost;
    review->innermost = counter;
    if (!place.is_whole || !place.type)
        return;
    counter->usage = usage_of(review, place.root);
    counter->usage->counter = counter;
    counter->reach = reach_of_loop(review, loop, place.type);
}

void loops_leave(struct review *review)
{
    if (review->innermost->usage)
        review->innermost->usage->counter = NULL;
    review->innermost = review->innermost->outer;
}

static struct counter *counter_at(struct review *review, struct place place)
{
    return review->innermost && place.is_whole ? usage_of(review, place.root)->counter : NULL;
}

void loops_note_use(struct review *review, struct place place, enum use use)
{
    struct counter *counter = counter_at(review, place);
    if (counter && use != USE_READ)
        counter->may_skip_values = true;
    else if (counter && review->is_testing)
        compiler_push(review->compiler, &review->tested, counter);
}

void loops_note_jump(struct review *review)
{
    for (struct counter *counter = review->innermost; counter; counter = counter->outer)
        counter->may_skip_values |= counter->guards > 0;
}

void loops_guard(struct review *review)
{
    while (review->guarding < review->tested.count)
        review->tested.items[review->guarding++]->guards++;
}

void loops_forget_tests(struct review *review, uint32_t count)
{
    while (review->guarding > count)
        review->tested.items[--review->guarding]->guards--;
    review->tested.count = count;
}

static struct reach apply(enum ast_operator operation, struct reach left, struct reach right)
{
    const int64_t a = left.low;
    const int64_t b = right.low;
    if (!left.is_known || !right.is_known)
        return (struct reach){0};
    if (operation == OPERATOR_ADD || operation == OPERATOR_SUB)
        return exactly(operation == OPERATOR_ADD ? a + b : a - b);
    if (operation == OPERATOR_MUL)
        return exactly(a * b);
    if ((operation == OPERATOR_DIV || operation == OPERATOR_MOD) && b != 0)
        return exactly(operation == OPERATOR_DIV ? a / b : a % b);
    return (struct reach){0};
}

/* Each counter takes the end of its reach that the overrun's corner has for it. */
static struct reach value_of_counter(struct review *review, const struct ast_expression *name,
                                     struct overrun *overrun)
{
    const struct counter *counter = counter_at(review, place_resolve(review, name));
    if (!counter || counter->guards > 0 || !counter->reach.is_known)
        return (struct reach){0};
    uint32_t i = 0;
    while (i < overrun->counter_count && overrun->counters[i] != counter)
        i++;
    if (i == MOST_COUNTERS)
        return (struct reach){0};
    overrun->counters[i] = counter;
    overrun->counter_count += i == overrun->counter_count;
    return exactly(overrun->corner >> i & 1 ? counter->reach.high : counter->reach.low);
}

static struct reach value_of(struct review *review, const struct ast_expression *expression,
                             struct overrun *overrun)
{
    const struct facts *facts = facts_of(review->compiler, expression);
    if (facts->is_integer_constant)
        return exactly(facts->integer);
    if (expression->kind == EXPRESSION_NAME)
        return value_of_counter(review, expression, overrun);
    if (expression->kind == EXPRESSION_UNARY && expression->operation == OPERATOR_NEGATE)
        return apply(OPERATOR_SUB, exactly(0), value_of(review, expression->left, overrun));
    if (expression->kind != EXPRESSION_BINARY)
        return (struct reach){0};
    const struct reach left = value_of(review, expression->left, overrun);
    return apply(expression->operation, left, value_of(review, expression->right, overrun));
}

static void judge(struct review *review, const void *evidence)
{
    const struct overrun *overrun = evidence;
    for (uint32_t i = 0; i < overrun->counter_count; i++)
        if (overrun->counters[i]->may_skip_values)
            return;
    report_warning(review->compiler, WARNING_LOOP_BOUNDS, overrun->index->span,
                   "the loop takes this index to %" PRId64 ", outside %" PRId64 "..%" PRId64
                   ", which traps",
                   overrun->value, overrun->array->low, overrun->array->high);
}

void loops_check_index(struct review *review, const struct ast_expression *element)
{
    const struct type *array = facts_of(review->compiler, element->left)->type;
    if (!review->innermost || !array || array->kind != DATA_ARRAY || array->bounds)
        return;
    struct overrun overrun = {.index = element->right, .array = array};
    for (; overrun.corner < UINT32_C(1) << overrun.counter_count; overrun.corner++) {
        const struct reach index = value_of(review, element->right, &overrun);
        if (!index.is_known || (index.low >= array->low && index.low <= array->high))
            continue;
        overrun.value = index.low;
        struct overrun *kept = compiler_new(review->compiler, struct overrun);
        *kept = overrun;
        review_suspect(review, judge, kept);
        return;
    }
}
