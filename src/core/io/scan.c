/* The scan's side of the I/O buffers. All of this runs on dispatch threads, so it must not
 * allocate, log or wait for a worker.
 *
 *   latch:   fed values, then waiting writes, then forces ─► program memory
 *   commit:  forces again;  program memory ─► io_host.image ─► each instance's observed values */
#include <string.h>

#include "core/io/io_plan.h"

/* The context of one call of a hook by one resource. */
struct hook_call {
    struct io_plan *plan;
    struct io_host *io_host;
    struct scheduler *scheduler;
    uint32_t resource;
};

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

static bool is_halted(const struct io_host *io_host)
{
    return io_host->instances.count > 0 &&
           phase_state(atomic_load(&io_host->phase)) >= PLCVM_HALTED;
}

static bool is_halted_alone(const struct io_host *io_host, uint32_t resource)
{
    return io_host->resources_halted >> resource & 1 && io_host->instances.count > 0 &&
           !is_halted(io_host);
}

static void store_slice(const struct hook_call *call, const struct io_copies *copies,
                        struct io_copy_slice slice, struct bit_range bits, const uint8_t *bytes)
{
    for (uint32_t i = slice.first; i < slice.first + slice.count; i++)
        if (copies->list.items[i].users & 1U << call->resource)
            io_copy_store(&copies->list.items[i], call->scheduler, bits, bytes);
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

/* The scan computes ages, so that they go on growing while their driver waits or hangs. */
static int64_t age_of(const struct mapping *mapping, const uint8_t *bytes, int64_t now_ns)
{
    int64_t since_ns = 0;
    memcpy(&since_ns, bytes, sizeof since_ns);
    if (since_ns <= 0)
        return INT64_MAX / mapping->age_tick_ns;
    return since_ns < now_ns ? (now_ns - since_ns) / mapping->age_tick_ns : 0;
}

/* Replaces a fed value that has expired, in the buffer that the scan holds, and returns whether it
 * did. `*now_ns` caches the clock, so that all ages and qualities of one instance agree. */
static bool expire(const struct io_host *io_host, const struct mapping *mapping, uint8_t *fed,
                   int64_t *now_ns)
{
    struct expiry expiry;
    memcpy(&expiry, fed + mapping_trailer_at(mapping), sizeof expiry);
    if (expiry.at_ns == 0)
        return false;
    *now_ns = *now_ns ? *now_ns : io_host_now(io_host);
    if (*now_ns < expiry.at_ns)
        return false;
    const struct bit_range bits = mapping->bits;
    memset(fed + mapping->buffer_at, 0, bit_range_size(bits) + sizeof expiry);
    bits_copy(fed + mapping->buffer_at, bits.first % 8, &expiry.value, 0,
              bits.count < 8 ? bits.count : 8);
    return true;
}

/* Copies an instance's latest fed values to io_host.image and, if asked, to program memory. */
static void latch_inputs(const struct hook_call *call, struct driver_instance *instance,
                         bool into_memory)
{
    if (instance->fed.size == 0)
        return;
    const bool is_fresh = triple_buffer_take(&instance->fed);
    int64_t now_ns = 0;
    for (uint32_t i = 0; i < instance->mappings.count; i++) {
        const struct mapping *mapping = instance->mappings.items[i];
        if (mapping->access != PLCVM_FEED)
            continue;
        const uint8_t *bytes = triple_buffer_front(&instance->fed) + mapping->buffer_at;
        const bool has_expired =
            expire(call->io_host, mapping, triple_buffer_front(&instance->fed), &now_ns);
        int64_t age = 0;
        if (mapping->age_tick_ns) {
            now_ns = now_ns ? now_ns : io_host_now(call->io_host);
            age = age_of(mapping, bytes, now_ns);
            bytes = (const uint8_t *)&age;
        }
        if (is_fresh || has_expired || !into_memory)
            bit_range_overlay(mapping->bits, call->io_host->image + mapping->image_at,
                              mapping->bits, bytes);
        if (into_memory)
            store_slice(call, &call->plan->copies, call->plan->slices[mapping->index],
                        mapping->bits, bytes);
    }
}

/* Copies a write to io_host.image, so that observers see it. Outputs that the program has are left
 * to the commit, because a value that the round overwrites must never reach a device. */
static void show_write(const struct hook_call *call, const struct write_slot *slot)
{
    const struct mapping *mapping = slot->mapping;
    const uint32_t at = mapping->image_at + bit_range_bit(mapping->bits, slot->bits.first) / 8;
    const uint32_t size = bit_range_size(slot->bits);
    uint8_t *image = call->io_host->image + at;
    const uint8_t *program_outputs = call->plan->program_outputs + at;
    uint8_t written[WRITE_SLOT_BYTES];
    memcpy(written, image, size);
    bit_range_overlay(slot->bits, written, slot->bits, slot->bytes);
    for (uint32_t i = 0; i < size; i++)
        image[i] = (uint8_t)((image[i] & program_outputs[i]) | (written[i] & ~program_outputs[i]));
}

/* Returns the bits of program memory that a write changes through a copy. */
static struct bit_range written_bits(const struct io_copy *copy, struct bit_range written)
{
    const struct bit_range memory = io_copy_memory(copy);
    const struct bit_range common = bit_range_common(copy->bits, written);
    if (copy->kind != IO_COPY_BYTES)
        return memory;
    return (struct bit_range){memory.first + common.first - copy->bits.first, common.count};
}

static bool is_for_resource(const struct hook_call *call, const struct write_slot *slot,
                            const struct io_copy *copy)
{
    return copy->home == call->resource && bit_ranges_meet(copy->bits, slot->bits);
}

/* While another thread is reading or filling the retained values, all of an instance's writes wait
 * if any of them would change one. Writes that were submitted together thus still arrive together,
 * and in order. */
static bool must_wait(const struct hook_call *call, struct write_ring *ring, uint32_t head)
{
    const struct retained *retained = &call->plan->application->retained;
    for (uint32_t at = atomic_load(&ring->retired); retained->is_reserved && at != head; at++) {
        const struct write_slot *slot = write_ring_slot(ring, at);
        const struct io_copy_slice slice = call->plan->slices[slot->mapping->index];
        for (uint32_t i = slice.first; i < slice.first + slice.count; i++) {
            const struct io_copy *copy = &call->plan->copies.list.items[i];
            if (is_for_resource(call, slot, copy) &&
                retained_covers(retained, call->resource, written_bits(copy, slot->bits)))
                return true;
        }
    }
    return false;
}

/* Returns the end of the writes that may be applied now. While rounds run, a write from
 * `write_at_publish` waits for the fed values that belong with it. A resource that has halted alone
 * latches none, so it takes only what a running one has admitted. */
static uint32_t released_head(const struct hook_call *call, struct driver_instance *instance)
{
    const struct write_ring *ring = &instance->writes;
    const uint32_t head = atomic_load(&ring->head);
    if (ring->admitted != head && is_halted_alone(call->io_host, call->resource))
        return ring->admitted;
    if (ring->admitted == head || instance->fed.size == 0 ||
        scheduler_state(call->scheduler) != SCHEDULER_RUNNING)
        return head;
    uint64_t publication = 0;
    memcpy(&publication, triple_buffer_front(&instance->fed), sizeof publication);
    uint32_t at = ring->admitted;
    while (at != head && write_ring_slot(ring, at)->publication <= publication)
        at++;
    return at;
}

static void latch_writes(const struct hook_call *call, struct driver_instance *instance)
{
    struct write_ring *ring = &instance->writes;
    const uint32_t head = released_head(call, instance);
    if (must_wait(call, ring, head))
        return;
    uint32_t next_group = atomic_load(&ring->retired);
    for (uint32_t at = next_group; at != head; at++) {
        struct write_slot *slot = write_ring_slot(ring, at);
        if (at == next_group)
            incoming_checks_check_write(call->plan, ring, at, scheduler_memory(call->scheduler),
                                        call->resource);
        next_group = slot->group_end;
        if (at == ring->admitted && !slot->is_refused)
            show_write(call, slot);
        ring->admitted += at == ring->admitted;
        if (slot->latched & 1U << call->resource || atomic_load(&slot->is_done))
            continue;
        const struct io_copy_slice slice = call->plan->slices[slot->mapping->index];
        for (uint32_t i = slice.first; i < slice.first + slice.count; i++) {
            const struct io_copy *copy = &call->plan->copies.list.items[i];
            if (!is_for_resource(call, slot, copy))
                continue;
            /* The slot is marked only now, because an online change may yet move the variable to
             * this resource. */
            slot->latched |= (uint16_t)(1U << call->resource);
            if (slot->is_refused)
                continue;
            io_copy_store(copy, call->scheduler, slot->bits, slot->bytes);
            application_keep_write(call->plan->application, call->resource,
                                   written_bits(copy, slot->bits));
        }
    }
}

/* Returns whether every resource that has to apply the write has committed it. */
static bool is_committed_everywhere(const struct io_plan *plan, const struct write_slot *slot)
{
    const struct io_copy_slice slice = plan->slices[slot->mapping->index];
    for (uint32_t i = slice.first; i < slice.first + slice.count; i++) {
        const struct io_copy *copy = &plan->copies.list.items[i];
        if (!(slot->committed & 1U << copy->home) && bit_ranges_meet(copy->bits, slot->bits))
            return false;
    }
    return true;
}

static void retire_writes(const struct hook_call *call, struct write_ring *ring)
{
    uint32_t retired = atomic_load(&ring->retired);
    if (retired == ring->admitted)
        return;
    for (uint32_t at = retired; at != ring->admitted; at++) {
        struct write_slot *slot = write_ring_slot(ring, at);
        slot->committed |= (uint16_t)(slot->latched & 1U << call->resource);
        if (is_committed_everywhere(call->plan, slot))
            atomic_store(&slot->is_done, true);
        if (at == retired && atomic_load(&slot->is_done))
            retired++;
    }
    atomic_store(&ring->retired, retired);
}

enum observed_part {
    OBSERVED_OUTPUTS = 1,
    OBSERVED_OTHERS = 2,
};

/* `parts` is a mask of enum observed_part. */
static void load_observed(const struct hook_call *call, unsigned parts)
{
    const uint8_t *memory = scheduler_memory(call->scheduler);
    for (uint32_t i = 0; i < call->io_host->mappings.count; i++) {
        const struct mapping *mapping = call->io_host->mappings.items[i];
        const struct io_copy_slice slice = call->plan->slices[i];
        for (uint32_t at = 0; mapping->access & PLCVM_OBSERVE && at < slice.count; at++) {
            const struct io_copy *copy = &call->plan->copies.list.items[slice.first + at];
            if (copy->users & 1U << call->resource &&
                parts & (copy->is_output ? OBSERVED_OUTPUTS : OBSERVED_OTHERS))
                io_copy_load(copy, memory, mapping->bits, call->io_host->image + mapping->image_at);
        }
    }
}

/* Until a resource has ended its first round, observers go on seeing its values from before the
 * start. Its initial values are mostly zeros that the round is about to replace. */
static void show_earlier_values(const struct io_plan *plan, const struct mapping *mapping,
                                uint8_t *bytes)
{
    const struct io_host *io_host = plan->io_host;
    const struct io_copy_slice slice = plan->slices[mapping->index];
    for (uint32_t i = slice.first; i < slice.first + slice.count; i++) {
        const struct io_copy *copy = &plan->copies.list.items[i];
        const struct bit_range common = bit_range_common(copy->bits, mapping->bits);
        const uint32_t bit = bit_range_bit(mapping->bits, common.first);
        if (!copy->is_output && !(copy->users & ~io_host->resources_starting))
            bits_copy(bytes, bit, io_host->earlier_image + mapping->image_at, bit, common.count);
    }
}

/* Fills a buffer with the values that an instance observes. Forces are applied to the buffer and
 * not to the image, so that an address which the program lacks gets its old value back at the
 * release. */
static void fill_observed(const struct io_plan *plan, const struct force_table *forces,
                          const struct driver_instance *instance, uint8_t *bytes)
{
    const struct io_host *io_host = plan->io_host;
    memcpy(bytes, &io_host->stamp, sizeof io_host->stamp);
    for (uint32_t i = 0; i < instance->mappings.count; i++) {
        const struct mapping *mapping = instance->mappings.items[i];
        if (!(mapping->access & PLCVM_OBSERVE))
            continue;
        memcpy(bytes + mapping->buffer_at, io_host->image + mapping->image_at,
               bit_range_size(mapping->bits));
        if (mapping->is_dated)
            memcpy(bytes + mapping_trailer_at(mapping), &mapping->timestamp,
                   sizeof mapping->timestamp);
        if (io_host->resources_starting && io_bit_area(mapping->bits.first) != IMAGE_INPUTS)
            show_earlier_values(plan, mapping, bytes + mapping->buffer_at);
        for (uint32_t at = 0; at < forces->list.count; at++)
            bit_range_overlay(mapping->bits, bytes + mapping->buffer_at,
                              forces->list.items[at].bits, forces->list.items[at].bytes);
        if (io_host->resources_halted || io_host->resources_rejoining)
            resource_halts_overlay(plan, mapping, bytes + mapping->buffer_at);
    }
}

static void offer_observed(const struct io_plan *plan, const struct force_table *forces,
                           struct driver_instance *instance)
{
    fill_observed(plan, forces, instance, triple_buffer_back(&instance->observed));
    triple_buffer_offer(&instance->observed);
}

/* Queues the round's results for each instance that follows a task which it ran. */
static void queue_followed(const struct hook_call *call)
{
    const struct io_plan *plan = call->plan;
    for (uint32_t i = 0; i < plan->followed.list.count; i++) {
        struct followed_task *followed = &plan->followed.list.items[i];
        uint8_t *entry = followed->resource == call->resource
                             ? followed_task_end_round(followed, call->scheduler)
                             : NULL;
        if (!entry)
            continue;
        fill_observed(plan, plan->forces[call->resource], followed->instance, entry);
        followed_task_queue(followed);
    }
}

static void offer_all(const struct hook_call *call)
{
    incoming_checks_note_values(call->plan, scheduler_memory(call->scheduler), call->resource);
    for (uint32_t i = 0; i < call->io_host->instances.count; i++) {
        offer_observed(call->plan, call->plan->forces[call->resource],
                       call->io_host->instances.items[i]);
        retire_writes(call, &call->io_host->instances.items[i]->writes);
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
        latch_inputs(&call, io_host->instances.items[i], true);
    const char *with_wrong_input = incoming_checks_undo_inputs(call.plan, scheduler, resource);
    for (uint32_t i = 0; i < io_host->instances.count; i++)
        latch_writes(&call, io_host->instances.items[i]);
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
        load_observed(&call, has_run ? OBSERVED_OUTPUTS | OBSERVED_OTHERS : OBSERVED_OTHERS);
        queue_followed(&call);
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
        latch_writes(call, io_host->instances.items[i]);
    if (scheduler_state(call->scheduler) == SCHEDULER_STOPPED)
        load_observed(call, OBSERVED_OTHERS);
    for (uint32_t i = 0; i < io_host->instances.count; i++)
        latch_inputs(call, io_host->instances.items[i], false);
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
        latch_writes(call, io_host->instances.items[i]);
    store_forces(call);
    if (io_host->resources_that_ran >> call->resource & 1)
        load_observed(call, OBSERVED_OUTPUTS);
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
        load_observed(&(struct hook_call){plan, io_host, schedulers[i], i}, OBSERVED_OTHERS);
        incoming_checks_note_values(plan, scheduler_memory(schedulers[i]), i);
    }
    io_host->stamp.has_values = schedulers != NULL;
    io_host->stamp.time_ns = 0;
    const struct hook_call call = {.io_host = io_host};
    for (uint32_t i = 0; i < io_host->instances.count; i++) {
        struct driver_instance *instance = io_host->instances.items[i];
        instance->outages_at_start = atomic_load(&instance->outages);
        latch_inputs(&call, instance, false);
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
            offer_observed(call.plan, atomic_load(&call.plan->offered_forces),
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
        offer_observed(plan, atomic_load(&plan->offered_forces), io_host->instances.items[i]);
    followed_tasks_take_over(&plan->followed, plan->application->schedulers);
}
