/* Passes messages through channels. Every operation first joins a queue of waiters, and resolving
 * the channel then completes all that can be completed. The outbox, which holds what tasks have
 * sent, acts as one more sender. The inbox, from which a task receives, takes the place of the
 * channel's buffer. */
#include <string.h>

#include "core/sequences/sequencer_state.h"
#include "core/sequences/trace.h"

static uint32_t index_of(const struct sequencer *sequencer, const struct channel_state *channel)
{
    return (uint32_t)(channel - sequencer->channels);
}

static uint64_t ring_count(const struct sequence_bridge_ring *ring)
{
    return ring ? ring->put - ring->taken : 0;
}

static uint8_t *slot(const struct channel_state *channel, uint32_t position)
{
    return channel->buffer +
           (size_t)((channel->oldest + position) % channel->capacity) * channel->message_size;
}

static void deliver(struct sequencer *sequencer, struct channel_state *channel,
                    const uint8_t *message)
{
    struct sequence *receiver = channel->waiters[CHANNEL_RECEIVING].first;
    channel->delivered++;
    trace_receive(sequencer->options.trace, index_of(sequencer, channel),
                  channel->inbox ? TRACE_TASK : receiver->trace_id);
    if (channel->inbox) {
        memcpy(sequence_bridge_ring_slot(channel->inbox, channel->inbox->put), message,
               channel->message_size);
        channel->inbox->put++;
    } else {
        memcpy(sequence_block(receiver), message, channel->message_size);
        ready_resume(sequencer, receiver, 1);
    }
}

static bool can_deliver(const struct channel_state *channel)
{
    return channel->inbox ? ring_count(channel->inbox) < channel->capacity
                          : channel->waiters[CHANNEL_RECEIVING].first != NULL;
}

/* Completes the oldest waiting SEND and returns its message, which stays valid until the sender is
 * next dispatched. */
static const uint8_t *accept(struct sequencer *sequencer, struct channel_state *channel)
{
    struct sequence *sender = channel->waiters[CHANNEL_SENDING].first;
    trace_send(sequencer->options.trace, index_of(sequencer, channel), sender->trace_id,
               sequence_block(sender));
    ready_resume(sequencer, sender, 1);
    return sequence_block(sender);
}

static bool empty_buffers(struct sequencer *sequencer, struct channel_state *channel)
{
    const bool others_wait = channel->count > 0 || channel->waiters[CHANNEL_SENDING].first;
    if (!can_deliver(channel))
        return false;
    /* Both a buffer and an inbox hold messages only after an online change has added the inbox. */
    const bool is_moving_in = channel->inbox && channel->count > 0;
    if (ring_count(channel->outbox) > 0 && !is_moving_in &&
        (channel->outbox_goes_first || !others_wait)) {
        const uint8_t *message = sequence_bridge_ring_slot(channel->outbox, channel->outbox->taken);
        trace_send(sequencer->options.trace, index_of(sequencer, channel), TRACE_TASK, message);
        deliver(sequencer, channel, message);
        channel->outbox->taken++;
        channel->outbox_goes_first = false;
        return true;
    }
    if (channel->count == 0)
        return false;
    deliver(sequencer, channel, slot(channel, 0));
    channel->oldest = (channel->oldest + 1) % channel->capacity;
    channel->count--;
    channel->outbox_goes_first = true;
    return true;
}

static bool fill_buffer(struct sequencer *sequencer, struct channel_state *channel)
{
    if (!channel->waiters[CHANNEL_SENDING].first || channel->inbox ||
        channel->count == channel->capacity)
        return false;
    memcpy(slot(channel, channel->count++), accept(sequencer, channel), channel->message_size);
    return true;
}

static bool pair(struct sequencer *sequencer, struct channel_state *channel)
{
    if (!channel->waiters[CHANNEL_SENDING].first || !can_deliver(channel))
        return false;
    deliver(sequencer, channel, accept(sequencer, channel));
    channel->outbox_goes_first = true;
    return true;
}

static void resume_all(struct sequencer *sequencer, struct sequence_queue *queue, int64_t answer)
{
    while (queue->first)
        ready_resume(sequencer, queue->first, answer);
}

/* Buffered messages are delivered first, and then senders are paired with receivers. The other
 * waiters stay queued, unless the channel is closed and empty. */
