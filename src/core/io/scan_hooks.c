/* The scheduler's I/O hooks: what happens to inputs and outputs around a round, a start and a halt.
 *
 *   latch:   fed values, then waiting writes, then forces ─► program memory
 *   commit:  forces again;  program memory ─► io_host.image ─► each instance's observed values */
#include <string.h>

#include "core/io/scan_parts.h"

static struct io_plan *plan_of(struct io_hooks *io_hooks)
{
    return (struct io_plan *)((char *)io_hooks - offsetof(struct io_plan, io_hooks));
}

static struct hook_call enter(struct io_hooks *io_hooks, struct scheduler *scheduler,
                              uint32_t resource)
{
    struct io_plan *plan = plan_of(io_hooks);
    if (plan->io_host->lock)
        plan->io_host->lock->acquire(plan->io_host->lock);
    return (struct hook_call){plan, plan->io_host, scheduler, resource};
}

static void leave(const struct hook_call *call)
{
    if (call->io_host->lock)
        call->io_host->lock->release(call->io_host->lock);
}

static void take_forces(const struct hook_call *call)
{
    struct io_plan *plan = call->plan;
    const struct force_table *table = atomic_load(&plan->offered_forces);
    if (table == plan->forces[call->resource])
        return;
    plan->forces[call->resource] = table;
    atomic_store(&plan->taken_generations[call->resource], table->generation);
}

static void store_forces(const struct hook_call *call)
{
    const struct force_table *table = call->plan->forces[call->resource];
    for (uint32_t i = 0; i < table->list.count; i++) {
        const struct forced *forced = &table->list.items[i];
        store_slice(call, &table->copies, forced->copies, forced->bits, forced->bytes);
    }
}

static void offer_all(const struct hook_call *call)
{
    incoming_checks_note_values(call->plan, scheduler_memory(call->scheduler), call->resource);
    for (uint32_t i = 0; i < call->io_host->instances.count; i++) {
        scan_offer_observed(call->plan, call->plan->forces[call->resource],
                            call->io_host->instances.items[i]);
        scan_retire_writes(call, &call->io_host->instances.items[i]->writes);
    }
}

/* An outage counts even if it is over before a round could see it. */
static bool must_fault(const struct driver_instance *instance)
{
    return instance->settings.on_error == REACTION_FAULT &&
           (atomic_load(&instance->is_failed) ||
            atomic_load(&instance->outages) != instance->outages_at_start);
}

/* Returns the name of an instance whose failure must fault the program, or NULL. */
static const char *find_fatal_driver(const struct io_host *io_host)
{
    const char *name = atomic_load(&io_host->fatal_driver);
    for (uint32_t i = 0; !name && i < io_host->instances.count; i++)
        if (must_fault(io_host->instances.items[i]))
            name = io_host->instances.items[i]->host.entry_name;
    return name;
}

/* Makes the outputs safe at once if an instance's failure must fault the program. The fault itself
 * is raised by the next latch, which a pause or a slow task may delay for long. It is raised even
 * if the instance has recovered by then, since only a start drives the outputs again. */
static bool halt_for_fatal_driver(struct io_host *io_host)
{
    const char *name = find_fatal_driver(io_host);
    if (name) {
        atomic_store(&io_host->fatal_driver, name);
        io_host_halt(io_host);
    }
    return name != NULL;
}

static const char *latch(struct io_hooks *io_hooks, struct scheduler *scheduler, uint32_t resource)
{
    const struct hook_call call = enter(io_hooks, scheduler, resource);
    const struct io_host *io_host = call.io_host;
    if (call.plan->followed.list.count > 0)
        followed_tasks_begin_round(&call.plan->followed, scheduler, resource);
    incoming_checks_save_inputs(call.plan, scheduler, resource);
    for (uint32_t i = 0; i < io_host->instances.count; i++)
        scan_latch_inputs(&call, io_host->instances.items[i], true);
    const char *with_wrong_input = incoming_checks_undo_inputs(call.plan, scheduler, resource);
    for (uint32_t i = 0; i < io_host->instances.count; i++)
        scan_latch_writes(&call, io_host->instances.items[i]);
    const char *failed = find_fatal_driver(io_host);
    take_forces(&call);
    store_forces(&call);
    timestamps_begin_round(&call.plan->timestamps, scheduler, resource);
    leave(&call);
    return failed ? failed : with_wrong_input;
}

