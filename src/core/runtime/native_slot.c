#include "core/runtime/native_slot.h"

static struct native_slot *slot_of(const struct application *application)
{
    return (struct native_slot *)application->attachments[ATTACHMENT_NATIVE];
}

void native_slot_apply(struct application *application, uint32_t resource)
{
    struct native_slot *slot = slot_of(application);
    if (!slot)
        return;
    const struct native_code *wanted =
        atomic_load(&slot->is_held) ? NULL : atomic_load(&slot->offered);
    if (wanted == atomic_load(&slot->in_use[resource]))
        return;
    scheduler_use_native(application->schedulers[resource], wanted);
    atomic_store(&slot->in_use[resource], wanted);
}

void native_slot_hold(struct application *application, bool is_held)
{
    struct native_slot *slot = slot_of(application);
    if (slot)
        atomic_store(&slot->is_held, is_held);
}

uint32_t native_slot_users(const struct application *application)
{
    const struct native_slot *slot = slot_of(application);
    uint32_t users = 0;
    for (uint32_t i = 0; slot && i < application->program->resources.count; i++)
        users += atomic_load(&slot->in_use[i]) != NULL;
    return users;
}

void native_slot_take_over(struct attachment *attachment, struct attachment *previous)
{
    if (previous)
        atomic_store(&((struct native_slot *)attachment)->is_held,
                     atomic_load(&((struct native_slot *)previous)->is_held));
}
