/* What a sequence can wait for, other than channels and files. */
#include "language/compiler/sequences.h"

/* Over a century, and no deadline can overflow. */
#define LONGEST_TIMEOUT_NS (INT64_C(1) << 62)

bool waits_are_possible(const struct compiler *compiler)
{
    const struct unit *unit =
        compiler->unit && compiler->unit->owner ? compiler->unit->owner : compiler->unit;
    return compiler->sequences->phase != COMPILING_TASKS && unit && unit->kind != UNIT_PROGRAM;
}

static void note_a_caller(struct compiler *compiler)
{
    for (const struct unit *unit = compiler->units; unit; unit = unit->next) {
        for (const struct call_edge *edge = unit->calls; edge; edge = edge->next) {
            if (edge->callee == compiler->unit) {
                report_note(compiler, edge->span, "a task gets there through this call");
                return;
            }
        }
    }
}

bool waits_require(struct compiler *compiler, const struct standard_call *call)
{
    if (waits_are_possible(compiler))
        return true;
    const enum sequence_operation operation = (enum sequence_operation)call->function->detail;
    report(compiler, call->span, "%s is only for sequences, since a task never waits%s",
           call->function->name,
           operation == SEQUENCE_SEND      ? "; use TRY_SEND"
           : operation == SEQUENCE_RECEIVE ? "; use TRY_RECEIVE"
           : operation == SEQUENCE_SLEEP   ? "; use a TON"
                                           : "");
    note_a_caller(compiler);
    return false;
}

static struct operand nanoseconds(struct compiler *compiler, int64_t ns)
{
    return builder_constant(compiler->builder, SCALAR_I64, (uint64_t)ns);
}

struct operand waits_timeout(struct compiler *compiler, const struct standard_call *call,
                             uint32_t index)
{
    if (index >= call->count)
        return (struct operand){0};
    const struct value time =
        standard_argument(compiler, call, index, compiler->elementary[DATA_TIME]);
    if (!standard_require(compiler, call, time, type_is_duration, "a duration such as T#1s"))
        return (struct operand){0};
    if (call->function->detail != SEQUENCE_SLEEP)
        invariance_needs_simulation(compiler, time.span, "a timeout");
    return builder_compute(compiler->builder, OP_LIMIT, SCALAR_I64, nanoseconds(compiler, 0),
                           value_read(compiler, time), nanoseconds(compiler, LONGEST_TIMEOUT_NS));
}

static struct operand deadline_after(struct compiler *compiler, struct operand timeout)
{
    if (timeout.space == SPACE_NONE)
        return nanoseconds(compiler, SEQUENCE_NO_DEADLINE);
    const struct operand now = builder_register(compiler->builder, SCALAR_I64);
    builder_emit(compiler->builder, OP_NOW, SCALAR_I64, now);
    return builder_compute(compiler->builder, OP_ADD, SCALAR_I64, now, timeout);
}

struct operand waits_suspend(struct compiler *compiler, struct suspension suspension)
{
    if (suspension.deadline.space == SPACE_NONE)
        suspension.deadline = deadline_after(compiler, suspension.timeout);
    if (suspension.subject.space == SPACE_NONE)
        suspension.subject = nanoseconds(compiler, 0);
    if (suspension.block.space == SPACE_NONE)
        suspension.block = value_block(
            compiler, value_temporary(compiler, compiler->elementary[DATA_BYTE], (struct span){0}));
    const struct operand operation = nanoseconds(compiler, suspension.operation);
    const struct operand answer = builder_register(compiler->builder, SCALAR_I64);
    builder_emit(compiler->builder, OP_SUSPEND, SCALAR_I64, answer, operation, suspension.subject,
                 suspension.block, suspension.deadline);
    return answer;
}

struct value waits_truth(struct compiler *compiler, struct operand answer, struct span span)
{
    return value_computed(
        compiler->elementary[DATA_BOOL],
        builder_compute(compiler->builder, OP_NE, SCALAR_I64, answer, nanoseconds(compiler, 0)),
        span);
}

