/* Resources, tasks and the instances that they run. */
#include <inttypes.h>

#include "language/compiler/value.h"

struct resource_tasks {
    uint32_t index;
    struct scope *names;   /* each entity's offset is its task's number */
    uint32_t default_task; /* for programs without WITH; PROGRAM_NONE until needed */
};

static int64_t interval_of(struct compiler *compiler, const struct ast_expression *expression)
{
    struct value value = expression_examine(compiler, expression, NULL, compiler->globals);
    if (value.type && !value.is_constant) {
        report(compiler, value.span, "an INTERVAL that is not constant is not supported");
        return 0;
    }
    value = convert_implicitly(compiler, value, compiler->elementary[DATA_TIME], "INTERVAL");
    const int64_t ns = value.type ? (int64_t)value.integer : 0;
    if (ns != 0 && (ns < PROGRAM_MIN_INTERVAL_NS || ns > PROGRAM_MAX_INTERVAL_NS))
        report(compiler, value.span, "an INTERVAL must be 0, or from 1 microsecond to 366 days");
    return ns;
}

static void set_single(struct compiler *compiler, struct task *task,
                       const struct ast_expression *expression)
{
    const uint32_t code_before = compiler->program->code.count;
    const struct value value = expression_compile(compiler, expression, NULL);
    if (!value.type || (value.is_constant && value.type->kind == DATA_BOOL && !value.integer))
        return;
    if (value.type->kind != DATA_BOOL || !value.is_place || value.is_pointed_to ||
        value.operand.space != SPACE_MEMORY || compiler->program->code.count != code_before) {
        report(compiler, value.span,
               "SINGLE needs a global BOOL variable, a program's output or a bit address");
        return;
    }
    task->single = (struct memory_range){value.operand.offset, 1};
    task->single_mask = value.mask.space == SPACE_NONE || compiler->code.failure
                            ? UINT8_MAX
                            : (uint8_t)program_constant(compiler->program, value.mask);
}

static uint32_t add_task(struct compiler *compiler, struct task task)
{
    task.enabled = true;
    task.kind = task.interval_ns > 0   ? TASK_CYCLIC
                : task.single.size > 0 ? TASK_EVENT
                                       : TASK_FREEWHEELING;
    compiler_push(compiler, &compiler->program->tasks, task);
    return compiler->program->tasks.count - 1;
}

static void declare_task(struct compiler *compiler, const struct resource_tasks *resource,
                         const struct ast_task *syntax)
{
    struct task task = {.name = compiler_name(compiler, "%s", syntax->name.text),
                        .resource = resource->index};
    int64_t priority = 0;
    if (syntax->priority &&
        expression_constant_integer(compiler, syntax->priority, compiler->globals, "PRIORITY",
                                    &priority) &&
        (priority < 0 || priority > UINT16_MAX))
        report(compiler, syntax->priority->span, "PRIORITY must be from 0 to %d, not %" PRId64,
               UINT16_MAX, priority);
    task.priority = (uint32_t)priority;
    if (syntax->interval)
        task.interval_ns = interval_of(compiler, syntax->interval);
    if (syntax->single)
        set_single(compiler, &task, syntax->single);
    scope_declare(compiler, resource->names, ENTITY_VARIABLE, syntax->name)->offset =
        add_task(compiler, task);
}

static uint32_t task_named(struct compiler *compiler, struct resource_tasks *resource,
                           struct identifier name)
{
    if (name.name) {
        const struct entity *task =
            scope_require(compiler, resource->names, name, "this resource", "TASK");
        return task ? task->offset : 0;
    }
    if (resource->default_task == PROGRAM_NONE)
        resource->default_task = add_task(compiler, (struct task){.name = "freewheeling",
                                                                  .resource = resource->index,
                                                                  .priority = UINT16_MAX + 1});
    return resource->default_task;
}

static void add_instance(struct compiler *compiler, const struct placement *placement,
                         const char *name, uint32_t task, uint32_t body)
{
    const struct instance instance = {.name = name,
                                      .task = task,
                                      .body = body,
                                      .init = PROGRAM_NONE,
                                      .self = placement->address,
                                      .own = {placement->address, placement->size}};
    compiler_push(compiler, &compiler->program->instances, instance);
}

