/* Writes the program's functions, in the order in which they were asked for. */
#include "language/compiler/sequences.h"
#include "language/compiler/value.h"

uint32_t routine_request(struct compiler *compiler, struct routine routine)
{
    compiler_push(compiler, &compiler->routines, routine);
    return compiler->routines.count - 1;
}

uint32_t routine_of_unit(struct compiler *compiler, struct unit *unit)
{
    if (unit->routine == PROGRAM_NONE && compiler->builder != &compiler->muted)
        unit->routine =
            routine_request(compiler, (struct routine){.kind = ROUTINE_UNIT, .unit = unit});
    return unit->routine;
}

struct operand routine_frame(struct compiler *compiler, struct unit *unit)
{
    if (unit->frame.space == SPACE_NONE)
        unit->frame = builder_frame(&compiler->code, unit->frame_size);
    return unit->frame;
}

void routine_mark_line(struct compiler *compiler, struct span span)
{
    if (span.file == SOURCE_NOWHERE)
        return;
    const struct source_position position = sources_position(compiler->diagnostics->sources, span);
    builder_line(&compiler->code, span.file, position.line, position.column);
}

static void detect_edge(struct compiler *compiler, struct entity *input)
{
    const struct span span = input->name.span;
    const struct value self = access_self(compiler, span);
    const struct value now = access_variable(compiler, input, self, span);
    const struct value last = access_variable(compiler, input->edge->next, self, span);
    const bool rising = input->qualifiers & QUALIFIER_R_EDGE;
    value_store(
        compiler, access_variable(compiler, input->edge, self, span),
        arithmetic(compiler, OP_LT, input->edge->type, rising ? last : now, rising ? now : last));
    value_store(compiler, last, now);
}

/* Callers write the code for an input's initial value, and there may be none that does. */
static void check_default(struct compiler *compiler, const struct entity *input)
{
    const struct ast_expression *initial = input->declaration->initial;
    if (!initial || data_kind_is_aggregate(input->type->kind) || type_is_implied(input->type))
        return;
    compiler->builder = &compiler->muted;
    expression_as(compiler, initial, input->type, NULL);
    compiler->builder = &compiler->code;
}

static void write_entry(struct compiler *compiler, struct unit *unit)
{
    routine_mark_line(compiler, unit->name.span);
    if (unit_is_sequence(unit))
        sequences_write_entry(compiler, unit);
    for (struct entity *variable = unit->scope->first; variable; variable = variable->next) {
        compiler->statement++;
        if (variable->kind != ENTITY_VARIABLE || !variable->type)
            continue;
        if (variable == unit->eno)
            value_store(compiler,
                        access_variable(compiler, variable, access_self(compiler, unit->name.span),
                                        unit->name.span),
                        value_integer(variable->type, SCALAR_U8, true, unit->name.span));
        else if (variable->storage == STORAGE_EXTERNAL)
            lookup_global_for(compiler, variable);
        else if (variable->storage == STORAGE_FRAME && variable->section == SECTION_INPUT)
            check_default(compiler, variable);
        else if (variable->edge && variable->type->kind == DATA_BOOL)
            detect_edge(compiler, variable);
    }
    initialise_scope(compiler, unit->scope, SWEEP_FRAME, VALUE_ERROR);
}

/* PROGRAM name WITH task : program (input := source, output => sink) */
static void pass_arguments(struct compiler *compiler, const struct placement *placement,
                           bool outputs)
{
    const struct unit *program = placement->program;
    compiler->scope = compiler->globals;
    for (const struct ast_argument *argument = placement->syntax ? placement->syntax->arguments
                                                                 : NULL;
         argument; argument = argument->next) {
        if (argument->task.name || argument->is_output != outputs || !argument->value)
            continue;
        struct entity *parameter = scope_require(compiler, program->scope, argument->name,
                                                 program->name.text, outputs ? "output" : "input");
        if (!parameter)
            continue;
        if (outputs ? parameter->section != SECTION_OUTPUT
                    : parameter->section != SECTION_INPUT && parameter->section != SECTION_IN_OUT) {
            report(compiler, argument->name.span, "'%s' is not an %s of %s", argument->name.text,
                   outputs ? "output" : "input", program->name.text);
            continue;
        }
        compiler->statement++;
        routine_mark_line(compiler, argument->name.span);
        const struct value place = access_variable(
            compiler, parameter, access_self(compiler, argument->name.span), argument->name.span);
        if (outputs)
            call_deliver(compiler, argument, place);
        else
            initialise_with(compiler, place, argument->value, compiler->globals);
    }
    compiler->scope = program->scope;
}