static struct value suspend(struct compiler *compiler, const struct standard_call *call,
                            struct suspension suspension)
{
    suspension.operation = (enum sequence_operation)call->function->detail;
    return waits_require(compiler, call)
               ? waits_truth(compiler, waits_suspend(compiler, suspension), call->span)
               : VALUE_ERROR;
}

static struct value plain_wait(struct compiler *compiler, const struct standard_call *call)
{
    return suspend(compiler, call,
                   (struct suspension){.timeout = waits_timeout(compiler, call, 0)});
}

static struct value take_token(struct compiler *compiler, const struct standard_call *call)
{
    return suspend(compiler, call, (struct suspension){.subject = nanoseconds(compiler, 1)});
}

static bool is_mutex(const struct type *type)
{
    return type->handle == HANDLE_MUTEX;
}

static struct value lock_or_unlock(struct compiler *compiler, const struct standard_call *call)
{
    const struct value mutex = standard_argument(compiler, call, 0, NULL);
    if (!standard_require(compiler, call, mutex, is_mutex, "a MUTEX"))
        return VALUE_ERROR;
    if (call->function->detail == SEQUENCE_LOCK)
        invariance_forfeit(compiler, call->span, "whoever comes first gets a mutex");
    const struct operand handle = operand_field(value_block(compiler, mutex), 0, SCALAR_U32);
    return suspend(compiler, call, (struct suspension){.subject = handle});
}

/* The loop of a WAIT_UNTIL is a function of its own, since no register of the expression around it
 * would survive the jump back. It has the same instance and scope, and frames are fixed. */
struct watch {
    struct unit *unit;
    struct scope *scope;
    struct type *self;
    const struct ast_expression *condition;
    struct span span;
    struct operand deadline;
    struct operand is_met;
};

static void write_watch(struct compiler *compiler, const void *data)
{
    const struct watch *watch = data;
    struct builder *builder = compiler->builder;
    routine_begin(compiler, "WAIT_UNTIL", watch->self);
    compiler->unit = watch->unit;
    compiler->scope = watch->scope;
    compiler->statement++;
    routine_mark_line(compiler, watch->span);
    const struct operand again = builder_label(builder);
    const struct operand end = builder_label(builder);
    builder_move(builder, watch->is_met, builder_constant(builder, SCALAR_U8, true));
    builder_place(builder, again);
    expression_jump_if(compiler, watch->condition, true, end);
    const struct operand changed = waits_suspend(
        compiler, (struct suspension){.operation = SEQUENCE_WATCH, .deadline = watch->deadline});
    builder_jump_if(builder, changed, true, again);
    builder_move(builder, watch->is_met, builder_constant(builder, SCALAR_U8, false));
    builder_place(builder, end);
}

static struct value wait_until(struct compiler *compiler, const struct standard_call *call)
{
    struct builder *builder = compiler->builder;
    if (!waits_require(compiler, call))
        return VALUE_ERROR;
    struct watch *watch = compiler_new(compiler, struct watch);
    *watch = (struct watch){
        .unit = compiler->unit,
        .scope = compiler->scope,
        .self = access_self(compiler, call->span).type,
        .condition = call->arguments[0],
        .span = call->span,
        .deadline = operand_field(builder_frame(builder, sizeof(int64_t)), 0, SCALAR_I64),
        .is_met = operand_field(builder_frame(builder, 1), 0, SCALAR_U8),
    };
    builder_move(builder, watch->deadline,
                 deadline_after(compiler, waits_timeout(compiler, call, 1)));
    if (builder != &compiler->muted) {
        const struct operand function = operand_number(routine_request(
            compiler,
            (struct routine){.kind = ROUTINE_OTHER, .write = write_watch, .data = watch}));
        builder_emit(builder, watch->self ? OP_CALL_ON : OP_CALL, SCALAR_NONE, function,
                     watch->self ? compiler->self : (struct operand){0});
    }
    return value_computed(compiler->elementary[DATA_BOOL], watch->is_met, call->span);
}

static bool is_sequence(const struct type *type)
{
    return unit_is_sequence(type->unit);
}

static struct value sequence_variable(struct compiler *compiler, const struct standard_call *call,
                                      const struct ast_expression *expression)
{
    const struct value variable = expression_compile(compiler, expression, NULL);
    return standard_require(compiler, call, variable, is_sequence,
                            "a variable of a SEQUENCE type") &&
                   value_require_writable(compiler, variable)
               ? value_place(variable.type, value_block(compiler, variable), variable.span)
               : VALUE_ERROR;
}

