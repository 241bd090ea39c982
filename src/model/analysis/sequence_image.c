#include "model/analysis/sequence_image.h"

#include <stdlib.h>
#include <string.h>

#include "base/number_map.h"
#include "model/program/range_set.h"
#include "model/verify/verify.h"

/* Assigns new addresses to the ranges of one operand space. Ranges are laid out in the order of
 * their first use, so the result does not depend on their old addresses. */
struct relocation {
    struct range_set ranges;
    struct number_map places; /* from a range's old offset to its new one */
    uint64_t next;
};

struct extraction {
    const struct program *program;
    struct sequence_image *image;
    VECTOR(uint32_t) functions;
    struct number_map numbers; /* from a function's index to its position in `functions` */
    struct relocation globals;
    struct relocation frames;
    struct number_map constants; /* from a constant's old offset and size to its new offset */
    bool failed;
};

static uint64_t aligned(uint64_t size)
{
    return (size + 7) / 8 * 8;
}

static uint32_t number_of(struct extraction *extraction, uint32_t function)
{
    uint32_t number = extraction->functions.count;
    if (!number_map_get(&extraction->numbers, function, &number))
        extraction->failed |= !number_map_put(&extraction->numbers, function, number) ||
                              !vector_push(&extraction->functions, function);
    return number;
}

static void survey_instruction(struct extraction *extraction, const struct instruction *instruction)
{
    if (opcode_is_call(instruction->opcode))
        number_of(extraction, instruction->operands[0].offset);
    for (size_t i = 0; i < INSTRUCTION_OPERANDS; i++) {
        const struct operand *operand = &instruction->operands[i];
        const struct memory_range range = {operand->offset, operand->size};
        if (operand->space == SPACE_MEMORY)
            range_set_add(&extraction->globals.ranges, range);
        else if (operand->space == SPACE_FRAME)
            range_set_add(&extraction->frames.ranges, range);
    }
}

static void survey(struct extraction *extraction, uint32_t body)
{
    const struct program *program = extraction->program;
    number_of(extraction, body);
    for (uint32_t i = 0; i < extraction->functions.count && !extraction->failed; i++) {
        const struct function *function = &program->functions.items[extraction->functions.items[i]];
        for (uint32_t at = 0; at < function->count; at++)
            survey_instruction(extraction, &program->code.items[function->first + at]);
    }
    range_set_normalise(&extraction->globals.ranges);
    range_set_normalise(&extraction->frames.ranges);
    extraction->failed |=
        extraction->globals.ranges.out_of_memory || extraction->frames.ranges.out_of_memory;
}

static uint64_t total_size(const struct range_set *set)
{
    uint64_t size = 0;
    for (uint32_t i = 0; i < set->ranges.count; i++)
        size += aligned(set->ranges.items[i].size);
    return size;
}

static bool lay_out(struct extraction *extraction)
{
    struct sequence_image *image = extraction->image;
    const uint64_t self = PROGRAM_NULL_BYTES + total_size(&extraction->globals.ranges);
    extraction->globals.next = PROGRAM_NULL_BYTES;
    extraction->frames.next = self + aligned(image->variables_size);
    const uint64_t end = extraction->frames.next + total_size(&extraction->frames.ranges);
    image->view_size = (uint32_t)(self - PROGRAM_NULL_BYTES);
    image->instance =
        (struct instance){.self = (uint32_t)self, .own = {(uint32_t)self, (uint32_t)(end - self)}};
    image->code->memory_size = (uint32_t)end;
    image->code->shared_end = image->code->frame.offset = PROGRAM_NULL_BYTES;
    return end <= PROGRAM_MAX_MEMORY;
}

static void relocate(struct extraction *extraction, struct relocation *relocation,
                     struct operand *operand)
{
    const struct memory_range whole =
        range_set_widen(&relocation->ranges, (struct memory_range){operand->offset, operand->size});
    uint32_t place = (uint32_t)relocation->next;
    if (!number_map_get(&relocation->places, whole.offset, &place)) {
        relocation->next += aligned(whole.size);
        extraction->failed |= !number_map_put(&relocation->places, whole.offset, place);
        if (relocation == &extraction->globals)
            extraction->failed |= !vector_push(
                &extraction->image->view, (struct view_piece){whole, place - PROGRAM_NULL_BYTES});
    }
    operand->space = SPACE_MEMORY;
    operand->offset = place + (operand->offset - whole.offset);
}

static void copy_constant(struct extraction *extraction, struct operand *operand)
{
    struct program *code = extraction->image->code;
    const uint64_t key = (uint64_t)operand->offset << 32 | operand->size;
    uint32_t place = code->constants.count;
    if (!number_map_get(&extraction->constants, key, &place)) {
        extraction->failed |= !number_map_put(&extraction->constants, key, place) ||
                              place > PROGRAM_MAX_CONSTANTS ||
                              !vector_reserve(&code->constants, operand->size);
        if (extraction->failed)
            return;
        memcpy(code->constants.items + place,
               extraction->program->constants.items + operand->offset, operand->size);
        code->constants.count += operand->size;
    }
    operand->offset = place;
}

