#include "io/unassigned_outputs.h"

#include <stdlib.h>

#include "io/plan.h"
#include "program/output_use.h"

/* `first` and `end` count bits from the start of the step. */
static bool add_part(struct plan *plan, const struct mapping *mapping, struct step step,
                     uint32_t first, uint32_t end)
{
    if (first == end)
        return true;
    step.extent = (struct extent){step.extent.first + first, end - first};
    step.offset += (step.bit + first) / 8;
    step.bit = (uint8_t)((step.bit + first) % 8);
    return vector_push(&plan->unassigned.list, (struct unassigned_output){mapping, step});
}

static bool add_step(struct plan *plan, const struct mapping *mapping, const struct step *step,
                     struct memory_range bank, const struct output_use *uses)
{
    const uint32_t start = step_memory(step).first - bank.offset * 8;
    if (start / 8 >= bank.size || step->extent.bits > bank.size * 8 - start || step->cell_size > 0)
        return true;
    uint32_t first = 0;
    for (uint32_t bit = 0; bit < step->extent.bits; bit++) {
        if (!(uses[(start + bit) / 8].assigned >> (start + bit) % 8 & 1))
            continue;
        if (!add_part(plan, mapping, *step, first, bit))
            return false;
        first = bit + 1;
    }
    return add_part(plan, mapping, *step, first, step->extent.bits);
}

static bool add_bank(struct plan *plan, struct memory_range bank)
{
    struct output_use *uses = output_use_find(plan->atlas.program, bank, bank.size);
    bool complete = uses != NULL;
    for (uint32_t i = 0; complete && i < plan->hub->mappings.count; i++) {
        const struct mapping *mapping = plan->hub->mappings.items[i];
        const struct step_run run = plan->runs[i];
        for (uint32_t at = 0; complete && mapping->access & PLCVM_OBSERVE && at < run.count; at++)
            complete = add_step(plan, mapping, &plan->steps.list.items[run.first + at], bank, uses);
    }
    free(uses);
    return complete;
}

bool unassigned_outputs_find(struct plan *plan, struct error *error)
{
    const struct program *program = plan->atlas.program;
    const enum image_unit last = program->separate_areas ? IMAGE_LWORD : IMAGE_BIT;
    for (enum image_unit unit = 0; plan->hub->mappings.count > 0 && unit <= last; unit++)
        if (!add_bank(plan, program->image[IMAGE_OUTPUTS][unit]))
            return error_out_of_memory(error);
    return true;
}

/* The outputs of a resource that has run no task yet keep their safe values. */
void unassigned_outputs_load(const struct plan *plan)
{
    for (uint32_t i = 0; i < plan->unassigned.list.count; i++) {
        const struct unassigned_output *output = &plan->unassigned.list.items[i];
        if (output->step.users & plan->hub->resources_that_ran)
            step_load(&output->step, plan->application->memories[output->step.home],
                      output->mapping->extent, plan->hub->image + output->mapping->image_at);
    }
}
