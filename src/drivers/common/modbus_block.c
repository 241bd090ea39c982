#include "drivers/common/modbus_block.h"

#include <string.h>

#include "drivers/common/bytes.h"

const char *const block_table_names[] = {"coils", "discrete_inputs", "holding_registers",
                                         "input_registers", NULL};

enum block_order block_get_order(struct plcvm_host *host, const struct plcvm_config *config,
                                 enum block_order fallback)
{
    static const char *const names[] = {"abcd", "cdab", "badc", "dcba", NULL};
    size_t order = fallback;
    host->get_choice(host, config, "order", names, &order);
    return (enum block_order)order;
}

bool block_get_plan(struct plcvm_host *host, const struct plcvm_config *item,
                    enum block_order order, struct block_plan *plan)
{
    size_t table = 0;
    int64_t address = 0;
    int64_t count = 1;
    *plan = (struct block_plan){.order = block_get_order(host, item, order)};
    const bool has_table = host->get_choice(host, item, "table", block_table_names, &table);
    const bool has_address =
        host->get_integer(host, item, "address", 0, WIRE_TABLE_SIZE - 1, &address);
    const bool has_count = host->get_integer(host, item, "count", 1, WIRE_TABLE_SIZE, &count);
    const bool has_at = host->get_address(host, item, "at", &plan->at);
    const bool has_variable = host->get_text(host, item, "variable", &plan->variable);
    host->get_bool(host, item, "wide", &plan->is_wide);
    plan->table = (enum wire_table)table;
    plan->address = (uint32_t)address;
    plan->count = (uint32_t)count;

    if (!has_table || !has_address)
        host->reject(host, item, NULL, "a block needs 'table' and 'address'");
    else if (has_at == has_variable)
        host->reject(host, item, NULL, "a block needs either 'at' or 'variable'");
    else if (has_variable && has_count)
        host->reject(host, item, "count", "'count' goes with 'at', not with 'variable'");
    else
        return true;
    return false;
}

static size_t value_size(const struct plcvm_range *range)
{
    return range->size / range->count;
}

static enum block_form form_of(const struct block_plan *plan, const struct plcvm_range *range)
{
    if (range->kind == PLCVM_RAW)
        return BLOCK_PLAIN;
    if (range->kind == PLCVM_BOOL)
        return BLOCK_BOOLS;
    if (strcmp(range->type, "STRING") == 0)
        return BLOCK_STRING;
    if (strcmp(range->type, "WSTRING") == 0)
        return BLOCK_WSTRING;
    /* An enumeration that names no integer rests on DINT, and devices keep one in a register. */
    if (range->is_enumeration && value_size(range) > 2 && !plan->is_wide) {
        if (range->least >= 0 && range->most <= UINT16_MAX)
            return BLOCK_UNSIGNED;
        if (range->least >= INT16_MIN && range->most <= INT16_MAX)
            return BLOCK_SIGNED;
    }
    if (value_size(range) > 1)
        return BLOCK_PLAIN;
    return strcmp(range->type, "SINT") == 0 ? BLOCK_SIGNED : BLOCK_UNSIGNED;
}

/* How many bits or registers a value takes, or 0 if the table cannot hold it. */
static uint32_t size_in_table(const struct block_plan *plan, const struct plcvm_range *range)
{
    const bool is_bit = plan->variable ? range->kind == PLCVM_BOOL : plan->at.unit == 'X';
    if (is_bit != wire_holds_bits(plan->table) || range->kind == PLCVM_LITERAL)
        return 0;
    const enum block_form form = form_of(plan, range);
    if (is_bit || form == BLOCK_UNSIGNED || form == BLOCK_SIGNED)
        return 1;
    /* The zero that ends the longest text needs no register. */
    return (uint32_t)(value_size(range) / 2 - (form == BLOCK_WSTRING));
}

