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

bool block_get_config(struct plcvm_host *host, const struct plcvm_config *item,
                      enum block_order order, struct block_config *config)
{
    size_t table = 0;
    int64_t address = 0;
    int64_t count = 1;
    *config = (struct block_config){.order = block_get_order(host, item, order)};
    const bool has_table = host->get_choice(host, item, "table", block_table_names, &table);
    const bool has_address =
        host->get_integer(host, item, "address", 0, WIRE_TABLE_SIZE - 1, &address);
    const bool has_count = host->get_integer(host, item, "count", 1, WIRE_TABLE_SIZE, &count);
    const bool has_at = host->get_address(host, item, "at", &config->at);
    const bool has_variable = host->get_text(host, item, "variable", &config->variable);
    host->get_bool(host, item, "wide", &config->is_wide);
    config->table = (enum wire_table)table;
    config->address = (uint32_t)address;
    config->count = (uint32_t)count;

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

static enum block_form form_of(const struct block_config *config, const struct plcvm_range *range)
{
    if (range->kind == PLCVM_RAW)
        return BLOCK_PLAIN;
    if (range->kind == PLCVM_BOOL)
        return BLOCK_BOOLS;
    if (strcmp(range->type, "STRING") == 0)
        return BLOCK_STRING;
    if (strcmp(range->type, "WSTRING") == 0)
        return BLOCK_WSTRING;
    /* An enumeration without a declared base type is a DINT, but devices keep one in a single
     * register. */
    if (range->is_enumeration && value_size(range) > 2 && !config->is_wide) {
        if (range->least >= 0 && range->most <= UINT16_MAX)
            return BLOCK_UNSIGNED;
        if (range->least >= INT16_MIN && range->most <= INT16_MAX)
            return BLOCK_SIGNED;
    }
    if (value_size(range) > 1)
        return BLOCK_PLAIN;
    return strcmp(range->type, "SINT") == 0 ? BLOCK_SIGNED : BLOCK_UNSIGNED;
}

/* Returns how many bits or registers one value takes, or 0 if the table cannot hold it. */
static uint32_t size_in_table(const struct block_config *config, const struct plcvm_range *range)
{
    const bool is_bit = config->variable ? range->kind == PLCVM_BOOL : config->at.unit == 'X';
    if (is_bit != wire_holds_bits(config->table) || range->kind == PLCVM_LITERAL)
        return 0;
    const enum block_form form = form_of(config, range);
    if (is_bit || form == BLOCK_UNSIGNED || form == BLOCK_SIGNED)
        return 1;
    /* A WSTRING's terminating zero needs no register. */
    return (uint32_t)(value_size(range) / 2 - (form == BLOCK_WSTRING));
}

static const char *contents_of(const struct block_config *config)
{
    if (wire_holds_bits(config->table))
        return "bits";
    return config->variable ? "numbers, enumerations or texts" : "numbers of 16, 32 or 64 bits";
}

bool block_map(struct plcvm_host *host, const struct plcvm_config *where,
               const struct block_config *config, unsigned access, struct block *block)
{
    struct plcvm_range *range =
        config->variable ? host->map_values(host, where, config->variable, access)
                         : host->map_image(host, where, config->at, config->count, access);
    if (!range)
        return false;
    const uint32_t per_value = size_in_table(config, range);
    if (per_value == 0) {
        host->reject(host, where, config->variable ? "variable" : "at",
                     "%s hold %s, which %s is not", block_table_names[config->table],
                     contents_of(config), range->name);
        return false;
    }
    const uint32_t quantity = range->count * per_value;
    if (config->address + quantity > WIRE_TABLE_SIZE) {
        host->reject(host, where, "address", "the block ends at %u, past the last address, 65535",
                     config->address + quantity - 1);
        return false;
    }
    *block = (struct block){
        .table = config->table,
        .address = config->address,
        .quantity = quantity,
        .per_value = per_value,
        .order = config->order,
        .range = range,
        .form = form_of(config, range),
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

/* Converts the offset of a byte in the registers to its offset in the little-endian values. Sizes
 * are powers of two, so reversing the words or the bytes only flips bits of the offset. */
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

/* Returns the number of bytes before the terminating zero. The last character of the buffer always
 * counts as that zero. */
static size_t text_length(const struct block *block, const uint8_t *text)
{
    const size_t width = character_size(block);
    size_t length = 0;
    while (length + width < value_size(block->range) && (text[length] || text[length + width - 1]))
        length += width;
    return length;
}

/* Converts the offset of a byte in a text's registers to its offset in the text. The order of words
 * does not apply to texts. The first of two characters is in the high byte, unless bytes are
 * swapped. */
static size_t offset_in_text(const struct block *block, size_t offset_on_wire)
{
    return offset_on_wire ^ ((block->form == BLOCK_WSTRING) != !!(block->order & BLOCK_BADC));
}

/* Returns how many of the registers from `first` on belong to the same text. */
static uint32_t within_text(const struct block *block, uint32_t first, uint32_t quantity)
{
    const uint32_t left = block->per_value - first % block->per_value;
    return quantity < left ? quantity : left;
}

/* Zeros are sent after the terminating zero, since the rest of an earlier, longer text may lie
 * there. */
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

/* Returns false if a text is too long. That can happen because the last register of a STRING of odd
 * length has room for one character too many. */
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

/* Returns false if the register's value does not fit the variable. */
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
