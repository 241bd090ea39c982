/* The scan's end of the buffers. All of this runs on dispatch threads, by their rules.
 *
 *   latch:   fed values, then waiting writes, then forces ─► program memory
 *   commit:  forces again;  program memory ─► the hub's image ─► each link's observed values */
#include <string.h>

#include "io/plan.h"

/* One resource's visit to the hub. */
struct visit {
    struct plan *plan;
    struct hub *hub;
    struct scheduler *scheduler;
    uint32_t resource;
};

static struct plan *plan_of(struct port *port)
{
    return (struct plan *)((char *)port - offsetof(struct plan, port));
}

static struct visit enter(struct port *port, struct scheduler *scheduler, uint32_t resource)
{
    struct plan *plan = plan_of(port);
    if (plan->hub->lock)
        plan->hub->lock->acquire(plan->hub->lock);
    return (struct visit){plan, plan->hub, scheduler, resource};
}

static void leave(const struct visit *visit)
{
    if (visit->hub->lock)
        visit->hub->lock->release(visit->hub->lock);
}

static void store_run(const struct visit *visit, const struct steps *steps, struct step_run run,
                      struct extent extent, const uint8_t *bytes)
{
    for (uint32_t i = run.first; i < run.first + run.count; i++)
        if (steps->list.items[i].users & 1U << visit->resource)
            step_store(&steps->list.items[i], visit->scheduler, extent, bytes);
}

static void take_forces(const struct visit *visit)
{
    struct plan *plan = visit->plan;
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
        store_run(visit, &table->steps, forced->steps, forced->extent, forced->bytes);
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
static bool expire(const struct hub *hub, const struct mapping *mapping, uint8_t *fed,
                   int64_t *now_ns)
{
    struct expiry expiry;
    memcpy(&expiry, fed + mapping_trailer_at(mapping), sizeof expiry);
    if (expiry.at_ns == 0)
        return false;
    *now_ns = *now_ns ? *now_ns : hub_now(hub);
    if (*now_ns < expiry.at_ns)
        return false;
    const struct extent extent = mapping->extent;
    memset(fed + mapping->buffer_at, 0, extent_size(extent) + sizeof expiry);
    bits_copy(fed + mapping->buffer_at, extent.first % 8, &expiry.value, 0,
              extent.bits < 8 ? extent.bits : 8);
    return true;
}

static void latch_inputs(const struct visit *visit, struct link *link, bool into_memory)
{
    if (link->fed.size == 0)
        return;
    const bool is_fresh = triple_buffer_take(&link->fed);
    int64_t now_ns = 0;
    for (uint32_t i = 0; i < link->mappings.count; i++) {
        const struct mapping *mapping = link->mappings.items[i];
        if (mapping->access != PLCVM_FEED)
            continue;
        const uint8_t *bytes = triple_buffer_front(&link->fed) + mapping->buffer_at;
        const bool has_expired =
            expire(visit->hub, mapping, triple_buffer_front(&link->fed), &now_ns);
        int64_t age = 0;
        if (mapping->age_tick_ns) {
            now_ns = now_ns ? now_ns : hub_now(visit->hub);
            age = age_of(mapping, bytes, now_ns);
            bytes = (const uint8_t *)&age;
        }
        if (is_fresh || has_expired || !into_memory)
            extent_overlay(mapping->extent, visit->hub->image + mapping->image_at, mapping->extent,
                           bytes);
        if (into_memory)
            store_run(visit, &visit->plan->steps, visit->plan->runs[mapping->index],
                      mapping->extent, bytes);
    }
}

/* An output that the program has is left to the commit: a value that the round overwrites must
 * never reach a device. */
static void show_write(const struct visit *visit, const struct write_slot *slot)
{
    const struct mapping *mapping = slot->mapping;
    const uint32_t at = mapping->image_at + extent_bit(mapping->extent, slot->extent.first) / 8;
    const uint32_t size = extent_size(slot->extent);
    uint8_t *image = visit->hub->image + at;
    const uint8_t *kept = visit->plan->kept + at;
    uint8_t written[WRITE_SLOT_BYTES];
    memcpy(written, image, size);
    extent_overlay(slot->extent, written, slot->extent, slot->bytes);
    for (uint32_t i = 0; i < size; i++)
        image[i] = (uint8_t)((image[i] & kept[i]) | (written[i] & ~kept[i]));
}

/* The bits of program memory that a write changes by way of a step. */
static struct bit_range written_bits(const struct step *step, struct extent written)
{
    const struct extent memory = step_memory(step);
    const struct extent common = extent_common(step->extent, written);
    if (step->kind != STEP_BYTES)
        return (struct bit_range){memory.first, memory.bits};
    return (struct bit_range){memory.first + common.first - step->extent.first, common.bits};
}

static bool is_for_resource(const struct visit *visit, const struct write_slot *slot,
                            const struct step *step)
{
    return step->home == visit->resource && extents_meet(step->extent, slot->extent);
}

/* While the retained values are lent, a link's writes all wait if any would change one. So those
 * that were sent together still arrive together, and in order. */
static bool must_wait(const struct visit *visit, struct write_ring *ring, uint32_t head)
{
    const struct retained *retained = &visit->plan->application->retained;
    for (uint32_t at = atomic_load(&ring->retired); retained->is_lent && at != head; at++) {
        const struct write_slot *slot = write_ring_slot(ring, at);
        const struct step_run run = visit->plan->runs[slot->mapping->index];
        for (uint32_t i = run.first; i < run.first + run.count; i++) {
            const struct step *step = &visit->plan->steps.list.items[i];
            if (is_for_resource(visit, slot, step) &&
                retained_covers(retained, visit->resource, written_bits(step, slot->extent)))
                return true;
        }
    }
    return false;
}

/* The end of the writes that may be made now. Those that belong with fed values wait for them, as
 * long as there are rounds that could see the one without the other. */
static uint32_t released_head(const struct visit *visit, struct link *link)
{
    const struct write_ring *ring = &link->writes;
    const uint32_t head = atomic_load(&ring->head);
    if (ring->admitted == head || link->fed.size == 0 ||
        scheduler_state(visit->scheduler) != SCHEDULER_RUNNING)
        return head;
    uint64_t publication = 0;
    memcpy(&publication, triple_buffer_front(&link->fed), sizeof publication);
    uint32_t at = ring->admitted;
    while (at != head && write_ring_slot(ring, at)->publication <= publication)
        at++;
    return at;
}

static void latch_writes(const struct visit *visit, struct link *link)
{
    struct write_ring *ring = &link->writes;
    const uint32_t head = released_head(visit, link);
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
        const struct step_run run = visit->plan->runs[slot->mapping->index];
        for (uint32_t i = run.first; i < run.first + run.count; i++) {
            const struct step *step = &visit->plan->steps.list.items[i];
            if (!is_for_resource(visit, slot, step))
                continue;
            /* Not before: an online change may yet give this resource the variable. */
            slot->latched |= (uint16_t)(1U << visit->resource);
            if (slot->is_refused)
                continue;
            step_store(step, visit->scheduler, slot->extent, slot->bytes);
            application_keep_write(visit->plan->application, visit->resource,
                                   written_bits(step, slot->extent));
        }
    }
}

