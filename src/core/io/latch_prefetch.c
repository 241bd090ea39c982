/* Brings into the caches what the latch in scan_hooks.c uses, while a thread spins for its grid
 * point. It reads no input, and needs no lock. */
#include "base/prefetch.h"
#include "core/io/io_plan.h"

enum {
    MOST_MAPPINGS = 8 /* of each instance, so that this stays brief */
};

static void prefetch_instance(const struct driver_instance *instance)
{
    prefetch_range((uintptr_t)instance, offsetof(struct driver_instance, descriptors));
    for (uint32_t i = 0; i < instance->mappings.count && i < MOST_MAPPINGS; i++)
        prefetch_object(instance->mappings.items[i]);
}

void io_plan_prefetch_latch(struct io_hooks *io_hooks, uint32_t resource)
{
    const struct io_plan *plan =
        (struct io_plan *)((char *)io_hooks - offsetof(struct io_plan, io_hooks));
    const struct io_host *io_host = plan->io_host;
    prefetch_object(plan);
    prefetch_object(io_host);
    prefetch_object(plan->forces[resource]);
    for (uint32_t i = 0; i < io_host->instances.count; i++)
        prefetch_instance(io_host->instances.items[i]);
    prefetch_function(io_hooks->latch);
    prefetch_function(incoming_checks_save_inputs);
    prefetch_function(incoming_checks_undo_inputs);
    prefetch_function(timestamps_begin_round);
}
