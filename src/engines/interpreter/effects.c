#include "engines/interpreter/effects.h"

#include <string.h>

static const struct write_range anywhere = {WRITE_RANGE_ANYWHERE, 0, UINT32_MAX};

struct write_range effects_span(struct write_range a, struct write_range b)
{
    if (a.kind == WRITE_RANGE_EMPTY || b.kind == WRITE_RANGE_EMPTY)
        return a.kind == WRITE_RANGE_EMPTY ? b : a;
    if (a.kind != b.kind)
        return anywhere;
    return (struct write_range){a.kind, a.begin < b.begin ? a.begin : b.begin,
                                a.end > b.end ? a.end : b.end};
}

struct write_range effects_absolute(const struct effects *effects, struct write_range write_range)
{
    return write_range.kind == WRITE_RANGE_SELF ? effects->self : write_range;
}

struct write_range effects_write_range(const struct effects *effects, struct operand operand)
{
    const uint32_t begin =
        operand.offset + (operand.space == SPACE_FRAME ? effects->program->frame.offset : 0);
    switch (operand.space) {
    case SPACE_MEMORY:
    case SPACE_FRAME:
        return (struct write_range){WRITE_RANGE_ABSOLUTE, begin, begin + operand.size};
    case SPACE_SELF:
        return (struct write_range){WRITE_RANGE_SELF, begin, begin + operand.size};
    case SPACE_REFERENCE:
        return effects->references[operand.reg];
    default:
        return (struct write_range){WRITE_RANGE_EMPTY, 0, 0};
    }
}

bool effects_may_overlap(const struct effects *effects, struct write_range a, struct write_range b)
{
    if (a.kind != b.kind) {
        a = effects_absolute(effects, a);
        b = effects_absolute(effects, b);
    }
    return a.begin < b.end && b.begin < a.end;
}

void effects_writes(const struct effects *effects, const struct instruction *instruction,
                    struct write_range writes[EFFECTS_MOST_WRITES])
{
    memset(writes, 0, EFFECTS_MOST_WRITES * sizeof *writes);
    if (opcode_is_call(instruction->opcode)) {
        const struct effects *callee = &effects->all[instruction->operands[0].offset];
        writes[0] = callee->written_frame;
        writes[1] = callee->written_memory;
        if (callee->written_self.kind != WRITE_RANGE_EMPTY)
            writes[2] = effects_write_range(effects, instruction->operands[1]);
    } else if (instruction->opcode == OP_SUSPEND) {
        writes[0] = anywhere; /* other code runs meanwhile */
    } else if (role_is_written(opcode_info(instruction->opcode)->roles[0])) {
        writes[0] = effects_write_range(effects, instruction->operands[0]);
    }
}

static void note(struct effects *effects, const struct instruction *instruction)
{
    const struct memory_range frame = effects->program->frame;
    const struct operand *operands = instruction->operands;
    if (instruction->opcode == OP_INDEX)
        effects->references[operands[0].reg] = effects_write_range(effects, operands[1]);
    else if (instruction->opcode == OP_DEREF)
        effects->references[operands[0].reg] = anywhere;

    struct write_range writes[EFFECTS_MOST_WRITES];
    effects_writes(effects, instruction, writes);
    for (size_t i = 0; i < EFFECTS_MOST_WRITES; i++) {
        const bool in_frame =
            writes[i].kind == WRITE_RANGE_ABSOLUTE && writes[i].begin - frame.offset < frame.size;
        struct write_range *sum = writes[i].kind == WRITE_RANGE_SELF ? &effects->written_self
                                  : in_frame                         ? &effects->written_frame
                                                                     : &effects->written_memory;
        *sum = effects_span(*sum, writes[i]);
    }
}

struct effects *effects_find(const struct program *program, struct arena *arena)
{
    struct effects *all = arena_allocate(arena, (size_t)program->functions.count + 1, sizeof *all);
    for (uint32_t i = 0; all && i < program->functions.count; i++) {
        const struct function *function = &program->functions.items[program->callees_first[i]];
        struct effects *effects = &all[program->callees_first[i]];
        *effects = (struct effects){.program = program, .all = all, .self = anywhere};
        effects->references = arena_allocate(arena, function->count, sizeof *effects->references);
        if (!effects->references)
            return NULL;
        for (uint32_t at = 0; at < function->count; at++)
            note(effects, &program->code.items[function->first + at]);
    }
    return all;
}
