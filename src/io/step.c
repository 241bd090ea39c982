#include "io/step.h"

#include "base/bytes.h"
#include "program/value_layout.h"

enum {
    BOOL_BYTES = 4
};

static bool is_string(const struct data_type *type)
{
    return type->kind == DATA_STRING || type->kind == DATA_WSTRING;
}

uint32_t step_value_bits(const struct program *program, const struct variable *variable)
{
    const struct data_type *type = variable->type;
    if (type->kind == DATA_BOOL)
        return 1;
    if (is_string(type))
        return (value_capacity(type) + 1) * value_character_size(type) * 8;
    return scalar_size(value_scalar(program, type)) * 8;
}

const struct data_type *step_element_type(const struct program *program,
                                          const struct data_type *type)
{
    while (type->kind == DATA_ARRAY)
        type = &program->types.items[type->element];
    return type;
}

uint32_t step_element_bits(const struct program *program, const struct data_type *element)
{
    return element->kind == DATA_BOOL
               ? 8
               : step_value_bits(program, &(struct variable){.type = element});
}

struct step step_of_variable(const struct program *program, const struct variable *variable,
                             uint32_t place)
{
    const struct data_type *type = variable->type;
    struct step step = {.extent = {place, step_value_bits(program, variable)},
                        .offset = variable->offset};
    if (variable->flags & VARIABLE_BIT) {
        step.kind = STEP_BIT;
        step.bit = variable->bit;
    } else if (step.extent.bits < type->size * 8 && !is_string(type)) {
        step.kind = type->kind == DATA_BOOL                         ? STEP_BOOL
                    : scalar_is_signed(value_scalar(program, type)) ? STEP_SIGNED
                                                                    : STEP_UNSIGNED;
        step.cell_size = (uint8_t)type->size;
    }
    return step;
}

struct variable step_symbol_variable(const struct program *program, const struct symbol *symbol)
{
    return (struct variable){&program->types.items[symbol->type], symbol->offset, symbol->resource,
                             symbol->flags, symbol->bit};
}

struct extent step_variable_memory(const struct variable *variable)
{
    if (variable->flags & VARIABLE_BIT)
        return (struct extent){variable->offset * 8 + variable->bit, 1};
    return (struct extent){variable->offset * 8, variable->type->size * 8};
}

struct extent step_memory(const struct step *step)
{
    return (struct extent){step->offset * 8 + step->bit,
                           step->cell_size > 0 ? step->cell_size * 8U : step->extent.bits};
}

static void store_bytes(struct scheduler *scheduler, uint32_t offset, struct extent extent,
                        const uint8_t *bytes)
{
    uint32_t bit = extent.first % 8;
    for (uint32_t left = extent.bits; left > 0; bit = 0) {
        const bool is_whole = bit == 0 && left >= 8;
        const uint32_t width = left < 8 - bit ? left : 8 - bit;
        const uint32_t size = is_whole ? left / 8 : 1;
        scheduler_put(scheduler, offset, bytes, size, (uint8_t)(((1U << width) - 1) << bit));
        offset += size;
        bytes += size;
        left -= size * width;
    }
}

static uint64_t load_value(const struct step *step, const uint8_t *memory)
{
    const uint8_t *cell = memory + step->offset;
    if (step->kind == STEP_BIT)
        return *cell >> step->bit & 1;
    if (step->kind == STEP_BOOL)
        return bytes_load(cell, step->cell_size < BOOL_BYTES ? step->cell_size : BOOL_BYTES) != 0;
    return bytes_load(cell, step->extent.bits / 8);
}

void step_store(const struct step *step, struct scheduler *scheduler, struct extent extent,
                const uint8_t *bytes)
{
    const struct extent common = extent_common(step->extent, extent);
    if (common.bits == 0)
        return;
    if (step->kind == STEP_BYTES) {
        store_bytes(scheduler, step->offset + extent_bit(step->extent, common.first) / 8, common,
                    bytes + extent_bit(extent, common.first) / 8);
        return;
    }
    uint64_t value = load_value(step, scheduler_memory(scheduler));
    bits_copy((uint8_t *)&value, common.first - step->extent.first, bytes,
              extent_bit(extent, common.first), common.bits);
    if (step->kind == STEP_BIT) {
        value <<= step->bit;
        scheduler_put(scheduler, step->offset, (uint8_t *)&value, 1, (uint8_t)(1U << step->bit));
        return;
    }
    if (step->kind == STEP_SIGNED)
        value = bytes_extend(value, step->extent.bits / 8, true);
    scheduler_put(scheduler, step->offset, (uint8_t *)&value, step->cell_size, UINT8_MAX);
}

void step_load(const struct step *step, const uint8_t *memory, struct extent extent, uint8_t *bytes)
{
    if (step->kind == STEP_BYTES) {
        extent_overlay(extent, bytes, step->extent, memory + step->offset);
        return;
    }
    const struct extent common = extent_common(step->extent, extent);
    const uint64_t value = load_value(step, memory);
    bits_copy(bytes, extent_bit(extent, common.first), (const uint8_t *)&value,
              common.first - step->extent.first, common.bits);
}
