#include "io/safe_check.h"

#include <stdlib.h>

#include "io/value_check.h"

struct safe_memory {
    const struct program *program;
    uint8_t *bytes; /* laid out like the program's memory */
    struct error *error;
};

/* A safe value is never stored, so it may stand in for a constant. */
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

/* Stores a setting's value or, once all are stored, checks the variables that it reaches. */
static bool visit_setting(const struct atlas *atlas, const struct setting *setting,
                          struct safe_memory *safe, bool stores)
{
    struct target target;
    if (!atlas_find(atlas, setting->name, &target, safe->error))
        return false;
    struct steps steps = {0};
    uint8_t *value = atlas_parse_value(atlas, &target, setting->value, NULL, safe->error);
    bool is_sound =
        value && (atlas_cover(atlas, target.extent, &steps) || error_out_of_memory(safe->error));
    for (uint32_t i = 0; is_sound && i < steps.list.count; i++) {
        const struct new_bits bits =
            value_check_step_bits(&steps.list.items[i], target.extent, value);
        if (stores)
            bits_copy(safe->bytes, bits.memory.first, value, bits.first_bit, bits.memory.bits);
        else
            is_sound = value_check_walk(safe->program, bits.memory, check_variable, safe);
    }
    free(steps.list.items);
    free(value);
    return is_sound;
}

bool safe_check(const struct atlas *atlas, const struct settings *outputs, uint32_t *misfit,
                struct error *error)
{
    const uint32_t count = outputs->list.count;
    if (count == 0)
        return true;
    struct safe_memory safe = {atlas->program, calloc(atlas->program->memory_size, 1), error};
    bool is_sound = safe.bytes || error_out_of_memory(error);
    for (uint32_t i = 0; is_sound && i < 2 * count; i++) {
        *misfit = i < count ? i : 2 * count - 1 - i;
        is_sound = visit_setting(atlas, &outputs->list.items[*misfit], &safe, i < count);
    }
    free(safe.bytes);
    return is_sound;
}
