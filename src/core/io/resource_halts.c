#include "core/io/resource_halts.h"

#include <stdlib.h>

#include "core/io/io_plan.h"
#include "model/program/range_set.h"

static uint8_t *assigned_by(const struct io_plan *plan, uint32_t resource)
{
    return plan->halts.assigned + (size_t)resource * plan->io_host->image_size;
}

/* A value in a wider cell is assigned whole. */
static void mark_copy(uint8_t *mask, const struct mapping *mapping, const struct io_copy *copy,
                      const struct range_set *written)
{
    const struct bit_range memory = io_copy_memory(copy);
    const struct bit_range common = bit_range_common(copy->bits, mapping->bits);
    for (uint32_t bit = common.first; bit < common.first + common.count; bit++) {
        const struct memory_range source =
            copy->cell_size > 0 ? (struct memory_range){memory.first, memory.count}
                                : (struct memory_range){memory.first + bit - copy->bits.first, 1};
        if (range_set_meets(written, source))
            bits_fill(mask + mapping->image_at, bit_range_bit(mapping->bits, bit), 1, true);
    }
}

static void mark_resource(const struct io_plan *plan, uint32_t resource)
{
    for (uint32_t i = 0; i < plan->io_host->mappings.count; i++) {
        const struct io_copy_slice slice = plan->slices[i];
        for (uint32_t at = slice.first; at < slice.first + slice.count; at++) {
            const struct io_copy *copy = &plan->copies.list.items[at];
            if (copy->is_output && copy->users & 1U << resource)
                mark_copy(assigned_by(plan, resource), plan->io_host->mappings.items[i], copy,
                          &plan->application->isolation.written[resource]);
        }
    }
}

bool resource_halts_init(struct io_plan *plan, struct error *error)
{
    const uint32_t count = plan->io_map.program->resources.count;
    uint32_t levels = 0;
    for (uint32_t i = 0; i < count; i++)
        levels |= plan->application->isolation.levels[i];
    if (levels == 0)
        return true;
    plan->halts.safe = calloc((size_t)plan->io_host->image_size + 1, (size_t)count + 1);
    if (!plan->halts.safe)
        return error_out_of_memory(error);
    plan->halts.assigned = plan->halts.safe + plan->io_host->image_size;
    for (uint32_t i = 0; i < count; i++)
        if (levels >> i & 1)
            mark_resource(plan, i);
    return true;
}

void resource_halts_free(struct resource_halts *halts)
{
    free(halts->safe);
}

/* Returns which bits of one byte of the image any of these resources assigns. */
static uint8_t assigned_bits(const struct io_plan *plan, uint32_t resources, uint32_t at)
{
    uint8_t bits = 0;
    for (; resources != 0; resources &= resources - 1)
        bits |= assigned_by(plan, (uint32_t)__builtin_ctz(resources))[at];
    return bits;
}

/* After a restart, an output is driven again as soon as one of the levels that assign it has run.
 * Another of them may have only event tasks, and never run. */
void resource_halts_update(const struct io_plan *plan)
{
    const struct io_host *io_host = plan->io_host;
    const uint32_t halted = io_host->resources_halted;
    const uint32_t rejoining = io_host->resources_rejoining;
    for (uint32_t at = 0; plan->halts.safe && at < io_host->image_size; at++) {
        uint8_t bits = plan->program_outputs[at] ? assigned_bits(plan, halted, at) : 0;
        for (uint32_t left = plan->program_outputs[at] ? rejoining : 0; left; left &= left - 1) {
            const uint32_t level = (uint32_t)__builtin_ctz(left);
            const uint32_t have_run = plan->application->isolation.levels[level] & ~rejoining;
            bits |= assigned_by(plan, level)[at] & ~assigned_bits(plan, have_run, at);
        }
        plan->halts.safe[at] = bits;
    }
}

void resource_halts_overlay(const struct io_plan *plan, const struct mapping *mapping,
                            uint8_t *bytes)
{
    const uint8_t *mask = plan->halts.safe + mapping->image_at;
    const uint8_t *values = plan->safe_values + mapping->image_at;
    for (uint32_t i = 0; i < bit_range_size(mapping->bits); i++)
        bytes[i] = (uint8_t)((bytes[i] & ~mask[i]) | (values[i] & mask[i]));
}

void resource_halts_overlay_fetched(struct io_host *io_host, const struct mapping *mapping)
{
    const uint32_t halted = io_host->resources_halted;
    const uint32_t first = mapping->image_at * 8 + mapping->bits.first % 8;
    if (halted == 0)
        return;
    pthread_mutex_lock(&io_host->mutex);
    const struct io_plan *plan = io_host->plans;
    for (uint32_t i = 0; plan && i < mapping->bits.count; i++)
        if (assigned_bits(plan, halted, (first + i) / 8) >> (first + i) % 8 & 1)
            bits_copy(mapping->range.data, i, plan->safe_values, first + i, 1);
    pthread_mutex_unlock(&io_host->mutex);
}
