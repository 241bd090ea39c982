#include "io/atlas.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "program/image_homes.h"
#include "program/range_set.h"
#include "program/value.h"

static int64_t shortest_interval(const struct program *program, uint32_t resource)
{
    int64_t shortest = INT64_MAX;
    for (uint32_t i = 0; i < program->tasks.count; i++) {
        const struct task *task = &program->tasks.items[i];
        if (task->resource == resource && task->enabled && task->interval_ns < shortest)
            shortest = task->interval_ns;
    }
    return shortest;
}

static void order_resources(struct atlas *atlas)
{
    const struct program *program = atlas->program;
    for (uint32_t i = 0; i < program->resources.count; i++) {
        const int64_t interval = shortest_interval(program, i);
        uint32_t at = i;
        for (; at > 0 && shortest_interval(program, atlas->by_haste[at - 1]) > interval; at--)
            atlas->by_haste[at] = atlas->by_haste[at - 1];
        atlas->by_haste[at] = (uint8_t)i;
    }
}

static void set_users(const struct atlas *atlas, struct step *step, uint16_t users)
{
    uint32_t at = 0;
    while (!(users & 1U << atlas->by_haste[at]))
        at++;
    step->users = users;
    step->home = atlas->by_haste[at];
}

/* The resources that exchange the range or, if none does, its owner. */
static uint16_t users_of(const struct program *program, struct memory_range range, uint32_t owner)
{
    unsigned users = 0;
    for (uint32_t i = 0; i < program->resources.count; i++)
        users |= (unsigned)range_set_meets(&program->exchanged[i], range) << i;
    return (uint16_t)(users ? users : 1U << owner);
}

static bool chart_bank(struct atlas *atlas, uint32_t bank)
{
    const struct memory_range range = bank_range(atlas->program, bank);
    if (range.size == 0)
        return true;
    uint8_t *homes = image_homes_find(atlas->program, range);
    bool complete = homes != NULL;
    uint16_t last_users = 0;
    for (uint32_t at = 0; complete && at < range.size; at++) {
        const uint16_t users =
            users_of(atlas->program, (struct memory_range){range.offset + at, 1}, homes[at]);
        if (users == last_users) {
            atlas->image.list.items[atlas->image.list.count - 1].extent.bits += 8;
            continue;
        }
        struct step step = {.extent = {bank * BANK_BITS + at * 8, 8},
                            .offset = range.offset + at,
                            .is_output = bank / IMAGE_UNIT_COUNT == IMAGE_OUTPUTS};
        set_users(atlas, &step, users);
        complete = vector_push(&atlas->image.list, step);
        last_users = users;
    }
    free(homes);
    return complete;
}

bool atlas_init(struct atlas *atlas, const struct program *program, struct error *error)
{
    *atlas = (struct atlas){.program = program};
    order_resources(atlas);
    for (uint32_t bank = 0; bank < BANK_COUNT; bank++)
        if ((program->separate_areas || bank % IMAGE_UNIT_COUNT == 0) && !chart_bank(atlas, bank))
            return error_out_of_memory(error);
    return true;
}

void atlas_free(struct atlas *atlas)
{
    free(atlas->image.list.items);
    free(atlas->bindings.list.items);
}

uint32_t atlas_place_of(const struct atlas *atlas, const struct variable *variable)
{
    const struct extent memory = {step_variable_memory(variable).first, 1};
    for (uint32_t i = 0; i < atlas->image.list.count; i++) {
        const struct step *step = &atlas->image.list.items[i];
        if (extents_meet(step_memory(step), memory))
            return step->extent.first + memory.first - step_memory(step).first;
    }
    for (uint32_t i = 0; i < atlas->bindings.list.count; i++) {
        const struct step *step = &atlas->bindings.list.items[i];
        if (extents_meet(step_memory(step), memory) && step->users & 1U << variable->resource)
            return step->extent.first;
    }
    return UNMAPPED_PLACE;
}

