/* SEQUENCE units, and the launcher that starts those which the configuration names. */
#include <inttypes.h>
#include <string.h>

#include "language/compiler/sequences.h"
#include "model/verify/verify_sequences.h"

enum {
    DEFAULT_POOL = 16
};

void sequences_declare_ticket(struct compiler *compiler, struct unit *unit)
{
    declare_supplied(compiler, unit->scope, "__ticket", compiler->elementary[DATA_LINT],
                     SECTION_VAR)
        ->is_hidden = true;
}

static void check_variables(struct compiler *compiler, const struct unit *unit)
{
    for (const struct entity *variable = unit->scope->first; variable; variable = variable->next) {
        if (variable->kind != ENTITY_VARIABLE || !variable->type)
            continue;
        const bool is_passed = variable->section == SECTION_INPUT ||
                               variable->section == SECTION_OUTPUT ||
                               variable->section == SECTION_IN_OUT;
        if (is_passed && variable->type->has_pointer)
            report(compiler, variable->name.span,
                   "a sequence shares no memory, so it has no VAR_IN_OUT and passes no pointers; "
                   "use a channel");
        if (variable->qualifiers & (QUALIFIER_RETAIN | QUALIFIER_PERSISTENT))
            report(compiler, variable->name.span,
                   "a sequence begins afresh at each start, so its variables cannot be retained");
    }
}

void sequences_declare(struct compiler *compiler)
{
    handles_declare(compiler);
    for (const struct unit *unit = compiler->units; unit; unit = unit->next)
        if (unit_is_sequence(unit))
            check_variables(compiler, unit);
}

static bool starts_afresh(const struct entity *variable)
{
    return variable->kind == ENTITY_VARIABLE && variable->storage == STORAGE_MEMBER &&
           variable->section != SECTION_INPUT && variable->type;
}

/* It is given a copy of all its variables, of which only the inputs count. */
void sequences_write_entry(struct compiler *compiler, struct unit *unit)
{
    const struct value self = access_self(compiler, unit->name.span);
    for (struct entity *variable = unit->scope->first; self.type && variable;
         variable = variable->next)
        if (starts_afresh(variable))
            builder_emit(compiler->builder, OP_ZERO, SCALAR_NONE,
                         operand_part(self.operand, variable->offset, variable->type->size));
    initialise_scope(compiler, unit->scope, SWEEP_SEQUENCE, self);
}

static uint32_t pool_of(struct compiler *compiler, const struct unit *unit)
{
    const struct ast_expression *syntax = unit->syntax->pool;
    int64_t size = DEFAULT_POOL;
    if (syntax &&
        expression_constant_integer(compiler, syntax, compiler->globals, "a pool", &size) &&
        (size < 1 || size > SEQUENCES_MAX_INSTANCES))
        report(compiler, syntax->span, "a pool holds 1 to %d sequences, not %" PRId64,
               SEQUENCES_MAX_INSTANCES, size);
    return (uint32_t)size;
}

uint32_t sequences_require(struct compiler *compiler, struct unit *unit, bool is_spawned)
{
    struct program *program = compiler->program;
    if (compiler->sequences->phase != COMPILING_SEQUENCES || compiler->builder == &compiler->muted)
        return 0;
    struct sequence_unit **place = &compiler->sequences->types;
    while (*place && (*place)->unit != unit)
        place = &(*place)->next;
    if (!*place) {
        *place = compiler_new(compiler, struct sequence_unit);
        **place = (struct sequence_unit){.unit = unit, .index = program->sequences.count};
        compiler_push(compiler, &program->sequences,
                      (struct sequence_type){.name = compiler_name(compiler, "%s", unit->name.text),
                                             .body = routine_of_unit(compiler, unit)});
    }
    const uint32_t pool = pool_of(compiler, unit);
    if (is_spawned)
        program->sequences.items[(*place)->index].pool = pool;
    return (*place)->index;
}

struct value sequences_new_variables(struct compiler *compiler, struct unit *unit, struct span span)
{
    if (!unit->type)
        return VALUE_ERROR;
    const struct value variables = value_temporary(compiler, unit->type, span);
    builder_emit(compiler->builder, OP_ZERO, SCALAR_NONE, value_block(compiler, variables));
    initialise_default(compiler, variables);
    return variables;
}