void channel_resolve(struct sequencer *sequencer, struct channel_state *channel)
{
    while (empty_buffers(sequencer, channel) || fill_buffer(sequencer, channel) ||
           pair(sequencer, channel))
        continue;
    if (!channel->is_closed || channel->count > 0 || ring_count(channel->outbox) > 0)
        return;
    resume_all(sequencer, &channel->waiters[CHANNEL_RECEIVING], 0);
    if (ring_count(channel->inbox) == 0)
        resume_all(sequencer, &channel->waiters[CHANNEL_CLOSING], 1);
}

static void list_for_resolving(struct sequencer *sequencer, struct channel_state *channel)
{
    if (channel->is_listed)
        return;
    channel->is_listed = true;
    channel->next_listed = sequencer->listed_channels;
    sequencer->listed_channels = channel;
}

/* When an online change removes the receiving task, the messages that it had not taken go back to
 * the front of the buffer. They fit, because the outbox is emptied only after the buffer, so an
 * inbox and a buffer together never hold more than the capacity. */
static void take_back_inbox(struct sequencer *sequencer, struct channel_state *channel)
{
    const struct sequence_bridge_ring *inbox = channel->inbox;
    for (uint64_t count = inbox->put; count > inbox->taken; count--) {
        channel->oldest = (channel->oldest + channel->capacity - 1) % channel->capacity;
        channel->count++;
        channel->delivered--;
        memcpy(slot(channel, 0), sequence_bridge_ring_slot(inbox, count - 1),
               channel->message_size);
    }
    list_for_resolving(sequencer, channel);
}

void channels_bind_ports(struct sequencer *sequencer)
{
    for (uint32_t i = 0; i < sequencer->program->channels.count; i++) {
        struct channel_state *channel = &sequencer->channels[i];
        struct sequence_bridge_ring *inbox =
            sequence_bridge_ring(sequencer->bridge, i, CHANNEL_RECEIVING);
        if (channel->inbox && !inbox->messages)
            take_back_inbox(sequencer, channel);
        if (ring_count(channel->outbox) > 0)
            list_for_resolving(sequencer, channel);
        channel->inbox = inbox->messages ? inbox : NULL;
        channel->outbox = sequence_bridge_ring(sequencer->bridge, i, CHANNEL_SENDING);
    }
}

void channels_resolve_listed(struct sequencer *sequencer)
{
    const struct sequence_plan *plan = sequence_bridge_plan(sequencer->bridge);
    for (uint32_t i = 0; i < plan->ports.count; i++)
        list_for_resolving(sequencer, &sequencer->channels[plan->ports.items[i].channel]);
    while (sequencer->listed_channels) {
        struct channel_state *channel = sequencer->listed_channels;
        sequencer->listed_channels = channel->next_listed;
        channel->is_listed = false;
        channel_resolve(sequencer, channel);
    }
}

static void close_channel(struct sequencer *sequencer, struct channel_state *channel,
                          const struct sequence *closer)
{
    if (channel->is_closed)
        return;
    channel_resolve(sequencer, channel);
    channel->is_closed = true;
    trace_close(sequencer->options.trace, index_of(sequencer, channel), closer->trace_id);
    resume_all(sequencer, &channel->waiters[CHANNEL_SENDING], 0);
    channel->outbox->closed = true;
}

enum trap channel_begin(struct sequencer *sequencer, struct sequence *sequence)
{
    const struct vm_suspension *request = &sequence->request;
    if (request->subject < 1 || request->subject > sequencer->program->channels.count)
        return TRAP_HANDLE;
    struct channel_state *channel = &sequencer->channels[request->subject - 1];
    const bool sends = request->operation == SEQUENCE_SEND;
    if (!sends && request->operation != SEQUENCE_RECEIVE) {
        if (request->operation == SEQUENCE_CLOSE)
            close_channel(sequencer, channel, sequence);
        queue_append(&channel->waiters[CHANNEL_CLOSING], sequence);
    } else if (request->block.size != channel->message_size) {
        return TRAP_HANDLE;
    } else if (!sends && channel->inbox) {
        return TRAP_TASK_RECEIVES;
    } else if (sends && channel->is_closed) {
        ready_resume(sequencer, sequence, 0);
    } else {
        queue_append(&channel->waiters[sends ? CHANNEL_SENDING : CHANNEL_RECEIVING], sequence);
    }
    list_for_resolving(sequencer, channel);
    return TRAP_NONE;
}