static void write_body(struct compiler *compiler, struct unit *unit)
{
    unit->is_compiled = true;
    compiler->unit = unit;
    compiler->scope = unit->scope;
    compiler->end = builder_label(&compiler->code);
    if (compiler->placement)
        pass_arguments(compiler, compiler->placement, false);
    write_entry(compiler, unit);
    statements_compile(compiler, unit->syntax->body);
    builder_place(&compiler->code, compiler->end);
    if (compiler->placement)
        pass_arguments(compiler, compiler->placement, true);
    routine_mark_line(compiler, unit->syntax->end);
}

static struct value placed_program(const struct placement *placement)
{
    struct type *type = placement->program->type;
    return value_place(type, operand_block(SPACE_MEMORY, placement->address, type->size),
                       placement->program->name.span);
}

/* Every resource initialises everything, so that all agree on what they share. */
static void write_common_init(struct compiler *compiler)
{
    handles_initialise(compiler);
    initialise_scope(compiler, compiler->globals, SWEEP_FIXED, VALUE_ERROR);
    for (const struct unit *unit = compiler->units; unit; unit = unit->next)
        if (unit->kind == UNIT_FUNCTION)
            initialise_scope(compiler, unit->scope, SWEEP_FIXED, VALUE_ERROR);
    for (const struct placement *placement = compiler->placements; placement;
         placement = placement->next)
        initialise_default(compiler, placed_program(placement));
    var_config_apply(compiler);
}

static void write_resource_init(struct compiler *compiler, uint32_t resource)
{
    initialise_scope(compiler, compiler->globals, SWEEP_CONSTANTS, VALUE_ERROR);
    for (uint32_t i = 0; i < compiler->extra_symbols.count; i++) {
        const struct extra_symbol *symbol = &compiler->extra_symbols.items[i];
        if (symbol->variable->is_per_resource && symbol->resource == resource)
            initialise_variable(compiler, symbol->variable, VALUE_ERROR);
    }
    builder_emit(&compiler->code, OP_CALL, SCALAR_NONE, operand_number(compiler->common_init));
}

void routine_begin(struct compiler *compiler, const char *name, const struct type *self)
{
    builder_begin_function(&compiler->code, name, self ? self->size : 0);
    compiler->self = operand_block(SPACE_SELF, 0, self ? self->size : 0);
    compiler->scope = compiler->globals;
    compiler->unit = NULL;
    compiler->placement = NULL;
    compiler->temporaries.count = 0;
}

static void write_routine(struct compiler *compiler, struct routine routine)
{
    struct unit *unit = routine.unit;
    switch (routine.kind) {
    case ROUTINE_UNIT:
        routine_begin(
            compiler,
            unit->owner ? compiler_name(compiler, "%s.%s", unit->owner->name.text, unit->name.text)
                        : compiler_name(compiler, "%s", unit->name.text),
            unit->owner ? unit->owner->type : unit->type);
        write_body(compiler, unit);
        break;
    case ROUTINE_PLACEMENT:
        routine_begin(compiler,
                      compiler_name(compiler, "%s", routine.placement->program->name.text), NULL);
        compiler->self = placed_program(routine.placement).operand;
        compiler->placement = routine.placement;
        write_body(compiler, routine.placement->program);
        break;
    case ROUTINE_TIED_BLOCK:
        routine_begin(
            compiler,
            compiler_name(compiler, "%s.%s", routine.placement->name, routine.variable->name.text),
            NULL);
        routine_mark_line(compiler, routine.variable->name.span);
        call_block_body(compiler, value_part(placed_program(routine.placement),
                                             routine.variable->offset, routine.variable->type));
        break;
    case ROUTINE_TYPE_INIT:
        routine_begin(compiler,
                      compiler_name(compiler, "initialisation of %.80s", routine.type->name),
                      routine.type);
        compiler->unit = routine.type->parent ? NULL : routine.type->unit;
        initialise_type_body(compiler, routine.type);
        break;
    case ROUTINE_OTHER:
        routine.write(compiler, routine.data);
        break;
    case ROUTINE_COMMON_INIT:
        routine_begin(compiler, "initialisation", NULL);
        write_common_init(compiler);
        break;
    default:
        routine_begin(compiler, "initialisation of the resource", NULL);
        write_resource_init(compiler, routine.resource);
    }
    builder_end_function(&compiler->code);
}

void routine_write_queued(struct compiler *compiler)
{
    while (compiler->routines_written < compiler->routines.count)
        write_routine(compiler, compiler->routines.items[compiler->routines_written++]);
}
