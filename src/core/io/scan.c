/* The scan's end of the buffers. All of this runs on dispatch threads, by their rules.
 *
 *   latch:   fed values, then waiting writes, then forces ─► program memory
 *   commit:  forces again;  program memory ─► the hub's image ─► each link's observed values */
#include <string.h>

#include "core/io/io_plan.h"

/* One resource's visit to the hub. */
struct visit {
    struct io_plan *plan;
    struct io_host *io_host;
    struct scheduler *scheduler;
    uint32_t resource;
};

static struct io_plan *plan_of(struct io_hooks *io_hooks)
{
    return (struct io_plan *)((char *)io_hooks - offsetof(struct io_plan, io_hooks));
}

static struct visit enter(struct io_hooks *io_hooks, struct scheduler *scheduler, uint32_t resource)
{
    struct io_plan *plan = plan_of(io_hooks);
    if (plan->io_host->lock)
        plan->io_host->lock->acquire(plan->io_host->lock);
    return (struct visit){plan, plan->io_host, scheduler, resource};
}

static void leave(const struct visit *visit)
{
    if (visit->io_host->lock)
        visit->io_host->lock->release(visit->io_host->lock);
}

static void store_run(const struct visit *visit, const struct io_copies *copies,
                      struct io_copy_run run, struct bit_range bits, const uint8_t *bytes)
{
    for (uint32_t i = run.first; i < run.first + run.count; i++)
        if (copies->list.items[i].users & 1U << visit->resource)
            io_copy_store(&copies->list.items[i], visit->scheduler, bits, bytes);
}

static void take_forces(const struct visit *visit)
{
    struct io_plan *plan = visit->plan;
    const struct force_table *table = atomic_load(&plan->offered_forces);
    if (table == plan->forces[visit->resource])
        return;
    plan->forces[visit->resource] = table;
    atomic_store(&plan->taken_generations[visit->resource], table->generation);
}

static void store_forces(const struct visit *visit)
{
    const struct force_table *table = visit->plan->forces[visit->resource];
    for (uint32_t i = 0; i < table->list.count; i++) {
        const struct forced *forced = &table->list.items[i];
        store_run(visit, &table->copies, forced->copies, forced->bits, forced->bytes);
    }
}

/* Worked out here, so that an age goes on growing while its driver waits or hangs. */
static int64_t age_of(const struct mapping *mapping, const uint8_t *bytes, int64_t now_ns)
{
    int64_t since_ns = 0;
    memcpy(&since_ns, bytes, sizeof since_ns);
    if (since_ns <= 0)
        return INT64_MAX / mapping->age_tick_ns;
    return since_ns < now_ns ? (now_ns - since_ns) / mapping->age_tick_ns : 0;
}

/* Replaces fed bytes that have expired, in the buffer that the scan holds, and returns whether it
 * did. The clock is read at most once for a link, so that its ages and qualities agree. */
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

static void latch_inputs(const struct visit *visit, struct driver_instance *instance,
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
            expire(visit->io_host, mapping, triple_buffer_front(&instance->fed), &now_ns);
        int64_t age = 0;
        if (mapping->age_tick_ns) {
            now_ns = now_ns ? now_ns : io_host_now(visit->io_host);
            age = age_of(mapping, bytes, now_ns);
            bytes = (const uint8_t *)&age;
        }
        if (is_fresh || has_expired || !into_memory)
            bit_range_overlay(mapping->bits, visit->io_host->image + mapping->image_at,
                              mapping->bits, bytes);
        if (into_memory)
            store_run(visit, &visit->plan->copies, visit->plan->runs[mapping->index], mapping->bits,
                      bytes);
    }
}

/* An output that the program has is left to the commit: a value that the round overwrites must
 * never reach a device. */
static void show_write(const struct visit *visit, const struct write_slot *slot)
{
    const struct mapping *mapping = slot->mapping;
    const uint32_t at = mapping->image_at + bit_range_bit(mapping->bits, slot->bits.first) / 8;
    const uint32_t size = bit_range_size(slot->bits);
    uint8_t *image = visit->io_host->image + at;
    const uint8_t *kept = visit->plan->kept + at;
    uint8_t written[WRITE_SLOT_BYTES];
    memcpy(written, image, size);
    bit_range_overlay(slot->bits, written, slot->bits, slot->bytes);
    for (uint32_t i = 0; i < size; i++)
        image[i] = (uint8_t)((image[i] & kept[i]) | (written[i] & ~kept[i]));
}