void sequences_pass_inputs(struct compiler *compiler, const struct ast_expression *syntax,
                           struct value variables, struct flow_site *site)
{
    const struct call call = {
        .syntax = syntax, .unit = variables.type->unit, .instance = variables};
    struct bindings bindings;
    if (!call_bind(compiler, &call, &bindings))
        return;
    for (uint32_t i = 0; i < bindings.count; i++)
        if (bindings.items[i].parameter->section == SECTION_OUTPUT)
            report(compiler, bindings.items[i].argument->value->span,
                   "a sequence has no outputs until it has ended; read them after AWAIT");
    struct flow_site *outer = compiler->sequences->site;
    compiler->sequences->site = site;
    call_pass_inputs(compiler, &call, bindings);
    compiler->sequences->site = outer;
}

static struct unit *sequence_named(struct compiler *compiler, struct identifier name)
{
    const struct entity *entity =
        scope_require(compiler, compiler->declarations, name, "the source", "SEQUENCE");
    if (entity && entity->kind == ENTITY_UNIT && unit_is_sequence(entity->unit))
        return entity->unit;
    if (entity)
        report(compiler, name.span, "'%s' is not a SEQUENCE", name.text);
    return NULL;
}

static void write_start(struct compiler *compiler, const struct ast_instance *instance)
{
    struct program *program = compiler->program;
    struct unit *unit = sequence_named(compiler, instance->program);
    if (!unit || !unit->type)
        return;
    if (instance->task.name || instance->qualifiers)
        report(compiler, instance->name.span, "a sequence has no task, and is not retained");
    compiler->statement++;
    routine_mark_line(compiler, instance->name.span);
    const struct value variables = sequences_new_variables(compiler, unit, instance->name.span);
    struct ast_expression callee = {.kind = EXPRESSION_NAME, .span = instance->program.span};
    struct ast_expression *call = compiler_new(compiler, struct ast_expression);
    *call = (struct ast_expression){.kind = EXPRESSION_CALL,
                                    .span = instance->program.span,
                                    .left = &callee,
                                    .arguments = instance->arguments};
    sequences_pass_inputs(compiler, call, variables, flow_add_start(compiler, unit));
    waits_suspend(compiler,
                  (struct suspension){.operation = SEQUENCE_START,
                                      .subject = builder_constant(compiler->builder, SCALAR_U32,
                                                                  program->starts.count),
                                      .block = value_block(compiler, variables)});
    const struct sequence_start start = {compiler_name(compiler, "%s", instance->name.text),
                                         sequences_require(compiler, unit, false)};
    compiler_push(compiler, &program->starts, start);
}

static const struct ast_resource *first_resource(const struct compiler *compiler)
{
    return configuration_of(compiler) ? configuration_of(compiler)->resources : NULL;
}

static void write_launcher(struct compiler *compiler, const void *unused)
{
    (void)unused;
    struct scope *names = scope_create(compiler, NULL, NULL);
    routine_begin(compiler, "start of the sequences", NULL);
    for (const struct placement *placement = compiler->placements; placement;
         placement = placement->next)
        if (placement->syntax && !scope_find_here(compiler, names, placement->syntax->name.name))
            scope_declare(compiler, names, ENTITY_VARIABLE, placement->syntax->name);
    for (const struct ast_resource *resource = first_resource(compiler); resource;
         resource = resource->next) {
        for (const struct ast_instance *start = resource->sequences; start; start = start->next) {
            scope_declare(compiler, names, ENTITY_VARIABLE, start->name);
            write_start(compiler, start);
        }
    }
}

struct span sequences_span_at(const struct compiler *compiler, uint32_t instruction)
{
    const struct source_line *line = program_line_at(compiler->program, instruction);
    if (!line || line->file == PROGRAM_NONE)
        return (struct span){.file = SOURCE_NOWHERE};
    const struct source *source = &compiler->diagnostics->sources->files.items[line->file];
    uint32_t offset = source->line_starts.items[line->line - 1];
    for (uint32_t column = 1, character = 0; column < line->column; column++)
        offset +=
            (uint32_t)text_decode_utf8(source->text + offset, source->size - offset, &character);
    return (struct span){line->file, offset, (uint32_t)strcspn(source->text + offset, ";\n")};
}