static const char *contents_of(const struct block_plan *plan)
{
    if (wire_holds_bits(plan->table))
        return "bits";
    return plan->variable ? "numbers, enumerations or texts" : "numbers of 16, 32 or 64 bits";
}

bool block_map(struct plcvm_host *host, const struct plcvm_config *where,
               const struct block_plan *plan, unsigned access, struct block *block)
{
    struct plcvm_range *range = plan->variable
                                    ? host->map_values(host, where, plan->variable, access)
                                    : host->map_image(host, where, plan->at, plan->count, access);
    if (!range)
        return false;
    const uint32_t per_value = size_in_table(plan, range);
    if (per_value == 0) {
        host->reject(host, where, plan->variable ? "variable" : "at", "%s hold %s, which %s is not",
                     block_table_names[plan->table], contents_of(plan), range->name);
        return false;
    }
    const uint32_t quantity = range->count * per_value;
    if (plan->address + quantity > WIRE_TABLE_SIZE) {
        host->reject(host, where, "address", "the block ends at %u, past the last address, 65535",
                     plan->address + quantity - 1);
        return false;
    }
    *block = (struct block){
        .table = plan->table,
        .address = plan->address,
        .quantity = quantity,
        .per_value = per_value,
        .order = plan->order,
        .range = range,
        .form = form_of(plan, range),
    };
    return true;
}

bool block_overlaps(const struct block *a, const struct block *b)
{
    return a->table == b->table && a->address < b->address + b->quantity &&
           b->address < a->address + a->quantity;
}

static void copy_bits(uint8_t *to, uint32_t to_bit, const uint8_t *from, uint32_t from_bit,
                      uint32_t count)
{
    for (; count > 0; count--, to_bit++, from_bit++) {
        const unsigned bit = (unsigned)from[from_bit / 8] >> from_bit % 8 & 1U;
        to[to_bit / 8] = (uint8_t)((to[to_bit / 8] & ~(1U << to_bit % 8)) | bit << to_bit % 8);
    }
}

/* Where a byte of the registers lies among the little-endian values. Sizes are powers of two, so
 * each reversal flips bits of the offset. */
static uint32_t offset_in_values(const struct block *block, uint32_t offset_on_wire)
{
    const uint32_t words = block->order & BLOCK_CDAB ? 0 : block->per_value * 2 - 2;
    const uint32_t bytes = block->order & BLOCK_BADC ? 0 : 1;
    return offset_on_wire ^ words ^ bytes;
}

static size_t character_size(const struct block *block)
{
    return block->form == BLOCK_WSTRING ? 2 : 1;
}

/* The bytes of a text before its ending zero, which is at the latest its last character. */
static size_t text_length(const struct block *block, const uint8_t *text)
{
    const size_t width = character_size(block);
    size_t length = 0;
    while (length + width < value_size(block->range) && (text[length] || text[length + width - 1]))
        length += width;
    return length;
}

/* Where a byte of a text's registers lies in the text. Characters keep their order whatever the
 * order of words, and the first of two is in the high byte unless bytes are swapped. */
static size_t offset_in_text(const struct block *block, size_t offset_on_wire)
{
    return offset_on_wire ^ ((block->form == BLOCK_WSTRING) != !!(block->order & BLOCK_BADC));
}

/* How many of the registers lie in the same text as the first. */
static uint32_t within_text(const struct block *block, uint32_t first, uint32_t quantity)
{
    const uint32_t left = block->per_value - first % block->per_value;
    return quantity < left ? quantity : left;
}

/* What an earlier, longer text has left behind the ending zero is not shown. */
static void encode_texts(const struct block *block, const uint8_t *values, uint32_t first,
                         uint8_t *wire, uint32_t quantity)
{
    for (uint32_t done = 0; quantity > 0; first += done, quantity -= done) {
        done = within_text(block, first, quantity);
        const uint8_t *text = values + first / block->per_value * value_size(block->range);
        const size_t length = text_length(block, text);
        for (size_t i = 0; i < (size_t)done * 2; i++) {
            const size_t offset = offset_in_text(block, (size_t)(first % block->per_value) * 2 + i);
            *wire++ = offset < length ? text[offset] : 0;
        }
    }
}