static void copy_instruction(struct extraction *extraction, uint32_t origin)
{
    struct instruction instruction = extraction->program->code.items[origin];
    if (opcode_is_call(instruction.opcode))
        instruction.operands[0].offset = number_of(extraction, instruction.operands[0].offset);
    for (size_t i = 0; i < INSTRUCTION_OPERANDS; i++) {
        struct operand *operand = &instruction.operands[i];
        if (operand->space == SPACE_MEMORY)
            relocate(extraction, &extraction->globals, operand);
        else if (operand->space == SPACE_FRAME)
            relocate(extraction, &extraction->frames, operand);
        else if (operand->space == SPACE_CONSTANT)
            copy_constant(extraction, operand);
    }
    extraction->failed |= !vector_push(&extraction->image->code->code, instruction) ||
                          !vector_push(&extraction->image->origins, origin);
}

/* Copies the functions into the image. The image may outlive the program, so it must not point to
 * the program's names. */
static void copy_code(struct extraction *extraction)
{
    static const char name[] = "sequence";
    struct program *code = extraction->image->code;
    for (uint32_t i = 0; i < extraction->functions.count; i++) {
        struct function function =
            extraction->program->functions.items[extraction->functions.items[i]];
        for (uint32_t at = 0; at < function.count && !extraction->failed; at++)
            copy_instruction(extraction, function.first + at);
        function.name = name;
        function.first = code->code.count - function.count;
        extraction->failed |= !vector_push(&code->functions, function);
    }
    extraction->failed |=
        !vector_push(
            &code->resources,
            (struct resource){.name = name, .init = PROGRAM_NONE, .round_start = PROGRAM_NONE}) ||
        !vector_push(&code->tasks, (struct task){.name = name, .kind = TASK_FREEWHEELING});
}

static bool extract(struct extraction *extraction, const struct sequence_type *type,
                    struct error *error)
{
    survey(extraction, type->body);
    if (!extraction->failed && !lay_out(extraction))
        return error_set(error, NULL, "sequence %s exceeds the limit of 256 MiB", type->name);
    if (!extraction->failed)
        copy_code(extraction);
    return extraction->failed ? error_out_of_memory(error)
                              : program_verify(extraction->image->code, error);
}

bool sequence_image_make(struct sequence_image *image, const struct program *program, uint32_t type,
                         struct error *error)
{
    const struct sequence_type *source = &program->sequences.items[type];
    struct extraction extraction = {.program = program, .image = image};
    image->variables_size = program->types.items[source->variables].size;
    image->code = program_create();
    const bool made =
        image->code ? extract(&extraction, source, error) : error_out_of_memory(error);
    free(extraction.functions.items);
    number_map_free(&extraction.numbers);
    number_map_free(&extraction.constants);
    number_map_free(&extraction.globals.places);
    number_map_free(&extraction.frames.places);
    range_set_free(&extraction.globals.ranges);
    range_set_free(&extraction.frames.ranges);
    return made;
}

void sequence_image_free(struct sequence_image *image)
{
    program_destroy(image->code);
    free(image->view.items);
    free(image->origins.items);
}

static bool operands_match(const struct program *a, const struct operand *left,
                           const struct program *b, const struct operand *right)
{
    if (left->space != right->space || left->scalar != right->scalar || left->size != right->size ||
        (operand_uses_register(left) && left->reg != right->reg))
        return false;
    if (left->space != SPACE_CONSTANT)
        return left->offset == right->offset;
    return memcmp(a->constants.items + left->offset, b->constants.items + right->offset,
                  left->size) == 0;
}

bool sequence_images_match(const struct sequence_image *a, const struct sequence_image *b)
{
    if (a->code->memory_size != b->code->memory_size || a->view_size != b->view_size ||
        a->variables_size != b->variables_size || a->code->code.count != b->code->code.count ||
        a->code->functions.count != b->code->functions.count)
        return false;
    for (uint32_t i = 0; i < a->code->functions.count; i++)
        if (a->code->functions.items[i].count != b->code->functions.items[i].count)
            return false;
    for (uint32_t at = 0; at < a->code->code.count; at++) {
        const struct instruction *left = &a->code->code.items[at];
        const struct instruction *right = &b->code->code.items[at];
        if (left->opcode != right->opcode || left->type != right->type)
            return false;
        for (size_t i = 0; opcode_info(left->opcode)->roles[i]; i++)
            if (!operands_match(a->code, &left->operands[i], b->code, &right->operands[i]))
                return false;
    }
    return true;
}
