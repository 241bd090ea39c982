/* FOR, WHILE and REPEAT. */
#include "language/check/value.h"

static void check_body(struct checker *checker, const struct ast_statement *statement,
                       const struct loop *loop)
{
    const struct loop *const outer = checker->body.loop;
    checker->body.loop = loop;
    statements_check(checker, statement->body);
    checker->body.loop = outer;
    node_place_label(checker, loop->next);
    checker->body.statement++;
}

static void jump_if(struct checker *checker, struct value condition, struct label label)
{
    if (condition.type)
        node_jump_if(checker, value_read(checker, condition), true, label);
}

static struct value counter_of(struct checker *checker, const struct ast_statement *statement)
{
    const struct value counter = expression_check(checker, statement->target, NULL);
    if (counter.type && !type_is_integer(counter.type) && counter.type->kind != DATA_ENUM) {
        report(checker, counter.span, "FOR needs an integer variable, not %s", counter.type->name);
        return VALUE_ERROR;
    }
    return value_require_writable(checker, counter) ? counter : VALUE_ERROR;
}

/* The step is evaluated once. One that is not constant is kept in memory of its own. */
static struct value step_of(struct checker *checker, const struct ast_statement *statement)
{
    struct type *lint = checker->types.elementary[DATA_LINT];
    if (!statement->step)
        return value_integer(lint, SCALAR_I64, 1, statement->span);
    const struct value step =
        arithmetic_wrap(checker, expression_integer(checker, statement->step, "a step"), lint);
    if (!step.type || (step.is_constant && step.integer != 0))
        return step;
    if (step.is_constant)
        report_warning(checker, WARNING_ZERO_STEP, step.span, "a step of 0 will trap");
    const struct value kept =
        value_place(checker, lint, node_scratch(checker, lint->size), step.span);

    value_store(checker, kept, step);
    struct nesting is_zero = node_if(checker, kept.node, false);
    node_trap(checker, TRAP_LOOP_STEP);
    node_end_if(checker, &is_zero);
    return kept;
}

static struct value less(struct checker *checker, struct value a, struct value b)
{
    return arithmetic(checker, OP_LT, checker->types.elementary[DATA_LINT], a, b);
}

static struct value counts_down(struct checker *checker, struct value step)
{
    return less(checker, step, value_integer(step.type, SCALAR_I64, 0, step.span));
}

/* Whether `counter` lies beyond `down_to` or `up_to`, whichever the step heads for. */
static struct value is_beyond(struct checker *checker, struct value counter, struct value step,
                              struct value down_to, struct value up_to)
{
    const struct value down = counts_down(checker, step);
    if (down.is_constant)
        return down.integer ? less(checker, counter, down_to) : less(checker, up_to, counter);
    const struct value above = less(checker, up_to, counter);
    return operator_select(checker, down, above, less(checker, counter, down_to));
}

/* Whether one more step would take the counter past what its type holds. */
static struct value would_wrap(struct checker *checker, struct value counter, struct value step)
{
    const enum scalar scalar = type_scalar(counter.type);
    uint64_t lowest = scalar_is_signed(scalar) ? UINT64_C(1) << (8 * scalar_size(scalar) - 1) : 0;
    uint64_t highest = lowest - 1;
    if (counter.type->kind == DATA_SUBRANGE) {
        lowest = (uint64_t)counter.type->low;
        highest = (uint64_t)counter.type->high;
    }
    struct type *wide = checker->types.elementary[scalar == SCALAR_U64 ? DATA_ULINT : DATA_LINT];
    const struct value down_to =
        arithmetic(checker, OP_SUB, wide, value_integer(wide, scalar, lowest, step.span), step);
    const struct value up_to =
        arithmetic(checker, OP_SUB, wide, value_integer(wide, scalar, highest, step.span), step);
    return is_beyond(checker, counter, step, down_to, up_to);
}

/* Where a place lies, as far as that is known without running the program. */
struct position {
    const void *base; /* the instance's node or a frame's variable; NULL for a fixed address */
    uint32_t offset;
    uint32_t size;
};

