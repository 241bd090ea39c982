/* Gives every operand a location in the storage, and reuses the locations of registers after their
 * last use. */
#include "engines/interpreter/lowering.h"

static const struct error too_many_references = {.message =
                                                     "too many references are in use at once"};

void lowering_check(struct lowering *lowering, bool allocated)
{
    if (!allocated)
        lowering->failure = &error_no_memory;
}

static uint32_t new_cell(struct lowering *lowering, uint64_t value)
{
    struct step_code *code = lowering->code;
    const uint32_t offset = code->cells_offset + code->cells.count * (uint32_t)sizeof value;
    lowering_check(lowering, vector_push(&code->cells, value));
    return offset;
}

static uint32_t take_cell(struct lowering *lowering)
{
    if (lowering->free_cells.count > 0)
        return lowering->free_cells.items[--lowering->free_cells.count];
    return new_cell(lowering, 0);
}

static uint16_t take_base(struct lowering *lowering)
{
    if (lowering->free_bases.count > 0)
        return (uint16_t)lowering->free_bases.items[--lowering->free_bases.count];
    if (lowering->result->base_end > UINT16_MAX - PROGRAM_MAX_CALL_DEPTH)
        lowering->failure = &too_many_references;
    return (uint16_t)lowering->result->base_end++;
}

/* Returns the location of a constant. Its cell holds all 64 bits, so it may be read at any
 * width. */
struct location lowering_constant(struct lowering *lowering, enum scalar scalar, uint64_t value)
{
    uint32_t offset = 0;
    if (!number_map_get(&lowering->constant_cells, value, &offset)) {
        offset = new_cell(lowering, value);
        lowering_check(lowering, number_map_put(&lowering->constant_cells, value, offset));
    }
    return (struct location){
        .offset = offset, .scalar = (uint8_t)scalar, .is_constant = true, .value = value};
}

struct location lowering_temporary(struct lowering *lowering, enum scalar scalar)
{
    const uint32_t offset = take_cell(lowering);
    lowering_check(lowering, vector_push(&lowering->temporaries, offset));
    return (struct location){.offset = offset, .scalar = (uint8_t)scalar};
}

struct location lowering_source(struct lowering *lowering, struct operand operand)
{
    struct location location = {.offset = operand.offset, .scalar = operand.scalar};
    switch (operand.space) {
    case SPACE_REGISTER:
        return lowering->registers[operand.reg].location;
    case SPACE_CONSTANT:
        if (operand.scalar != SCALAR_NONE)
            return lowering_constant(lowering, operand.scalar,
                                     program_constant(lowering->program, operand));
        location.offset += lowering->code->constants_offset;
        return location;
    case SPACE_FRAME:
        location.offset += lowering->program->frame.offset;
        return location;
    case SPACE_SELF:
        location.base = (uint16_t)lowering->result->self_base;
        return location;
    case SPACE_REFERENCE:
        location.base = lowering->registers[operand.reg].location.base;
        return location;
    case SPACE_MEMORY:
        return location;
    default:
        return (struct location){0};
    }
}

struct location lowering_target(struct lowering *lowering, struct operand operand)
{
    if (operand.space != SPACE_REGISTER)
        return lowering_source(lowering, operand);
    struct register_use *use = &lowering->registers[operand.reg];
    if (operand.scalar == SCALAR_NONE) {
        use->location = (struct location){.base = take_base(lowering)};
        use->holds = HOLDS_BASE;
    } else {
        use->location = (struct location){
            .offset = take_cell(lowering), .scalar = operand.scalar, .is_cell = true};
        use->holds = HOLDS_CELL;
    }
    return use->location;
}

static void release_register(struct lowering *lowering, struct register_use *use)
{
    if (use->holds == HOLDS_CELL)
        lowering_check(lowering, vector_push(&lowering->free_cells, use->location.offset));
    else if (use->holds == HOLDS_BASE)
        lowering_check(lowering, vector_push(&lowering->free_bases, use->location.base));
    use->holds = HOLDS_NOTHING;
}

void lowering_release(struct lowering *lowering, uint32_t first, uint32_t last)
{
    for (uint32_t at = first; at <= last; at++) {
        for (size_t i = 0; i < INSTRUCTION_OPERANDS; i++) {
            const struct operand *operand = &lowering->instructions[at].operands[i];
            if (operand_uses_register(operand) && lowering->registers[operand->reg].last <= last)
                release_register(lowering, &lowering->registers[operand->reg]);
        }
    }
    for (uint32_t i = 0; i < lowering->temporaries.count; i++)
        lowering_check(lowering,
                       vector_push(&lowering->free_cells, lowering->temporaries.items[i]));
    lowering->temporaries.count = 0;
}

struct pending_step *lowering_add(struct lowering *lowering, unsigned family, enum scalar scalar,
                                  const struct location locations[STEP_OPERANDS])
{
    const uint32_t at = lowering->origins ? lowering->origins[lowering->at] : lowering->at;
    struct pending_step pending_step = {.family = (uint8_t)family,
                                        .scalar = (uint8_t)scalar,
                                        .origin = lowering->function->first + at,
                                        .stretch_start = lowering->stretch_start};
    for (size_t i = 0; i < STEP_OPERANDS; i++) {
        pending_step.step.offset[i] = locations[i].offset;
        pending_step.step.base[i] = locations[i].base;
    }
    lowering_check(lowering, vector_push(&lowering->pending_steps, pending_step));
    return lowering->failure ? &lowering->discarded
                             : &lowering->pending_steps.items[lowering->pending_steps.count - 1];
}
