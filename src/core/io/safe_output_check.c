#include "core/io/safe_output_check.h"

#include <stdlib.h>

#include "core/io/value_check.h"

struct safe_memory {
    const struct program *program;
    uint8_t *bytes; /* laid out like the program's memory */
    struct error *error;
};

/* A safe value is never stored in program memory, so it may differ from a constant at its
 * address. */
static bool check_variable(void *context, const char *name, const struct variable *variable)
{
    (void)name;
    const struct safe_memory *safe = context;
    if (variable->flags & VARIABLE_READ_ONLY ||
        value_check_stored(safe->program, variable, safe->bytes))
        return true;
    value_check_explain(safe->program, variable,
                        value_check_key(safe->program, variable, safe->bytes), safe->error);
    return false;
}

/* If `stores` is set, stores a setting's value. Otherwise checks the variables that the setting
 * overlaps. */
static bool visit_setting(const struct io_map *io_map, const struct setting *setting,
                          struct safe_memory *safe, bool stores)
{
    struct target target;
    if (!io_map_find(io_map, setting->name, &target, safe->error))
        return false;
    struct io_copies copies = {0};
    uint8_t *value = io_map_parse_value(io_map, &target, setting->value, NULL, safe->error);
    bool is_valid =
        value && (io_map_cover(io_map, target.bits, &copies) || error_out_of_memory(safe->error));
    for (uint32_t i = 0; is_valid && i < copies.list.count; i++) {
        const struct new_bits bits =
            value_check_copied_bits(&copies.list.items[i], target.bits, value);
        if (stores)
            bits_copy(safe->bytes, bits.memory.first, value, bits.first_bit, bits.memory.count);
        else
            is_valid = value_check_walk(safe->program, bits.memory, check_variable, safe);
    }
    free(copies.list.items);
    free(value);
    return is_valid;
}

bool safe_output_check(const struct io_map *io_map, const struct settings *outputs,
                       uint32_t *wrong_index, struct error *error)
{
    const uint32_t count = outputs->list.count;
    if (count == 0)
        return true;
    struct safe_memory safe = {io_map->program, calloc(io_map->program->memory_size, 1), error};
    bool is_valid = safe.bytes || error_out_of_memory(error);
    for (uint32_t i = 0; is_valid && i < 2 * count; i++) {
        *wrong_index = i < count ? i : 2 * count - 1 - i;
        is_valid = visit_setting(io_map, &outputs->list.items[*wrong_index], &safe, i < count);
    }
    free(safe.bytes);
    return is_valid;
}
