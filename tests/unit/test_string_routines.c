/* The string routines against the reference evaluator, with operands that overlap in every way. */
#include <stdlib.h>

#include "base/vector.h"
#include "engines/interpreter/evaluate.h"
#include "reference.h"
#include "seeded.h"
#include "suite.h"

enum {
    CASES = 8000,
    LONGEST = 48, /* characters */
    MEMORY = 4 * LONGEST,
};

static uint64_t random_integer(uint64_t *seed)
{
    static const uint64_t far[] = {UINT64_MAX, INT64_MAX,  (uint64_t)INT64_MIN, 65535,
                                   65537,      UINT32_MAX, UINT64_C(1) << 32};
    return seeded_below(seed, 8) == 0 ? far[seeded_below(seed, COUNT_OF(far))]
                                      : seeded_below(seed, 1 + seeded_below(seed, LONGEST));
}

/* Text of few letters, so that searches succeed and comparisons go far. */
static void fill(uint64_t *seed, uint8_t memory[MEMORY], uint32_t width)
{
    static const uint16_t letters[] = {'a', 0x80E4, 0x100};
    const uint32_t rarity = 2 + seeded_below(seed, 60);
    for (uint32_t at = 0; at < MEMORY; at += width) {
        const uint32_t letter = seeded_below(seed, rarity) == 0 ? 1 + seeded_below(seed, 2) : 0;
        bytes_store(memory + at, width, seeded_below(seed, LONGEST) == 0 ? 0 : letters[letter]);
    }
}

static struct operand random_operand(uint64_t *seed, char role, uint32_t width)
{
    if (role == 's' || role == 'S')
        return operand_block(SPACE_MEMORY,
                             seeded_below(seed, 3) == 0 ? 0 : seeded_below(seed, MEMORY / 2),
                             width * (1 + seeded_below(seed, LONGEST)));
    const enum scalar scalar = role == 'I' || seeded_below(seed, 2) ? SCALAR_I64 : SCALAR_U64;
    return (struct operand){.space = SPACE_REGISTER, .scalar = (uint8_t)scalar, .size = 8};
}

static bool agrees_with_reference(uint64_t seed, enum opcode opcode, uint32_t width)
{
    uint8_t found[MEMORY];
    uint8_t wanted[MEMORY];
    fill(&seed, found, width);
    memcpy(wanted, found, MEMORY);
    struct instruction instruction = {.opcode = (uint8_t)opcode,
                                      .type = (uint8_t)scalar_integer(width, false)};
    uint64_t integers[INSTRUCTION_OPERANDS] = {0};
    uint8_t *at[INSTRUCTION_OPERANDS] = {NULL};
    struct datum data[INSTRUCTION_OPERANDS] = {{0}};
    const char *roles = opcode_info(opcode)->roles;
    for (size_t i = 0; roles[i]; i++) {
        const struct operand operand = random_operand(&seed, roles[i], width);
        instruction.operands[i] = operand;
        integers[i] = random_integer(&seed);
        at[i] = operand.scalar == SCALAR_NONE ? found + operand.offset : (uint8_t *)&integers[i];
        data[i] =
            (struct datum){operand.scalar, integers[i], wanted + operand.offset, operand.size};
    }
    uint8_t *scratch = malloc((size_t)instruction.operands[0].size + 1);
    uint64_t trap_value = 0;
    const enum trap trap = vm_evaluate(&instruction, at, scratch, &trap_value);
    free(scratch);
    const uint64_t result = reference_string(&instruction, data);
    return trap == TRAP_NONE && memcmp(found, wanted, MEMORY) == 0 &&
           (roles[0] == 'S' || integers[0] == result);
}

START_TEST(routines_do_what_the_reference_does)
{
    for (uint32_t seed = 0; seed < CASES; seed++)
        if (!agrees_with_reference(seed, (enum opcode)_i, 1 + seed % 2))
            ck_abort_msg("%s differs with seed %u", opcode_info((enum opcode)_i)->name, seed);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, routines_do_what_the_reference_does, OP_STR_COPY,
                        OP_STR_REPLACE + 1);
}
