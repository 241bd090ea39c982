#include "model/ironplc/iplc.h"

#include "model/ironplc/translation.h"

/* In the worst case, each pass widens a slot's content by only one more step along a chain of
 * assignments. At this pass, all slots are given their full width instead. */
enum {
    MOST_NARROWING_PASSES = 8
};

static int64_t to_ns(uint64_t us)
{
    return us > INT64_MAX / NS_PER_US ? INT64_MAX : (int64_t)us * NS_PER_US;
}

static struct task import_task(const struct iplc_layout *layout, const struct iplc_task *source,
                               struct program *program)
{
    struct task task = {.name = arena_format(&program->names, "task%u", source->id),
                        .kind = TASK_FREEWHEELING,
                        .enabled = source->enabled,
                        .priority = source->priority,
                        .watchdog_ns = to_ns(source->watchdog_us)};
    if (source->type == IPLC_FREEWHEELING)
        return task;
    const bool has_single = source->single != IPLC_NO_VARIABLE;
    if (has_single) {
        task.single = (struct memory_range){iplc_variable_address(layout, source->single), 4};
        task.single_mask = 0xFF;
    }
    const bool periodic = source->type == IPLC_CYCLIC || (has_single && source->interval_us > 0);
    task.kind = periodic ? TASK_CYCLIC : TASK_EVENT;
    task.interval_ns = periodic ? to_ns(source->interval_us) : 0;
    return task;
}

/* IronPLC keeps a function's variables outside the scope of the instance that calls it. Here they
 * become part of the instance's own range. */
static struct instance import_instance(const struct iplc_code *code,
                                       const struct iplc_layout *layout,
                                       const struct iplc_instance *source, struct program *program)
{
    const struct iplc_container *container = code->container;
    const struct iplc_routine *body = &code->routines[source->body];
    const struct iplc_routine *init = &code->routines[source->init];
    const struct iplc_scope own =
        iplc_scope_span(source->scope, iplc_scope_span(body->reach, init->reach));
    const char *name = program->functions.items[body->order].name;
    return (struct instance){
        .name = container->instances.count == 1
                    ? name
                    : arena_format(&program->names, "%s_%u", name, source->id),
        .task = (uint32_t)(iplc_find_task(container, source->task_id) - container->tasks.items),
        .body = body->order,
        .init = init->order,
        .own = {iplc_variable_address(layout, own.first), (own.end - own.first) * IPLC_SLOT},
    };
}

static bool complete(const struct iplc_code *code, const struct iplc_layout *layout,
                     struct program *program)
{
    const struct iplc_container *container = code->container;
    program->frame = (struct memory_range){iplc_frame_address(layout), layout->frame_size};
    program->shared_end = iplc_variable_address(layout, container->shared_count);
    program->memory_size = iplc_variable_address(layout, container->variables.count);
    const struct resource resource = {
        "res0", PROGRAM_NONE, container->has_uptime ? program->functions.count - 1 : PROGRAM_NONE};
    if (!vector_push(&program->resources, resource))
        return false;
    for (uint32_t i = 0; i < container->tasks.count; i++) {
        const struct task task = import_task(layout, &container->tasks.items[i], program);
        if (!task.name || !vector_push(&program->tasks, task))
            return false;
    }
    for (uint32_t i = 0; i < container->instances.count; i++) {
        const struct instance instance =
            import_instance(code, layout, &container->instances.items[i], program);
        if (!instance.name || !vector_push(&program->instances, instance))
            return false;
    }
    return iplc_add_symbols(layout, program);
}

static struct program *translate_until_stable(const struct iplc_code *code,
                                              struct iplc_layout *layout, struct error *error)
{
    for (uint32_t pass = 1;; pass++) {
        if (pass == MOST_NARROWING_PASSES)
            iplc_layout_give_up_narrowing(layout);
        layout->changed = false;
        struct program *program = program_create();
        bool sound =
            program ? iplc_translate(code, layout, program, error) : error_out_of_memory(error);
        if (sound && !layout->changed) {
            if (complete(code, layout, program))
                return program;
            sound = error_out_of_memory(error);
        }
        program_destroy(program);
        if (!sound)
            return NULL;
    }
}

struct program *iplc_import(const uint8_t *bytes, size_t size, struct error *error)
{
    struct iplc_container container = {0};
    struct iplc_code code = {.container = &container};
    struct iplc_layout layout = {0};
    struct program *program = NULL;
    if (iplc_read(&container, bytes, size, error) && iplc_analyse(&code, error) &&
        iplc_layout_init(&layout, &code, error))
        program = translate_until_stable(&code, &layout, error);
    iplc_layout_free(&layout);
    iplc_code_free(&code);
    arena_free(&container.arena);
    return program;
}
