/* FOR, WHILE and REPEAT. */
#include "language/compiler/value.h"

static void compile_body(struct compiler *compiler, const struct ast_statement *statement,
                         const struct loop *loop)
{
    const struct loop *const outer = compiler->loop;
    compiler->loop = loop;
    statements_compile(compiler, statement->body);
    compiler->loop = outer;
    builder_place(compiler->builder, loop->next);
    compiler->statement++;
}

static void jump_if(struct compiler *compiler, struct value condition, struct operand label)
{
    if (condition.type)
        builder_jump_if(compiler->builder, value_read(compiler, condition), true, label);
}

static struct value counter_of(struct compiler *compiler, const struct ast_statement *statement)
{
    const struct value counter = expression_compile(compiler, statement->target, NULL);
    if (counter.type && !type_is_integer(counter.type) && counter.type->kind != DATA_ENUM) {
        report(compiler, counter.span, "FOR needs an integer variable, not %s", counter.type->name);
        return VALUE_ERROR;
    }
    return value_require_writable(compiler, counter) ? counter : VALUE_ERROR;
}

/* The step is evaluated once. One that is not constant waits in memory of its own. */
static struct value step_of(struct compiler *compiler, const struct ast_statement *statement)
{
    struct builder *builder = compiler->builder;
    struct type *lint = compiler->elementary[DATA_LINT];
    if (!statement->step)
        return value_integer(lint, SCALAR_I64, 1, statement->span);
    const struct value step =
        arithmetic_wrap(compiler, expression_integer(compiler, statement->step, "a step"), lint);
    if (!step.type || (step.is_constant && step.integer != 0))
        return step;
    if (step.is_constant)
        report_warning(compiler, WARNING_ZERO_STEP, step.span, "a step of 0 will trap");
    const struct value kept = value_place(lint, builder_frame(builder, lint->size), step.span);
    const struct operand moving = builder_label(builder);
    value_store(compiler, kept, step);
    builder_jump_if(builder, kept.operand, true, moving);
    builder_emit(builder, OP_TRAP, SCALAR_NONE, operand_number(TRAP_LOOP_STEP));
    builder_place(builder, moving);
    return kept;
}

static struct value less(struct compiler *compiler, struct value a, struct value b)
{
    return arithmetic(compiler, OP_LT, compiler->elementary[DATA_LINT], a, b);
}

static struct value counts_down(struct compiler *compiler, struct value step)
{
    return less(compiler, step, value_integer(step.type, SCALAR_I64, 0, step.span));
}

/* Whether `counter` lies beyond `down_to` or `up_to`, whichever the step heads for. */
static struct value is_beyond(struct compiler *compiler, struct value counter, struct value step,
                              struct value down_to, struct value up_to)
{
    const struct value down = counts_down(compiler, step);
    if (down.is_constant)
        return down.integer ? less(compiler, counter, down_to) : less(compiler, up_to, counter);
    const struct value above = less(compiler, up_to, counter);
    return operator_select(compiler, down, above, less(compiler, counter, down_to));
}

/* Whether one more step would take the counter past what its type holds. */
static struct value would_wrap(struct compiler *compiler, struct value counter, struct value step)
{
    const enum scalar scalar = type_scalar(counter.type);
    uint64_t lowest = scalar_is_signed(scalar) ? UINT64_C(1) << (8 * scalar_size(scalar) - 1) : 0;
    uint64_t highest = lowest - 1;
    if (counter.type->kind == DATA_SUBRANGE) {
        lowest = (uint64_t)counter.type->low;
        highest = (uint64_t)counter.type->high;
    }
    struct type *wide = compiler->elementary[scalar == SCALAR_U64 ? DATA_ULINT : DATA_LINT];
    const struct value down_to =
        arithmetic(compiler, OP_SUB, wide, value_integer(wide, scalar, lowest, step.span), step);
    const struct value up_to =
        arithmetic(compiler, OP_SUB, wide, value_integer(wide, scalar, highest, step.span), step);
    return is_beyond(compiler, counter, step, down_to, up_to);
}

/* Whether the code from `first` on assigns the counter or takes its address. */
static bool may_be_moved(const struct compiler *compiler, struct value counter, uint32_t first)
{
    const struct operand own = counter.operand;
    if (counter.is_pointed_to || own.space == SPACE_REFERENCE)
        return true;
    for (uint32_t at = first; at < compiler->program->code.count; at++) {
        const struct instruction *instruction = &compiler->program->code.items[at];
        const struct operand other = instruction->operands[instruction->opcode == OP_ADDRESS];
        if (other.space == own.space && other.offset < own.offset + own.size &&
            own.offset < other.offset + other.size)
            return true;
    }
    return false;
}

/* Like CODESYS, matiec and IronPLC, it evaluates the limit before every turn. Registers do not
 * survive a loop, so the counter is looked up anew wherever it is needed. */
static void compile_for(struct compiler *compiler, const struct ast_statement *statement,
                        const struct loop *loop)
{
    struct builder *builder = compiler->builder;
    const struct operand top = builder_label(builder);
    struct value counter = counter_of(compiler, statement);
    value_assign(compiler, counter, expression_compile(compiler, statement->value, counter.type));
    const struct value step = step_of(compiler, statement);
    const bool sound = counter.type && step.type;

    builder_place(builder, top);
    struct value limit = expression_compile(compiler, statement->limit, counter.type);
    if (limit.type && !type_is_integer(limit.type) && limit.type->kind != DATA_ENUM) {
        report(compiler, limit.span, "the limit of a FOR must be an integer, not %s",
               limit.type->name);
        limit = VALUE_ERROR;
    }
    if (statement->target->has_call)
        report(compiler, statement->target->span, "the variable of a FOR cannot depend on a call");
    if (sound)
        jump_if(compiler, is_beyond(compiler, counter_of(compiler, statement), step, limit, limit),
                loop->exit);
    const uint32_t body = compiler->program->code.count;
    compile_body(compiler, statement, loop);

    routine_mark_line(compiler, statement->span);
    counter = sound ? counter_of(compiler, statement) : VALUE_ERROR;
    if (!counter.type)
        return;
    struct type *type = type_base(counter.type);
    bool may_wrap = true;
    if (limit.is_constant && step.is_constant && value_fits(limit, type_scalar(type)) &&
        !may_be_moved(compiler, counter, body))
        may_wrap =
            would_wrap(compiler, arithmetic_wrap(compiler, limit, counter.type), step).integer;
    if (may_wrap)
        jump_if(compiler, would_wrap(compiler, counter, step), loop->exit);
    value_store(compiler, counter, arithmetic(compiler, OP_ADD, type, counter, step));
    builder_jump(builder, top);
}

void statement_loop(struct compiler *compiler, const struct ast_statement *statement)
{
    struct builder *builder = compiler->builder;
    const struct operand top = builder_label(builder);
    struct loop loop = {.exit = builder_label(builder)};
    loop.next = builder_label(builder);
    builder_place(builder, top);
    if (statement->kind == STATEMENT_FOR) {
        compile_for(compiler, statement, &loop);
    } else if (statement->kind == STATEMENT_WHILE) {
        expression_jump_if(compiler, statement->value, false, loop.exit);
        compile_body(compiler, statement, &loop);
        routine_mark_line(compiler, statement->span);
        builder_jump(builder, top);
    } else {
        compile_body(compiler, statement, &loop);
        routine_mark_line(compiler, statement->value->span);
        expression_jump_if(compiler, statement->value, false, top);
    }
    builder_place(builder, loop.exit);
}
