#include "sample.h"

#include "model/verify/verify.h"
#include "suite.h"

/* Used in place of Check's assertions, which cost a system call even when they hold. */
static void require(bool allocated)
{
    if (!allocated)
        ck_abort_msg("out of memory");
}

struct program *sample_create(uint32_t shared_end, uint32_t memory_size)
{
    struct program *program = program_create();
    require(program != NULL);
    program->memory_size = memory_size;
    program->shared_end = program->frame.offset = shared_end;
    require(vector_push(&program->resources, (struct resource){"res", PROGRAM_NONE, PROGRAM_NONE}));
    return program;
}

uint32_t sample_task(struct program *program, struct task task)
{
    if (!task.name)
        task.name = arena_format(&program->names, "task%u", (unsigned)program->tasks.count);
    require(vector_push(&program->tasks, task));
    return program->tasks.count - 1;
}

uint32_t sample_instance(struct program *program, struct instance instance)
{
    if (!instance.name)
        instance.name = arena_format(&program->names, "inst%u", (unsigned)program->instances.count);
    require(vector_push(&program->instances, instance));
    return program->instances.count - 1;
}

struct program *sample_finish(struct builder *builder)
{
    struct program *program = builder->program;
    struct error error;
    if (program->tasks.count == 0)
        sample_task(program, (struct task){.kind = TASK_FREEWHEELING, .enabled = true});
    if (!builder_finish(builder, &error) || !program_verify(program, &error))
        ck_abort_msg("%s", error.message);
    return program;
}