static bool is_everywhere(const struct plan *plan, const struct write_slot *slot)
{
    const struct step_run run = plan->runs[slot->mapping->index];
    for (uint32_t i = run.first; i < run.first + run.count; i++) {
        const struct step *step = &plan->steps.list.items[i];
        if (!(slot->committed & 1U << step->home) && extents_meet(step->extent, slot->extent))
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
    for (uint32_t i = 0; i < visit->hub->mappings.count; i++) {
        const struct mapping *mapping = visit->hub->mappings.items[i];
        const struct step_run run = visit->plan->runs[i];
        for (uint32_t at = 0; mapping->access & PLCVM_OBSERVE && at < run.count; at++) {
            const struct step *step = &visit->plan->steps.list.items[run.first + at];
            if (step->users & 1U << visit->resource && (with_outputs || !step->is_output))
                step_load(step, memory, mapping->extent, visit->hub->image + mapping->image_at);
        }
    }
}

/* Until a resource has ended its first round, observers go on seeing its values from before the
 * start. Its initial ones are mostly zeros that the round is about to replace. */
static void show_earlier_values(const struct plan *plan, const struct mapping *mapping,
                                uint8_t *bytes)
{
    const struct hub *hub = plan->hub;
    const struct step_run run = plan->runs[mapping->index];
    for (uint32_t i = run.first; i < run.first + run.count; i++) {
        const struct step *step = &plan->steps.list.items[i];
        const struct extent common = extent_common(step->extent, mapping->extent);
        const uint32_t bit = extent_bit(mapping->extent, common.first);
        if (!step->is_output && !(step->users & ~hub->resources_awaited))
            bits_copy(bytes, bit, hub->earlier_image + mapping->image_at, bit, common.bits);
    }
}

/* Forces go on last, so that an address which the program lacks returns to what it was. */
static void offer_observed(const struct plan *plan, const struct force_table *forces,
                           struct link *link)
{
    const struct hub *hub = plan->hub;
    uint8_t *bytes = triple_buffer_back(&link->observed);
    memcpy(bytes, &hub->stamp, sizeof hub->stamp);
    for (uint32_t i = 0; i < link->mappings.count; i++) {
        const struct mapping *mapping = link->mappings.items[i];
        if (!(mapping->access & PLCVM_OBSERVE))
            continue;
        memcpy(bytes + mapping->buffer_at, hub->image + mapping->image_at,
               extent_size(mapping->extent));
        if (mapping->is_dated)
            memcpy(bytes + mapping_trailer_at(mapping), &mapping->date, sizeof mapping->date);
        if (hub->resources_awaited && place_area(mapping->extent.first) != IMAGE_INPUTS)
            show_earlier_values(plan, mapping, bytes + mapping->buffer_at);
        for (uint32_t at = 0; at < forces->list.count; at++)
            extent_overlay(mapping->extent, bytes + mapping->buffer_at,
                           forces->list.items[at].extent, forces->list.items[at].bytes);
    }
    triple_buffer_offer(&link->observed);
}

static void offer_all(const struct visit *visit)
{
    range_checks_note_values(visit->plan, scheduler_memory(visit->scheduler), visit->resource);
    for (uint32_t i = 0; i < visit->hub->links.count; i++) {
        offer_observed(visit->plan, visit->plan->forces[visit->resource],
                       visit->hub->links.items[i]);
        retire_writes(visit, &visit->hub->links.items[i]->writes);
    }
}

/* An outage counts even if it is over before a round could see it. */
static bool must_fault(const struct link *link)
{
    return link->settings.on_error == REACTION_FAULT &&
           (atomic_load(&link->is_failed) || atomic_load(&link->outages) != link->forgiven_outages);
}

/* The name of a link that has to fault the program, or NULL. */
static const char *find_fatal_link(const struct hub *hub)
{
    const char *name = atomic_load(&hub->fatal_link);
    for (uint32_t i = 0; !name && i < hub->links.count; i++)
        if (must_fault(hub->links.items[i]))
            name = hub->links.items[i]->host.entry_name;
    return name;
}

/* The fault itself waits for the next latch, which a pause or a slow task may put off for long.
 * It comes even if the link has recovered by then, since only a start drives the outputs again. */
static bool halt_for_fatal_link(struct hub *hub)
{
    const char *name = find_fatal_link(hub);
    if (name) {
        atomic_store(&hub->fatal_link, name);
        hub_halt(hub);
    }
    return name != NULL;
}

static const char *latch(struct port *port, struct scheduler *scheduler, uint32_t resource)
{
    const struct visit visit = enter(port, scheduler, resource);
    const struct hub *hub = visit.hub;
    range_checks_save_inputs(visit.plan, scheduler, resource);
    for (uint32_t i = 0; i < hub->links.count; i++)
        latch_inputs(&visit, hub->links.items[i], true);
    const char *misfed = range_checks_undo_inputs(visit.plan, scheduler, resource);
    for (uint32_t i = 0; i < hub->links.count; i++)
        latch_writes(&visit, hub->links.items[i]);
    const char *failed = find_fatal_link(hub);
    take_forces(&visit);
    store_forces(&visit);
    round_dates_begin_round(&visit.plan->dates, scheduler, resource);
    leave(&visit);
    return failed ? failed : misfed;
}

static void commit(struct port *port, struct scheduler *scheduler, uint32_t resource, bool has_run,
                   int64_t program_time)
{
    const struct visit visit = enter(port, scheduler, resource);
    struct round_stamp *stamp = &visit.hub->stamp;
    store_forces(&visit);
    if (visit.hub->links.count > 0) {
        stamp->sequence++;
        stamp->time_ns = program_time > stamp->time_ns ? program_time : stamp->time_ns;
        round_dates_end_round(&visit.plan->dates, scheduler, resource, visit.hub->clock);
        visit.hub->resources_that_ran |= (uint16_t)((unsigned)has_run << resource);
        visit.hub->resources_awaited &= (uint16_t) ~(1U << resource);
        load_observed(&visit, has_run);
        offer_all(&visit);
        hub_enter_state(visit.hub, PLCVM_RUNNING);
    }
    leave(&visit);
}

static bool is_halted(const struct hub *hub)
{
    return hub->links.count > 0 && phase_state(atomic_load(&hub->phase)) >= PLCVM_HALTED;
}

static bool needs_tending(struct port *port, uint32_t resource, bool is_running)
{
    const struct plan *plan = plan_of(port);
    if (atomic_load(&plan->offered_forces) != plan->forces[resource])
        return true;
    return is_running ? !is_halted(plan->hub) && find_fatal_link(plan->hub) : is_halted(plan->hub);
}

/* A halted program keeps the inputs of its last round, while observers go on seeing the plant's.
 * Nothing is shown of a round that trapped. */
static void tend_halted(const struct visit *visit)
{
    struct hub *hub = visit->hub;
    for (uint32_t i = 0; i < hub->links.count; i++)
        latch_writes(visit, hub->links.items[i]);
    if (scheduler_state(visit->scheduler) == SCHEDULER_STOPPED)
        load_observed(visit, false);
    for (uint32_t i = 0; i < hub->links.count; i++)
        latch_inputs(visit, hub->links.items[i], false);
    input_aliases_copy(&visit->plan->input_aliases, hub->image);
    if (scheduler_state(visit->scheduler) != SCHEDULER_READY)
        hub->resources_awaited &= (uint16_t) ~(1U << visit->resource);
    hub->stamp.sequence++;
    offer_all(visit);
}

static void tend(struct port *port, struct scheduler *scheduler, uint32_t resource)
{
    const struct visit visit = enter(port, scheduler, resource);
    take_forces(&visit);
    if (scheduler_state(scheduler) == SCHEDULER_RUNNING) {
        store_forces(&visit);
        halt_for_fatal_link(visit.hub);
    } else if (is_halted(visit.hub)) {
        tend_halted(&visit);
    }
    leave(&visit);
}

/* Until their own resource has run a round, the program's outputs stay safe and all else has its
 * initial value: another resource may commit first, or that round may trap. */
static void start(struct port *port, struct scheduler *const schedulers[])
{
    struct plan *plan = plan_of(port);
    struct hub *hub = plan->hub;
    const bool has_shown_values = hub->stamp.has_values && hub->stamp.sequence > 0;
    const uint32_t count = schedulers ? plan->atlas.program->resources.count : 0;
    memcpy(hub->earlier_image, hub->image, hub->image_size);
    hub->resources_awaited = (uint16_t)(has_shown_values ? (1U << count) - 1 : 0);
    hub->resources_that_ran = 0;
    atomic_store(&hub->fatal_link, NULL);
    for (uint32_t i = 0; i < hub->image_size; i++)
        hub->image[i] = plan->safe_values[i] & plan->kept[i];
    for (uint32_t i = 0; i < count; i++) {
        load_observed(&(struct visit){plan, hub, schedulers[i], i}, false);
        range_checks_note_values(plan, scheduler_memory(schedulers[i]), i);
    }
    hub->stamp.has_values = schedulers != NULL;
    hub->stamp.time_ns = 0;
    const struct visit visit = {.hub = hub};
    for (uint32_t i = 0; i < hub->links.count; i++) {
        struct link *link = hub->links.items[i];
        link->forgiven_outages = atomic_load(&link->outages);
        latch_inputs(&visit, link, false);
    }
    input_aliases_copy(&plan->input_aliases, hub->image);
    round_dates_clear(&plan->dates);
    hub_enter_state(hub, PLCVM_STARTING);
}

static void halt(struct port *port)
{
    hub_halt(plan_of(port)->hub);
}

static void resume(struct port *port)
{
    struct hub *hub = plan_of(port)->hub;
    if (!halt_for_fatal_link(hub))
        hub_enter_state(hub, PLCVM_STARTING);
}

void plan_open_port(struct plan *plan)
{
    plan->port = (struct port){.latch = latch,
                               .commit = commit,
                               .needs_tending = needs_tending,
                               .tend = tend,
                               .start = start,
                               .halt = halt,
                               .resume = resume};
}

/* An output that the new program no longer has or assigns must not stay on until its next round. */
void plan_take_over(struct attachment *attachment, struct attachment *previous)
{
    struct plan *plan = (struct plan *)attachment;
    const struct plan *before = (struct plan *)previous;
    struct hub *hub = plan->hub;
    const struct memory_range outputs = hub->outputs;
    for (uint32_t i = outputs.offset; before && i < outputs.offset + outputs.size; i++)
        hub->image[i] &= (uint8_t)(plan->kept[i] | ~before->kept[i]);
    unassigned_outputs_load(plan);
    for (uint32_t i = 0; i < plan->atlas.program->resources.count; i++)
        range_checks_note_values(plan, plan->application->memories[i], i);
    for (uint32_t i = 0; hub->resources_that_ran && i < hub->links.count; i++)
        offer_observed(plan, atomic_load(&plan->offered_forces), hub->links.items[i]);
}
