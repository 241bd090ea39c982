/* Mutates the program model itself, so that many mutants pass the verifier and reach the engine. */
#include "base/bytes.h"
#include "model/container/format.h"
#include "mutate.h"

static uint64_t mutate_number(uint64_t number, uint64_t *seed)
{
    switch (seeded_below(seed, 5)) {
    case 0:
        return seeded_below(seed, 12);
    case 1:
        return number ^ UINT64_C(1) << seeded_below(seed, 8);
    case 2: /* around the limits of each width, signed or not */
        return (UINT64_C(1) << ((8U << seeded_below(seed, 4)) - 1) << seeded_below(seed, 2)) -
               seeded_below(seed, 3);
    case 3:
        return number + 8 * (uint64_t)seeded_below(seed, 5) - 16;
    default:
        return number + seeded_below(seed, 5) - 2;
    }
}

static void mutate_field(const struct format_field *field, uint8_t *record, const uint8_t *other,
                         uint64_t *seed)
{
    uint8_t *at = record + field->offset;
    if (field->kind == FIELD_TEXT || (other != record && one_in(seed, 3))) {
        memmove(at, other + field->offset, field->size);
        return;
    }
    const uint64_t number = mutate_number(bytes_load(at, field->size), seed);
    bytes_store(at, field->size, field->most < UINT32_MAX ? number % (field->most + 1) : number);
}

static void mutate_table(struct program *program, uint64_t *seed)
{
    const struct section *section = NULL;
    do
        section = &format_sections[seeded_below(seed, FORMAT_SECTION_COUNT)];
    while (section->field_count == 0 ||
           (section->kind == SECTION_LIST && format_get_list(program, section).count == 0));
    const struct format_field *field = &section->fields[seeded_below(seed, section->field_count)];
    if (section->kind == SECTION_RECORD) {
        mutate_field(field, (uint8_t *)program, (uint8_t *)program, seed);
        return;
    }
    struct format_list list = format_get_list(program, section);
    uint8_t *record = list.items + seeded_below(seed, list.count) * section->item_size;
    const uint8_t *other = list.items + seeded_below(seed, list.count) * section->item_size;
    if (one_in(seed, 12)) {
        list.count--;
        format_set_list(program, section, list);
    } else if (one_in(seed, 12)) {
        memmove(record, other, section->item_size);
    } else {
        mutate_field(field, record, other, seed);
    }
}

static void mutate_constant(struct program *program, uint64_t *seed)
{
    const uint32_t size = 1U << seeded_below(seed, 4);
    if (program->constants.count < size)
        return;
    uint8_t *at =
        program->constants.items + size * seeded_below(seed, program->constants.count / size);
    bytes_store(at, size, mutate_number(bytes_load(at, size), seed));
}

static void change_opcode(struct instruction *instruction, uint64_t *seed)
{
    const char *roles = opcode_info(instruction->opcode)->roles;
    uint32_t count = 0;
    for (enum opcode opcode = 0; opcode < OP_COUNT; opcode++)
        if (strcmp(opcode_info(opcode)->roles, roles) == 0 &&
            opcode_info(opcode)->types >> instruction->type & 1 && one_in(seed, ++count))
            instruction->opcode = (uint8_t)opcode;
}

static void mutate_operand(struct operand *operand, uint64_t *seed)
{
    switch (seeded_below(seed, 6)) {
    case 0:
        operand->space =
            (uint8_t)(SPACE_REGISTER + seeded_below(seed, SPACE_COUNT - SPACE_REGISTER));
        break;
    case 1:
        operand->scalar = (uint8_t)seeded_below(seed, SCALAR_COUNT);
        break;
    case 2:
        operand->reg = (uint32_t)mutate_number(operand->reg, seed);
        break;
    case 3:
        operand->size = (uint32_t)mutate_number(operand->size, seed);
        break;
    default:
        operand->offset = (uint32_t)mutate_number(operand->offset, seed);
    }
}

static struct operand *pick_operand(struct instruction *instruction, uint64_t *seed)
{
    return &instruction
                ->operands[seeded_below(seed, strlen(opcode_info(instruction->opcode)->roles))];
}

static void mutate_code(struct program *program, uint64_t *seed)
{
    const uint32_t count = program->code.count;
    const uint32_t at = seeded_below(seed, count);
    struct instruction *instruction = &program->code.items[at];
    struct instruction *near =
        &program->code.items[(at + 8 * count + seeded_below(seed, 17) - 8) % count];
    const struct instruction before = *instruction;
    switch (seeded_below(seed, 10)) {
    case 0:
        *instruction = *near;
        break;
    case 1:
        *instruction = *near;
        *near = before;
        break;
    case 2:
        instruction->type = (uint8_t)seeded_below(seed, SCALAR_COUNT);
        break;
    case 3:
    case 4:
        change_opcode(instruction, seed);
        break;
    case 5:
    case 6:
        *pick_operand(instruction, seed) = *pick_operand(near, seed);
        break;
    default:
        mutate_operand(pick_operand(instruction, seed), seed);
    }
}

void mutate_program(struct program *program, uint64_t *seed)
{
    if (program->code.count == 0 || one_in(seed, 2))
        mutate_table(program, seed);
    else if (one_in(seed, 4))
        mutate_constant(program, seed);
    else
        mutate_code(program, seed);
}
