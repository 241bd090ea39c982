#include "core/io/unassigned_outputs.h"

#include <stdlib.h>

#include "core/io/io_plan.h"
#include "model/analysis/output_use.h"

/* Adds a part of a copy. `first` and `end` count bits from the start of the copy. */
static bool add_part(struct io_plan *plan, const struct mapping *mapping, struct io_copy copy,
                     uint32_t first, uint32_t end)
{
    if (first == end)
        return true;
    copy.bits = (struct bit_range){copy.bits.first + first, end - first};
    copy.offset += (copy.bit + first) / 8;
    copy.bit = (uint8_t)((copy.bit + first) % 8);
    return vector_push(&plan->unassigned.list, (struct unassigned_output){mapping, copy});
}

static bool add_copy(struct io_plan *plan, const struct mapping *mapping,
                     const struct io_copy *copy, struct memory_range bank,
                     const struct output_use *uses)
{
    const uint32_t start = io_copy_memory(copy).first - bank.offset * 8;
    if (start / 8 >= bank.size || copy->bits.count > bank.size * 8 - start || copy->cell_size > 0)
        return true;
    uint32_t first = 0;
    for (uint32_t bit = 0; bit < copy->bits.count; bit++) {
        if (!(uses[(start + bit) / 8].assigned >> (start + bit) % 8 & 1))
            continue;
        if (!add_part(plan, mapping, *copy, first, bit))
            return false;
        first = bit + 1;
    }
    return add_part(plan, mapping, *copy, first, copy->bits.count);
}

static bool add_bank(struct io_plan *plan, struct memory_range bank)
{
    struct output_use *uses = output_use_find(plan->io_map.program, bank, bank.size);
    bool complete = uses != NULL;
    for (uint32_t i = 0; complete && i < plan->io_host->mappings.count; i++) {
        const struct mapping *mapping = plan->io_host->mappings.items[i];
        const struct io_copy_slice slice = plan->slices[i];
        for (uint32_t at = 0; complete && mapping->access & PLCVM_OBSERVE && at < slice.count; at++)
            complete =
                add_copy(plan, mapping, &plan->copies.list.items[slice.first + at], bank, uses);
    }
    free(uses);
    return complete;
}

bool unassigned_outputs_find(struct io_plan *plan, struct error *error)
{
    const struct program *program = plan->io_map.program;
    const enum image_unit last = program->separate_areas ? IMAGE_LWORD : IMAGE_BIT;
    for (enum image_unit unit = 0; plan->io_host->mappings.count > 0 && unit <= last; unit++)
        if (!add_bank(plan, program->image[IMAGE_OUTPUTS][unit]))
            return error_out_of_memory(error);
    return true;
}

/* The outputs of a resource that has run no task yet keep their safe values. */
void unassigned_outputs_load(const struct io_plan *plan)
{
    for (uint32_t i = 0; i < plan->unassigned.list.count; i++) {
        const struct unassigned_output *output = &plan->unassigned.list.items[i];
        if (output->copy.users & plan->io_host->resources_that_ran)
            io_copy_load(&output->copy, plan->application->memories[output->copy.home],
                         output->mapping->bits, plan->io_host->image + output->mapping->image_at);
    }
}
