#include "engines/interpreter/simplify.h"

#include <string.h>

enum {
    REMOVED = OP_COUNT, /* in place of an opcode */
    MOST_KNOWN = 24,
    MOST_HOPS = 4, /* limits a chain of jumps, which may be circular */
};

struct position {
    /* The position, counted from 1, of the earliest jump that lands here. It is 0 if a backward
     * jump does, and PROGRAM_NONE if none does. */
    uint32_t entered_from;
    uint32_t moved_to;
};

struct register_info {
    uint32_t replacement; /* an earlier register with the same value, or itself */
    uint32_t readers;
};

struct simplifier {
    const struct effects *effects;
    struct instruction *code;
    uint32_t count;
    struct position *positions;
    struct register_info *registers;
    /* The available results: instructions that lie on every path to here, and whose operands have
     * not changed since. The oldest comes first. */
    uint32_t known[MOST_KNOWN];
    uint32_t known_count;
};

static bool reads_register(const struct instruction *instruction, size_t index)
{
    const uint8_t space = instruction->operands[index].space;
    return space == SPACE_REFERENCE || (space == SPACE_REGISTER && index > 0);
}

static void shorten_jump(const struct simplifier *simplifier, struct instruction *jump)
{
    uint32_t *target = &jump->operands[0].offset;
    for (int hops = 0; hops < MOST_HOPS && simplifier->code[*target].opcode == OP_JUMP; hops++)
        *target = simplifier->code[*target].operands[0].offset;
    if (jump->opcode == OP_JUMP && simplifier->code[*target].opcode == OP_RETURN)
        *jump = simplifier->code[*target];
}

static void find_jumps(const struct simplifier *simplifier)
{
    for (uint32_t at = 0; at < simplifier->count; at++)
        simplifier->positions[at].entered_from = PROGRAM_NONE;
    for (uint32_t at = 0; at < simplifier->count; at++) {
        if (!opcode_is_jump(simplifier->code[at].opcode))
            continue;
        const uint32_t target = simplifier->code[at].operands[0].offset;
        const uint32_t from = target <= at ? 0 : at + 1;
        if (from < simplifier->positions[target].entered_from)
            simplifier->positions[target].entered_from = from;
    }
}

/* Turns a test that only skips a jump into the opposite test, and shortens chains of jumps. */
static void straighten_jumps(const struct simplifier *simplifier)
{
    for (uint32_t at = 0; at + 2 < simplifier->count; at++) {
        struct instruction *test = &simplifier->code[at];
        if ((test->opcode != OP_JUMP_IF && test->opcode != OP_JUMP_UNLESS) ||
            test->operands[0].offset != at + 2 || test[1].opcode != OP_JUMP ||
            simplifier->positions[at + 1].entered_from != PROGRAM_NONE)
            continue;
        test->opcode = test->opcode == OP_JUMP_IF ? OP_JUMP_UNLESS : OP_JUMP_IF;
        test->operands[0] = test[1].operands[0];
        test[1] = (struct instruction){.opcode = REMOVED};
    }
    for (uint32_t at = 0; at < simplifier->count; at++)
        if (opcode_is_jump(simplifier->code[at].opcode))
            shorten_jump(simplifier, &simplifier->code[at]);
}

static const struct instruction *known_writer(const struct simplifier *simplifier,
                                              struct operand operand)
{
    for (uint32_t i = 0; operand.space == SPACE_REGISTER && i < simplifier->known_count; i++)
        if (simplifier->code[simplifier->known[i]].operands[0].reg == operand.reg)
            return &simplifier->code[simplifier->known[i]];
    return NULL;
}

static void read_at_source(const struct simplifier *simplifier, struct instruction *instruction)
{
    for (size_t i = 0; i < INSTRUCTION_OPERANDS; i++) {
        struct operand *operand = &instruction->operands[i];
        if (!reads_register(instruction, i))
            continue;
        operand->reg = simplifier->registers[operand->reg].replacement;
        const struct instruction *copy = known_writer(simplifier, *operand);
        if (copy && copy->opcode == OP_MOVE && copy->type == operand->scalar &&
            copy->operands[1].scalar == operand->scalar)
            *operand = copy->operands[1];
    }
}

/* Folds the NOT of an integer comparison into the opposite comparison. NOT is written as a
 * comparison with 0. */
static void fold_negation(const struct simplifier *simplifier, struct instruction *negation)
{
    const struct operand zero = negation->operands[2];
    if (negation->opcode != OP_EQ || zero.space != SPACE_CONSTANT ||
        program_constant(simplifier->effects->program, zero) != 0)
        return;
    const struct instruction *test = known_writer(simplifier, negation->operands[1]);
    if (!test || !opcode_is_comparison(test->opcode) || !scalar_is_integer(test->type))
        return;
    static const uint8_t opposite[OP_COUNT] = {
        [OP_EQ] = OP_NE, [OP_NE] = OP_EQ, [OP_LT] = OP_LE, [OP_LE] = OP_LT};
    *negation = (struct instruction){opposite[test->opcode],
                                     test->type,
                                     {negation->operands[0], test->operands[2], test->operands[1]}};
}

static bool same_operand(struct operand a, struct operand b)
{
    return a.space == b.space && a.scalar == b.scalar && a.offset == b.offset && a.size == b.size &&
           (!operand_uses_register(&a) || a.reg == b.reg);
}

