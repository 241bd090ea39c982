#include "language/compiler/compiler.h"

#include <stdlib.h>

#include "language/compiler/lifetime.h"
#include "language/compiler/mistakes.h"
#include "language/compiler/sequences.h"
#include "language/compiler/value.h"
#include "language/syntax/parser.h"
#include "model/analysis/sequence_plan.h"
#include "model/verify/verify.h"

static const struct span nowhere = {.file = SOURCE_NOWHERE};

static void check_initial_value(struct compiler *compiler, struct type *type)
{
    if (type && type->needs_init && data_kind_is_aggregate(type->kind) &&
        type->init_routine == PROGRAM_NONE)
        type->init_routine =
            routine_request(compiler, (struct routine){.kind = ROUTINE_TYPE_INIT, .type = type});
    else if (type && type->initial && !data_kind_is_aggregate(type->kind))
        convert_implicitly(compiler, expression_examine(compiler, type->initial, type, type->scope),
                           type, NULL);
}

static void compile_unreached(struct compiler *compiler)
{
    for (struct unit *unit = compiler->units; unit; unit = unit->next) {
        if (!unit->is_compiled)
            routine_of_unit(compiler, unit);
        check_initial_value(compiler, unit->type);
    }
    for (const struct entity *entity = compiler->declarations->first; entity; entity = entity->next)
        check_initial_value(compiler, entity->type);
    routine_write_queued(compiler);
}

/* What nothing reaches is compiled for its errors alone, unless there is nothing else. */
static void compile_bodies(struct compiler *compiler)
{
    struct program *program = compiler->program;
    routine_write_queued(compiler);
    sequences_compile(compiler);
    const struct program reached = *program;
    const uint32_t frame_size = compiler->code.frame_size;
    compile_unreached(compiler);
    if (program->instances.count == 0 && program->starts.count == 0)
        return;
    program->code.count = reached.code.count;
    program->constants.count = reached.constants.count;
    program->functions.count = reached.functions.count;
    program->lines.count = reached.lines.count;
    compiler->code.frame_size = frame_size;
}

/* Units get an ENO only if the sources mention one. Running sequences must survive a task's first
 * mention, so with them it is always there. */
static void give_sequences_eno(struct compiler *compiler)
{
    const struct ast_unit *unit = compiler->ast.units;
    while (unit && !unit->is_sequence)
        unit = unit->next;
    if (!unit)
        return;
    const uint32_t id = compiler_identifier(compiler, "ENO").name->id;
    compiler->ast.names.all.items[id]->is_mentioned = true;
}

static void run_passes(struct compiler *compiler)
{
    struct diagnostics *diagnostics = compiler->diagnostics;
    bool declarations_intact = false;
    parser_parse(&compiler->ast, diagnostics, &declarations_intact);
    if (!declarations_intact || diagnostics->out_of_memory)
        return;
    compiler->sequences = compiler_new(compiler, struct sequence_state);
    give_sequences_eno(compiler);
    declare_everything(compiler);
    sequences_declare(compiler);
    configuration_place_programs(compiler);
    tasks_build(compiler);
    compile_bodies(compiler);
    call_graph_check(compiler);
    image_warn_of_overlaps(compiler);
    if (diagnostics->error_count > 0 || compiler->code.failure)
        return;
    mistakes_warn(compiler);
    if (compiler->program->instances.count == 0 && compiler->program->starts.count == 0)
        report_warning(compiler, WARNING_NEVER_RUNS, nowhere, "there is no PROGRAM to run");
    export_program(compiler);
}

static void run_guarded(struct compiler *compiler)
{
    if (setjmp(compiler->give_up) == 0)
        run_passes(compiler);
}

void compiler_open(struct compiler *compiler, struct diagnostics *diagnostics,
                   const struct compiler_options *options, struct program *program)
{
    *compiler = (struct compiler){.diagnostics = diagnostics,
                                  .options = options,
                                  .program = program,
                                  .code = {.program = program},
                                  .muted = {.program = program, .failure = "muted"},
                                  .builder = &compiler->code};
}

void compiler_close(struct compiler *compiler)
{
    struct error ignored;
    builder_finish(&compiler->muted, &ignored);
    number_map_free(&compiler->string_types);
    number_map_free(&compiler->bindings);
    number_map_free(&compiler->configured);
    free(compiler->strings.items);
    free(compiler->pointers.items);
    free(compiler->exported_pointers.items);
    free(compiler->entities.items);
    free(compiler->locations.items);
    free(compiler->extra_symbols.items);
    free(compiler->routines.items);
    free(compiler->temporaries.items);
    mistakes_release(compiler);
    ast_free(&compiler->ast);
    arena_free(&compiler->arena);
}

/* What would be refused at load is better refused now. */
static bool can_plan_sequences(const struct program *program, struct error *error)
{
    if (program->sequences.count == 0)
        return true;
    struct sequence_plan *plan = sequence_plan_create(program, error);
    const bool is_planned = plan != NULL;
    sequence_plan_destroy(plan);
    return is_planned;
}

struct program *compiler_compile(struct diagnostics *diagnostics,
                                 const struct compiler_options *options)
{
    struct program *program = program_create();
    if (!program) {
        diagnostics_out_of_memory(diagnostics);
        return NULL;
    }
    struct compiler compiler;
    compiler_open(&compiler, diagnostics, options, program);
    run_guarded(&compiler);
    compiler_close(&compiler);
    if (compiler.code.lacks_memory)
        diagnostics_out_of_memory(diagnostics);

    struct error error;
    const bool built = builder_finish(&compiler.code, &error);
    if (diagnostics->error_count == 0 &&
        !(built && program_verify(program, &error) && can_plan_sequences(program, &error))) {
        if (error_is_shortage(&error))
            diagnostics_out_of_memory(diagnostics);
        else
            diagnostics_error(diagnostics, nowhere, "%s", error.message);
    }
    if (diagnostics->error_count == 0)
        return program;
    program_destroy(program);
    return NULL;
}
