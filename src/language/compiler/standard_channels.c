/* Operations on channels. In a sequence each is a SUSPEND. In a task, TRY_SEND and TRY_RECEIVE are
 * ordinary code on a port, which the runtime empties and fills between rounds. */
#include "language/compiler/sequences.h"

static bool is_channel(const struct type *type)
{
    return type->handle == HANDLE_CHANNEL;
}

struct transfer {
    enum channel_end end;
    struct value channel;
    struct operand handle;
    struct value message; /* a temporary */
    struct value target;  /* of a receive */
};

static bool open_channel(struct compiler *compiler, const struct standard_call *call,
                         struct transfer *transfer)
{
    transfer->channel = expression_compile(compiler, call->arguments[0], NULL);
    if (!standard_require(compiler, call, transfer->channel, is_channel, "a CHANNEL"))
        return false;
    transfer->handle =
        builder_compute(compiler->builder, OP_MOVE, SCALAR_U32,
                        operand_field(value_block(compiler, transfer->channel), 0, SCALAR_U32));
    return true;
}

static bool prepare(struct compiler *compiler, const struct standard_call *call,
                    struct transfer *transfer)
{
    transfer->end = call->function->detail == SEQUENCE_SEND ? CHANNEL_SENDING : CHANNEL_RECEIVING;
    if (!open_channel(compiler, call, transfer))
        return false;
    struct type *type = transfer->channel.type->element;
    transfer->message = value_temporary(compiler, type, call->arguments[1]->span);
    if (transfer->end == CHANNEL_RECEIVING) {
        transfer->target =
            value_pin(compiler, expression_compile(compiler, call->arguments[1], NULL));
        return value_require_writable(compiler, transfer->target);
    }
    const struct value value = expression_as(compiler, call->arguments[1], type, "the message");
    value_store(compiler, transfer->message, value);
    return value.type != NULL;
}

static struct value conclude(struct compiler *compiler, const struct standard_call *call,
                             const struct transfer *transfer, struct operand succeeded)
{
    const struct value result = waits_truth(compiler, succeeded, call->span);
    if (transfer->end == CHANNEL_RECEIVING) {
        const struct operand end = builder_label(compiler->builder);
        builder_jump_if(compiler->builder, result.operand, false, end);
        value_assign(compiler, transfer->target, transfer->message);
        builder_place(compiler->builder, end);
    }
    return result;
}

static struct value transfer_waiting(struct compiler *compiler, const struct standard_call *call,
                                     struct operand deadline)
{
    struct transfer transfer = {0};
    if (!waits_require(compiler, call) || !prepare(compiler, call, &transfer))
        return VALUE_ERROR;
    flow_note_channel(compiler, call->arguments[0], transfer.channel, transfer.end);
    const struct suspension suspension = {
        .operation = (enum sequence_operation)call->function->detail,
        .subject = transfer.handle,
        .block = value_block(compiler, transfer.message),
        .timeout = waits_timeout(compiler, call, 2),
        .deadline = deadline,
    };
    return conclude(compiler, call, &transfer, waits_suspend(compiler, suspension));
}

static struct value send_or_receive(struct compiler *compiler, const struct standard_call *call)
{
    return transfer_waiting(compiler, call, (struct operand){0});
}

static struct operand count(struct compiler *compiler, uint64_t number)
{
    return builder_constant(compiler->builder, SCALAR_U64, number);
}

/* The ports of all the channels in one global, which are made when a task first uses that end. */
static struct operand ports_of(struct compiler *compiler, struct handle_global *global,
                               enum channel_end end, struct span span)
{
    const uint64_t messages = (uint64_t)global->type->capacity * global->type->element->size;
    const uint64_t size = global->count * ((PORT_MESSAGES + messages + 7) / 8 * 8);
    if (size > PROGRAM_MAX_MEMORY) {
        report(compiler, span, "a task cannot use this channel, which holds over 256 MiB");
    } else if (global->ports[end].space == SPACE_NONE &&
               (compiler->builder == &compiler->muted ||
                compiler->sequences->phase != COMPILING_TASKS)) {
        return builder_frame(&compiler->muted, (uint32_t)size); /* for code that never runs */
    } else if (global->ports[end].space == SPACE_NONE) {
        const struct type whole = {.size = (uint32_t)size, .alignment = 8};
        const uint32_t offset = layout_place(compiler, &compiler->globals_size, &whole, span);
        global->ports[end] = operand_block(SPACE_MEMORY, GLOBALS_BASE + offset, whole.size);
    }
    return global->ports[end];
}

