/* Operations on channels. In a sequence each is a SUSPEND. In a task, TRY_SEND and TRY_RECEIVE are
 * ordinary code on a port, which the runtime empties and fills between rounds. */
#include "language/check/sequences.h"

static bool is_channel(const struct type *type)
{
    return type->handle == HANDLE_CHANNEL;
}

struct transfer {
    enum channel_end end;
    struct value channel;
    const struct typed_node *handle;
    struct value message; /* a temporary */
    struct value target;  /* of a receive */
};

static bool open_channel(struct checker *checker, const struct standard_call *call,
                         struct transfer *transfer)
{
    transfer->channel = expression_check(checker, call->arguments[0], NULL);
    if (!standard_require(checker, call, transfer->channel, is_channel, "a CHANNEL"))
        return false;
    transfer->handle =
        node_compute(checker, OP_MOVE, SCALAR_U32,
                     node_field(checker, value_block(checker, transfer->channel), 0, SCALAR_U32));
    return true;
}

static bool prepare(struct checker *checker, const struct standard_call *call,
                    struct transfer *transfer)
{
    transfer->end = call->function->detail == SEQUENCE_SEND ? CHANNEL_SENDING : CHANNEL_RECEIVING;
    if (!open_channel(checker, call, transfer))
        return false;
    struct type *type = transfer->channel.type->element;
    transfer->message = value_temporary(checker, type, call->arguments[1]->span);
    if (transfer->end == CHANNEL_RECEIVING) {
        transfer->target = value_pin(checker, expression_check(checker, call->arguments[1], NULL));
        return value_require_writable(checker, transfer->target);
    }
    const struct value value = expression_as(checker, call->arguments[1], type, "the message");
    value_store(checker, transfer->message, value);
    return value.type != NULL;
}

static struct value conclude(struct checker *checker, const struct standard_call *call,
                             const struct transfer *transfer, const struct typed_node *succeeded)
{
    const struct value result = waits_truth(checker, succeeded, call->span);
    if (transfer->end == CHANNEL_RECEIVING) {
        struct nesting received = node_if(checker, result.node, true);
        value_assign(checker, transfer->target, transfer->message);
        node_end_if(checker, &received);
    }
    return result;
}

static struct value transfer_waiting(struct checker *checker, const struct standard_call *call,
                                     const struct typed_node *deadline)
{
    struct transfer transfer = {0};
    if (!waits_require(checker, call) || !prepare(checker, call, &transfer))
        return VALUE_ERROR;
    flow_note_channel(checker, call->arguments[0], transfer.channel, transfer.end);
    const struct suspension suspension = {
        .operation = (enum sequence_operation)call->function->detail,
        .subject = transfer.handle,
        .block = value_block(checker, transfer.message),
        .timeout = waits_timeout(checker, call, 2),
        .deadline = deadline,
    };
    return conclude(checker, call, &transfer, waits_suspend(checker, suspension));
}

static struct value send_or_receive(struct checker *checker, const struct standard_call *call)
{
    return transfer_waiting(checker, call, NULL);
}

static const struct typed_node *count(struct checker *checker, uint64_t number)
{
    return node_constant(checker, SCALAR_U64, number);
}

/* The ports of all the channels in one global, which are made when a task first uses that end. */
static const struct typed_node *ports_of(struct checker *checker, struct handle_global *global,
                                         enum channel_end end, struct span span)
{
    const uint64_t messages = (uint64_t)global->type->capacity * global->type->element->size;
    const uint64_t size = global->count * ((PORT_MESSAGES + messages + 7) / 8 * 8);
    struct memory_range *ports = &global->ports[end];
    if (size > PROGRAM_MAX_MEMORY) {
        report(checker, span, "a task cannot use this channel, which holds over 256 MiB");
        return NULL;
    }
    if (ports->size == 0 &&
        (checker->body.is_unevaluated || checker->sequences.phase != CHECKING_TASKS))
        return node_scratch(checker, (uint32_t)size); /* for code that never runs */
    if (ports->size == 0) {
        const struct type whole = {.size = (uint32_t)size, .alignment = 8};
        const uint32_t offset =
            layout_place(checker, &checker->program->memory.globals_size, &whole, span);
        *ports = (struct memory_range){GLOBALS_BASE + offset, whole.size};
    }
    return node_memory(checker, ports->offset, ports->size);
}

