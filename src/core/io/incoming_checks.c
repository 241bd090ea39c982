#include "core/io/incoming_checks.h"

#include <stdlib.h>
#include <string.h>

#include "base/bytes.h"
#include "core/io/io_plan.h"
#include "core/io/value_check.h"

struct collector {
    struct checked_values *values;
    const struct mapping *mapping;
    const struct io_copy *copy;
};

/* Adds a restricted variable to the list. If the copy's cell is wider than its I/O bits, the value
 * is in the cell's first bits. */
static bool collect(void *context, const char *name, const struct variable *variable)
{
    (void)name;
    const struct collector *collector = context;
    const struct io_copy *copy = collector->copy;
    const struct bit_range stored = {io_copy_memory(copy).first, copy->bits.count};
    const struct bit_range common = bit_range_common(stored, io_copy_variable_memory(variable));
    return common.count == 0 ||
           vector_push(
               &collector->values->list,
               (struct checked_value){
                   .variable = *variable,
                   .mapping = collector->mapping,
                   .io_bits = {copy->bits.first + common.first - stored.first, common.count},
                   .first_bit = common.first,
                   .users = copy->users,
                   .home = copy->home});
}

static bool collect_all(const struct io_plan *plan, unsigned access, struct checked_values *values)
{
    const struct io_host *io_host = plan->io_host;
    values->starts = calloc((size_t)io_host->mappings.count + 1, sizeof *values->starts);
    for (uint32_t i = 0; values->starts && i < io_host->mappings.count; i++) {
        const struct mapping *mapping = io_host->mappings.items[i];
        const struct io_copy_slice slice = plan->slices[i];
        for (uint32_t at = 0; mapping->access & access && at < slice.count; at++) {
            struct collector collector = {values, mapping,
                                          &plan->copies.list.items[slice.first + at]};
            if (!value_check_walk(plan->io_map.program, io_copy_memory(collector.copy), collect,
                                  &collector))
                return false;
        }
        values->starts[i + 1] = values->list.count;
    }
    return values->starts != NULL;
}

bool incoming_checks_init(struct io_plan *plan, struct error *error)
{
    struct incoming_checks *checks = &plan->checks;
    if (!collect_all(plan, PLCVM_FEED, &checks->fed) ||
        !collect_all(plan, PLCVM_WRITE, &checks->written))
        return error_out_of_memory(error);
    uint64_t size = 0;
    for (uint32_t i = 0; i < checks->fed.list.count; i++) {
        checks->fed.list.items[i].saved_at = (uint32_t)size;
        size += checks->fed.list.items[i].variable.type->size;
    }
    checks->saved = size < UINT32_MAX ? calloc((size_t)size + 1, 1) : NULL;
    checks->refusals = calloc((size_t)plan->io_host->instances.count + 1, sizeof *checks->refusals);
    return (checks->saved && checks->refusals) || error_out_of_memory(error);
}

void incoming_checks_free(struct incoming_checks *checks)
{
    free(checks->fed.list.items);
    free(checks->fed.starts);
    free(checks->written.list.items);
    free(checks->written.starts);
    free(checks->saved);
    free(checks->refusals);
}

static struct incoming_refusals *refusals_of(const struct io_plan *plan,
                                             const struct driver_instance *instance)
{
    return &plan->checks.refusals[instance->index];
}

/* Returns the new bits that a slot has for a value of its mapping. */
static struct new_bits bits_for(const struct checked_value *value, const struct write_slot *slot)
{
    const struct bit_range common = bit_range_common(value->io_bits, slot->bits);
    return (struct new_bits){{value->first_bit + common.first - value->io_bits.first, common.count},
                             slot->bytes,
                             bit_range_bit(slot->bits, common.first)};
}

/* A sequence of write slots that are checked together. */
struct write_batch {
    const struct io_plan *plan;
    const struct write_ring *ring;
    uint32_t first; /* the first slot that may not have been applied yet */
    uint32_t end;
    const uint8_t *memory; /* NULL on a worker */
    uint32_t resource;
    uint64_t key; /* receives the key that does not fit */
};

