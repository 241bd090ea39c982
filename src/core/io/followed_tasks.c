#include "core/io/followed_tasks.h"

#include <string.h>
#include <strings.h>

#include "base/text.h"
#include "core/io/io_host_parts.h"
#include "core/scheduler/task_slots.h"

/* The compiler puts the resource's name before that of a task only if several resources use it. */
static const char *plain_name(const struct task *task)
{
    const char *dot = strrchr(task->name, '.');
    return dot ? dot + 1 : task->name;
}

static bool has_name(const struct program *program, const struct task *task, const char *name)
{
    const char *resource = program->resources.items[task->resource].name;
    const size_t length = strlen(resource);
    return text_same_name(plain_name(task), name) ||
           (strncasecmp(name, resource, length) == 0 && name[length] == '.' &&
            text_same_name(plain_name(task), name + length + 1));
}

uint32_t followed_tasks_find(const struct program *program, const char *name, struct error *error)
{
    uint32_t found = PROGRAM_NONE;
    for (uint32_t i = 0; i < program->tasks.count; i++) {
        const struct task *task = &program->tasks.items[i];
        if (!has_name(program, task, name))
            continue;
        if (found != PROGRAM_NONE) {
            error_format(error, NULL, "several resources have a task %s; name one, as in %s.%s",
                         plain_name(task), program->resources.items[task->resource].name,
                         plain_name(task));
            return PROGRAM_NONE;
        }
        found = i;
    }
    if (found == PROGRAM_NONE) {
        error_format(error, NULL, "the program has no task '%.64s' to follow", name);
        return PROGRAM_NONE;
    }
    const struct task *task = &program->tasks.items[found];
    if (task->kind == TASK_CYCLIC && task->enabled)
        return found;
    error_format(error, NULL, "task %s %s, so it cannot be followed", task->name,
                 task->enabled ? "has no INTERVAL" : "is disabled");
    return PROGRAM_NONE;
}

bool followed_tasks_plan(struct followed_tasks *tasks, const struct io_host *io_host,
                         const struct program *program, struct error *error)
{
    for (uint32_t i = 0; i < io_host->instances.count; i++) {
        struct driver_instance *instance = io_host->instances.items[i];
        if (!instance->follower)
            continue;
        const uint32_t index = followed_tasks_find(program, instance->follower->task, error);
        if (index == PROGRAM_NONE) {
            error_prefix(error, "io %s", instance->host.entry_name);
            tree_locate(instance->follower->where, error);
            return false;
        }
        const struct task *task = &program->tasks.items[index];
        const struct followed_task followed = {.instance = instance,
                                               .task = index,
                                               .resource = task->resource,
                                               .interval_ns = task->interval_ns};
        if (!vector_push(&tasks->list, followed))
            return error_out_of_memory(error);
    }
    return true;
}

static uint64_t scans_of(const struct followed_task *followed, const struct scheduler *scheduler)
{
    return atomic_load_explicit(&scheduler_stats(scheduler, followed->task)->scans,
                                memory_order_relaxed);
}

void followed_tasks_begin_round(const struct followed_tasks *tasks,
                                const struct scheduler *scheduler, uint32_t resource)
{
    for (uint32_t i = 0; i < tasks->list.count; i++) {
        struct followed_task *followed = &tasks->list.items[i];
        if (followed->resource != resource)
            continue;
        followed->scans = scans_of(followed, scheduler);
        followed->published_slot_ns = atomic_load(&followed->instance->follower->published_slot_ns);
    }
}

/* Returns the slot that was announced before. */
static int64_t announce(const struct followed_task *followed, int64_t next_slot_ns)
{
    struct follower *follower = followed->instance->follower;
    atomic_store(&follower->interval_ns, followed->interval_ns);
    return atomic_exchange(&follower->next_slot_ns, next_slot_ns);
}

/* Slots are compared loosely, since the one that is announced after a debugger's pause is a little
 * early. */
static bool had_late_inputs(const struct followed_task *followed, int64_t served_ns)
{
    return served_ns != SCHEDULER_NEVER &&
           followed->published_slot_ns < served_ns - followed->interval_ns / 2;
}

uint8_t *followed_task_end_round(struct followed_task *followed, const struct scheduler *scheduler)
{
    struct follower *follower = followed->instance->follower;
    struct scan_queue *queue = &follower->queue;
    const struct task_slots slots = task_slots_of(scheduler, followed->task);
    const int64_t announced_ns = announce(followed, slots.next_ns);
    const bool has_scanned = scans_of(followed, scheduler) != followed->scans;
    const uint32_t phase = atomic_load(&followed->instance->io_host->phase);
    followed->must_wake = atomic_load(&follower->is_connected) &&
                          phase_state(phase) < PLCVM_HALTED &&
                          (has_scanned || announced_ns != slots.next_ns);
    if (!followed->must_wake || !has_scanned)
        return NULL;
    /* The first scan after a start has no slot that the worker could have known of. */
    if (announced_ns != SCHEDULER_NEVER && phase_state(phase) == PLCVM_RUNNING &&
        had_late_inputs(followed, slots.served_ns))
        atomic_fetch_add(&follower->late_inputs, 1);
    const uint32_t head = atomic_load(&queue->head);
    if (head - atomic_load(&queue->tail) == FOLLOWER_QUEUE_SCANS) {
        atomic_fetch_add(&follower->lost_scans, 1);
        atomic_store(&queue->has_overflowed, true);
        return NULL;
    }
    /* The commit of a first round goes on to make the state PLCVM_RUNNING. */
    queue->phases[head % FOLLOWER_QUEUE_SCANS] =
        phase_state(phase) == PLCVM_RUNNING ? phase : phase_after(phase, PLCVM_RUNNING);
    return scan_queue_entry(queue, head);
}

void followed_task_queue(const struct followed_task *followed)
{
    atomic_fetch_add(&followed->instance->follower->queue.head, 1);
}

void followed_tasks_wake(const struct followed_tasks *tasks, uint32_t resource)
{
    for (uint32_t i = 0; i < tasks->list.count; i++)
        if (tasks->list.items[i].resource == resource && tasks->list.items[i].must_wake)
            driver_instance_wake(tasks->list.items[i].instance);
}

void followed_tasks_forget_slots(const struct followed_tasks *tasks)
{
    for (uint32_t i = 0; i < tasks->list.count; i++)
        announce(&tasks->list.items[i], SCHEDULER_NEVER);
}

void followed_tasks_halt(const struct followed_tasks *tasks, uint32_t resources,
                         bool has_new_outputs)
{
    for (uint32_t i = 0; i < tasks->list.count; i++) {
        const struct followed_task *followed = &tasks->list.items[i];
        if (resources >> followed->resource & 1)
            announce(followed, SCHEDULER_NEVER);
        if (has_new_outputs)
            atomic_store(&followed->instance->follower->has_safe_outputs, true);
    }
}

void followed_tasks_take_over(const struct followed_tasks *tasks,
                              struct scheduler *const schedulers[])
{
    for (uint32_t i = 0; i < tasks->list.count; i++) {
        const struct followed_task *followed = &tasks->list.items[i];
        announce(followed, task_slots_of(schedulers[followed->resource], followed->task).next_ns);
        driver_instance_wake(followed->instance);
    }
}
