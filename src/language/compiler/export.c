/* The last step: symbols with their types, and the final layout of memory.
 *
 *   | null | globals | process image | frame area | instances | */
#include <string.h>

#include "language/compiler/annotations.h"
#include "language/compiler/sequences.h"
#include "language/compiler/value.h"

uint8_t export_flags(const struct entity *variable, unsigned inherited_qualifiers)
{
    unsigned qualifiers = variable->qualifiers;
    if (!(qualifiers & QUALIFIER_NON_RETAIN))
        qualifiers |= inherited_qualifiers;
    unsigned flags = variable->is_hidden ? VARIABLE_NOT_DUMPED | VARIABLE_NOT_LISTED : 0;
    if (((qualifiers & QUALIFIER_CONSTANT) && variable->section != SECTION_INPUT) ||
        variable->section == SECTION_IN_OUT)
        flags |= VARIABLE_READ_ONLY;
    flags |= qualifiers & QUALIFIER_RETAIN ? VARIABLE_RETAIN : 0;
    flags |= qualifiers & QUALIFIER_NON_RETAIN ? VARIABLE_NON_RETAIN : 0;
    flags |= qualifiers & QUALIFIER_PERSISTENT ? VARIABLE_PERSISTENT : 0;
    flags |= variable->is_bit ? VARIABLE_BIT : 0;
    flags |= variable->is_per_resource ? VARIABLE_PER_RESOURCE : 0;
    return (uint8_t)flags;
}

/* Adds the stored members, or with `adds` false only their types, which must come first. */
static void export_members(struct compiler *compiler, const struct scope *members,
                           const char *prefix, bool adds)
{
    for (const struct entity *member = members->first; member; member = member->next) {
        struct data_member exported = {.flags = export_flags(member, 0), .offset = member->offset};
        if (member->kind == ENTITY_UNIT)
            export_members(compiler, member->unit->scope,
                           compiler_text(compiler, "%s__", member->name.text), adds);
        if (member->kind == ENTITY_ENUM_VALUE)
            exported.value = (int64_t)member->constant->integer;
        else if (member->kind == ENTITY_VARIABLE && member->storage == STORAGE_MEMBER)
            exported.type = export_type(compiler, member->type);
        else
            continue;
        if (adds) {
            exported.name = compiler_name(compiler, "%s%s", prefix, member->name.text);
            compiler_push(compiler, &compiler->program->members, exported);
            annotations_export_member(compiler, member);
        }
    }
}

uint32_t export_type(struct compiler *compiler, struct type *type)
{
    struct program *program = compiler->program;
    while (type->parent)
        type = type->parent;
    if (type->exported != PROGRAM_NONE)
        return type->exported;
    struct data_type exported = {.name = compiler_name(compiler, "%s", type->name),
                                 .kind = (uint8_t)type->kind,
                                 .size = type->size,
                                 .flags = type->continues ? DATA_TYPE_CONTINUES : 0,
                                 .low = type->kind == DATA_ENUM ? 0 : type->low,
                                 .high = type->high,
                                 .tick_ns = data_kind_is_time(type->kind)};
    if (type->element && type->kind != DATA_POINTER)
        exported.element = export_type(compiler, type->element);
    if (type->members) {
        export_members(compiler, type->members, "", false);
        exported.first_member = program->members.count;
        export_members(compiler, type->members, "", true);
        exported.member_count = program->members.count - exported.first_member;
    }
    compiler_push(compiler, &program->types, exported);
    type->exported = program->types.count - 1;
    if (type->kind == DATA_POINTER)
        compiler_push(compiler, &compiler->exported_pointers, type);
    return type->exported;
}

static void add_symbol(struct compiler *compiler, const char *owner, const char *name,
                       const struct entity *variable, struct symbol symbol)
{
    symbol.name = compiler_name(compiler, "%s%s%s", owner, owner[0] ? "." : "", name);
    symbol.type = export_type(compiler, variable->type);
    symbol.offset += variable->offset;
    symbol.bit = variable->bit;
    compiler_push(compiler, &compiler->program->symbols, symbol);
    annotations_export_symbol(compiler, variable);
}