/* Returns the value's key after all the slots are applied. Other slots may change other parts of
 * the value, even through other ranges. */
static uint64_t key_after(const struct write_batch *batch, const struct checked_value *value)
{
    const struct program *program = batch->plan->io_map.program;
    const struct checked_values *written = &batch->plan->checks.written;
    uint64_t key = batch->memory ? value_check_key(program, &value->variable, batch->memory)
                                 : atomic_load(&value->key);
    for (uint32_t at = batch->first; at != batch->end; at++) {
        const struct write_slot *slot = write_ring_slot(batch->ring, at);
        const uint32_t *starts = &written->starts[slot->mapping->index];
        for (uint32_t i = starts[0]; i < starts[1]; i++) {
            const struct checked_value *other = &written->list.items[i];
            if (other->variable.offset == value->variable.offset &&
                other->variable.type == value->variable.type)
                key = value_check_merge(program, &value->variable, key, bits_for(other, slot));
        }
    }
    return key;
}

/* Returns the first value that the slot would make invalid, or NULL. */
static const struct checked_value *find_invalid_value(struct write_batch *batch,
                                                      const struct write_slot *slot)
{
    const struct program *program = batch->plan->io_map.program;
    const struct checked_values *written = &batch->plan->checks.written;
    const uint32_t *starts = &written->starts[slot->mapping->index];
    for (uint32_t i = starts[0]; i < starts[1]; i++) {
        const struct checked_value *value = &written->list.items[i];
        if (!bit_ranges_meet(value->io_bits, slot->bits) ||
            (batch->memory && value->home != batch->resource))
            continue;
        const struct new_bits bits = bits_for(value, slot);
        const enum value_fit fit = value_check_bits(program, &value->variable, bits);
        if (fit == VALUE_FITS)
            continue;
        batch->key = fit == VALUE_DOES_NOT_FIT
                         ? value_check_merge(program, &value->variable, 0, bits)
                         : key_after(batch, value);
        if (fit == VALUE_DOES_NOT_FIT ||
            !value_check_key_fits(program, &value->variable, batch->key))
            return value;
    }
    return NULL;
}

/* The mutex keeps the plan in use, and its program, from being destroyed. */
bool incoming_checks_check_staged(struct driver_instance *instance, uint32_t end,
                                  struct error *error)
{
    const struct write_ring *ring = &instance->writes;
    pthread_mutex_lock(&instance->io_host->mutex);
    const struct io_plan *plan = instance->io_host->plans;
    struct write_batch batch = {
        .plan = plan, .ring = ring, .first = atomic_load(&ring->retired), .end = end};
    const struct checked_value *invalid = NULL;
    for (uint32_t at = atomic_load(&ring->head); plan && !invalid && at != end; at++)
        invalid = find_invalid_value(&batch, write_ring_slot(ring, at));
    if (invalid)
        value_check_explain(plan->io_map.program, &invalid->variable, batch.key, error);
    pthread_mutex_unlock(&instance->io_host->mutex);
    return !invalid;
}

void incoming_checks_check_write(struct io_plan *plan, struct write_ring *ring, uint32_t first,
                                 const uint8_t *memory, uint32_t resource)
{
    const uint32_t end = write_ring_slot(ring, first)->group_end;
    struct write_batch batch = {plan, ring, first, end, memory, resource, 0};
    const struct checked_value *invalid = NULL;
    for (uint32_t at = first; !invalid && at != end; at++) {
        const struct write_slot *slot = write_ring_slot(ring, at);
        if (!slot->is_refused && !(slot->latched & 1U << resource) && !atomic_load(&slot->is_done))
            invalid = find_invalid_value(&batch, slot);
    }
    if (!invalid)
        return;
    for (uint32_t at = first; at != end; at++)
        write_ring_slot(ring, at)->is_refused = true;
    struct incoming_refusals *refusals = refusals_of(plan, invalid->mapping->instance);
    atomic_store(&refusals->unreported_key, batch.key);
    atomic_store(&refusals->unreported_write,
                 (uint32_t)(invalid - plan->checks.written.list.items) + 1);
}

