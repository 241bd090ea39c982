#include "core/io/field_view.h"

#include <stdlib.h>
#include <string.h>

#include "core/io/io_plan.h"
#include "model/program/range_set.h"

/* Returns the bits of memory that hold the value, without the rest of a wider cell. */
static struct bit_range value_memory(const struct field_variable *field)
{
    return (struct bit_range){io_copy_variable_memory(&field->variable).first,
                              field->io_bits.count};
}

static uint32_t first_sent_bit(const struct field_variable *field)
{
    return field->at * 8 + value_memory(field).first % 8;
}

static struct bit_range memory_in_common(const struct io_copy *copy,
                                         const struct field_variable *field)
{
    const struct bit_range memory = {io_copy_memory(copy).first, copy->bits.count};
    /* Each resource has a memory of its own, in which the same address may mean something else. */
    const bool is_visible =
        copy->users & 1U << field->variable.resource || field->io_bits.first != NO_IO_BIT;
    return is_visible ? bit_range_common(memory, value_memory(field)) : (struct bit_range){0};
}

static bool is_forced(const struct io_plan *plan, const struct field_variable *field)
{
    const struct force_table *table = atomic_load(&plan->offered_forces);
    for (uint32_t i = 0; i < table->copies.list.count; i++)
        if (memory_in_common(&table->copies.list.items[i], field).count > 0)
            return true;
    return false;
}

static enum field_trouble trouble_of(struct io_host *io_host, uint32_t index, bool is_output)
{
    struct driver_status status;
    io_host_driver_status(io_host, index, &status);
    if (status.health == DRIVER_FAILED || status.health == DRIVER_STARTING)
        return status.health == DRIVER_FAILED ? FIELD_FAILED : FIELD_STARTING;
    if (is_output && status.lacks_safe_outputs)
        return FIELD_UNCONFIRMED;
    struct driver_instance *instance = io_host->instances.items[index];
    pthread_mutex_lock(&instance->mutex);
    const bool has_loss = instance->has_loss;
    pthread_mutex_unlock(&instance->mutex);
    /* A refused input keeps its earlier value, which must not pass for the plant's. */
    struct error problem;
    const bool has_refusal = !is_output && incoming_checks_find_problem(instance, &problem);
    return has_loss || has_refusal ? FIELD_PARTLY_LOST : FIELD_SOUND;
}

static void note_trouble(struct io_host *io_host, const struct driver_instance *instance,
                         struct field_variable *field)
{
    const enum field_trouble trouble = trouble_of(io_host, instance->index, field->is_output);
    if (trouble <= field->trouble)
        return;
    field->trouble = trouble;
    field->troubled_driver = instance->host.entry_name;
}

/* These variables report a driver's problems, so they stay current when it has one. */
static bool is_about_health(const struct mapping *mapping)
{
    return mapping == mapping->instance->health_mapping || mapping->is_quality ||
           mapping->age_tick_ns != 0;
}

/* If a mapping's copy reaches the variable, records the driver's state, and for an output which
 * bits it sends. */
static bool follow_copy(struct field_view *view, const struct mapping *mapping,
                        const struct io_copy *copy, struct field_variable *field)
{
    const struct bit_range memory = memory_in_common(copy, field);
    const uint32_t first = copy->bits.first + memory.first - io_copy_memory(copy).first;
    const struct bit_range io_bits =
        bit_range_common((struct bit_range){first, memory.count}, mapping->bits);
    if (io_bits.count == 0)
        return true;
    if (!is_about_health(mapping))
        note_trouble(view->io_host, mapping->instance, field);
    if (!field->is_output) {
        field->feeder = mapping->instance->host.entry_name;
        return true;
    }
    const struct field_copy field_copy = {
        .from = mapping->image_at * 8 + bit_range_bit(mapping->bits, io_bits.first),
        .to = first_sent_bit(field) + (memory.first - value_memory(field).first) +
              (io_bits.first - first),
        .bits = io_bits.count};
    field->copy_count++;
    return vector_push(&view->field_copies, field_copy);
}

static bool make_room(struct field_view *view, uint32_t size)
{
    if (!vector_reserve(&view->sent, size))
        return false;
    memset(view->sent.items + view->sent.count, 0, size);
    view->sent.count += size;
    return true;
}

static uint16_t writers_of(const struct io_plan *plan, const struct field_variable *field)
{
    const struct program *program = plan->io_map.program;
    const struct bit_range bits = value_memory(field);
    unsigned writers = 0;
    for (uint32_t i = 0; plan->halts.safe && i < program->resources.count; i++)
        writers |= (unsigned)range_set_meets(&plan->application->isolation.written[i],
                                             (struct memory_range){bits.first, bits.count})
                   << i;
    return (uint16_t)writers;
}

