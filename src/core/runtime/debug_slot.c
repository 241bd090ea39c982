#include "core/runtime/debug_slot.h"

#include <stdlib.h>

/* A resource's step that is under way. It is valid only while `generation` equals the attachment's,
 * which every stop and every close increments. */
struct pending_stride {
    struct stride stride;
    uint64_t generation;
};

struct debug_slot {
    struct attachment attachment; /* first, so that a pointer to it can be cast back */
    struct debug_hook debug_hook;
    struct application *application;
    struct breakpoints *breakpoints;
    _Atomic(const struct dispatch_group *) group;

    atomic_bool is_open;
    atomic_bool wants_pause;
    _Atomic uint64_t generation;

    /* The thread that owns the pause fills `stop` and then increments `stop_count`. Either it or
     * the runtime's owner ends the stop, by setting `ended_count` to the same number. */
    struct stop stop;
    _Atomic uint64_t stop_count;
    _Atomic uint64_t ended_count;
    _Atomic(enum stride_kind) next_stride;

    struct pending_stride strides[PROGRAM_MAX_RESOURCES]; /* each used by one thread only */
};

/* Publishes the stop, and serves requests until the debugger resumes. Returns false if the program
 * is to halt. */
static bool stand(struct debug_slot *slot, struct dispatch *thread,
                  const struct statement *statement)
{
    const uint64_t generation = ++slot->generation;
    slot->wants_pause = false;
    slot->next_stride = STRIDE_CONTINUE;
    const uint64_t number = ++slot->stop_count;
    bool goes_on = true;
    while (goes_on && slot->is_open && slot->ended_count != number)
        goes_on = dispatch_serve_paused(thread);
    slot->ended_count = number;
    slot->strides[statement->resource] = (struct pending_stride){
        stride_begin(slot->application->program, slot->next_stride, statement), generation};
    return goes_on;
}

static bool ends_stride(const struct debug_slot *slot, const struct statement *statement)
{
    const struct pending_stride *pending = &slot->strides[statement->resource];
    return stride_ends_at(pending->stride, statement) && pending->generation == slot->generation;
}

static bool find_reason(struct debug_slot *slot, const struct statement *statement, bool counts,
                        enum stop_reason *reason, struct breakpoint_hit *hit)
{
    if (breakpoints_test(slot->breakpoints, statement, counts, hit))
        *reason = STOP_BREAKPOINT;
    else if (ends_stride(slot, statement))
        *reason = STOP_STEP;
    else if (slot->wants_pause)
        *reason = STOP_PAUSE;
    else
        return false;
    return slot->is_open;
}

static void before_statement(struct debug_hook *debug_hook, struct scheduler *scheduler,
                             const struct statement *statement)
{
    struct debug_slot *slot =
        (struct debug_slot *)((char *)debug_hook - offsetof(struct debug_slot, debug_hook));
    enum stop_reason reason = STOP_PAUSE;
    struct breakpoint_hit hit = {0};
    if (!find_reason(slot, statement, true, &reason, &hit))
        return;
    struct dispatch *thread = slot->group->threads[statement->resource];
    if (dispatch_is_halting(thread))
        return;
    scheduler_pause(scheduler);
    bool goes_on = true;
    bool is_wanted = true;
    /* While another resource owns the pause, the reason for this stop may go away, as when its
     * breakpoint is removed. */
    while (goes_on && is_wanted && !scheduler_own_pause(scheduler)) {
        goes_on = dispatch_serve_paused(thread);
        is_wanted = find_reason(slot, statement, false, &reason, &hit);
    }
    if (goes_on && is_wanted) {
        slot->stop.reason = reason;
        slot->stop.hit = hit;
        scheduler_locate(scheduler, &slot->stop.place);
        goes_on = stand(slot, thread, statement);
    }
    scheduler_resume(scheduler, !goes_on);
}

static void destroy(struct attachment *attachment)
{
    breakpoints_destroy(((struct debug_slot *)attachment)->breakpoints);
    free(attachment);
}

bool debug_slot_attach(struct application *application, struct error *error)
{
    if (!application->debug_pause)
        return true;
    struct debug_slot *slot = calloc(1, sizeof *slot);
    if (!slot)
        return error_out_of_memory(error);
    slot->attachment.destroy = destroy;
    slot->debug_hook.before_statement = before_statement;
    slot->application = application;
    slot->breakpoints = breakpoints_create(application->program, error);
    application->attachments[ATTACHMENT_DEBUGGER] = &slot->attachment;
    return slot->breakpoints != NULL;
}

struct debug_slot *debug_slot_of(const struct application *application)
{
    return (struct debug_slot *)application->attachments[ATTACHMENT_DEBUGGER];
}

static void set_debug_hooks(struct debug_slot *slot, struct debug_hook *debug_hook)
{
    for (uint32_t i = 0; i < slot->application->program->resources.count; i++)
        scheduler_set_debug_hook(slot->application->schedulers[i], debug_hook);
}

void debug_slot_open(struct debug_slot *slot, const struct dispatch_group *group)
{
    slot->group = group;
    slot->is_open = true;
    set_debug_hooks(slot, &slot->debug_hook);
}

void debug_slot_close(struct debug_slot *slot)
{
    set_debug_hooks(slot, NULL);
    breakpoints_clear(slot->breakpoints, PROGRAM_NONE);
    slot->wants_pause = false;
    slot->generation++;
    slot->is_open = false;
    debug_slot_resume(slot, STRIDE_CONTINUE);
}

bool debug_slot_is_open(const struct debug_slot *slot)
{
    return slot->is_open;
}

struct breakpoints *debug_slot_breakpoints(const struct debug_slot *slot)
{
    return slot->breakpoints;
}

void debug_slot_pause(struct debug_slot *slot)
{
    slot->wants_pause = true;
}

const struct stop *debug_slot_stop(const struct debug_slot *slot, uint64_t *number)
{
    *number = slot->stop_count;
    return slot->ended_count < *number ? &slot->stop : NULL;
}

void debug_slot_resume(struct debug_slot *slot, enum stride_kind kind)
{
    uint64_t number = 0;
    if (!debug_slot_stop(slot, &number))
        return;
    slot->next_stride = kind;
    slot->ended_count = number;
}