bool atlas_find(const struct atlas *atlas, const char *name, struct target *target,
                struct error *error)
{
    const struct program *program = atlas->program;
    struct variable *variable = &target->variable;
    *variable = (struct variable){0};
    if (*name == '%') {
        struct plcvm_address address;
        if (!address_parse(name, &address, error))
            return false;
        address_format(address, target->name);
        return address_extent(address, 1, program->separate_areas, &target->extent, error);
    }
    if (!symbols_find(program, name, variable, target->name, error))
        return false;
    if (data_kind_is_aggregate(variable->type->kind))
        return error_set(error, NULL, "%s is of type %s; name its parts one at a time",
                         target->name, variable->type->name);
    if (variable->type->kind == DATA_POINTER)
        return error_set(error, NULL, "%s is a pointer, which means nothing outside the program",
                         target->name);
    target->extent =
        (struct extent){atlas_place_of(atlas, variable), step_value_bits(program, variable)};
    return true;
}

struct step atlas_variable_step(const struct atlas *atlas, const struct target *target,
                                uint32_t place)
{
    const struct variable *variable = &target->variable;
    struct step step = step_of_variable(atlas->program, variable, place);
    const struct memory_range range = {variable->offset, variable->type->size};
    set_users(atlas, &step, users_of(atlas->program, range, variable->resource));
    step.is_output = place_area(target->extent.first) == IMAGE_OUTPUTS;
    return step;
}

/* An element with an address of its own would have no safe value when it is reached by the array.
 */
static bool has_bound_element(const struct atlas *atlas, const struct variable *array)
{
    for (uint32_t i = 0; i < atlas->bindings.list.count; i++) {
        const struct step *step = &atlas->bindings.list.items[i];
        if (extents_meet(step_memory(step), step_variable_memory(array)) &&
            step->users & 1U << array->resource)
            return true;
    }
    return false;
}

bool atlas_find_values(const struct atlas *atlas, const char *name, struct target *target,
                       struct error *error)
{
    const struct program *program = atlas->program;
    struct variable *array = &target->variable;
    struct error ignored;
    if (!symbols_find(program, name, array, target->name, &ignored) ||
        array->type->kind != DATA_ARRAY)
        return atlas_find(atlas, name, target, error);
    const struct data_type *element = step_element_type(program, array->type);
    if (data_kind_is_aggregate(element->kind) || element->kind == DATA_POINTER ||
        array->type->size == 0)
        return error_set(error, NULL, "%s is of type %s; name its parts one at a time",
                         target->name, array->type->name);
    if (has_bound_element(atlas, array))
        return error_set(error, NULL, "an element of %s is bound; name them one at a time",
                         target->name);
    const uint32_t count = array->type->size / element->size;
    target->extent =
        (struct extent){atlas_place_of(atlas, array), count * step_element_bits(program, element)};
    return true;
}

bool atlas_cover_array(const struct atlas *atlas, const struct target *target, uint32_t place,
                       struct steps *steps)
{
    const struct variable *array = &target->variable;
    struct target element = *target;
    element.variable.type = step_element_type(atlas->program, array->type);
    const uint32_t size = element.variable.type->size;
    const uint32_t bits = step_element_bits(atlas->program, element.variable.type);
    if (bits == size * 8) {
        struct step step = {.extent = {place, target->extent.bits},
                            .offset = array->offset,
                            .is_output = place_area(target->extent.first) == IMAGE_OUTPUTS};
        const struct memory_range range = {array->offset, array->type->size};
        set_users(atlas, &step, users_of(atlas->program, range, array->resource));
        return vector_push(&steps->list, step);
    }
    /* Cells that are wider than their values are copied one by one. */
    for (uint32_t i = 0; i < array->type->size / size; i++) {
        element.variable.offset = array->offset + i * size;
        if (!vector_push(&steps->list, atlas_variable_step(atlas, &element, place + i * bits)))
            return false;
    }
    return true;
}

static bool steps_meet(const struct steps *steps, struct extent extent)
{
    for (uint32_t i = 0; i < steps->list.count; i++)
        if (extents_meet(steps->list.items[i].extent, extent))
            return true;
    return false;
}