/* The bits of program memory that a write changes by way of a step. */
static struct bit_range written_bits(const struct io_copy *copy, struct bit_range written)
{
    const struct bit_range memory = io_copy_memory(copy);
    const struct bit_range common = bit_range_common(copy->bits, written);
    if (copy->kind != IO_COPY_BYTES)
        return (struct bit_range){memory.first, memory.count};
    return (struct bit_range){memory.first + common.first - copy->bits.first, common.count};
}

static bool is_for_resource(const struct visit *visit, const struct write_slot *slot,
                            const struct io_copy *copy)
{
    return copy->home == visit->resource && bit_ranges_meet(copy->bits, slot->bits);
}

/* While the retained values are lent, a link's writes all wait if any would change one. So those
 * that were sent together still arrive together, and in order. */
static bool must_wait(const struct visit *visit, struct write_ring *ring, uint32_t head)
{
    const struct retained *retained = &visit->plan->application->retained;
    for (uint32_t at = atomic_load(&ring->retired); retained->is_lent && at != head; at++) {
        const struct write_slot *slot = write_ring_slot(ring, at);
        const struct io_copy_run run = visit->plan->runs[slot->mapping->index];
        for (uint32_t i = run.first; i < run.first + run.count; i++) {
            const struct io_copy *copy = &visit->plan->copies.list.items[i];
            if (is_for_resource(visit, slot, copy) &&
                retained_covers(retained, visit->resource, written_bits(copy, slot->bits)))
                return true;
        }
    }
    return false;
}

/* The end of the writes that may be made now. Those that belong with fed values wait for them, as
 * long as there are rounds that could see the one without the other. */
static uint32_t released_head(const struct visit *visit, struct driver_instance *instance)
{
    const struct write_ring *ring = &instance->writes;
    const uint32_t head = atomic_load(&ring->head);
    if (ring->admitted == head || instance->fed.size == 0 ||
        scheduler_state(visit->scheduler) != SCHEDULER_RUNNING)
        return head;
    uint64_t publication = 0;
    memcpy(&publication, triple_buffer_front(&instance->fed), sizeof publication);
    uint32_t at = ring->admitted;
    while (at != head && write_ring_slot(ring, at)->publication <= publication)
        at++;
    return at;
}

static void latch_writes(const struct visit *visit, struct driver_instance *instance)
{
    struct write_ring *ring = &instance->writes;
    const uint32_t head = released_head(visit, instance);
    if (must_wait(visit, ring, head))
        return;
    uint32_t next_group = atomic_load(&ring->retired);
    for (uint32_t at = next_group; at != head; at++) {
        struct write_slot *slot = write_ring_slot(ring, at);
        if (at == next_group)
            range_checks_judge_write(visit->plan, ring, at, scheduler_memory(visit->scheduler),
                                     visit->resource);
        next_group = slot->group_end;
        if (at == ring->admitted && !slot->is_refused)
            show_write(visit, slot);
        ring->admitted += at == ring->admitted;
        if (slot->latched & 1U << visit->resource || atomic_load(&slot->is_done))
            continue;
        const struct io_copy_run run = visit->plan->runs[slot->mapping->index];
        for (uint32_t i = run.first; i < run.first + run.count; i++) {
            const struct io_copy *copy = &visit->plan->copies.list.items[i];
            if (!is_for_resource(visit, slot, copy))
                continue;
            /* Not before: an online change may yet give this resource the variable. */
            slot->latched |= (uint16_t)(1U << visit->resource);
            if (slot->is_refused)
                continue;
            io_copy_store(copy, visit->scheduler, slot->bits, slot->bytes);
            application_keep_write(visit->plan->application, visit->resource,
                                   written_bits(copy, slot->bits));
        }
    }
}

