/* The configuration's globals, and where each program instance lies. */
#include "language/compiler/value.h"

const struct ast_configuration *configuration_of(const struct compiler *compiler)
{
    return compiler->ast.configurations;
}

/* Each resource has a memory of its own, so globals of one name can share an address. */
static void declare_for_resource(struct compiler *compiler, const struct ast_variable *declaration,
                                 const struct ast_resource *resource, uint32_t index)
{
    struct entity *first = declaration->name.name ? scope_find_here(compiler, compiler->globals,
                                                                    declaration->name.name)
                                                  : NULL;
    if (!first || !first->resource || first->resource == resource) {
        struct entity *variable = declare_variable(compiler, compiler->globals, declaration);
        variable->resource = resource;
        variable->resource_index = index;
        return;
    }
    if (!first->is_per_resource)
        compiler_push(
            compiler, &compiler->extra_symbols,
            (struct extra_symbol){
                compiler_text(compiler, "%s.%s", first->resource->name.text, first->name.text),
                first, first->resource_index});
    struct entity *twin =
        declare_variable(compiler, scope_create(compiler, compiler->globals, NULL), declaration);
    first->is_per_resource = twin->is_per_resource = true;
    compiler_push(
        compiler, &compiler->extra_symbols,
        (struct extra_symbol){
            compiler_text(compiler, "%s.%s", resource->name.text, twin->name.text), twin, index});
}

void configuration_declare_globals(struct compiler *compiler)
{
    const struct ast_configuration *configuration = configuration_of(compiler);
    if (!configuration)
        return;
    if (configuration->next) {
        report(compiler, configuration->next->name.span,
               "a container holds one CONFIGURATION, and this is a second");
        report_note(compiler, configuration->name.span, "the first is here");
    }
    for (const struct ast_variable *global = configuration->globals; global; global = global->next)
        declare_variable(compiler, compiler->globals, global);
    uint32_t index = 0;
    for (const struct ast_resource *resource = configuration->resources; resource;
         resource = resource->next, index++)
        for (const struct ast_variable *global = resource->globals; global; global = global->next)
            declare_for_resource(compiler, global, resource, index);
}

static bool has_argument(const struct ast_instance *instance, const struct name *name)
{
    const struct ast_argument *argument = instance->arguments;
    while (argument && !(argument->name.name == name && argument->value))
        argument = argument->next;
    return argument != NULL;
}

bool configuration_may_bind(const struct compiler *compiler, const struct unit *program,
                            const struct name *parameter)
{
    const struct ast_configuration *configuration = configuration_of(compiler);
    for (const struct ast_resource *resource = configuration ? configuration->resources : NULL;
         resource; resource = resource->next)
        for (const struct ast_instance *instance = resource->instances; instance;
             instance = instance->next)
            if (instance->program.name == program->name.name && has_argument(instance, parameter))
                return true;
    return program->name.name->is_mentioned;
}

static void require_bindings(struct compiler *compiler, const struct ast_instance *instance,
                             const struct unit *program)
{
    for (const struct entity *variable = program ? program->scope->first : NULL; variable;
         variable = variable->next)
        if (variable->section == SECTION_IN_OUT && !has_argument(instance, variable->name.name))
            report(compiler, instance->name.span, "'%s' needs a variable for the VAR_IN_OUT '%s'",
                   instance->name.text, variable->name.text);
}

static void place_twins(struct compiler *compiler)
{
    for (uint32_t i = 0; i < compiler->extra_symbols.count; i++) {
        struct entity *twin = compiler->extra_symbols.items[i].variable;
        const struct entity *first = scope_find_here(compiler, compiler->globals, twin->name.name);
        if (twin == first)
            continue;
        if (!type_same(compiler, entity_type(compiler, twin), first->type) ||
            twin->declaration->address.area || first->declaration->address.area) {
            report(compiler, twin->name.span,
                   "globals of one name in two resources are supported only with one type, and "
                   "without AT");
            report_note(compiler, first->name.span, "the other is here");
        }
        twin->offset = first->offset;
    }
}

/* Each instance has symbols of its own, also for its methods' variables. */
static void count_names_again(struct compiler *compiler, const struct placement *placement)
{
    for (const struct entity *entity = placement->program->scope->first; entity;
         entity = entity->next)
        compiler_count_names(compiler,
                             1 + (entity->kind == ENTITY_UNIT ? entity->unit->scope->count : 0),
                             placement->syntax->name.span);
}

static struct placement **add_placement(struct compiler *compiler, struct placement **end,
                                        struct placement placement)
{
    if (!placement.program || !placement.program->type)
        return end;
    if (placement.program->instance_count++ > 0)
        count_names_again(compiler, &placement);
    *end = compiler_new(compiler, struct placement);
    **end = placement;
    return &(*end)->next;
}

static struct unit *program_named(struct compiler *compiler, struct identifier name)
{
    const struct entity *entity =
        scope_require(compiler, compiler->declarations, name, "the source", "PROGRAM");
    if (entity && entity->kind == ENTITY_UNIT && entity->unit->kind == UNIT_PROGRAM)
        return entity->unit;
    if (entity)
        report(compiler, name.span, "'%s' is not a PROGRAM", name.text);
    return NULL;
}

