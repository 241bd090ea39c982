#include "core/runtime/native_attachment.h"

static struct native_attachment *attachment_of(const struct application *application)
{
    return (struct native_attachment *)application->attachments[ATTACHMENT_NATIVE];
}

void native_attachment_apply(struct application *application, uint32_t resource)
{
    struct native_attachment *native = attachment_of(application);
    if (!native)
        return;
    const struct native_code *wanted =
        atomic_load(&native->is_interpreter_forced) ? NULL : atomic_load(&native->offered);
    if (wanted == atomic_load(&native->in_use[resource]))
        return;
    scheduler_use_native(application->schedulers[resource], wanted);
    atomic_store(&native->in_use[resource], wanted);
}

void native_attachment_force_interpreter(struct application *application,
                                         bool is_interpreter_forced)
{
    struct native_attachment *native = attachment_of(application);
    if (native)
        atomic_store(&native->is_interpreter_forced, is_interpreter_forced);
}

uint32_t native_attachment_users(const struct application *application)
{
    const struct native_attachment *native = attachment_of(application);
    uint32_t users = 0;
    for (uint32_t i = 0; native && i < application->program->resources.count; i++)
        users += atomic_load(&native->in_use[i]) != NULL;
    return users;
}

void native_attachment_take_over(struct attachment *attachment, struct attachment *previous)
{
    if (previous)
        atomic_store(&((struct native_attachment *)attachment)->is_interpreter_forced,
                     atomic_load(&((struct native_attachment *)previous)->is_interpreter_forced));
}
