/* Finds the sequences that can never run again.
 *
 * A wait without a deadline depends on one node of a graph: another sequence, a pool, or the far
 * end of a channel. A node is live if any sequence that could act for it is live. Liveness is
 * propagated from the sequences that wait for nobody, and a waiting sequence that it does not reach
 * is deadlocked.
 *
 * Who may use a channel is known only for whole families: a configured sequence with all that it
 * spawns. So this can miss a deadlock in a family that has other members running, but it never
 * reports a false one. */
#include <stdio.h>
#include <string.h>

#include "base/text.h"
#include "core/sequences/sequencer_state.h"
#include "core/sequences/status.h"

enum {
    MOST_NAMED = 8
};

#define NO_NODE UINT32_MAX

/* The nodes are numbered in this order: sequences, families, pools, channel ends. The first three
 * members give the first number of each of the last three kinds. */
struct wait_graph {
    uint32_t families;
    uint32_t pools;
    uint32_t ends;
    uint32_t count;
    bool *is_live;
    uint32_t *first_dependent; /* for each node, a list of the sequences that wait for it */
    uint32_t *next_dependent;
    uint32_t *pending;
    uint32_t pending_count;
};

bool deadlock_prepare(struct sequencer *sequencer)
{
    struct arena *arena = &sequencer->arena;
    struct wait_graph *graph = sequencer->wait_graph = arena_allocate(arena, 1, sizeof *graph);
    if (!graph)
        return false;
    graph->families = sequencer->sequence_count;
    graph->pools = graph->families + sequencer->program->starts.count;
    graph->ends = graph->pools + sequencer->pool_count;
    graph->count = graph->ends + sequencer->program->channels.count * CHANNEL_END_COUNT;
    graph->is_live = arena_allocate(arena, graph->count, sizeof(bool));
    graph->first_dependent = arena_allocate(arena, graph->count, sizeof(uint32_t));
    graph->next_dependent = arena_allocate(arena, graph->families, sizeof(uint32_t));
    graph->pending = arena_allocate(arena, graph->count, sizeof(uint32_t));
    return graph->is_live && graph->first_dependent && graph->next_dependent && graph->pending;
}

static void mark_live(struct wait_graph *graph, uint32_t node)
{
    if (graph->is_live[node])
        return;
    graph->is_live[node] = true;
    graph->pending[graph->pending_count++] = node;
}

static uint32_t end_node(const struct wait_graph *graph, uint32_t channel, enum channel_end end)
{
    return graph->ends + channel * CHANNEL_END_COUNT + end;
}

/* A sender is released by a receiver or by CLOSE, so it waits for the node of the closing end,
 * which both of those mark. A receiver is released by a sender or by CLOSE, so it waits for the
 * node of the sending end, which both of those mark. */
static void mark_live_end(struct wait_graph *graph, uint32_t channel, enum channel_end end)
{
    mark_live(graph, end_node(graph, channel, end));
    if (end == CHANNEL_CLOSING)
        mark_live(graph, end_node(graph, channel, CHANNEL_SENDING));
    if (end == CHANNEL_RECEIVING)
        mark_live(graph, end_node(graph, channel, CHANNEL_CLOSING));
}

static uint32_t node_of(const struct sequencer *sequencer, const struct sequence *sequence)
{
    return sequence ? sequence_index(sequencer, sequence) : NO_NODE;
}

/* Returns the node that a sequence waits for, or NO_NODE. A mutex's owner is read before the
 * waiter's state, since a worker that hands the mutex over changes them in the other order. */
static uint32_t dependency_of(const struct sequencer *sequencer, const struct sequence *sequence)
{
    const struct wait_graph *graph = sequencer->wait_graph;
    const struct vm_suspension *request = &sequence->request;
    if (sequence_has_ended(sequence))
        return node_of(sequencer, sequence->parent);
    if (sequence->state != SEQUENCE_SUSPENDED || sequence->timer != 0)
        return NO_NODE;
    switch (request->operation) {
    case SEQUENCE_LOCK: {
        const struct sequence *owner = sequencer->mutexes[request->subject - 1].owner;
        return sequence->state == SEQUENCE_SUSPENDED ? node_of(sequencer, owner) : NO_NODE;
    }
    case SEQUENCE_AWAIT:
        return node_of(sequencer, family_find(sequencer, (uint64_t)request->subject));
    case SEQUENCE_SPAWN:
        return graph->pools + (uint32_t)request->subject;
    case SEQUENCE_RECEIVE:
        return end_node(graph, (uint32_t)request->subject - 1, CHANNEL_SENDING);
    case SEQUENCE_SEND:
        return end_node(graph, (uint32_t)request->subject - 1, CHANNEL_CLOSING);
    case SEQUENCE_CLOSE:
        return end_node(graph, (uint32_t)request->subject - 1, CHANNEL_RECEIVING);
    default:
        return NO_NODE;
    }
}