static void tie_block(struct compiler *compiler, struct resource_tasks *resource,
                      const struct placement *placement, const struct ast_argument *argument)
{
    const struct unit *program = placement->program;
    const struct entity *variable = scope_require(compiler, program->scope, argument->name,
                                                  program->name.text, "function block instance");
    if (!variable || (variable->kind == ENTITY_VARIABLE && !variable->type))
        return;
    if (variable->kind != ENTITY_VARIABLE || !variable->type->unit ||
        variable->storage != STORAGE_MEMBER) {
        report(compiler, argument->name.span,
               "only a function block instance of the program itself can have a task");
        return;
    }
    add_instance(compiler, placement,
                 compiler_name(compiler, "%s.%s", placement->name, variable->name.text),
                 task_named(compiler, resource, argument->task),
                 routine_request(compiler, (struct routine){.kind = ROUTINE_TIED_BLOCK,
                                                            .placement = placement,
                                                            .variable = variable}));
}

/* A body of its own has fixed addresses, which is faster; many plain instances share one. */
static void schedule(struct compiler *compiler, struct resource_tasks *resource,
                     const struct placement *placement)
{
    const struct ast_instance *syntax = placement->syntax;
    const struct ast_argument *arguments = syntax ? syntax->arguments : NULL;
    const uint32_t body =
        arguments || placement->program->instance_count == 1
            ? routine_request(compiler,
                              (struct routine){.kind = ROUTINE_PLACEMENT, .placement = placement})
            : routine_of_unit(compiler, placement->program);
    add_instance(compiler, placement, compiler_name(compiler, "%s", placement->name),
                 task_named(compiler, resource, syntax ? syntax->task : (struct identifier){0}),
                 body);
    for (const struct ast_argument *argument = arguments; argument; argument = argument->next)
        if (argument->task.name)
            tie_block(compiler, resource, placement, argument);
}

static void build_resource(struct compiler *compiler, const struct ast_resource *syntax)
{
    struct program *program = compiler->program;
    struct resource_tasks resource = {program->resources.count, scope_create(compiler, NULL, NULL),
                                      PROGRAM_NONE};
    const uint32_t init =
        compiler->extra_symbols.count == 0
            ? compiler->common_init
            : routine_request(compiler, (struct routine){.kind = ROUTINE_RESOURCE_INIT,
                                                         .resource = resource.index});
    compiler_push(
        compiler, &program->resources,
        (struct resource){syntax ? compiler_name(compiler, "%s", syntax->name.text) : "res0", init,
                          PROGRAM_NONE});
    const uint32_t tasks_before = program->tasks.count;
    for (const struct ast_task *task = syntax ? syntax->tasks : NULL; task; task = task->next)
        declare_task(compiler, &resource, task);
    for (const struct placement *placement = compiler->placements; placement;
         placement = placement->next)
        if (placement->is_scheduled && placement->resource == resource.index)
            schedule(compiler, &resource, placement);
    if (program->tasks.count == tasks_before)
        task_named(compiler, &resource, (struct identifier){0});
}

/* Tasks of one name in two resources are told apart as resource.task. */
static void qualify_names(struct compiler *compiler)
{
    struct program *program = compiler->program;
    struct scope *seen = scope_create(compiler, NULL, NULL);
    for (uint32_t i = 0; i < program->tasks.count; i++) {
        const struct identifier name = compiler_identifier(compiler, program->tasks.items[i].name);
        struct entity *earlier = scope_find_here(compiler, seen, name.name);
        (earlier ? earlier : scope_declare(compiler, seen, ENTITY_VARIABLE, name))
            ->is_per_resource = earlier != NULL;
    }
    for (uint32_t i = 0; i < program->tasks.count; i++) {
        struct task *task = &program->tasks.items[i];
        if (scope_find_here(compiler, seen, compiler_identifier(compiler, task->name).name)
                ->is_per_resource)
            task->name = compiler_name(compiler, "%s.%s",
                                       program->resources.items[task->resource].name, task->name);
    }
}

void tasks_build(struct compiler *compiler)
{
    const struct ast_configuration *configuration = configuration_of(compiler);
    struct scope *names = scope_create(compiler, NULL, NULL);
    compiler->common_init =
        routine_request(compiler, (struct routine){.kind = ROUTINE_COMMON_INIT});
    if (!configuration || !configuration->resources)
        build_resource(compiler, NULL);
    for (const struct ast_resource *resource = configuration ? configuration->resources : NULL;
         resource; resource = resource->next) {
        if (compiler->program->resources.count == PROGRAM_MAX_RESOURCES) {
            report(compiler, resource->name.span, "this exceeds the limit of %d resources",
                   PROGRAM_MAX_RESOURCES);
            break;
        }
        scope_declare(compiler, names, ENTITY_VARIABLE, resource->name);
        build_resource(compiler, resource);
    }
    qualify_names(compiler);
}
