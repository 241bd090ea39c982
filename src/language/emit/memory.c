/* The final layout of memory, to which every address in the program is then moved.
 *
 *   | null | globals | process image | frame area | instances | */
#include "language/emit/emitter.h"

static uint32_t reserve(uint32_t *end, uint32_t size)
{
    const uint32_t start = *end;
    *end += (size + 7) / 8 * 8;
    return start;
}

static void place_areas(struct emitter *emitter)
{
    struct program *program = emitter->program;
    const struct checked_memory *memory = &emitter->checked->memory;
    uint32_t end = PROGRAM_NULL_BYTES;
    reserve(&end, memory->globals_size);
    program->separate_areas = memory->separate_areas;
    for (size_t area = 0; area < IMAGE_AREA_COUNT; area++) {
        for (size_t unit = 0; unit < IMAGE_UNIT_COUNT; unit++) {
            const uint32_t size = memory->image_size[area][unit];
            program->image[area][unit] = unit == IMAGE_BIT || program->separate_areas
                                             ? (struct memory_range){reserve(&end, size), size}
                                             : program->image[area][IMAGE_BIT];
        }
    }
    program->frame = (struct memory_range){reserve(&end, emitter->builder.frame_size),
                                           emitter->builder.frame_size};
    reserve(&end, memory->slack);
    program->shared_end = reserve(&end, memory->instances_size);
    program->memory_size = end;
}

static void relocate(const struct program *program, uint32_t *address)
{
    if (*address >= IMAGE_BASE) {
        const uint32_t part = (*address - IMAGE_BASE) / PROGRAM_MAX_IMAGE;
        *address = program->image[part / IMAGE_UNIT_COUNT][part % IMAGE_UNIT_COUNT].offset +
                   *address % PROGRAM_MAX_IMAGE;
    } else if (*address >= INSTANCES_BASE) {
        *address += program->shared_end - INSTANCES_BASE;
    } else {
        *address += PROGRAM_NULL_BYTES - GLOBALS_BASE;
    }
}

void emit_memory_layout(struct emitter *emitter)
{
    struct program *program = emitter->program;
    place_areas(emitter);
    for (uint32_t i = 0; i < program->code.count; i++)
        for (size_t operand = 0; operand < INSTRUCTION_OPERANDS; operand++)
            if (program->code.items[i].operands[operand].space == SPACE_MEMORY)
                relocate(program, &program->code.items[i].operands[operand].offset);
    for (uint32_t i = 0; i < program->symbols.count; i++)
        relocate(program, &program->symbols.items[i].offset);
    for (uint32_t i = 0; i < program->locals.count; i++)
        if (program->locals.items[i].place == LOCAL_IN_MEMORY)
            relocate(program, &program->locals.items[i].offset);
    for (uint32_t i = 0; i < program->tasks.count; i++)
        if (program->tasks.items[i].single.size > 0)
            relocate(program, &program->tasks.items[i].single.offset);
    for (uint32_t i = 0; i < program->instances.count; i++) {
        relocate(program, &program->instances.items[i].self);
        relocate(program, &program->instances.items[i].own.offset);
    }
}
