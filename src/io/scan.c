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
    for (; ring->admitted != head; ring->admitted++)
        show_write(visit, write_ring_slot(ring, ring->admitted));
    for (uint32_t at = atomic_load(&ring->retired); at != head; at++) {
        struct write_slot *slot = write_ring_slot(ring, at);
        if (slot->latched & 1U << visit->resource || atomic_load(&slot->is_done))
            continue;
        const struct step_run run = visit->plan->runs[slot->mapping->index];
        for (uint32_t i = run.first; i < run.first + run.count; i++) {
            const struct step *step = &visit->plan->steps.list.items[i];
            if (!is_for_resource(visit, slot, step))
                continue;
            /* Not before: an online change may yet give this resource the variable. */
            slot->latched |= (uint16_t)(1U << visit->resource);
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

/* Forces go on last, so that an address which the program lacks returns to what it was. */
static void offer_observed(const struct visit *visit, struct link *link)
{
    const struct force_table *forces = visit->plan->forces[visit->resource];
    uint8_t *bytes = triple_buffer_back(&link->observed);
    memcpy(bytes, &visit->hub->stamp, sizeof visit->hub->stamp);
    for (uint32_t i = 0; i < link->mappings.count; i++) {
        const struct mapping *mapping = link->mappings.items[i];
        if (!(mapping->access & PLCVM_OBSERVE))
            continue;
        memcpy(bytes + mapping->buffer_at, visit->hub->image + mapping->image_at,
               extent_size(mapping->extent));
        if (mapping->is_dated)
            memcpy(bytes + mapping_trailer_at(mapping), &mapping->date, sizeof mapping->date);
        for (uint32_t at = 0; at < forces->list.count; at++)
            extent_overlay(mapping->extent, bytes + mapping->buffer_at,
                           forces->list.items[at].extent, forces->list.items[at].bytes);
    }
    triple_buffer_offer(&link->observed);
}

static void offer_all(const struct visit *visit)
{
    for (uint32_t i = 0; i < visit->hub->links.count; i++) {
        offer_observed(visit, visit->hub->links.items[i]);
        retire_writes(visit, &visit->hub->links.items[i]->writes);
    }
}

/* An outage counts even if it is over before a round could see it. */
static bool must_fault(const struct link *link)
{
    return link->settings.on_error == REACTION_FAULT &&
           (atomic_load(&link->is_failed) || atomic_load(&link->outages) != link->forgiven_outages);
}

static const char *latch(struct port *port, struct scheduler *scheduler, uint32_t resource)
{
    const struct visit visit = enter(port, scheduler, resource);
    const char *failed = NULL;
    for (uint32_t i = 0; i < visit.hub->links.count; i++) {
        struct link *link = visit.hub->links.items[i];
        latch_inputs(&visit, link, true);
        latch_writes(&visit, link);
        if (!failed && must_fault(link))
            failed = link->host.entry_name;
    }
    take_forces(&visit);
    store_forces(&visit);
    round_dates_begin_round(&visit.plan->dates, scheduler, resource);
    leave(&visit);
    return failed;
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
    return atomic_load(&plan->offered_forces) != plan->forces[resource] ||
           (!is_running && is_halted(plan->hub));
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
    hub->stamp.sequence++;
    offer_all(visit);
}

static void tend(struct port *port, struct scheduler *scheduler, uint32_t resource)
{
    const struct visit visit = enter(port, scheduler, resource);
    take_forces(&visit);
    if (scheduler_state(scheduler) == SCHEDULER_RUNNING)
        store_forces(&visit);
    else if (is_halted(visit.hub))
        tend_halted(&visit);
    leave(&visit);
}

/* Until their own resource has run a round, the program's outputs stay safe and all else has its
 * initial value: another resource may commit first, or that round may trap. */
static void start(struct port *port, struct scheduler *const schedulers[])
{
    struct plan *plan = plan_of(port);
    struct hub *hub = plan->hub;
    for (uint32_t i = 0; i < hub->image_size; i++)
        hub->image[i] = plan->safe_values[i] & plan->kept[i];
    for (uint32_t i = 0; schedulers && i < plan->atlas.program->resources.count; i++)
        load_observed(&(struct visit){plan, hub, schedulers[i], i}, false);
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
    hub_enter_state(plan_of(port)->hub, PLCVM_STARTING);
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

/* An output that the new program no longer has must not stay on. */
void plan_take_over(struct attachment *attachment, struct attachment *previous)
{
    const struct plan *plan = (struct plan *)attachment;
    const struct plan *before = (struct plan *)previous;
    const struct memory_range outputs = plan->hub->outputs;
    for (uint32_t i = outputs.offset; before && i < outputs.offset + outputs.size; i++)
        plan->hub->image[i] &= (uint8_t)(plan->kept[i] | ~before->kept[i]);
}