static void build(const struct sequencer *sequencer, struct wait_graph *graph)
{
    memset(graph->is_live, 0, graph->count * sizeof *graph->is_live);
    memset(graph->first_dependent, 0xFF, graph->count * sizeof *graph->first_dependent);
    for (uint32_t i = 0; i < sequencer->sequence_count; i++) {
        const struct sequence *sequence = &sequencer->sequences[i];
        const uint32_t node = dependency_of(sequencer, sequence);
        if (node != NO_NODE) {
            graph->next_dependent[i] = graph->first_dependent[node];
            graph->first_dependent[node] = i;
        } else if (sequence->state != SEQUENCE_FREE && !sequence_has_ended(sequence)) {
            mark_live(graph, i);
        }
    }
    const struct sequence_plan *plan = sequence_bridge_plan(sequencer->bridge);
    for (uint32_t i = 0; i < plan->ports.count; i++)
        mark_live_end(graph, plan->ports.items[i].channel, plan->ports.items[i].end);
}

static uint32_t first_use_of(const struct program *program, uint32_t start)
{
    uint32_t low = 0;
    for (uint32_t high = program->channel_uses.count; low < high;) {
        const uint32_t middle = low + (high - low) / 2;
        if (program->channel_uses.items[middle].start < start)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void mark_live_channels_of(const struct program *program, struct wait_graph *graph,
                                  uint32_t start)
{
    for (uint32_t i = first_use_of(program, start);
         i < program->channel_uses.count && program->channel_uses.items[i].start == start; i++) {
        const struct channel_use *use = &program->channel_uses.items[i];
        for (uint32_t channel = use->first; channel < use->first + use->count; channel++)
            mark_live_end(graph, channel, use->end);
    }
}

static void propagate_liveness(const struct sequencer *sequencer, struct wait_graph *graph)
{
    while (graph->pending_count > 0) {
        const uint32_t node = graph->pending[--graph->pending_count];
        for (uint32_t i = graph->first_dependent[node]; i != NO_NODE; i = graph->next_dependent[i])
            mark_live(graph, i);
        if (node >= graph->families && node < graph->pools)
            mark_live_channels_of(sequencer->program, graph, node - graph->families);
        if (node >= graph->families)
            continue;
        const struct sequence *sequence = &sequencer->sequences[node];
        if (sequence->number > 0)
            mark_live(graph, graph->pools + sequence->pool->type);
        if (sequence->family != PROGRAM_NONE)
            mark_live(graph, graph->families + sequence->family);
    }
}

static void describe(const struct sequencer *sequencer, uint32_t index, char *text, size_t size)
{
    struct sequence_status status;
    const size_t used = strlen(text);
    if (sequencer_status(sequencer, index, &status))
        snprintf(text + used, size - used, "%s%s waits %s (%s:%u)", used > 0 ? "; " : "",
                 status.name, status.reason, status.file ? status.file : "?",
                 (unsigned)status.line);
}

static void report(struct sequencer *sequencer, struct sequence *first)
{
    const struct sequencer_host *host = &sequencer->options.host;
    char text[2048] = "";
    uint32_t count = 0;
    for (uint32_t i = 0; i < sequencer->sequence_count; i++)
        if (sequencer->sequences[i].is_deadlocked && count++ < MOST_NAMED)
            describe(sequencer, i, text, sizeof text);
    if (count > MOST_NAMED)
        snprintf(text + strlen(text), sizeof text - strlen(text), "; and %u more",
                 (unsigned)(count - MOST_NAMED));
    text_make_printable(text, strlen(text));
    if (host->report_deadlock)
        host->report_deadlock(host->context, text);
    if (sequencer->options.on_deadlock != ON_DEADLOCK_FAULT)
        return;
    const struct fault fault = {.trap = TRAP_DEADLOCK, .depth = 1, .chain = {first->instruction}};
    faults_handle(sequencer, first, &fault, true);
    faults_raise(sequencer);
}

void sequencer_find_deadlocks(struct sequencer *sequencer)
{
    struct wait_graph *graph = sequencer->wait_graph;
    if (!sequencer->is_running)
        return;
    /* The search waits until the launcher has ended, since a sequence that it has yet to start may
     * be the one that others wait for. */
    sequencer->may_deadlock =
        !sequence_has_ended(&sequencer->sequences[sequencer->program->starts.count]);
    if (sequencer->may_deadlock)
        return;
    build(sequencer, graph);
    propagate_liveness(sequencer, graph);
    struct sequence *first_new = NULL;
    for (uint32_t i = 0; i < sequencer->sequence_count; i++) {
        struct sequence *sequence = &sequencer->sequences[i];
        const bool is_deadlocked = !graph->is_live[i] && sequence->state == SEQUENCE_SUSPENDED;
        if (is_deadlocked && !sequence->is_deadlocked && !first_new)
            first_new = sequence;
        sequence->is_deadlocked = is_deadlocked;
    }
    if (first_new)
        report(sequencer, first_new);
}
