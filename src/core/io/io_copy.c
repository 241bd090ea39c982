#include "core/io/io_copy.h"

#include "base/bytes.h"
#include "model/symbols/value_layout.h"

enum {
    BOOL_BYTES = 4
};

uint32_t io_copy_value_bits(const struct program *program, const struct variable *variable)
{
    const struct data_type *type = variable->type;
    if (type->kind == DATA_BOOL)
        return 1;
    if (io_copy_is_string(type))
        return (value_capacity(type) + 1) * value_character_size(type) * 8;
    return scalar_size(value_scalar(program, type)) * 8;
}

const struct data_type *io_copy_element_type(const struct program *program,
                                             const struct data_type *type)
{
    while (type->kind == DATA_ARRAY)
        type = &program->types.items[type->element];
    return type;
}

uint32_t io_copy_element_bits(const struct program *program, const struct data_type *element)
{
    return element->kind == DATA_BOOL
               ? 8
               : io_copy_value_bits(program, &(struct variable){.type = element});
}

struct io_copy io_copy_of_variable(const struct program *program, const struct variable *variable,
                                   uint32_t io_bit)
{
    const struct data_type *type = variable->type;
    struct io_copy copy = {.bits = {io_bit, io_copy_value_bits(program, variable)},
                           .offset = variable->offset};
    if (variable->flags & VARIABLE_BIT) {
        copy.kind = IO_COPY_BIT;
        copy.bit = variable->bit;
    } else if (copy.bits.count < type->size * 8 && !io_copy_is_string(type)) {
        copy.kind = type->kind == DATA_BOOL                         ? IO_COPY_BOOL
                    : scalar_is_signed(value_scalar(program, type)) ? IO_COPY_SIGNED
                                                                    : IO_COPY_UNSIGNED;
        copy.cell_size = (uint8_t)type->size;
    }
    return copy;
}

struct variable io_copy_symbol_variable(const struct program *program, const struct symbol *symbol)
{
    return (struct variable){&program->types.items[symbol->type], symbol->offset, symbol->resource,
                             symbol->flags, symbol->bit};
}

struct bit_range io_copy_variable_memory(const struct variable *variable)
{
    if (variable->flags & VARIABLE_BIT)
        return (struct bit_range){variable->offset * 8 + variable->bit, 1};
    return (struct bit_range){variable->offset * 8, variable->type->size * 8};
}

struct bit_range io_copy_memory(const struct io_copy *copy)
{
    return (struct bit_range){copy->offset * 8 + copy->bit,
                              copy->cell_size > 0 ? copy->cell_size * 8U : copy->bits.count};
}

static void store_bytes(struct scheduler *scheduler, uint32_t offset, struct bit_range bits,
                        const uint8_t *bytes)
{
    uint32_t bit = bits.first % 8;
    for (uint32_t left = bits.count; left > 0; bit = 0) {
        const bool is_whole = bit == 0 && left >= 8;
        const uint32_t width = left < 8 - bit ? left : 8 - bit;
        const uint32_t size = is_whole ? left / 8 : 1;
        scheduler_put(scheduler, offset, bytes, size, (uint8_t)(((1U << width) - 1) << bit));
        offset += size;
        bytes += size;
        left -= size * width;
    }
}

static uint64_t load_value(const struct io_copy *copy, const uint8_t *memory)
{
    const uint8_t *cell = memory + copy->offset;
    if (copy->kind == IO_COPY_BIT)
        return *cell >> copy->bit & 1;
    if (copy->kind == IO_COPY_BOOL)
        return bytes_load(cell, copy->cell_size < BOOL_BYTES ? copy->cell_size : BOOL_BYTES) != 0;
    return bytes_load(cell, copy->bits.count / 8);
}

void io_copy_store(const struct io_copy *copy, struct scheduler *scheduler, struct bit_range bits,
                   const uint8_t *bytes)
{
    const struct bit_range common = bit_range_common(copy->bits, bits);
    if (common.count == 0)
        return;
    if (copy->kind == IO_COPY_BYTES) {
        store_bytes(scheduler, copy->offset + bit_range_bit(copy->bits, common.first) / 8, common,
                    bytes + bit_range_bit(bits, common.first) / 8);
        return;
    }
    uint64_t value = load_value(copy, scheduler_memory(scheduler));
    bits_copy((uint8_t *)&value, common.first - copy->bits.first, bytes,
              bit_range_bit(bits, common.first), common.count);
    if (copy->kind == IO_COPY_BIT) {
        value <<= copy->bit;
        scheduler_put(scheduler, copy->offset, (uint8_t *)&value, 1, (uint8_t)(1U << copy->bit));
        return;
    }
    if (copy->kind == IO_COPY_SIGNED)
        value = bytes_extend(value, copy->bits.count / 8, true);
    scheduler_put(scheduler, copy->offset, (uint8_t *)&value, copy->cell_size, UINT8_MAX);
}

void io_copy_load(const struct io_copy *copy, const uint8_t *memory, struct bit_range bits,
                  uint8_t *bytes)
{
    if (copy->kind == IO_COPY_BYTES) {
        bit_range_overlay(bits, bytes, copy->bits, memory + copy->offset);
        return;
    }
    const struct bit_range common = bit_range_common(copy->bits, bits);
    const uint64_t value = load_value(copy, memory);
    bits_copy(bytes, bit_range_bit(bits, common.first), (const uint8_t *)&value,
              common.first - copy->bits.first, common.count);
}