static bool is_everywhere(const struct io_plan *plan, const struct write_slot *slot)
{
    const struct io_copy_run run = plan->runs[slot->mapping->index];
    for (uint32_t i = run.first; i < run.first + run.count; i++) {
        const struct io_copy *copy = &plan->copies.list.items[i];
        if (!(slot->committed & 1U << copy->home) && bit_ranges_meet(copy->bits, slot->bits))
            return false;
    }
    return true;
}

static void retire_writes(const struct visit *visit, struct write_ring *ring)
{
    uint32_t retired = atomic_load(&ring->retired);
    if (retired == ring->admitted)
        return;
    for (uint32_t at = retired; at != ring->admitted; at++) {
        struct write_slot *slot = write_ring_slot(ring, at);
        slot->committed |= (uint16_t)(slot->latched & 1U << visit->resource);
        if (is_everywhere(visit->plan, slot))
            atomic_store(&slot->is_done, true);
        if (at == retired && atomic_load(&slot->is_done))
            retired++;
    }
    atomic_store(&ring->retired, retired);
}

static void load_observed(const struct visit *visit, bool with_outputs)
{
    const uint8_t *memory = scheduler_memory(visit->scheduler);
    for (uint32_t i = 0; i < visit->io_host->mappings.count; i++) {
        const struct mapping *mapping = visit->io_host->mappings.items[i];
        const struct io_copy_run run = visit->plan->runs[i];
        for (uint32_t at = 0; mapping->access & PLCVM_OBSERVE && at < run.count; at++) {
            const struct io_copy *copy = &visit->plan->copies.list.items[run.first + at];
            if (copy->users & 1U << visit->resource && (with_outputs || !copy->is_output))
                io_copy_load(copy, memory, mapping->bits,
                             visit->io_host->image + mapping->image_at);
        }
    }
}

/* Until a resource has ended its first round, observers go on seeing its values from before the
 * start. Its initial ones are mostly zeros that the round is about to replace. */
static void show_earlier_values(const struct io_plan *plan, const struct mapping *mapping,
                                uint8_t *bytes)
{
    const struct io_host *io_host = plan->io_host;
    const struct io_copy_run run = plan->runs[mapping->index];
    for (uint32_t i = run.first; i < run.first + run.count; i++) {
        const struct io_copy *copy = &plan->copies.list.items[i];
        const struct bit_range common = bit_range_common(copy->bits, mapping->bits);
        const uint32_t bit = bit_range_bit(mapping->bits, common.first);
        if (!copy->is_output && !(copy->users & ~io_host->resources_awaited))
            bits_copy(bytes, bit, io_host->earlier_image + mapping->image_at, bit, common.count);
    }
}

/* Forces go on last, so that an address which the program lacks returns to what it was. */
static void offer_observed(const struct io_plan *plan, const struct force_table *forces,
                           struct driver_instance *instance)
{
    const struct io_host *io_host = plan->io_host;
    uint8_t *bytes = triple_buffer_back(&instance->observed);
    memcpy(bytes, &io_host->stamp, sizeof io_host->stamp);
    for (uint32_t i = 0; i < instance->mappings.count; i++) {
        const struct mapping *mapping = instance->mappings.items[i];
        if (!(mapping->access & PLCVM_OBSERVE))
            continue;
        memcpy(bytes + mapping->buffer_at, io_host->image + mapping->image_at,
               bit_range_size(mapping->bits));
        if (mapping->is_dated)
            memcpy(bytes + mapping_trailer_at(mapping), &mapping->date, sizeof mapping->date);
        if (io_host->resources_awaited && place_area(mapping->bits.first) != IMAGE_INPUTS)
            show_earlier_values(plan, mapping, bytes + mapping->buffer_at);
        for (uint32_t at = 0; at < forces->list.count; at++)
            bit_range_overlay(mapping->bits, bytes + mapping->buffer_at,
                              forces->list.items[at].bits, forces->list.items[at].bytes);
    }
    triple_buffer_offer(&instance->observed);
}