static bool find_port(struct checker *checker, const struct standard_call *call,
                      const struct transfer *transfer, const struct typed_node **port,
                      uint32_t *capacity)
{
    struct handle_global *global =
        handle_global_of(checker, handle_root(checker, call->arguments[0]));
    if (!global || global->type->capacity == 0) {
        report(checker, transfer->channel.span,
               global ? "a task cannot wait for a rendezvous; give the channel a capacity"
                      : "in a task, name the global channel itself, or an element of it");
        return false;
    }
    const struct typed_node *ports = ports_of(checker, global, transfer->end, call->span);
    if (!ports)
        return false;
    const uint32_t size = ports->size / global->count;
    uint32_t address = 0;
    *capacity = global->type->capacity;
    if (!checker->body.is_unevaluated && !transfer->channel.is_pointed_to &&
        typed_fixed_address(transfer->channel.node, &address))
        *port = node_part(checker, ports,
                          (address - global->variable->offset) / global->type->size * size, size);
    else
        *port = node_element(checker, ports, transfer->handle, global->first + 1, size);
    return true;
}

static const struct typed_node *transfer_at_port(struct checker *checker,
                                                 const struct transfer *transfer,
                                                 const struct typed_node *port, uint32_t capacity)
{
    const bool sends = transfer->end == CHANNEL_SENDING;
    const struct typed_node *message = value_block(checker, transfer->message);
    const struct typed_node *put = node_field(checker, port, PORT_PUT, SCALAR_U64);
    const struct typed_node *taken = node_field(checker, port, PORT_TAKEN, SCALAR_U64);
    const struct typed_node *own = sends ? put : taken;
    const struct typed_node *possible = node_compute(checker, OP_LT, SCALAR_U64, taken, put);
    if (sends) {
        const struct typed_node *queued = node_compute(checker, OP_SUB, SCALAR_U64, put, taken);
        const struct typed_node *has_room =
            node_compute(checker, OP_LT, SCALAR_U64, queued, count(checker, capacity));
        possible = node_compute(checker, OP_LT, SCALAR_U32,
                                node_field(checker, port, PORT_CLOSED, SCALAR_U8), has_room);
    }
    struct nesting moves = node_if(checker, possible, true);
    const struct typed_node *position =
        node_compute(checker, OP_MOD, SCALAR_U64, own, count(checker, capacity));
    const struct typed_node *slot =
        node_element(checker, node_part(checker, port, PORT_MESSAGES, capacity * message->size),
                     position, 0, message->size);
    node_assign(checker, sends ? slot : message, sends ? message : slot);
    node_update(checker, OP_ADD, SCALAR_U64, own, own, count(checker, 1));
    node_end_if(checker, &moves);
    return possible;
}

static struct value try_transfer(struct checker *checker, const struct standard_call *call)
{
    if (waits_are_possible(checker)) {
        invariance_needs_simulation(checker, call->span, call->function->name);
        return transfer_waiting(checker, call, count(checker, 0));
    }
    struct transfer transfer = {0};
    const struct typed_node *port = NULL;
    uint32_t capacity = 0;
    if (!prepare(checker, call, &transfer) ||
        !find_port(checker, call, &transfer, &port, &capacity))
        return VALUE_ERROR;
    invariance_needs_simulation(checker, call->span, "a channel that a task uses");
    return conclude(checker, call, &transfer, transfer_at_port(checker, &transfer, port, capacity));
}

static struct value close_or_ask(struct checker *checker, const struct standard_call *call)
{
    struct transfer transfer = {0};
    if (!waits_require(checker, call) || !open_channel(checker, call, &transfer))
        return VALUE_ERROR;
    struct suspension suspension = {.operation = (enum sequence_operation)call->function->detail,
                                    .subject = transfer.handle,
                                    .timeout = waits_timeout(checker, call, 1)};
    if (suspension.operation == SEQUENCE_CLOSE) {
        flow_note_channel(checker, call->arguments[0], transfer.channel, CHANNEL_CLOSING);
    } else {
        invariance_needs_simulation(checker, call->span, call->function->name);
        suspension.deadline = count(checker, 0);
    }
    return waits_truth(checker, waits_suspend(checker, suspension), call->span);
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
