#include "core/io/timestamps.h"

#include <stdlib.h>

#include "model/analysis/usage.h"

static bool find_usages(struct timestamps *timestamps, const struct program *program)
{
    timestamps->usages = calloc((size_t)program->tasks.count + 1, sizeof *timestamps->usages);
    bool complete = timestamps->usages != NULL;
    for (uint32_t i = 0; complete && i < program->tasks.count; i++) {
        struct memory_usage *usage = &timestamps->usages[i];
        *usage = usage_of_task(program, i);
        complete = !usage->written.out_of_memory && !usage->addressed.out_of_memory;
    }
    return complete;
}

void timestamps_finish(struct timestamps *timestamps, const struct program *program)
{
    for (uint32_t i = 0; timestamps->usages && i < program->tasks.count; i++)
        usage_free(&timestamps->usages[i]);
    free(timestamps->usages);
    timestamps->usages = NULL;
}

static bool has_instance_at(const struct program *program, uint32_t task, uint32_t offset)
{
    for (uint32_t i = 0; i < program->instances.count; i++) {
        const struct instance *instance = &program->instances.items[i];
        if (instance->task == task && offset - instance->own.offset < instance->own.size)
            return true;
    }
    return false;
}

/* Returns whether any task takes the range's address, since tasks may pass pointers to each
 * other. */
static bool is_addressed(const struct timestamps *timestamps, const struct program *program,
                         struct memory_range range)
{
    for (uint32_t i = 0; i < program->tasks.count; i++)
        if (range_set_meets(&timestamps->usages[i].addressed, range))
            return true;
    return false;
}

static bool may_write(const struct timestamps *timestamps, const struct program *program,
                      uint32_t task, const struct io_copy *copy)
{
    const struct task *own = &program->tasks.items[task];
    const struct memory_usage *usage = &timestamps->usages[task];
    const struct memory_range range = {copy->offset, (io_copy_memory(copy).count + 7) / 8};
    if (!own->enabled || !(copy->users & 1U << own->resource))
        return false;
    return has_instance_at(program, task, copy->offset) ||
           range_set_meets(&usage->written, range) ||
           (usage->follows_pointers && is_addressed(timestamps, program, range));
}

/* Returns the longest time between two rounds of a resource, or 0 if it has no cyclic task. */
static int64_t round_interval(const struct program *program, uint32_t resource)
{
    int64_t shortest = 0;
    for (uint32_t i = 0; i < program->tasks.count; i++) {
        const struct task *task = &program->tasks.items[i];
        if (task->resource == resource && task->enabled && task->kind == TASK_CYCLIC &&
            (shortest == 0 || task->interval_ns < shortest))
            shortest = task->interval_ns;
    }
    return shortest;
}

bool timestamps_add(struct timestamps *timestamps, const struct program *program,
                    struct mapping *mapping, const struct io_copy *copy)
{
    if (!timestamps->usages && !find_usages(timestamps, program))
        return false;
    bool has_steady_writer = false;
    for (uint32_t i = 0; i < program->tasks.count; i++) {
        const struct task *task = &program->tasks.items[i];
        if (!may_write(timestamps, program, i, copy))
            continue;
        has_steady_writer |= task->kind != TASK_EVENT && task->single.size == 0;
        const struct timestamp_source source = {mapping, task->resource, i, task->interval_ns, 0};
        if (!vector_push(&timestamps->sources, source))
            return false;
    }
    for (uint32_t i = 0; !has_steady_writer && i < program->resources.count; i++) {
        const struct timestamp_source source = {mapping, i, PROGRAM_NONE,
                                                round_interval(program, i), 0};
        if (copy->users & 1U << i && !vector_push(&timestamps->sources, source))
            return false;
    }
    return true;
}

void timestamps_clear(const struct timestamps *timestamps)
{
    for (uint32_t i = 0; i < timestamps->sources.count; i++)
        timestamps->sources.items[i].mapping->timestamp = (struct timestamp){0};
}

static uint64_t scans_of(const struct scheduler *scheduler, uint32_t task)
{
    return atomic_load_explicit(&scheduler_stats(scheduler, task)->scans, memory_order_relaxed);
}

void timestamps_begin_round(const struct timestamps *timestamps, const struct scheduler *scheduler,
                            uint32_t resource)
{
    for (uint32_t i = 0; i < timestamps->sources.count; i++) {
        struct timestamp_source *source = &timestamps->sources.items[i];
        if (source->resource == resource && source->task != PROGRAM_NONE)
            source->scans = scans_of(scheduler, source->task);
    }
}

void timestamps_end_round(const struct timestamps *timestamps, const struct scheduler *scheduler,
                          uint32_t resource, struct clock *clock)
{
    int64_t now_ns = 0;
    for (uint32_t i = 0; i < timestamps->sources.count; i++) {
        const struct timestamp_source *source = &timestamps->sources.items[i];
        if (source->resource != resource ||
            (source->task != PROGRAM_NONE && source->scans == scans_of(scheduler, source->task)))
            continue;
        now_ns = now_ns ? now_ns : clock_now(clock);
        const int64_t left_ns = INT64_MAX - now_ns;
        source->mapping->timestamp = (struct timestamp){
            now_ns, now_ns + (source->interval_ns < left_ns ? source->interval_ns : left_ns)};
    }
}