static void export_fixed(struct compiler *compiler, const struct scope *scope, const char *owner)
{
    for (const struct entity *variable = scope->first; variable; variable = variable->next)
        if (variable->kind == ENTITY_VARIABLE && variable->storage == STORAGE_FIXED &&
            variable->declaration && variable->name.name && !variable->is_per_resource)
            add_symbol(compiler, owner, variable->name.text, variable,
                       (struct symbol){.flags = export_flags(variable, 0),
                                       .resource = variable->resource_index});
}

static void export_instance(struct compiler *compiler, const struct placement *placement,
                            const struct scope *scope, const char *prefix)
{
    const unsigned inherited = placement->syntax ? placement->syntax->qualifiers : 0;
    for (const struct entity *variable = scope->first; variable; variable = variable->next) {
        const bool is_member = variable->storage == STORAGE_MEMBER;
        if (variable->kind == ENTITY_UNIT)
            export_instance(compiler, placement, variable->unit->scope,
                            compiler_text(compiler, "%s__", variable->name.text));
        else if (variable->name.name && (is_member || variable->storage == STORAGE_FIXED))
            add_symbol(compiler, placement->name,
                       compiler_text(compiler, "%s%s", prefix, variable->name.text), variable,
                       (struct symbol){.offset = is_member ? placement->address : 0,
                                       .resource = placement->resource,
                                       .flags = export_flags(variable, inherited)});
    }
}

static void export_symbols(struct compiler *compiler)
{
    export_fixed(compiler, compiler->globals, "");
    for (const struct placement *placement = compiler->placements; placement;
         placement = placement->next)
        export_instance(compiler, placement, placement->program->scope, "");
    for (uint32_t i = 0; i < compiler->extra_symbols.count; i++) {
        const struct extra_symbol *extra = &compiler->extra_symbols.items[i];
        add_symbol(compiler, "", extra->name, extra->variable,
                   (struct symbol){.resource = extra->resource,
                                   .flags = export_flags(extra->variable, 0)});
    }
    for (const struct unit *unit = compiler->units; unit; unit = unit->next)
        if (unit->kind != UNIT_PROGRAM)
            export_fixed(compiler, unit->scope, unit->name.text);
}

static uint32_t reserve(uint32_t *end, uint32_t size)
{
    const uint32_t start = *end;
    *end += (size + 7) / 8 * 8;
    return start;
}

static void lay_out_memory(struct compiler *compiler)
{
    struct program *program = compiler->program;
    uint32_t end = PROGRAM_NULL_BYTES;
    reserve(&end, compiler->globals_size);
    program->separate_areas = compiler->options->separate_areas;
    for (size_t area = 0; area < IMAGE_AREA_COUNT; area++) {
        for (size_t unit = 0; unit < IMAGE_UNIT_COUNT; unit++) {
            const uint32_t size = compiler->image_size[area][unit];
            program->image[area][unit] = unit == IMAGE_BIT || program->separate_areas
                                             ? (struct memory_range){reserve(&end, size), size}
                                             : program->image[area][IMAGE_BIT];
        }
    }
    program->frame =
        (struct memory_range){reserve(&end, compiler->code.frame_size), compiler->code.frame_size};
    reserve(&end, compiler->slack);
    program->shared_end = reserve(&end, compiler->instances_size);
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

void export_program(struct compiler *compiler)
{
    struct program *program = compiler->program;
    const struct sources *sources = compiler->diagnostics->sources;
    export_symbols(compiler);
    sequences_export(compiler);
    export_locals(compiler);
    for (uint32_t i = 0; i < sources->files.count; i++) {
        char *path = arena_format(&program->names, "%s", sources->files.items[i].path);
        compiler_push(compiler, &program->files, compiler_keep(compiler, path));
        text_make_printable(path, strlen(path));
    }
    lay_out_memory(compiler);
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