static struct placement **place_configured(struct compiler *compiler, struct placement **end)
{
    uint32_t index = 0;
    for (const struct ast_resource *resource = configuration_of(compiler)->resources; resource;
         resource = resource->next, index++) {
        struct scope *names = scope_create(compiler, NULL, NULL);
        for (const struct ast_instance *instance = resource->instances; instance;
             instance = instance->next) {
            scope_declare(compiler, names, ENTITY_VARIABLE, instance->name);
            struct unit *program = program_named(compiler, instance->program);
            require_bindings(compiler, instance, program);
            end = add_placement(compiler, end,
                                (struct placement){.name = instance->name.text,
                                                   .syntax = instance,
                                                   .resource = index,
                                                   .is_scheduled = true,
                                                   .program = program});
        }
    }
    return end;
}

/* Without a configuration: the only program, the only one that no other names, or the main one. */
static struct unit *lone_program(struct compiler *compiler)
{
    enum {
        ANY,
        UNMENTIONED,
        MAIN,
        RULE_COUNT
    };
    struct unit *found[RULE_COUNT] = {NULL};
    uint32_t count[RULE_COUNT] = {0};
    for (struct unit *unit = compiler->units; unit; unit = unit->next) {
        const bool matches[RULE_COUNT] = {true, !unit->name.name->is_mentioned,
                                          name_is(unit->name.name, "MAIN") ||
                                              name_is(unit->name.name, "PLC_PRG")};
        for (size_t rule = 0; rule < RULE_COUNT && unit->kind == UNIT_PROGRAM; rule++) {
            count[rule] += matches[rule];
            found[rule] = matches[rule] ? unit : found[rule];
        }
    }
    for (size_t rule = 0; rule < RULE_COUNT; rule++) {
        if (count[rule] != 1)
            continue;
        for (const struct unit *unit = compiler->units; unit; unit = unit->next)
            if (unit->kind == UNIT_PROGRAM && unit != found[rule] && !unit->name.name->is_mentioned)
                report_warning(compiler, WARNING_NEVER_RUNS, unit->name.span,
                               "'%s' never runs: without a CONFIGURATION only '%s' does",
                               unit->name.text, found[rule]->name.text);
        return found[rule];
    }
    if (found[ANY])
        report(compiler, found[ANY]->name.span,
               "there are several programs; add a CONFIGURATION that says which run");
    return NULL;
}

/* Lets expressions name an instance like a global, unless a global has that name. */
static void publish(struct compiler *compiler, const struct placement *placement,
                    struct identifier name)
{
    if (!name.name->is_mentioned || scope_find_here(compiler, compiler->globals, name.name))
        return;
    struct entity *variable = declare_supplied(compiler, compiler->globals, name.text,
                                               placement->program->type, SECTION_GLOBAL);
    variable->storage = STORAGE_FIXED;
    variable->offset = placement->address;
}

static void give_address(struct compiler *compiler, struct placement *placement)
{
    const struct unit *program = placement->program;
    const struct identifier name = placement->syntax ? placement->syntax->name : program->name;
    const bool stands_for_program = program->instance_count == 1;
    placement->is_shared =
        name.name->is_mentioned || (stands_for_program && program->name.name->is_mentioned);
    placement->address = placement->is_shared
                             ? GLOBALS_BASE + layout_place(compiler, &compiler->globals_size,
                                                           program->type, name.span)
                             : INSTANCES_BASE + layout_place(compiler, &compiler->instances_size,
                                                             program->type, name.span);
    placement->size = program->type->size;
    if (!placement->is_shared) {
        const struct type slack = {.size = compiler->slack, .alignment = 1};
        layout_place(compiler, &compiler->instances_size, &slack, name.span);
        placement->size += slack.size;
    }
    publish(compiler, placement, name);
    if (stands_for_program)
        publish(compiler, placement, program->name);
}

/* Instances of one name in two resources are told apart as resource.instance. */
static void qualify_names(struct compiler *compiler)
{
    struct scope *seen = scope_create(compiler, NULL, NULL);
    for (struct placement *placement = compiler->placements; placement && placement->syntax;
         placement = placement->next) {
        struct entity *earlier = scope_find_here(compiler, seen, placement->syntax->name.name);
        (earlier ? earlier
                 : scope_declare(compiler, seen, ENTITY_VARIABLE, placement->syntax->name))
            ->is_per_resource = earlier != NULL;
    }
    for (struct placement *placement = compiler->placements; placement && placement->syntax;
         placement = placement->next) {
        const struct ast_resource *resource = configuration_of(compiler)->resources;
        for (uint32_t i = 0; i < placement->resource; i++)
            resource = resource->next;
        if (scope_find_here(compiler, seen, placement->syntax->name.name)->is_per_resource)
            placement->name =
                compiler_text(compiler, "%s.%s", resource->name.text, placement->name);
    }
}

void configuration_place_programs(struct compiler *compiler)
{
    struct placement **end = &compiler->placements;
    place_twins(compiler);
    if (configuration_of(compiler)) {
        end = place_configured(compiler, end);
    } else {
        struct unit *program = lone_program(compiler);
        end = add_placement(compiler, end,
                            (struct placement){.name = program ? program->name.text : NULL,
                                               .is_scheduled = true,
                                               .program = program});
    }
    qualify_names(compiler);
    /* As in CODESYS, a program that others call or read needs no instance of its own. */
    for (struct unit *unit = compiler->units; unit; unit = unit->next)
        if (unit->kind == UNIT_PROGRAM && unit->instance_count == 0 &&
            unit->name.name->is_mentioned)
            end = add_placement(compiler, end,
                                (struct placement){.name = unit->name.text, .program = unit});
    for (struct placement *placement = compiler->placements; placement; placement = placement->next)
        give_address(compiler, placement);
}
