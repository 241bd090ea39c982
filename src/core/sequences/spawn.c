/* Starts, spawns, awaits and ends sequences. A spawned sequence keeps its slot in the pool until it
 * has ended and its parent has awaited it, detached it or ended too. */
#include <string.h>

#include "core/sequences/sequencer_state.h"
#include "core/sequences/trace.h"

struct sequence *family_find(const struct sequencer *sequencer, uint64_t ticket)
{
    const uint32_t index = (uint32_t)ticket - 1;
    struct sequence *sequence =
        index < sequencer->sequence_count ? &sequencer->sequences[index] : NULL;
    return sequence && sequence_ticket(sequencer, sequence) == ticket ? sequence : NULL;
}

static void start_child(struct sequencer *sequencer, struct sequence *child,
                        const struct sequence *parent)
{
    const struct sequence_pool *pool = child->pool;
    memcpy(child->context, pool->new_context, pool->context_size);
    if (parent)
        memcpy(sequence_variables(child), sequence_block(parent), pool->variables_size);
    child->generation++;
    child->instruction = PROGRAM_NONE;
    child->is_at_request = child->holds_token = false;
    child->trap = TRAP_NONE;
    child->fuel = 0;
    child->state = SEQUENCE_READY;
    ready_add(sequencer, child);
}

void family_launch(struct sequencer *sequencer)
{
    struct sequence *launcher = &sequencer->sequences[sequencer->program->starts.count];
    launcher->family = PROGRAM_NONE;
    launcher->trace_id = TRACE_TASK;
    start_child(sequencer, launcher, NULL);
}

enum trap family_start(struct sequencer *sequencer, struct sequence *launcher)
{
    const int64_t start = launcher->request.subject;
    if (start < 0 || start >= sequencer->program->starts.count)
        return TRAP_HANDLE;
    struct sequence *child = &sequencer->sequences[start];
    if (child->state != SEQUENCE_FREE ||
        launcher->request.block.size != child->pool->variables_size)
        return TRAP_HANDLE;
    child->family = child->trace_id = (uint32_t)start;
    start_child(sequencer, child, launcher);
    ready_resume(sequencer, launcher, 1);
    return TRAP_NONE;
}

static void serve_spawners(struct sequencer *sequencer, struct sequence_pool *pool)
{
    while (pool->spawners.first && pool->free.first) {
        struct sequence *parent = pool->spawners.first;
        struct sequence *child = pool->free.first;
        queue_leave(child);
        child->family = parent->family;
        child->trace_id = trace_spawn(sequencer->options.trace, parent->trace_id, pool->type);
        child->parent = parent;
        child->previous_sibling = NULL;
        child->next_sibling = parent->first_child;
        if (parent->first_child)
            parent->first_child->previous_sibling = child;
        parent->first_child = child;
        start_child(sequencer, child, parent);
        ready_resume(sequencer, parent, (int64_t)sequence_ticket(sequencer, child));
    }
}

enum trap family_spawn(struct sequencer *sequencer, struct sequence *parent)
{
    const int64_t type = parent->request.subject;
    if (type < 1 || type >= sequencer->pool_count ||
        parent->request.block.size != sequencer->pools[type].variables_size)
        return TRAP_HANDLE;
    queue_append(&sequencer->pools[type].spawners, parent);
    serve_spawners(sequencer, &sequencer->pools[type]);
    return TRAP_NONE;
}

static void release_if_done(struct sequencer *sequencer, struct sequence *sequence)
{
    if (sequence->number == 0 || sequence->parent || !sequence_has_ended(sequence))
        return;
    sequence->state = SEQUENCE_FREE;
    queue_prepend(&sequence->pool->free, sequence);
    serve_spawners(sequencer, sequence->pool);
}

static void detach_child(struct sequencer *sequencer, struct sequence *parent,
                         struct sequence *child)
{
    *(child->previous_sibling ? &child->previous_sibling->next_sibling : &parent->first_child) =
        child->next_sibling;
    if (child->next_sibling)
        child->next_sibling->previous_sibling = child->previous_sibling;
    child->parent = NULL;
    release_if_done(sequencer, child);
}

static struct sequence *child_asked_for(const struct sequencer *sequencer,
                                        const struct sequence *parent)
{
    struct sequence *child = family_find(sequencer, (uint64_t)parent->request.subject);
    return child && child->parent == parent ? child : NULL;
}

static void collect(struct sequencer *sequencer, struct sequence *parent, struct sequence *child)
{
    const bool completed = child->state == SEQUENCE_COMPLETED;
    if (completed)
        memcpy(sequence_block(parent), sequence_variables(child), child->pool->variables_size);
    ready_resume(sequencer, parent, completed);
    detach_child(sequencer, parent, child);
}

enum trap family_await(struct sequencer *sequencer, struct sequence *parent)
{
    struct sequence *child = child_asked_for(sequencer, parent);
    if (!child)
        ready_resume(sequencer, parent, 0);
    else if (parent->request.block.size != child->pool->variables_size)
        return TRAP_HANDLE;
    else if (sequence_has_ended(child))
        collect(sequencer, parent, child);
    return TRAP_NONE;
}

void family_detach(struct sequencer *sequencer, struct sequence *parent)
{
    struct sequence *child = child_asked_for(sequencer, parent);
    ready_resume(sequencer, parent, 1);
    if (child)
        detach_child(sequencer, parent, child);
}

void family_end(struct sequencer *sequencer, struct sequence *sequence, enum trap trap)
{
    struct sequence *parent = sequence->parent;
    sequence->trap = trap;
    sequence->state = trap == TRAP_NONE ? SEQUENCE_COMPLETED : SEQUENCE_FAILED;
    trace_end(sequencer->options.trace, sequence->trace_id, trap);
    while (sequence->first_child)
        detach_child(sequencer, sequence, sequence->first_child);
    if (parent && parent->state == SEQUENCE_SUSPENDED &&
        parent->request.operation == SEQUENCE_AWAIT &&
        child_asked_for(sequencer, parent) == sequence)
        collect(sequencer, parent, sequence);
    else
        release_if_done(sequencer, sequence);
}