bool atlas_bind(struct atlas *atlas, const char *name, const char *address, struct error *error)
{
    struct target target;
    struct plcvm_address parsed;
    struct extent extent;
    if (*name == '%')
        return error_set(error, NULL, "the variable comes first, as in 'motor: \"%%QX0.0\"'");
    if (!atlas_find(atlas, name, &target, error) || !address_parse(address, &parsed, error) ||
        !address_extent(parsed, 1, atlas->program->separate_areas, &extent, error))
        return false;
    const struct data_type *type = target.variable.type;
    if (target.extent.first != UNMAPPED_PLACE)
        return error_set(error, NULL, "%s has an address already", target.name);
    if (target.variable.flags & VARIABLE_READ_ONLY)
        return error_set(error, NULL, "%s is read-only", target.name);
    if (type->kind == DATA_STRING || type->kind == DATA_WSTRING)
        return error_set(error, NULL, "%s is a string, which fits no address", target.name);
    if (target.extent.bits != extent.bits)
        return error_set(error, NULL, "%s is of type %s, with %u bit%s, but %s has %u", target.name,
                         type->name, target.extent.bits, text_plural(target.extent.bits), address,
                         extent.bits);
    if (parsed.area != 'I' && steps_meet(&atlas->bindings, extent))
        return error_set(error, NULL, "%s overlaps the address of an earlier binding", address);
    if (parsed.area != 'I' && steps_meet(&atlas->image, extent))
        return error_set(error, NULL, "%s lies among the addresses that the program itself uses",
                         address);
    target.extent = extent;
    return vector_push(&atlas->bindings.list, atlas_variable_step(atlas, &target, extent.first)) ||
           error_out_of_memory(error);
}

static bool add_common(struct steps *steps, const struct steps *all, struct extent extent)
{
    for (uint32_t i = 0; i < all->list.count; i++) {
        struct step step = all->list.items[i];
        const struct extent common = extent_common(step.extent, extent);
        if (common.bits > 0 && step.kind == STEP_BYTES) {
            step.offset += extent_bit(step.extent, common.first) / 8;
            step.bit = common.first % 8;
            step.extent = common;
        }
        if (common.bits > 0 && !vector_push(&steps->list, step))
            return false;
    }
    return true;
}

bool atlas_cover(const struct atlas *atlas, struct extent extent, struct steps *steps)
{
    return add_common(steps, &atlas->image, extent) && add_common(steps, &atlas->bindings, extent);
}

const struct symbol *atlas_symbol_at(const struct atlas *atlas, const struct step *step,
                                     uint8_t flags)
{
    const struct program *program = atlas->program;
    for (uint32_t i = 0; i < program->symbols.count; i++) {
        const struct symbol *symbol = &program->symbols.items[i];
        const struct variable variable = step_symbol_variable(program, symbol);
        const struct extent memory = step_variable_memory(&variable);
        if ((flags == 0 || symbol->flags & flags) && extents_meet(memory, step_memory(step)))
            return symbol;
    }
    return NULL;
}

/* An address has no type of its own, so the text chooses one of its size. */
static struct data_type type_for(uint32_t bits, const char *text)
{
    static const enum data_kind kinds[][3] = {
        {DATA_BOOL, DATA_BOOL, DATA_BOOL},   {DATA_USINT, DATA_SINT, DATA_USINT},
        {DATA_UINT, DATA_INT, DATA_UINT},    {DATA_UDINT, DATA_DINT, DATA_REAL},
        {DATA_ULINT, DATA_LINT, DATA_LREAL},
    };
    const int unit = bits == 1 ? 0 : __builtin_ctz(bits / 4);
    const enum data_kind kind = kinds[unit][strchr(text, '.') ? 2 : *text == '-'];
    return (struct data_type){
        .name = data_kind_name(kind), .kind = (uint8_t)kind, .size = (bits + 7) / 8};
}

uint8_t *atlas_parse_value(const struct atlas *atlas, const struct target *target, const char *text,
                           char **spelling, struct error *error)
{
    struct data_type raw;
    struct variable variable = {.type = target->variable.type};
    if (!variable.type) {
        raw = type_for(target->extent.bits, text);
        variable.type = &raw;
    }
    uint8_t *bytes = calloc(variable.type->size, 1);
    bool parsed = bytes ? value_parse(atlas->program, &variable, text, bytes, error)
                        : error_out_of_memory(error);
    if (parsed && spelling) {
        *spelling = value_format(atlas->program, &variable, bytes, VALUE_LITERAL);
        parsed = *spelling || error_out_of_memory(error);
    }
    if (!parsed) {
        free(bytes);
        return NULL;
    }
    bytes[0] = (uint8_t)(bytes[0] << target->extent.first % 8);
    return bytes;
}