void incoming_checks_note_values(struct io_plan *plan, const uint8_t *memory, uint32_t resource)
{
    const struct checked_values *written = &plan->checks.written;
    for (uint32_t i = 0; i < written->list.count; i++) {
        struct checked_value *value = &written->list.items[i];
        if (value->users & 1U << resource)
            atomic_store_explicit(&value->key,
                                  value_check_key(plan->io_map.program, &value->variable, memory),
                                  memory_order_relaxed);
    }
}

void incoming_checks_save_inputs(struct io_plan *plan, struct scheduler *scheduler,
                                 uint32_t resource)
{
    const struct checked_values *fed = &plan->checks.fed;
    for (uint32_t i = 0; i < fed->list.count; i++) {
        const struct checked_value *value = &fed->list.items[i];
        if (value->users & 1U << resource)
            memcpy(plan->checks.saved + value->saved_at,
                   scheduler_memory(scheduler) + value->variable.offset,
                   value->variable.type->size);
    }
}

static bool input_fits(const struct io_plan *plan, const struct checked_value *value,
                       const uint8_t *memory)
{
    const struct variable *variable = &value->variable;
    const uint8_t *saved = plan->checks.saved + value->saved_at;
    if (!(variable->flags & VARIABLE_READ_ONLY))
        return value_check_stored(plan->io_map.program, variable, memory);
    if (variable->flags & VARIABLE_BIT)
        return !((memory[variable->offset] ^ *saved) & variable_mask(variable));
    return memcmp(memory + variable->offset, saved, variable->type->size) == 0;
}

/* Restores the value from before the latch. It uses the type's default instead with `stale: zero`,
 * or if an online change has narrowed the type so that the earlier value does not fit either. */
static void undo_input(const struct io_plan *plan, const struct checked_value *value,
                       struct scheduler *scheduler)
{
    const struct program *program = plan->io_map.program;
    const struct variable *variable = &value->variable;
    const uint32_t size = variable->type->size;
    uint8_t *saved = plan->checks.saved + value->saved_at;
    struct variable alone = *variable;
    alone.offset = 0;
    if (!(variable->flags & VARIABLE_READ_ONLY) &&
        (value->mapping->instance->settings.zeroes_stale ||
         !value_check_stored(program, &alone, saved))) {
        memset(saved, 0, size);
        bytes_store(saved, size < sizeof(uint64_t) ? size : sizeof(uint64_t),
                    value_check_default(program, variable));
    }
    scheduler_put(scheduler, variable->offset, saved, size, variable_mask(variable));
}

/* Undoes a fed value if it does not fit, and returns whether that must fault the program. A zero
 * never does, because drivers feed zeros for values that they have not received yet. */
static bool check_input(struct io_plan *plan, uint32_t index, struct scheduler *scheduler)
{
    struct checked_value *value = &plan->checks.fed.list.items[index];
    const struct driver_instance *instance = value->mapping->instance;
    struct incoming_refusals *refusals = refusals_of(plan, instance);
    const uint8_t *memory = scheduler_memory(scheduler);
    const bool was_refused = value->is_refused;
    value->is_refused = !input_fits(plan, value, memory);
    if (!value->is_refused) {
        if (was_refused)
            refusals->input_count--;
        return false;
    }
    const uint64_t key = value_check_key(plan->io_map.program, &value->variable, memory);
    atomic_store(&value->key, key);
    atomic_store(&refusals->input, index + 1);
    if (!was_refused) {
        refusals->input_count++;
        atomic_store(&refusals->unreported_input, index + 1);
    }
    undo_input(plan, value, scheduler);
    return key != 0 && instance->settings.on_error == REACTION_FAULT;
}