static void offer_all(const struct visit *visit)
{
    range_checks_note_values(visit->plan, scheduler_memory(visit->scheduler), visit->resource);
    for (uint32_t i = 0; i < visit->io_host->instances.count; i++) {
        offer_observed(visit->plan, visit->plan->forces[visit->resource],
                       visit->io_host->instances.items[i]);
        retire_writes(visit, &visit->io_host->instances.items[i]->writes);
    }
}

/* An outage counts even if it is over before a round could see it. */
static bool must_fault(const struct driver_instance *instance)
{
    return instance->settings.on_error == REACTION_FAULT &&
           (atomic_load(&instance->is_failed) ||
            atomic_load(&instance->outages) != instance->forgiven_outages);
}

/* The name of a link that has to fault the program, or NULL. */
static const char *find_fatal_driver_instance(const struct io_host *io_host)
{
    const char *name = atomic_load(&io_host->fatal_driver_instance);
    for (uint32_t i = 0; !name && i < io_host->instances.count; i++)
        if (must_fault(io_host->instances.items[i]))
            name = io_host->instances.items[i]->host.entry_name;
    return name;
}

/* The fault itself waits for the next latch, which a pause or a slow task may put off for long.
 * It comes even if the link has recovered by then, since only a start drives the outputs again. */
static bool halt_for_fatal_driver_instance(struct io_host *io_host)
{
    const char *name = find_fatal_driver_instance(io_host);
    if (name) {
        atomic_store(&io_host->fatal_driver_instance, name);
        io_host_halt(io_host);
    }
    return name != NULL;
}

static const char *latch(struct io_hooks *io_hooks, struct scheduler *scheduler, uint32_t resource)
{
    const struct visit visit = enter(io_hooks, scheduler, resource);
    const struct io_host *io_host = visit.io_host;
    range_checks_save_inputs(visit.plan, scheduler, resource);
    for (uint32_t i = 0; i < io_host->instances.count; i++)
        latch_inputs(&visit, io_host->instances.items[i], true);
    const char *misfed = range_checks_undo_inputs(visit.plan, scheduler, resource);
    for (uint32_t i = 0; i < io_host->instances.count; i++)
        latch_writes(&visit, io_host->instances.items[i]);
    const char *failed = find_fatal_driver_instance(io_host);
    take_forces(&visit);
    store_forces(&visit);
    round_dates_begin_round(&visit.plan->dates, scheduler, resource);
    leave(&visit);
    return failed ? failed : misfed;
}

static void commit(struct io_hooks *io_hooks, struct scheduler *scheduler, uint32_t resource,
                   bool has_run, int64_t program_time)
{
    const struct visit visit = enter(io_hooks, scheduler, resource);
    struct round_stamp *stamp = &visit.io_host->stamp;
    store_forces(&visit);
    if (visit.io_host->instances.count > 0) {
        stamp->sequence++;
        stamp->time_ns = program_time > stamp->time_ns ? program_time : stamp->time_ns;
        round_dates_end_round(&visit.plan->dates, scheduler, resource, visit.io_host->clock);
        visit.io_host->resources_that_ran |= (uint16_t)((unsigned)has_run << resource);
        visit.io_host->resources_awaited &= (uint16_t) ~(1U << resource);
        load_observed(&visit, has_run);
        offer_all(&visit);
        io_host_enter_state(visit.io_host, PLCVM_RUNNING);
    }
    leave(&visit);
}

static bool is_halted(const struct io_host *io_host)
{
    return io_host->instances.count > 0 &&
           phase_state(atomic_load(&io_host->phase)) >= PLCVM_HALTED;
}

static bool needs_poll(struct io_hooks *io_hooks, uint32_t resource, bool is_running)
{
    const struct io_plan *plan = plan_of(io_hooks);
    if (atomic_load(&plan->offered_forces) != plan->forces[resource])
        return true;
    return is_running ? !is_halted(plan->io_host) && find_fatal_driver_instance(plan->io_host)
                      : is_halted(plan->io_host);
}

/* A halted program keeps the inputs of its last round, while observers go on seeing the plant's.
 * Nothing is shown of a round that trapped. */