static void refuse_global_writes(struct compiler *compiler, const struct function *function)
{
    const struct program *program = compiler->program;
    bool *is_fixed =
        compiler_allocate(compiler, (size_t)function->register_count + 1, sizeof(bool));
    for (uint32_t at = function->first;
         (at = verify_find_global_write(program, function, at, is_fixed)) != PROGRAM_NONE; at++) {
        const enum opcode opcode = program->code.items[at].opcode;
        report(compiler, sequences_span_at(compiler, at), "%s",
               opcode == OP_CALL_ON
                   ? "a sequence cannot call a global instance, which belongs to the scan; declare "
                     "one of its own"
               : opcode == OP_ADDRESS
                   ? "a sequence cannot take the address of a global or pass it as VAR_IN_OUT; "
                     "copy it to a variable of its own"
                   : "a sequence cannot assign a global, which belongs to the scan; send the value "
                     "on a channel, and let a task take it with TRY_RECEIVE");
    }
}

static bool has_starts(const struct compiler *compiler)
{
    const struct ast_resource *resource = first_resource(compiler);
    while (resource && !resource->sequences)
        resource = resource->next;
    return resource != NULL;
}

static void compile_reached(struct compiler *compiler)
{
    struct program *program = compiler->program;
    const uint32_t first_function = program->functions.count;
    const uint32_t first_instruction = program->code.count;
    for (struct unit *unit = compiler->units; unit; unit = unit->next)
        unit->routine = PROGRAM_NONE;
    const uint32_t launcher =
        routine_request(compiler, (struct routine){.kind = ROUTINE_OTHER, .write = write_launcher});
    compiler_push(compiler, &program->sequences,
                  (struct sequence_type){.name = "(configuration)", .body = launcher});
    routine_write_queued(compiler);
    if (compiler->code.failure || compiler->diagnostics->error_count > 0)
        return;
    for (uint32_t i = first_function; i < program->functions.count; i++)
        refuse_global_writes(compiler, &program->functions.items[i]);
    flow_analyse(compiler);
    invariance_check_reads(compiler, first_instruction);
}

void sequences_compile(struct compiler *compiler)
{
    compiler->sequences->phase = COMPILING_SEQUENCES;
    if (has_starts(compiler) || compiler->program->channels.count > 0)
        compile_reached(compiler);
    compiler->sequences->phase = COMPILING_UNREACHED;
    for (const struct unit *unit = compiler->units; unit; unit = unit->next)
        if (unit_is_sequence(unit) && !has_starts(compiler))
            report_warning(compiler, WARNING_NEVER_RUNS, unit->name.span,
                           "'%s' never runs: start it in a RESOURCE with SEQUENCE name : %s;",
                           unit->name.text, unit->name.text);
}

static uint32_t port_address(const struct handle_global *global, enum channel_end end, uint32_t i)
{
    const struct operand ports = global->ports[end];
    return ports.space == SPACE_NONE ? 0
                                     : ports.offset - GLOBALS_BASE + PROGRAM_NULL_BYTES +
                                           i * (ports.size / global->count);
}

void sequences_export(struct compiler *compiler)
{
    struct program *program = compiler->program;
    if (program->sequences.count > 0)
        program->sequences.items[0].variables =
            export_type(compiler, compiler->elementary[DATA_BYTE]);
    for (const struct sequence_unit *type = compiler->sequences->types; type; type = type->next)
        program->sequences.items[type->index].variables = export_type(compiler, type->unit->type);
    for (const struct handle_global *global = compiler->sequences->globals; global;
         global = global->next) {
        for (uint32_t i = 0; global->type->handle == HANDLE_CHANNEL && i < global->count; i++) {
            struct channel *channel = &program->channels.items[global->first + i];
            channel->message = export_type(compiler, global->type->element);
            channel->outbox = port_address(global, CHANNEL_SENDING, i);
            channel->inbox = port_address(global, CHANNEL_RECEIVING, i);
        }
    }
}
