#include "core/io/round_dates.h"

#include <stdlib.h>

#include "model/analysis/usage.h"

static bool find_usages(struct round_dates *dates, const struct program *program)
{
    dates->usages = calloc((size_t)program->tasks.count + 1, sizeof *dates->usages);
    bool complete = dates->usages != NULL;
    for (uint32_t i = 0; complete && i < program->tasks.count; i++) {
        struct usage *usage = &dates->usages[i];
        *usage = usage_of_task(program, i);
        complete = !usage->written.out_of_memory && !usage->addressed.out_of_memory;
    }
    return complete;
}

void round_dates_finish(struct round_dates *dates, const struct program *program)
{
    for (uint32_t i = 0; dates->usages && i < program->tasks.count; i++)
        usage_free(&dates->usages[i]);
    free(dates->usages);
    dates->usages = NULL;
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

/* A pointer may be handed from one task to another. */
static bool is_addressed(const struct round_dates *dates, const struct program *program,
                         struct memory_range range)
{
    for (uint32_t i = 0; i < program->tasks.count; i++)
        if (range_set_meets(&dates->usages[i].addressed, range))
            return true;
    return false;
}

static bool may_write(const struct round_dates *dates, const struct program *program, uint32_t task,
                      const struct io_copy *copy)
{
    const struct task *own = &program->tasks.items[task];
    const struct usage *usage = &dates->usages[task];
    const struct memory_range range = {copy->offset, (io_copy_memory(copy).count + 7) / 8};
    if (!own->enabled || !(copy->users & 1U << own->resource))
        return false;
    return has_instance_at(program, task, copy->offset) ||
           range_set_meets(&usage->written, range) ||
           (usage->follows_pointers && is_addressed(dates, program, range));
}

/* The longest time from one round of a resource to the next, if it has cyclic tasks. */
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

bool round_dates_add(struct round_dates *dates, const struct program *program,
                     struct mapping *mapping, const struct io_copy *copy)
{
    if (!dates->usages && !find_usages(dates, program))
        return false;
    bool has_steady_writer = false;
    for (uint32_t i = 0; i < program->tasks.count; i++) {
        const struct task *task = &program->tasks.items[i];
        if (!may_write(dates, program, i, copy))
            continue;
        has_steady_writer |= task->kind != TASK_EVENT && task->single.size == 0;
        const struct round_source source = {mapping, task->resource, i, task->interval_ns, 0};
        if (!vector_push(&dates->sources, source))
            return false;
    }
    for (uint32_t i = 0; !has_steady_writer && i < program->resources.count; i++) {
        const struct round_source source = {mapping, i, PROGRAM_NONE, round_interval(program, i),
                                            0};
        if (copy->users & 1U << i && !vector_push(&dates->sources, source))
            return false;
    }
    return true;
}

void round_dates_clear(const struct round_dates *dates)
{
    for (uint32_t i = 0; i < dates->sources.count; i++)
        dates->sources.items[i].mapping->date = (struct round_date){0};
}

static uint64_t scans_of(const struct scheduler *scheduler, uint32_t task)
{
    return atomic_load_explicit(&scheduler_stats(scheduler, task)->scans, memory_order_relaxed);
}

void round_dates_begin_round(const struct round_dates *dates, const struct scheduler *scheduler,
                             uint32_t resource)
{
    for (uint32_t i = 0; i < dates->sources.count; i++) {
        struct round_source *source = &dates->sources.items[i];
        if (source->resource == resource && source->task != PROGRAM_NONE)
            source->scans = scans_of(scheduler, source->task);
    }
}

void round_dates_end_round(const struct round_dates *dates, const struct scheduler *scheduler,
                           uint32_t resource, struct clock *clock)
{
    int64_t now_ns = 0;
    for (uint32_t i = 0; i < dates->sources.count; i++) {
        const struct round_source *source = &dates->sources.items[i];
        if (source->resource != resource ||
            (source->task != PROGRAM_NONE && source->scans == scans_of(scheduler, source->task)))
            continue;
        now_ns = now_ns ? now_ns : clock_now(clock);
        const int64_t left_ns = INT64_MAX - now_ns;
        source->mapping->date = (struct round_date){
            now_ns, now_ns + (source->interval_ns < left_ns ? source->interval_ns : left_ns)};
    }
}