static bool find_position(const struct typed_node *place, struct position *position)
{
    if (!place)
        return false;
    *position = (struct position){.size = place->size};
    if (typed_fixed_address(place, &position->offset))
        return true;
    const struct typed_node *whole = typed_whole(place, &position->offset);
    if (!whole || (whole->kind != TYPED_SELF && whole->kind != TYPED_VARIABLE))
        return false;
    position->base = whole->kind == TYPED_SELF ? (const void *)whole : whole->variable;
    return true;
}

struct counter_search {
    struct position counter;
    bool is_assigned;
};

static void note_assignment(const struct typed_node *node, void *data)
{
    struct counter_search *search = data;
    const struct position own = search->counter;
    struct position other;
    if (find_position(typed_assigned_place(node), &other) && other.base == own.base &&
        other.offset < own.offset + own.size && own.offset < other.offset + other.size)
        search->is_assigned = true;
}

/* Whether the loop's body may assign the counter or take its address. */
static bool may_be_moved(struct value counter, const struct typed_node *body)
{
    struct counter_search search = {0};
    if (counter.is_pointed_to || !find_position(counter.node, &search.counter))
        return true;
    typed_walk(body, note_assignment, &search);
    return search.is_assigned;
}

/* Ends a turn: adds the step to the counter, or leaves the loop where that would wrap. */
static void advance(struct checker *checker, struct value counter, struct value step,
                    struct value limit, const struct typed_node *body, const struct loop *loop)
{
    if (!counter.type)
        return;
    struct type *type = type_base(counter.type);
    bool may_wrap = true;
    if (limit.is_constant && step.is_constant && value_fits(limit, type_scalar(type)) &&
        !may_be_moved(counter, body))
        may_wrap = would_wrap(checker, arithmetic_wrap(checker, limit, counter.type), step).integer;
    if (may_wrap)
        jump_if(checker, would_wrap(checker, counter, step), loop->exit);
    value_store(checker, counter, arithmetic(checker, OP_ADD, type, counter, step));
}

/* Like CODESYS, matiec and IronPLC, it evaluates the limit before every turn. Computed values do
 * not survive a turn, so the counter is looked up anew wherever it is needed. */
static void check_for(struct checker *checker, const struct ast_statement *statement,
                      const struct loop *loop)
{
    const struct value counter = counter_of(checker, statement);
    value_assign(checker, counter, expression_check(checker, statement->value, counter.type));
    const struct value step = step_of(checker, statement);
    const bool is_valid = counter.type && step.type;
    struct nesting turns = node_begin_loop(checker);
    struct value limit = expression_check(checker, statement->limit, counter.type);
    if (limit.type && !type_is_integer(limit.type) && limit.type->kind != DATA_ENUM) {
        report(checker, limit.span, "the limit of a FOR must be an integer, not %s",
               limit.type->name);
        limit = VALUE_ERROR;
    }
    if (statement->target->has_call)
        report(checker, statement->target->span, "the variable of a FOR cannot depend on a call");
    if (is_valid)
        jump_if(checker, is_beyond(checker, counter_of(checker, statement), step, limit, limit),
                loop->exit);
    struct typed_node *const *body = checker->body.tail;
    check_body(checker, statement, loop);

    node_line(checker, statement->span);
    if (is_valid)
        advance(checker, counter_of(checker, statement), step, limit, *body, loop);
    node_end_loop(checker, &turns, NULL, true);
}

void statement_loop(struct checker *checker, const struct ast_statement *statement)
{
    struct loop loop = {.exit = node_label(checker)};
    loop.next = node_label(checker);

    if (statement->kind == STATEMENT_FOR) {
        check_for(checker, statement, &loop);
    } else if (statement->kind == STATEMENT_WHILE) {
        struct nesting turns = node_begin_loop(checker);
        node_jump_if(checker, expression_condition(checker, statement->value), false, loop.exit);
        check_body(checker, statement, &loop);
        node_line(checker, statement->span);
        node_end_loop(checker, &turns, NULL, true);
    } else {
        struct nesting turns = node_begin_loop(checker);
        check_body(checker, statement, &loop);
        node_line(checker, statement->value->span);
        node_end_loop(checker, &turns, expression_condition(checker, statement->value), false);
    }
    node_place_label(checker, loop.exit);
}