static void commit(struct io_hooks *io_hooks, struct scheduler *scheduler, uint32_t resource,
                   bool has_run, int64_t program_time)
{
    const struct hook_call call = enter(io_hooks, scheduler, resource);
    struct round_stamp *stamp = &call.io_host->stamp;
    /* Another resource may already have sent out forces that changed during this round. */
    take_forces(&call);
    store_forces(&call);
    if (call.io_host->resources_rejoining >> resource & 1 && has_run) {
        call.io_host->resources_rejoining &= (uint16_t) ~(1U << resource);
        resource_halts_update(call.plan);
    }
    if (call.io_host->instances.count > 0) {
        stamp->sequence++;
        stamp->time_ns = program_time > stamp->time_ns ? program_time : stamp->time_ns;
        timestamps_end_round(&call.plan->timestamps, scheduler, resource, call.io_host->clock);
        call.io_host->resources_that_ran |= (uint16_t)((unsigned)has_run << resource);
        call.io_host->resources_starting &= (uint16_t) ~(1U << resource);
        scan_load_observed(&call, has_run ? OBSERVED_OUTPUTS | OBSERVED_OTHERS : OBSERVED_OTHERS);
        scan_queue_followed(&call);
        offer_all(&call);
        io_host_enter_state(call.io_host, PLCVM_RUNNING);
    }
    leave(&call);
    if (call.plan->followed.list.count > 0)
        followed_tasks_wake(&call.plan->followed, resource);
}

static bool needs_poll(struct io_hooks *io_hooks, uint32_t resource, bool is_running)
{
    const struct io_plan *plan = plan_of(io_hooks);
    if (atomic_load(&plan->offered_forces) != plan->forces[resource])
        return true;
    return is_running ? !is_halted(plan->io_host) && find_fatal_driver(plan->io_host)
                      : is_halted(plan->io_host) || is_halted_alone(plan->io_host, resource);
}

/* Serves the drivers while no rounds run. The program keeps the inputs of its last round, while
 * observers go on seeing the plant's. The results of a round that trapped are never shown. */
static void poll_halted(const struct hook_call *call)
{
    struct io_host *io_host = call->io_host;
    for (uint32_t i = 0; i < io_host->instances.count; i++)
        scan_latch_writes(call, io_host->instances.items[i]);
    if (scheduler_state(call->scheduler) == SCHEDULER_STOPPED)
        scan_load_observed(call, OBSERVED_OTHERS);
    for (uint32_t i = 0; i < io_host->instances.count; i++)
        scan_latch_inputs(call, io_host->instances.items[i], false);
    input_aliases_copy(&call->plan->input_aliases, io_host->image);
    if (scheduler_state(call->scheduler) != SCHEDULER_READY)
        io_host->resources_starting &= (uint16_t) ~(1U << call->resource);
    io_host->stamp.sequence++;
    offer_all(call);
}

/* Serves the drivers for a resource that has halted alone. Its outputs are still loaded, since
 * those that its code does not assign can be written or forced, and the rest are replaced anyway.
 */
static void poll_halted_alone(const struct hook_call *call)
{
    struct io_host *io_host = call->io_host;
    for (uint32_t i = 0; i < io_host->instances.count; i++)
        scan_latch_writes(call, io_host->instances.items[i]);
    store_forces(call);
    if (io_host->resources_that_ran >> call->resource & 1)
        scan_load_observed(call, OBSERVED_OUTPUTS);
    io_host->resources_starting &= (uint16_t) ~(1U << call->resource);
    io_host->stamp.sequence++;
    offer_all(call);
}

static void poll_io(struct io_hooks *io_hooks, struct scheduler *scheduler, uint32_t resource)
{
    const struct hook_call call = enter(io_hooks, scheduler, resource);
    take_forces(&call);
    if (scheduler_state(scheduler) == SCHEDULER_RUNNING) {
        store_forces(&call);
        halt_for_fatal_driver(call.io_host);
    } else if (is_halted(call.io_host)) {
        poll_halted(&call);
    } else if (is_halted_alone(call.io_host, resource)) {
        poll_halted_alone(&call);
    }
    leave(&call);
}

/* Resets the image for a start. Until their own resource has run a round, the program's outputs
 * stay safe and everything else has its initial value, because another resource may commit first,
 * or that round may trap. */
