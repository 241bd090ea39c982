/* Tells a debugger what the names in each function stand for, and what pointers point to. */
#include "language/compiler/sequences.h"
#include "language/compiler/value.h"

static void add_variables(struct compiler *compiler, uint32_t function, const struct unit *unit,
                          bool with_frame)
{
    bool is_of_open_array = false; /* it is an ARRAY[*], or one of the hidden bounds after that */
    for (const struct entity *variable = unit->scope->first; variable; variable = variable->next) {
        if (variable->kind != ENTITY_VARIABLE || !variable->name.name)
            continue;
        is_of_open_array = variable->is_hidden
                               ? is_of_open_array && variable->type->kind == DATA_DINT
                               : open_array_is_declared(variable);
        if (variable->is_hidden && !is_of_open_array)
            continue;
        const bool is_in_frame =
            variable->storage == STORAGE_FRAME && with_frame && unit->frame.space != SPACE_NONE;
        if (!is_in_frame && variable->storage != STORAGE_FIXED)
            continue;
        const struct local local = {.name = compiler_name(compiler, "%s", variable->name.text),
                                    .function = function,
                                    .type = export_type(compiler, variable->type),
                                    .offset =
                                        variable->offset + (is_in_frame ? unit->frame.offset : 0),
                                    .place = is_in_frame ? LOCAL_IN_FRAME : LOCAL_IN_MEMORY,
                                    .flags = export_flags(variable, 0),
                                    .bit = variable->bit};
        compiler_push(compiler, &compiler->program->locals, local);
    }
}

static void add_routine(struct compiler *compiler, uint32_t function, const struct routine *routine)
{
    const struct placement *placement = routine->placement;
    const struct unit *unit = placement ? placement->program : routine->unit;
    const struct unit *owner = unit->owner ? unit->owner : unit;
    if (unit_is_sequence(owner))
        return;
    add_variables(compiler, function, unit, true);
    if (owner != unit)
        add_variables(compiler, function, owner, false);
    if (!owner->type)
        return;
    const struct local self = {.name = LOCAL_THIS,
                               .function = function,
                               .type = export_type(compiler, owner->type),
                               .offset = placement ? placement->address : 0,
                               .place = placement ? LOCAL_IN_MEMORY : LOCAL_IN_SELF};
    compiler_push(compiler, &compiler->program->locals, self);
}

/* A target may hold more pointers, so the list grows meanwhile. An ARRAY[*] is stored as an
 * array of one element, and a debugger takes its bounds from the variables beside it. */
static void add_pointees(struct compiler *compiler)
{
    for (uint32_t i = 0; i < compiler->exported_pointers.count; i++) {
        const struct type *pointer = compiler->exported_pointers.items[i];
        if (!pointer->element)
            continue;
        const struct pointee pointee = {pointer->exported, export_type(compiler, pointer->element),
                                        type_is_implied(pointer)};
        compiler_push(compiler, &compiler->program->pointees, pointee);
    }
}

void export_locals(struct compiler *compiler)
{
    /* The routines behind these were compiled only for their errors. */
    for (uint32_t i = 0; i < compiler->program->functions.count; i++) {
        const struct routine *routine = &compiler->routines.items[i];
        if (routine->kind == ROUTINE_UNIT || routine->kind == ROUTINE_PLACEMENT)
            add_routine(compiler, i, routine);
    }
    add_pointees(compiler);
}