static bool same_computation(const struct instruction *a, const struct instruction *b)
{
    bool same = a->opcode == b->opcode && a->type == b->type &&
                a->operands[0].scalar == b->operands[0].scalar &&
                a->operands[0].size == b->operands[0].size;
    for (size_t i = 1; same && i < INSTRUCTION_OPERANDS; i++)
        same = same_operand(a->operands[i], b->operands[i]);
    return same;
}

/* Removes an instruction whose result is already available, or else records it as available. A
 * comparison is never removed, since it costs nothing once it is fused with a jump. */
static void reuse_or_remember(struct simplifier *simplifier, uint32_t at)
{
    struct instruction *instruction = &simplifier->code[at];
    const uint32_t result = instruction->operands[0].reg;
    simplifier->registers[result].replacement = result;
    if (instruction->opcode > OP_DEREF)
        return;
    for (uint32_t i = 0; i < simplifier->known_count; i++) {
        const struct instruction *earlier = &simplifier->code[simplifier->known[i]];
        if (same_computation(earlier, instruction) && !opcode_is_comparison(earlier->opcode)) {
            simplifier->registers[result].replacement = earlier->operands[0].reg;
            *instruction = (struct instruction){.opcode = REMOVED};
            return;
        }
    }
    if (simplifier->known_count == MOST_KNOWN)
        memmove(simplifier->known, simplifier->known + 1,
                --simplifier->known_count * sizeof *simplifier->known);
    simplifier->known[simplifier->known_count++] = at;
}

static bool outdates(const struct effects *effects, struct write_range written,
                     const struct instruction *instruction)
{
    /* The result of INDEX does not depend on the contents of its array. */
    for (size_t i = instruction->opcode == OP_INDEX ? 2 : 1; i < INSTRUCTION_OPERANDS; i++)
        if (effects_may_overlap(effects, written,
                                effects_write_range(effects, instruction->operands[i])))
            return true;
    return written.kind == WRITE_RANGE_ANYWHERE;
}

static void forget_outdated(struct simplifier *simplifier, const struct instruction *instruction)
{
    struct write_range writes[EFFECTS_MOST_WRITES];
    effects_writes(simplifier->effects, instruction, writes);
    for (size_t w = 0; w < EFFECTS_MOST_WRITES; w++) {
        if (writes[w].kind == WRITE_RANGE_EMPTY)
            continue;
        uint32_t kept = 0;
        for (uint32_t i = 0; i < simplifier->known_count; i++)
            if (!outdates(simplifier->effects, writes[w], &simplifier->code[simplifier->known[i]]))
                simplifier->known[kept++] = simplifier->known[i];
        simplifier->known_count = kept;
    }
}

/* Reuses available results in one pass. No result stays available at the target of a backward jump.
 * So every path from an instruction to its reuse also lies between them in the code, and the pass
 * sees every write that matters. */
static void reuse_results(struct simplifier *simplifier)
{
    for (uint32_t at = 0; at < simplifier->count; at++) {
        struct instruction *instruction = &simplifier->code[at];
        while (simplifier->known_count > 0 && simplifier->known[simplifier->known_count - 1] >=
                                                  simplifier->positions[at].entered_from)
            simplifier->known_count--;
        read_at_source(simplifier, instruction);
        fold_negation(simplifier, instruction);
        forget_outdated(simplifier, instruction);
        if (instruction->operands[0].space == SPACE_REGISTER)
            reuse_or_remember(simplifier, at);
    }
}

static void remove_unread(const struct simplifier *simplifier)
{
    for (uint32_t at = simplifier->count; at-- > 0;) {
        struct instruction *instruction = &simplifier->code[at];
        const struct operand result = instruction->operands[0];
        if ((instruction->opcode == OP_MOVE || opcode_is_comparison(instruction->opcode)) &&
            result.space == SPACE_REGISTER && simplifier->registers[result.reg].readers == 0)
            *instruction = (struct instruction){.opcode = REMOVED};
        for (size_t i = 0; i < INSTRUCTION_OPERANDS; i++)
            if (reads_register(instruction, i))
                simplifier->registers[instruction->operands[i].reg].readers++;
    }
}

static void close_gaps(const struct simplifier *simplifier, struct simplified *result)
{
    result->count = 0;
    for (uint32_t at = 0; at < simplifier->count; at++) {
        simplifier->positions[at].moved_to = result->count;
        if (simplifier->code[at].opcode == REMOVED)
            continue;
        result->origins[result->count] = at;
        result->code[result->count++] = simplifier->code[at];
    }
    for (struct instruction *jump = result->code; jump < result->code + result->count; jump++)
        if (opcode_is_jump(jump->opcode))
            jump->operands[0].offset = simplifier->positions[jump->operands[0].offset].moved_to;
}

bool simplify_function(const struct effects *effects, const struct function *function,
                       struct arena *arena, struct simplified *result)
{
    const uint32_t count = function->count;
    struct simplifier simplifier = {.effects = effects, .count = count};
    result->code = simplifier.code = arena_allocate(arena, count, sizeof *result->code);
    result->origins = arena_allocate(arena, count, sizeof *result->origins);
    simplifier.positions = arena_allocate(arena, count, sizeof *simplifier.positions);
    simplifier.registers = arena_allocate(arena, count, sizeof *simplifier.registers);
    if (!result->code || !result->origins || !simplifier.positions || !simplifier.registers)
        return false;
    memcpy(result->code, &effects->program->code.items[function->first],
           count * sizeof *result->code);
    find_jumps(&simplifier);
    reuse_results(&simplifier);
    remove_unread(&simplifier);
    straighten_jumps(&simplifier);
    close_gaps(&simplifier, result);
    return true;
}
