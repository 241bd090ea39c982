/* Plans the migration of the process image. Inputs are copied by address. So are markers that
 * neither program names, while named markers migrate by name. migrate_outputs.h has the rules for
 * outputs. */
#include <stdlib.h>

#include "model/analysis/image_homes.h"
#include "model/migrate/migrate_outputs.h"
#include "model/migrate/migrate_plan.h"

bool migrate_is_input(const struct program *program, uint32_t offset)
{
    for (size_t unit = 0; unit < IMAGE_UNIT_COUNT; unit++)
        if (migrate_range_holds(program->image[IMAGE_INPUTS][unit], offset))
            return true;
    return false;
}

static void leave_out_named(const struct program *program, struct memory_range range,
                            struct image_action *actions)
{
    for (uint32_t i = 0; i < program->symbols.count; i++) {
        const struct symbol *symbol = &program->symbols.items[i];
        const uint32_t end = symbol->offset + program->types.items[symbol->type].size;
        for (uint32_t at = symbol->offset; at < end && migrate_range_holds(range, at); at++)
            actions[at - range.offset].copied &=
                (uint8_t)(symbol->flags & VARIABLE_BIT ? ~(1U << symbol->bit) : 0);
    }
}

static void add_bits(struct migrate_plan *plan, struct migrate_steps *steps,
                     struct migrate_step step, uint8_t bits)
{
    if (bits == UINT8_MAX) {
        migrate_add_step(plan, steps, step, 0);
        return;
    }
    step.kind = MIGRATE_STEP_BIT;
    for (unsigned mask = 1; mask <= bits; mask <<= 1) {
        step.from_mask = step.to_mask = (uint8_t)mask;
        if (bits & mask)
            migrate_add_step(plan, steps, step, 0);
    }
}

/* Gives every new resource each byte from the old resource that held it, because other resources
 * may use the byte now. */
static void add_steps(struct migrate_plan *plan, struct memory_range from, struct memory_range to,
                      const struct image_action *actions, const uint8_t *homes)
{
    for (uint32_t i = 0; i < plan->to->resources.count; i++) {
        for (uint32_t at = 0; at < from.size; at++) {
            struct migrate_step step = {.kind = MIGRATE_STEP_COPY,
                                        .resource = homes[at],
                                        .from = from.offset + at,
                                        .to = to.offset + at,
                                        .size = 1};
            add_bits(plan, &plan->steps[i], step, actions[at].copied);
            /* Bits are cleared by copying from address 0, which no code can write and so always
             * holds zeros. */
            step.from = 0;
            add_bits(plan, &plan->steps[i], step, actions[at].cleared);
        }
    }
}

static void plan_range(struct migrate_plan *plan, enum image_area area, enum image_unit unit)
{
    struct memory_range from = plan->from->image[area][unit];
    struct memory_range to = plan->to->image[area][unit];
    from.size = to.size = from.size < to.size ? from.size : to.size;
    if (from.size == 0)
        return;
    struct image_action *actions = calloc(from.size, sizeof *actions);
    uint8_t *homes = image_homes_find(plan->from, from);
    const bool has_memory =
        actions && homes && (area != IMAGE_OUTPUTS || migrate_decide_outputs(plan, unit, actions));
    for (uint32_t at = 0; has_memory && area != IMAGE_OUTPUTS && at < from.size; at++)
        actions[at].copied = UINT8_MAX;
    if (has_memory && area == IMAGE_MARKERS) {
        leave_out_named(plan->from, from, actions);
        leave_out_named(plan->to, to, actions);
    }
    if (has_memory)
        add_steps(plan, from, to, actions, homes);
    plan->out_of_memory |= !has_memory;
    free(actions);
    free(homes);
}

void migrate_plan_image(struct migrate_plan *plan)
{
    if (plan->from->separate_areas != plan->to->separate_areas)
        return;
    const enum image_unit last = plan->to->separate_areas ? IMAGE_LWORD : IMAGE_BIT;
    for (enum image_area area = 0; area < IMAGE_AREA_COUNT; area++)
        for (enum image_unit unit = 0; unit <= last; unit++)
            plan_range(plan, area, unit);
}
