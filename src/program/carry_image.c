/* Inputs go by their address. So do outputs and markers that have a name in neither program; the
 * named ones follow their names, so that an output which a variable has left does not stay on. */
#include <stdlib.h>

#include "program/carry_plan.h"

bool carry_is_input(const struct program *program, uint32_t offset)
{
    for (size_t unit = 0; unit < IMAGE_UNIT_COUNT; unit++)
        if (carry_range_holds(program->image[IMAGE_INPUTS][unit], offset))
            return true;
    return false;
}

static void mark_named(const struct program *program, struct memory_range range, uint8_t *named)
{
    for (uint32_t i = 0; i < program->symbols.count; i++) {
        const struct symbol *symbol = &program->symbols.items[i];
        const uint32_t end = symbol->offset + program->types.items[symbol->type].size;
        for (uint32_t at = symbol->offset; at < end && carry_range_holds(range, at); at++)
            named[at - range.offset] |=
                (uint8_t)(symbol->flags & VARIABLE_BIT ? 1U << symbol->bit : UINT8_MAX);
    }
}

static void add_byte(struct carry_plan *plan, struct carry_step step, uint8_t named)
{
    struct carry_steps *steps = &plan->steps[step.resource];
    if (named == 0) {
        carry_add_step(plan, steps, step, 0);
        return;
    }
    step.kind = CARRY_STEP_BIT;
    for (unsigned mask = 1; mask <= UINT8_MAX; mask <<= 1) {
        step.from_mask = step.to_mask = (uint8_t)mask;
        if (!(named & mask))
            carry_add_step(plan, steps, step, 0);
    }
}

static void plan_range(struct carry_plan *plan, enum image_area area, enum image_unit unit)
{
    struct memory_range from = plan->from->image[area][unit];
    struct memory_range to = plan->to->image[area][unit];
    from.size = to.size = from.size < to.size ? from.size : to.size;
    if (from.size == 0)
        return;
    uint8_t *named = calloc(from.size, 1);
    if (!named) {
        plan->out_of_memory = true;
        return;
    }
    if (area != IMAGE_INPUTS) {
        mark_named(plan->from, from, named);
        mark_named(plan->to, to, named);
    }
    for (uint8_t i = 0; i < plan->from->resources.count && i < plan->to->resources.count; i++)
        for (uint32_t at = 0; at < from.size; at++)
            add_byte(plan,
                     (struct carry_step){.kind = CARRY_STEP_COPY,
                                         .resource = i,
                                         .from = from.offset + at,
                                         .to = to.offset + at,
                                         .size = 1},
                     named[at]);
    free(named);
}

void carry_plan_image(struct carry_plan *plan)
{
    if (plan->from->separate_areas != plan->to->separate_areas)
        return;
    const enum image_unit last = plan->to->separate_areas ? IMAGE_LWORD : IMAGE_BIT;
    for (enum image_area area = 0; area < IMAGE_AREA_COUNT; area++)
        for (enum image_unit unit = 0; unit <= last; unit++)
            plan_range(plan, area, unit);
}