static void poll_halted(const struct visit *visit)
{
    struct io_host *io_host = visit->io_host;
    for (uint32_t i = 0; i < io_host->instances.count; i++)
        latch_writes(visit, io_host->instances.items[i]);
    if (scheduler_state(visit->scheduler) == SCHEDULER_STOPPED)
        load_observed(visit, false);
    for (uint32_t i = 0; i < io_host->instances.count; i++)
        latch_inputs(visit, io_host->instances.items[i], false);
    input_aliases_copy(&visit->plan->input_aliases, io_host->image);
    if (scheduler_state(visit->scheduler) != SCHEDULER_READY)
        io_host->resources_awaited &= (uint16_t) ~(1U << visit->resource);
    io_host->stamp.sequence++;
    offer_all(visit);
}

static void poll_io(struct io_hooks *io_hooks, struct scheduler *scheduler, uint32_t resource)
{
    const struct visit visit = enter(io_hooks, scheduler, resource);
    take_forces(&visit);
    if (scheduler_state(scheduler) == SCHEDULER_RUNNING) {
        store_forces(&visit);
        halt_for_fatal_driver_instance(visit.io_host);
    } else if (is_halted(visit.io_host)) {
        poll_halted(&visit);
    }
    leave(&visit);
}

/* Until their own resource has run a round, the program's outputs stay safe and all else has its
 * initial value: another resource may commit first, or that round may trap. */
static void start(struct io_hooks *io_hooks, struct scheduler *const schedulers[])
{
    struct io_plan *plan = plan_of(io_hooks);
    struct io_host *io_host = plan->io_host;
    const bool has_shown_values = io_host->stamp.has_values && io_host->stamp.sequence > 0;
    const uint32_t count = schedulers ? plan->io_map.program->resources.count : 0;
    memcpy(io_host->earlier_image, io_host->image, io_host->image_size);
    io_host->resources_awaited = (uint16_t)(has_shown_values ? (1U << count) - 1 : 0);
    io_host->resources_that_ran = 0;
    atomic_store(&io_host->fatal_driver_instance, NULL);
    for (uint32_t i = 0; i < io_host->image_size; i++)
        io_host->image[i] = plan->safe_values[i] & plan->kept[i];
    for (uint32_t i = 0; i < count; i++) {
        load_observed(&(struct visit){plan, io_host, schedulers[i], i}, false);
        range_checks_note_values(plan, scheduler_memory(schedulers[i]), i);
    }
    io_host->stamp.has_values = schedulers != NULL;
    io_host->stamp.time_ns = 0;
    const struct visit visit = {.io_host = io_host};
    for (uint32_t i = 0; i < io_host->instances.count; i++) {
        struct driver_instance *instance = io_host->instances.items[i];
        instance->forgiven_outages = atomic_load(&instance->outages);
        latch_inputs(&visit, instance, false);
    }
    input_aliases_copy(&plan->input_aliases, io_host->image);
    round_dates_clear(&plan->dates);
    io_host_enter_state(io_host, PLCVM_STARTING);
}

static void halt(struct io_hooks *io_hooks)
{
    io_host_halt(plan_of(io_hooks)->io_host);
}

static void resume(struct io_hooks *io_hooks)
{
    struct io_host *io_host = plan_of(io_hooks)->io_host;
    if (!halt_for_fatal_driver_instance(io_host))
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
                                       .resume = resume};
}

/* An output that the new program no longer has or assigns must not stay on until its next round. */
void io_plan_take_over(struct attachment *attachment, struct attachment *previous)
{
    struct io_plan *plan = (struct io_plan *)attachment;
    const struct io_plan *before = (struct io_plan *)previous;
    struct io_host *io_host = plan->io_host;
    const struct memory_range outputs = io_host->outputs;
    for (uint32_t i = outputs.offset; before && i < outputs.offset + outputs.size; i++)
        io_host->image[i] &= (uint8_t)(plan->kept[i] | ~before->kept[i]);
    unassigned_outputs_load(plan);
    for (uint32_t i = 0; i < plan->io_map.program->resources.count; i++)
        range_checks_note_values(plan, plan->application->memories[i], i);
    for (uint32_t i = 0; io_host->resources_that_ran && i < io_host->instances.count; i++)
        offer_observed(plan, atomic_load(&plan->offered_forces), io_host->instances.items[i]);
}
