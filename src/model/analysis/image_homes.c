#include "model/analysis/image_homes.h"

#include <stdlib.h>
#include <string.h>

#include "model/analysis/priority_levels.h"
#include "model/analysis/usage.h"

static void mark(uint8_t *homes, struct memory_range bank, struct memory_range range,
                 uint32_t resource)
{
    const uint32_t first = range.offset > bank.offset ? range.offset : bank.offset;
    const uint32_t range_end = range.offset + range.size;
    const uint32_t end = range_end < bank.offset + bank.size ? range_end : bank.offset + bank.size;
    if (first < end)
        memset(homes + (first - bank.offset), (int)resource, end - first);
}

static void mark_all(uint8_t *homes, struct memory_range bank, const struct range_set *set,
                     uint32_t resource)
{
    for (uint32_t i = 0; i < set->ranges.count; i++)
        mark(homes, bank, set->ranges.items[i], resource);
}

/* The code is searched as well as the symbols, since it may use an address that no variable is
 * declared at. */
uint8_t *image_homes_find(const struct program *program, struct memory_range bank)
{
    const struct range_set no_variables = {0};
    uint8_t *homes = calloc((size_t)bank.size + 1, 1);
    const uint32_t default_home = priority_levels_default_home(program, 0);
    if (homes)
        mark(homes, bank, bank, default_home);
    for (uint32_t i = 0; homes && i < program->resources.count; i++) {
        if (i == default_home)
            continue;
        struct memory_usage usage = usage_of_resource(program, i, &no_variables);
        mark_all(homes, bank, &usage.used, i);
        if (usage.used.out_of_memory) {
            free(homes);
            homes = NULL;
        }
        usage_free(&usage);
    }
    for (uint32_t i = 0; homes && i < program->symbols.count; i++) {
        const struct symbol *symbol = &program->symbols.items[i];
        const uint32_t size = program->types.items[symbol->type].size;
        mark(homes, bank, (struct memory_range){symbol->offset, size}, symbol->resource);
    }
    for (uint32_t i = 0; homes && i < program->resources.count; i++)
        mark_all(homes, bank, &program->exchanged[i], i);
    return homes;
}