static void clear_behind_text(const struct block *block, uint8_t *text)
{
    const size_t length = text_length(block, text);
    memset(text + length, 0, value_size(block->range) - length);
}

/* The last register of a STRING of odd length has room for one character too many. */
static bool decode_texts(const struct block *block, uint8_t *values, uint32_t first,
                         const uint8_t *wire, uint32_t quantity)
{
    for (uint32_t done = 0; quantity > 0; first += done, quantity -= done) {
        done = within_text(block, first, quantity);
        uint8_t *text = values + first / block->per_value * value_size(block->range);
        clear_behind_text(block, text);
        for (size_t i = 0; i < (size_t)done * 2; i++)
            text[offset_in_text(block, (size_t)(first % block->per_value) * 2 + i)] = *wire++;
        if (text[text_length(block, text)] != 0)
            return false;
        clear_behind_text(block, text);
    }
    return true;
}

static uint16_t in_order(const struct block *block, uint16_t word)
{
    return block->order & BLOCK_BADC ? (uint16_t)(word << 8 | word >> 8) : word;
}

static uint16_t register_of(const struct block *block, const uint8_t *value)
{
    const size_t size = value_size(block->range);
    return in_order(
        block, (uint16_t)bytes_extend(bytes_load(value, size), size, block->form == BLOCK_SIGNED));
}

/* Returns whether the value has kept all of the register. */
static bool store_register(const struct block *block, uint8_t *value, uint16_t word)
{
    bytes_store(value, value_size(block->range),
                bytes_extend(in_order(block, word), sizeof word, block->form == BLOCK_SIGNED));
    return register_of(block, value) == word;
}

void block_encode(const struct block *block, const uint8_t *values, uint32_t first, uint8_t *wire,
                  uint32_t at, uint32_t quantity)
{
    if (block->form == BLOCK_BOOLS) {
        for (uint32_t i = 0; i < quantity; i++)
            copy_bits(wire, at + i, &(uint8_t){values[first + i] != 0}, 0, 1);
    } else if (wire_holds_bits(block->table)) {
        copy_bits(wire, at, values, first, quantity);
    } else if (block_holds_text(block)) {
        encode_texts(block, values, first, wire + (size_t)at * 2, quantity);
    } else if (block->form == BLOCK_PLAIN) {
        for (uint32_t i = 0; i < quantity * 2; i++)
            wire[at * 2 + i] = values[offset_in_values(block, first * 2 + i)];
    } else {
        for (size_t i = 0; i < quantity; i++)
            wire_store(wire + (at + i) * 2,
                       register_of(block, values + (first + i) * value_size(block->range)));
    }
}

bool block_decode(const struct block *block, uint8_t *values, uint32_t first, const uint8_t *wire,
                  uint32_t at, uint32_t quantity)
{
    bool fits = true;
    if (block->form == BLOCK_BOOLS) {
        for (uint32_t i = 0; i < quantity; i++)
            values[first + i] = wire[(at + i) / 8] >> (at + i) % 8 & 1;
    } else if (wire_holds_bits(block->table)) {
        copy_bits(values, first, wire, at, quantity);
    } else if (block_holds_text(block)) {
        fits = decode_texts(block, values, first, wire + (size_t)at * 2, quantity);
    } else if (block->form == BLOCK_PLAIN) {
        for (uint32_t i = 0; i < quantity * 2; i++)
            values[offset_in_values(block, first * 2 + i)] = wire[at * 2 + i];
    } else {
        for (size_t i = 0; i < quantity; i++)
            fits &= store_register(block, values + (first + i) * value_size(block->range),
                                   wire_load(wire + (at + i) * 2));
    }
    return fits;
}