static struct operand ticket_in(struct value variables)
{
    return operand_field(variables.operand, SEQUENCE_TICKET_OFFSET, SCALAR_I64);
}

static void detach(struct compiler *compiler, struct value variables)
{
    const struct operand end = builder_label(compiler->builder);
    builder_jump_if(compiler->builder, ticket_in(variables), false, end);
    waits_suspend(compiler, (struct suspension){.operation = SEQUENCE_DETACH,
                                                .subject = ticket_in(variables)});
    builder_place(compiler->builder, end);
}

/* The type that an expression names, unless a variable hides it. */
static struct unit *type_named_by(struct compiler *compiler, const struct ast_expression *callee)
{
    if (callee->kind != EXPRESSION_NAME)
        return NULL;
    const struct entity *variable = scope_find(compiler, compiler->scope, callee->name.name);
    const struct entity *entity = scope_find(compiler, compiler->declarations, callee->name.name);
    const bool is_hidden = variable && variable->type && is_sequence(variable->type);
    return !is_hidden && entity && entity->kind == ENTITY_UNIT && unit_is_sequence(entity->unit)
               ? entity->unit
               : NULL;
}

/* SPAWN(variable(inputs)) can be awaited, and SPAWN(Type(inputs)) cannot. */
static struct value spawn(struct compiler *compiler, const struct standard_call *call)
{
    const struct ast_expression *argument = call->arguments[0];
    const struct ast_expression *callee =
        argument->kind == EXPRESSION_CALL ? argument->left : argument;
    if (!waits_require(compiler, call))
        return VALUE_ERROR;
    struct unit *type = type_named_by(compiler, callee);
    const struct value variables = type ? sequences_new_variables(compiler, type, callee->span)
                                        : sequence_variable(compiler, call, callee);
    if (!variables.type)
        return VALUE_ERROR;
    struct flow_site *site = flow_add_spawn(compiler, variables.type->unit, call->span);
    if (argument->kind == EXPRESSION_CALL)
        sequences_pass_inputs(compiler, argument, variables, site);
    if (!type)
        detach(compiler, variables);
    const uint32_t index = sequences_require(compiler, variables.type->unit, true);
    const struct operand ticket =
        waits_suspend(compiler, (struct suspension){.operation = SEQUENCE_SPAWN,
                                                    .subject = nanoseconds(compiler, index),
                                                    .block = variables.operand});
    builder_move(compiler->builder, ticket_in(variables), ticket);
    if (type)
        detach(compiler, variables);
    return value_integer(compiler->elementary[DATA_BOOL], SCALAR_U8, true, call->span);
}

static struct value await(struct compiler *compiler, const struct standard_call *call)
{
    const struct value variables = sequence_variable(compiler, call, call->arguments[0]);
    if (!variables.type)
        return VALUE_ERROR;
    return suspend(compiler, call,
                   (struct suspension){.subject = ticket_in(variables),
                                       .block = variables.operand,
                                       .timeout = waits_timeout(compiler, call, 1)});
}

const struct standard_function standard_wait_functions[] = {
    {"SLEEP", plain_wait, "DURATION", SEQUENCE_SLEEP},
    {"YIELD", plain_wait, "", SEQUENCE_YIELD},
    {"WAIT_UNTIL", wait_until, "CONDITION ?TIMEOUT", SEQUENCE_WATCH},
    {"LOCK", lock_or_unlock, "MUTEX", SEQUENCE_LOCK},
    {"UNLOCK", lock_or_unlock, "MUTEX", SEQUENCE_UNLOCK},
    {"SPAWN", spawn, "SEQUENCE", SEQUENCE_SPAWN},
    {"AWAIT", await, "SEQUENCE ?TIMEOUT", SEQUENCE_AWAIT},
    {"TAKE_TOKEN", take_token, "", SEQUENCE_TOKEN},
    {"RELEASE_TOKEN", plain_wait, "", SEQUENCE_TOKEN},
    {0},
};