static bool find_port(struct compiler *compiler, const struct standard_call *call,
                      const struct transfer *transfer, struct operand *port, uint32_t *capacity)
{
    struct handle_global *global =
        handle_global_of(compiler, handle_root(compiler, call->arguments[0]));
    if (!global || global->type->capacity == 0) {
        report(compiler, transfer->channel.span,
               global ? "a task cannot wait for a rendezvous; give the channel a capacity"
                      : "in a task, name the global channel itself, or an element of it");
        return false;
    }
    const struct operand ports = ports_of(compiler, global, transfer->end, call->span);
    const uint32_t size = ports.size / global->count;
    const struct operand known = transfer->channel.operand;
    *capacity = global->type->capacity;
    if (ports.space == SPACE_NONE)
        return false;
    *port =
        known.space == SPACE_MEMORY && compiler->builder != &compiler->muted
            ? operand_part(ports, (known.offset - global->variable->offset) / known.size * size,
                           size)
            : builder_index(compiler->builder, ports, transfer->handle, global->first + 1, size);
    return true;
}

static struct operand transfer_at_port(struct compiler *compiler, const struct transfer *transfer,
                                       struct operand port, uint32_t capacity)
{
    struct builder *builder = compiler->builder;
    const bool sends = transfer->end == CHANNEL_SENDING;
    const struct operand message = value_block(compiler, transfer->message);
    const struct operand put = operand_field(port, PORT_PUT, SCALAR_U64);
    const struct operand taken = operand_field(port, PORT_TAKEN, SCALAR_U64);
    const struct operand own = sends ? put : taken;
    struct operand possible = builder_compute(builder, OP_LT, SCALAR_U64, taken, put);
    if (sends) {
        const struct operand queued = builder_compute(builder, OP_SUB, SCALAR_U64, put, taken);
        const struct operand has_room =
            builder_compute(builder, OP_LT, SCALAR_U64, queued, count(compiler, capacity));
        possible = builder_compute(builder, OP_LT, SCALAR_U32,
                                   operand_field(port, PORT_CLOSED, SCALAR_U8), has_room);
    }
    const struct operand end = builder_label(builder);
    builder_jump_if(builder, possible, false, end);
    const struct operand position =
        builder_compute(builder, OP_MOD, SCALAR_U64, own, count(compiler, capacity));
    const struct operand slot =
        builder_index(builder, operand_part(port, PORT_MESSAGES, capacity * message.size), position,
                      0, message.size);
    builder_move(builder, sends ? slot : message, sends ? message : slot);
    builder_emit(builder, OP_ADD, SCALAR_U64, own, own, count(compiler, 1));
    builder_place(builder, end);
    return possible;
}

static struct value try_transfer(struct compiler *compiler, const struct standard_call *call)
{
    if (waits_are_possible(compiler)) {
        invariance_needs_simulation(compiler, call->span, call->function->name);
        return transfer_waiting(compiler, call, count(compiler, 0));
    }
    struct transfer transfer = {0};
    struct operand port = {0};
    uint32_t capacity = 0;
    if (!prepare(compiler, call, &transfer) ||
        !find_port(compiler, call, &transfer, &port, &capacity))
        return VALUE_ERROR;
    invariance_needs_simulation(compiler, call->span, "a channel that a task uses");
    return conclude(compiler, call, &transfer,
                    transfer_at_port(compiler, &transfer, port, capacity));
}

static struct value close_or_ask(struct compiler *compiler, const struct standard_call *call)
{
    struct transfer transfer = {0};
    if (!waits_require(compiler, call) || !open_channel(compiler, call, &transfer))
        return VALUE_ERROR;
    struct suspension suspension = {.operation = (enum sequence_operation)call->function->detail,
                                    .subject = transfer.handle,
                                    .timeout = waits_timeout(compiler, call, 1)};
    if (suspension.operation == SEQUENCE_CLOSE) {
        flow_note_channel(compiler, call->arguments[0], transfer.channel, CHANNEL_CLOSING);
    } else {
        invariance_needs_simulation(compiler, call->span, call->function->name);
        suspension.deadline = count(compiler, 0);
    }
    return waits_truth(compiler, waits_suspend(compiler, suspension), call->span);
}

const struct standard_function standard_channel_functions[] = {
    {"SEND", send_or_receive, "CHANNEL MESSAGE ?TIMEOUT", SEQUENCE_SEND},
    {"RECEIVE", send_or_receive, "CHANNEL MESSAGE ?TIMEOUT", SEQUENCE_RECEIVE},
    {"TRY_SEND", try_transfer, "CHANNEL MESSAGE", SEQUENCE_SEND},
    {"TRY_RECEIVE", try_transfer, "CHANNEL MESSAGE", SEQUENCE_RECEIVE},
    {"CLOSE", close_or_ask, "CHANNEL ?TIMEOUT", SEQUENCE_CLOSE},
    {"IS_CLOSED", close_or_ask, "CHANNEL", SEQUENCE_IS_CLOSED},
    {0},
};