static void start(struct io_hooks *io_hooks, struct scheduler *const schedulers[])
{
    struct io_plan *plan = plan_of(io_hooks);
    struct io_host *io_host = plan->io_host;
    const bool has_shown_values = io_host->stamp.has_values && io_host->stamp.sequence > 0;
    const uint32_t count = schedulers ? plan->io_map.program->resources.count : 0;
    memcpy(io_host->earlier_image, io_host->image, io_host->image_size);
    io_host->resources_starting = (uint16_t)(has_shown_values ? (1U << count) - 1 : 0);
    io_host->resources_that_ran = 0;
    io_host->resources_halted = io_host->resources_rejoining = 0;
    resource_halts_update(plan);
    atomic_store(&io_host->fatal_driver, NULL);
    for (uint32_t i = 0; i < io_host->image_size; i++)
        io_host->image[i] = plan->safe_values[i] & plan->program_outputs[i];
    for (uint32_t i = 0; i < count; i++) {
        scan_load_observed(&(struct hook_call){plan, io_host, schedulers[i], i}, OBSERVED_OTHERS);
        incoming_checks_note_values(plan, scheduler_memory(schedulers[i]), i);
    }
    io_host->stamp.has_values = schedulers != NULL;
    io_host->stamp.time_ns = 0;
    const struct hook_call call = {.io_host = io_host};
    for (uint32_t i = 0; i < io_host->instances.count; i++) {
        struct driver_instance *instance = io_host->instances.items[i];
        instance->outages_at_start = atomic_load(&instance->outages);
        scan_latch_inputs(&call, instance, false);
    }
    input_aliases_copy(&plan->input_aliases, io_host->image);
    timestamps_clear(&plan->timestamps);
    followed_tasks_forget_slots(&plan->followed);
    io_host_enter_state(io_host, PLCVM_STARTING);
}

static void halt(struct io_hooks *io_hooks)
{
    io_host_halt(plan_of(io_hooks)->io_host);
}

/* The drivers get the safe values at once, since the next round of another resource may be far
 * off. */
static void halt_resources(struct io_hooks *io_hooks, uint32_t resources)
{
    const struct hook_call call = enter(io_hooks, NULL, 0);
    struct io_host *io_host = call.io_host;
    const uint32_t before = atomic_fetch_or(&io_host->resources_halted, (uint16_t)resources);
    /* Without drivers there is no lock, and nothing else to change. */
    const bool is_news = (resources & ~before) != 0 && io_host->instances.count > 0;
    if (is_news) {
        io_host->resources_rejoining &= (uint16_t)~resources;
        resource_halts_update(call.plan);
        io_host->stamp.sequence++;
        for (uint32_t i = 0; i < io_host->instances.count; i++)
            scan_offer_observed(call.plan, atomic_load(&call.plan->offered_forces),
                                io_host->instances.items[i]);
    }
    followed_tasks_halt(&call.plan->followed, resources, is_news);
    leave(&call);
    for (uint32_t i = 0; is_news && i < io_host->instances.count; i++)
        driver_instance_wake(io_host->instances.items[i]);
}

static void restart_resources(struct io_hooks *io_hooks, uint32_t resources)
{
    struct io_plan *plan = plan_of(io_hooks);
    if (plan->io_host->instances.count > 0)
        plan->io_host->resources_rejoining |= (uint16_t)resources;
    plan->io_host->resources_halted &= (uint16_t)~resources;
    resource_halts_update(plan);
    followed_tasks_take_over(&plan->followed, plan->application->schedulers);
}

static void resume(struct io_hooks *io_hooks)
{
    struct io_host *io_host = plan_of(io_hooks)->io_host;
    if (!halt_for_fatal_driver(io_host))
        io_host_enter_state(io_host, PLCVM_STARTING);
}

void io_plan_set_hooks(struct io_plan *plan)
{
    plan->io_hooks = (struct io_hooks){.latch = latch,
                                       .commit = commit,
                                       .needs_poll = needs_poll,
                                       .poll_io = poll_io,
                                       .start = start,
                                       .halt = halt,
                                       .halt_resources = halt_resources,
                                       .restart_resources = restart_resources,
                                       .resume = resume,
                                       .prefetch = io_plan_prefetch_latch};
}

/* Runs while an online change swaps the programs. An output that the new program no longer has or
 * assigns must not stay on until its next round. */
void io_plan_take_over(struct attachment *attachment, struct attachment *previous)
{
    struct io_plan *plan = (struct io_plan *)attachment;
    const struct io_plan *before = (struct io_plan *)previous;
    struct io_host *io_host = plan->io_host;
    const struct memory_range outputs = io_host->outputs;
    for (uint32_t i = outputs.offset; before && i < outputs.offset + outputs.size; i++)
        io_host->image[i] &= (uint8_t)(plan->program_outputs[i] | ~before->program_outputs[i]);
    unassigned_outputs_load(plan);
    resource_halts_update(plan);
    for (uint32_t i = 0; i < plan->io_map.program->resources.count; i++)
        incoming_checks_note_values(plan, plan->application->memories[i], i);
    for (uint32_t i = 0; io_host->resources_that_ran && i < io_host->instances.count; i++)
        scan_offer_observed(plan, atomic_load(&plan->offered_forces), io_host->instances.items[i]);
    followed_tasks_take_over(&plan->followed, plan->application->schedulers);
}
