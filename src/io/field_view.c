#include "io/field_view.h"

#include <stdlib.h>
#include <string.h>

#include "io/plan.h"

/* The bits of memory that hold the value, without the rest of a wider cell. */
static struct extent value_memory(const struct field_variable *field)
{
    return (struct extent){step_variable_memory(&field->variable).first, field->places.bits};
}

static uint32_t first_sent_bit(const struct field_variable *field)
{
    return field->at * 8 + value_memory(field).first % 8;
}

static struct extent memory_in_common(const struct step *step, const struct field_variable *field)
{
    const struct extent memory = {step_memory(step).first, step->extent.bits};
    /* Each resource has a memory of its own, in which the same address may mean something else. */
    const bool is_visible =
        step->users & 1U << field->variable.resource || field->places.first != UNMAPPED_PLACE;
    return is_visible ? extent_common(memory, value_memory(field)) : (struct extent){0};
}

static bool is_forced(const struct plan *plan, const struct field_variable *field)
{
    const struct force_table *table = atomic_load(&plan->offered_forces);
    for (uint32_t i = 0; i < table->steps.list.count; i++)
        if (memory_in_common(&table->steps.list.items[i], field).bits > 0)
            return true;
    return false;
}

static enum field_trouble trouble_of(struct hub *hub, uint32_t index, bool is_output)
{
    struct link_status status;
    hub_link_status(hub, index, &status);
    if (status.health == LINK_FAILED || status.health == LINK_STARTING)
        return status.health == LINK_FAILED ? FIELD_FAILED : FIELD_STARTING;
    if (is_output && status.lacks_safe_outputs)
        return FIELD_UNCONFIRMED;
    struct link *link = hub->links.items[index];
    pthread_mutex_lock(&link->mutex);
    const bool has_loss = link->has_loss;
    pthread_mutex_unlock(&link->mutex);
    return has_loss ? FIELD_PARTLY_LOST : FIELD_SOUND;
}

static void note_trouble(struct hub *hub, const struct link *link, struct field_variable *field)
{
    uint32_t index = 0;
    while (hub->links.items[index] != link)
        index++;
    const enum field_trouble trouble = trouble_of(hub, index, field->is_output);
    if (trouble <= field->trouble)
        return;
    field->trouble = trouble;
    field->troubled_driver = link->host.entry_name;
}

/* These tell of a driver's trouble, so they are current in spite of it. */
static bool is_about_health(const struct mapping *mapping)
{
    return mapping == mapping->link->health_mapping || mapping->is_quality ||
           mapping->age_tick_ns != 0;
}

static bool follow_step(struct field_view *view, const struct mapping *mapping,
                        const struct step *step, struct field_variable *field)
{
    const struct extent memory = memory_in_common(step, field);
    const uint32_t first = step->extent.first + memory.first - step_memory(step).first;
    const struct extent places =
        extent_common((struct extent){first, memory.bits}, mapping->extent);
    if (places.bits == 0)
        return true;
    if (!is_about_health(mapping))
        note_trouble(view->hub, mapping->link, field);
    if (!field->is_output) {
        field->feeder = mapping->link->host.entry_name;
        return true;
    }
    const struct field_copy copy = {
        .from = mapping->image_at * 8 + extent_bit(mapping->extent, places.first),
        .to = first_sent_bit(field) + (memory.first - value_memory(field).first) +
              (places.first - first),
        .bits = places.bits};
    field->copy_count++;
    return vector_push(&view->copies, copy);
}

static bool make_room(struct field_view *view, uint32_t size)
{
    if (!vector_reserve(&view->sent, size))
        return false;
    memset(view->sent.items + view->sent.count, 0, size);
    view->sent.count += size;
    return true;
}

bool field_view_add(struct field_view *view, const struct variable *variable)
{
    const struct hub *hub = view->hub;
    const struct plan *plan = plan_in_use(view->hub);
    struct field_variable field = {.variable = *variable,
                                   .places = {atlas_place_of(&plan->atlas, variable),
                                              step_value_bits(plan->atlas.program, variable)},
                                   .at = view->sent.count,
                                   .first_copy = view->copies.count};
    field.is_output = place_area(field.places.first) == IMAGE_OUTPUTS;
    field.is_forced = is_forced(plan, &field);
    if (field.is_output && !make_room(view, variable->type->size))
        return false;
    for (uint32_t i = 0; i < hub->mappings.count; i++) {
        const struct mapping *mapping = hub->mappings.items[i];
        const struct step_run run = plan->runs[i];
        if (!(mapping->access & (field.is_output ? PLCVM_OBSERVE : PLCVM_FEED)))
            continue;
        for (uint32_t at = run.first; at < run.first + run.count; at++)
            if (!follow_step(view, mapping, &plan->steps.list.items[at], &field))
                return false;
    }
    return vector_push(&view->variables, field);
}

void field_view_take(struct field_view *view)
{
    const struct hub *hub = view->hub;
    if (hub->lock)
        hub->lock->acquire(hub->lock);
    /* A hub without drivers never leaves PLCVM_STARTING, except for a halt. */
    const enum plcvm_state state = phase_state(atomic_load(&hub->phase));
    view->outputs_are_safe =
        state >= PLCVM_HALTED || (state == PLCVM_STARTING && hub->links.count > 0);
    for (uint32_t i = 0; i < view->copies.count && !view->outputs_are_safe; i++) {
        const struct field_copy *copy = &view->copies.items[i];
        bits_copy(view->sent.items, copy->to, hub->image, copy->from, copy->bits);
    }
    if (hub->lock)
        hub->lock->release(hub->lock);
}

/* From the settings, because the hub's safe values cover only what some driver has mapped. */
static bool apply_safe_value(struct field_view *view, const struct atlas *atlas,
                             const struct setting *setting)
{
    struct target target;
    struct error ignored;
    uint8_t *bytes = atlas_find(atlas, setting->name, &target, &ignored)
                         ? atlas_parse_value(atlas, &target, setting->value, NULL, &ignored)
                         : NULL;
    if (!bytes)
        return false;
    for (uint32_t i = 0; i < view->variables.count; i++) {
        const struct field_variable *field = &view->variables.items[i];
        const struct extent common = extent_common(field->places, target.extent);
        if (common.bits > 0)
            bits_copy(view->sent.items, first_sent_bit(field) + common.first - field->places.first,
                      bytes, extent_bit(target.extent, common.first), common.bits);
    }
    free(bytes);
    return true;
}

bool field_view_finish(struct field_view *view)
{
    const struct settings *settings = &view->hub->safe_outputs;
    const struct plan *plan = plan_in_use(view->hub);
    for (uint32_t i = 0; view->outputs_are_safe && i < settings->list.count; i++)
        if (!apply_safe_value(view, &plan->atlas, &settings->list.items[i]))
            return false;
    return true;
}

/* The bits that no driver sends stay as the program has them. */
void field_view_output(const struct field_view *view, uint32_t index, uint8_t *bytes)
{
    const struct field_variable *field = &view->variables.items[index];
    const bool is_whole =
        view->outputs_are_safe || (field->places.bits == 1 && field->copy_count > 0);
    if (is_whole)
        memcpy(bytes, view->sent.items + field->at, field->variable.type->size);
    for (uint32_t i = 0; !is_whole && i < field->copy_count; i++) {
        const struct field_copy *copy = &view->copies.items[field->first_copy + i];
        bits_copy(bytes, copy->to - field->at * 8, view->sent.items, copy->to, copy->bits);
    }
}

void field_view_free(struct field_view *view)
{
    free(view->variables.items);
    free(view->copies.items);
    free(view->sent.items);
}