/* Sets the instance's `health:` variable to failed, so that the program learns in the same round
 * that an input was refused. */
static void show_failure(const struct io_plan *plan, struct driver_instance *instance,
                         struct scheduler *scheduler, uint32_t resource)
{
    const struct mapping *mapping = instance->health_mapping;
    const uint8_t *shown = triple_buffer_front(&instance->fed) + mapping->buffer_at;
    if (mapping->bits.count > 1 && *shown == DRIVER_STARTING)
        return;
    uint8_t bytes[sizeof(uint64_t)] = {mapping->bits.count > 1 ? DRIVER_FAILED : 0};
    const struct io_copy_slice slice = plan->slices[mapping->index];
    for (uint32_t i = slice.first; i < slice.first + slice.count; i++)
        if (plan->copies.list.items[i].users & 1U << resource)
            io_copy_store(&plan->copies.list.items[i], scheduler, mapping->bits, bytes);
    const struct checked_values *fed = &plan->checks.fed;
    for (uint32_t i = fed->starts[mapping->index]; i < fed->starts[mapping->index + 1]; i++)
        if (fed->list.items[i].users & 1U << resource &&
            !input_fits(plan, &fed->list.items[i], scheduler_memory(scheduler)))
            undo_input(plan, &fed->list.items[i], scheduler);
}

const char *incoming_checks_undo_inputs(struct io_plan *plan, struct scheduler *scheduler,
                                        uint32_t resource)
{
    const struct checked_values *fed = &plan->checks.fed;
    const char *failed = NULL;
    for (uint32_t i = 0; i < fed->list.count; i++)
        if (fed->list.items[i].users & 1U << resource && check_input(plan, i, scheduler))
            failed = fed->list.items[i].mapping->instance->host.entry_name;
    for (uint32_t i = 0; fed->list.count > 0 && i < plan->io_host->instances.count; i++) {
        struct driver_instance *instance = plan->io_host->instances.items[i];
        if (instance->health_mapping && atomic_load(&refusals_of(plan, instance)->input_count) > 0)
            show_failure(plan, instance, scheduler, resource);
    }
    return failed;
}

static void explain_input(const struct io_plan *plan, uint32_t position, struct error *problem)
{
    const struct checked_value *value = &plan->checks.fed.list.items[position - 1];
    value_check_explain(plan->io_map.program, &value->variable, atomic_load(&value->key), problem);
    error_prefix(problem, "refused an input");
}

bool incoming_checks_find_problem(struct driver_instance *instance, struct error *problem)
{
    const struct io_plan *plan = io_plan_in_use(instance->io_host);
    if (!plan || atomic_load(&refusals_of(plan, instance)->input_count) == 0)
        return false;
    explain_input(plan, atomic_load(&refusals_of(plan, instance)->input), problem);
    return true;
}

void incoming_checks_report(struct driver_instance *instance)
{
    const struct io_plan *plan = io_plan_in_use(instance->io_host);
    if (!plan)
        return;
    struct incoming_refusals *refusals = refusals_of(plan, instance);
    struct error cause;
    const uint32_t input = atomic_exchange(&refusals->unreported_input, 0);
    if (input > 0 && atomic_load(&refusals->input_count) == 0 &&
        instance->settings.on_error != REACTION_IGNORE) {
        explain_input(plan, input, &cause);
        instance->host.log(&instance->host, PLCVM_WARNING, "%s", cause.message);
    }
    const uint32_t write = atomic_exchange(&refusals->unreported_write, 0);
    if (write > 0) {
        value_check_explain(plan->io_map.program,
                            &plan->checks.written.list.items[write - 1].variable,
                            atomic_load(&refusals->unreported_key), &cause);
        instance->host.log(&instance->host, PLCVM_WARNING,
                           "dropped a write that no longer fits: %s", cause.message);
    }
}