bool field_view_add(struct field_view *view, const struct variable *variable)
{
    const struct io_host *io_host = view->io_host;
    const struct io_plan *plan = io_plan_in_use(view->io_host);
    struct field_variable field = {.variable = *variable,
                                   .io_bits = {io_map_first_bit(&plan->io_map, variable),
                                               io_copy_value_bits(plan->io_map.program, variable)},
                                   .at = view->sent.count,
                                   .first_copy = view->field_copies.count};
    field.is_output = io_bit_area(field.io_bits.first) == IMAGE_OUTPUTS;
    field.is_forced = is_forced(plan, &field);
    field.writers = field.is_output ? writers_of(plan, &field) : 0;
    view->plan = plan;
    if (field.is_output && !make_room(view, variable->type->size))
        return false;
    for (uint32_t i = 0; i < io_host->mappings.count; i++) {
        const struct mapping *mapping = io_host->mappings.items[i];
        const struct io_copy_slice slice = plan->slices[i];
        if (!(mapping->access & (field.is_output ? PLCVM_OBSERVE : PLCVM_FEED)))
            continue;
        for (uint32_t at = slice.first; at < slice.first + slice.count; at++)
            if (!follow_copy(view, mapping, &plan->copies.list.items[at], &field))
                return false;
    }
    return vector_push(&view->variables, field);
}

/* Lays the safe values of the resources that have halted alone over an output. One that no driver
 * sends gets its safe value in field_view_finish. */
static void take_resource_halts(struct field_view *view, struct field_variable *field)
{
    const struct io_plan *plan = view->plan;
    field->is_safe = field->copy_count == 0 && field->writers & view->io_host->resources_halted;
    for (uint32_t i = 0; i < field->copy_count; i++) {
        const struct field_copy *copy = &view->field_copies.items[field->first_copy + i];
        for (uint32_t bit = copy->from; bit < copy->from + copy->bits; bit++) {
            if (!(plan->halts.safe[bit / 8] >> bit % 8 & 1))
                continue;
            bits_copy(view->sent.items, copy->to + bit - copy->from, plan->safe_values, bit, 1);
            field->is_safe = true;
        }
    }
}

void field_view_take(struct field_view *view)
{
    const struct io_host *io_host = view->io_host;
    if (io_host->lock)
        io_host->lock->acquire(io_host->lock);
    /* Without drivers the host stays in PLCVM_STARTING while the program runs. */
    const enum plcvm_state state = phase_state(atomic_load(&io_host->phase));
    view->outputs_are_safe =
        state >= PLCVM_HALTED || (state == PLCVM_STARTING && io_host->instances.count > 0);
    for (uint32_t i = 0; i < view->field_copies.count && !view->outputs_are_safe; i++) {
        const struct field_copy *field_copy = &view->field_copies.items[i];
        bits_copy(view->sent.items, field_copy->to, io_host->image, field_copy->from,
                  field_copy->bits);
    }
    for (uint32_t i = 0; i < view->variables.count && !view->outputs_are_safe; i++)
        if (view->variables.items[i].writers &
            (io_host->resources_halted | io_host->resources_rejoining))
            take_resource_halts(view, &view->variables.items[i]);
    if (io_host->lock)
        io_host->lock->release(io_host->lock);
}

/* Whether all of an output is shown with the value that `safe_outputs` gives it. */
static bool shows_safe_setting(const struct field_view *view, const struct field_variable *field)
{
    return view->outputs_are_safe || (field->is_safe && field->copy_count == 0);
}

/* This parses the setting again, because io_host.safe_values covers only mapped outputs. */
static bool apply_safe_value(struct field_view *view, const struct io_map *io_map,
                             const struct setting *setting)
{
    struct target target;
    struct error ignored;
    uint8_t *bytes = io_map_find(io_map, setting->name, &target, &ignored)
                         ? io_map_parse_value(io_map, &target, setting->value, NULL, &ignored)
                         : NULL;
    if (!bytes)
        return false;
    for (uint32_t i = 0; i < view->variables.count; i++) {
        const struct field_variable *field = &view->variables.items[i];
        const struct bit_range common = bit_range_common(field->io_bits, target.bits);
        if (common.count > 0 && shows_safe_setting(view, field))
            bits_copy(view->sent.items, first_sent_bit(field) + common.first - field->io_bits.first,
                      bytes, bit_range_bit(target.bits, common.first), common.count);
    }
    free(bytes);
    return true;
}

bool field_view_finish(struct field_view *view)
{
    const struct settings *settings = &view->io_host->safe_outputs;
    const struct io_plan *plan = io_plan_in_use(view->io_host);
    bool needs_settings = view->outputs_are_safe;
    for (uint32_t i = 0; i < view->variables.count; i++)
        needs_settings |= shows_safe_setting(view, &view->variables.items[i]);
    for (uint32_t i = 0; needs_settings && i < settings->list.count; i++)
        if (!apply_safe_value(view, &plan->io_map, &settings->list.items[i]))
            return false;
    return true;
}

/* Bits that no driver sends keep the value that the program has. */
void field_view_output(const struct field_view *view, uint32_t index, uint8_t *bytes)
{
    const struct field_variable *field = &view->variables.items[index];
    const bool is_whole =
        shows_safe_setting(view, field) || (field->io_bits.count == 1 && field->copy_count > 0);
    if (is_whole)
        memcpy(bytes, view->sent.items + field->at, field->variable.type->size);
    for (uint32_t i = 0; !is_whole && i < field->copy_count; i++) {
        const struct field_copy *field_copy = &view->field_copies.items[field->first_copy + i];
        bits_copy(bytes, field_copy->to - field->at * 8, view->sent.items, field_copy->to,
                  field_copy->bits);
    }
}

void field_view_free(struct field_view *view)
{
    free(view->variables.items);
    free(view->field_copies.items);
    free(view->sent.items);
}
