/* Lists of statements, and those that have no file of their own, such as assignments and IF. */
#include "language/compiler/value.h"

/* The target is found first, so a call on the right cannot move it. */
static struct value target_of(struct compiler *compiler, const struct ast_statement *statement)
{
    const struct value target = expression_compile(compiler, statement->target, NULL);
    return statement->value->has_call ? value_pin(compiler, target) : target;
}

static void assign(struct compiler *compiler, const struct ast_statement *statement)
{
    const struct value target = target_of(compiler, statement);
    value_assign(compiler, target, expression_compile(compiler, statement->value, target.type));
}

static void set_or_reset(struct compiler *compiler, const struct ast_statement *statement)
{
    const struct operand end = builder_label(compiler->builder);
    const struct value target = target_of(compiler, statement);
    expression_jump_if(compiler, statement->value, false, end);
    if (target.type && target.type->kind != DATA_BOOL)
        report(compiler, target.span, "S= and R= need a BOOL, not %s", target.type->name);
    else
        value_assign(
            compiler, target,
            value_integer(target.type, SCALAR_U8, statement->kind == STATEMENT_SET, target.span));
    builder_place(compiler->builder, end);
}

void statement_bind(struct compiler *compiler, struct value reference,
                    const struct ast_expression *target)
{
    const struct value place = expression_compile(compiler, target, NULL);
    if (!reference.type || !place.type)
        return;
    if (place.is_constant && place.integer == 0 &&
        (place.type->is_untyped || place.type == compiler->null))
        value_assign(compiler, reference, place);
    else if (place.mask.space != SPACE_NONE)
        report(compiler, place.span,
               "a reference cannot stand for a single bit, which has no address");
    else if (value_require_writable(compiler, place))
        value_assign(compiler, reference,
                     value_computed(type_pointer(compiler, POINTER_IMPLIED, place.type),
                                    value_address(compiler, place), place.span));
}

static void bind(struct compiler *compiler, const struct ast_statement *statement)
{
    struct value reference = access_unfollowed(compiler, statement->target, NULL);
    reference.span = statement->target->span;
    if (reference.type &&
        (reference.type->kind != DATA_POINTER || reference.type->style == POINTER_RAW))
        report(compiler, reference.span, "REF= needs a reference on its left, not %s",
               reference.type->name);
    else
        statement_bind(compiler, reference, statement->value);
}

static void call(struct compiler *compiler, const struct ast_expression *expression)
{
    if (expression->kind == EXPRESSION_CALL) {
        call_compile(compiler, expression, NULL, true);
        return;
    }
    const struct value value = expression_compile(compiler, expression, NULL);
    if (value.type && value.type->unit)
        report(compiler, expression->span, "a function block is called with ( )");
    else if (value.type)
        report_warning(compiler, WARNING_NO_EFFECT, expression->span, "this has no effect");
}

static void choose(struct compiler *compiler, const struct ast_statement *statement)
{
    struct builder *builder = compiler->builder;
    const struct operand end = builder_label(builder);
    for (const struct ast_branch *branch = statement->branches; branch; branch = branch->next) {
        const struct operand next = builder_label(builder);
        if (branch->condition && branch != statement->branches)
            routine_mark_line(compiler, branch->condition->span);
        if (branch->condition)
            expression_jump_if(compiler, branch->condition, false, next);
        statements_compile(compiler, branch->body);
        if (branch->next)
            builder_jump(builder, end);
        builder_place(builder, next);
    }
    builder_place(builder, end);
}

static void leave_loop(struct compiler *compiler, const struct ast_statement *statement)
{
    const bool exits = statement->kind == STATEMENT_EXIT;
    if (compiler->loop)
        builder_jump(compiler->builder, exits ? compiler->loop->exit : compiler->loop->next);
    else
        report(compiler, statement->span, "%s stands outside any loop",
               exits ? "EXIT" : "CONTINUE");
}

static void compile(struct compiler *compiler, const struct ast_statement *statement)
{
    switch (statement->kind) {
    case STATEMENT_ASSIGN:
        assign(compiler, statement);
        break;
    case STATEMENT_SET:
    case STATEMENT_RESET:
        set_or_reset(compiler, statement);
        break;
    case STATEMENT_BIND:
        bind(compiler, statement);
        break;
    case STATEMENT_CALL:
        call(compiler, statement->value);
        break;
    case STATEMENT_IF:
        choose(compiler, statement);
        break;
    case STATEMENT_CASE:
        statement_case(compiler, statement);
        break;
    case STATEMENT_EXIT:
    case STATEMENT_CONTINUE:
        leave_loop(compiler, statement);
        break;
    case STATEMENT_RETURN:
        builder_jump(compiler->builder, compiler->end);
        break;
    default:
        statement_loop(compiler, statement);
    }
}

void statements_compile(struct compiler *compiler, const struct ast_statement *first)
{
    for (const struct ast_statement *statement = first; statement; statement = statement->next) {
        compiler_count_steps(compiler, 1, statement->span);
        compiler->statement++;
        routine_mark_line(compiler, statement->span);
        compile(compiler, statement);
    }
}
