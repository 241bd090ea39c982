#include "core/runtime/debug_attachment.h"

#include <stdlib.h>

/* A resource's step that is under way. It is valid only while `generation` equals the attachment's,
 * which every stop and every close increments. */
struct pending_stepping {
    struct stepping stepping;
    uint64_t generation;
};

struct debug_attachment {
    struct attachment base; /* first, so that a pointer to it can be cast back */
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
    _Atomic(enum stepping_kind) next_stepping;

    struct pending_stepping steppings[PROGRAM_MAX_RESOURCES]; /* each used by one thread only */
};

/* Publishes the stop, and serves requests until the debugger resumes. Returns false if the program
 * is to halt. */
static bool wait_at_stop(struct debug_attachment *debug, struct dispatch *thread,
                         const struct statement *statement)
{
    const uint64_t generation = ++debug->generation;
    debug->wants_pause = false;
    debug->next_stepping = STEPPING_CONTINUE;
    const uint64_t number = ++debug->stop_count;
    bool goes_on = true;
    while (goes_on && debug->is_open && debug->ended_count != number)
        goes_on = dispatch_serve_paused(thread);
    debug->ended_count = number;
    debug->steppings[statement->resource] = (struct pending_stepping){
        stepping_begin(debug->application->program, debug->next_stepping, statement), generation};
    return goes_on;
}

static bool ends_step(const struct debug_attachment *debug, const struct statement *statement)
{
    const struct pending_stepping *pending = &debug->steppings[statement->resource];
    return stepping_ends_at(pending->stepping, statement) &&
           pending->generation == debug->generation;
}

static bool find_reason(struct debug_attachment *debug, const struct statement *statement,
                        bool counts, enum stop_reason *reason, struct breakpoint_hit *hit)
{
    if (breakpoints_test(debug->breakpoints, statement, counts, hit))
        *reason = STOP_BREAKPOINT;
    else if (ends_step(debug, statement))
        *reason = STOP_STEP;
    else if (debug->wants_pause)
        *reason = STOP_PAUSE;
    else
        return false;
    return debug->is_open;
}

static void before_statement(struct debug_hook *debug_hook, struct scheduler *scheduler,
                             const struct statement *statement)
{
    struct debug_attachment *debug =
        (struct debug_attachment *)((char *)debug_hook -
                                    offsetof(struct debug_attachment, debug_hook));
    enum stop_reason reason = STOP_PAUSE;
    struct breakpoint_hit hit = {0};
    if (!find_reason(debug, statement, true, &reason, &hit))
        return;
    struct dispatch *thread = debug->group->threads[statement->resource];
    if (dispatch_is_halting(thread))
        return;
    scheduler_pause(scheduler);
    bool goes_on = true;
    bool is_wanted = true;
    /* While another resource owns the pause, the reason for this stop may go away, as when its
     * breakpoint is removed. */
    while (goes_on && is_wanted && !scheduler_own_pause(scheduler)) {
        goes_on = dispatch_serve_paused(thread);
        is_wanted = find_reason(debug, statement, false, &reason, &hit);
    }
    if (goes_on && is_wanted) {
        debug->stop.reason = reason;
        debug->stop.hit = hit;
        scheduler_locate(scheduler, &debug->stop.place);
        goes_on = wait_at_stop(debug, thread, statement);
    }
    scheduler_resume(scheduler, !goes_on);
}

static void destroy(struct attachment *attachment)
{
    breakpoints_destroy(((struct debug_attachment *)attachment)->breakpoints);
    free(attachment);
}

bool debug_attachment_add(struct application *application, struct error *error)
{
    if (!application->debug_pause)
        return true;
    struct debug_attachment *debug = calloc(1, sizeof *debug);
    if (!debug)
        return error_out_of_memory(error);
    debug->base.destroy = destroy;
    debug->debug_hook.before_statement = before_statement;
    debug->application = application;
    debug->breakpoints = breakpoints_create(application->program, error);
    application->attachments[ATTACHMENT_DEBUGGER] = &debug->base;
    return debug->breakpoints != NULL;
}

struct debug_attachment *debug_attachment_of(const struct application *application)
{
    return (struct debug_attachment *)application->attachments[ATTACHMENT_DEBUGGER];
}

static void set_debug_hooks(struct debug_attachment *debug, struct debug_hook *debug_hook)
{
    for (uint32_t i = 0; i < debug->application->program->resources.count; i++)
        scheduler_set_debug_hook(debug->application->schedulers[i], debug_hook);
}

void debug_attachment_open(struct debug_attachment *debug, const struct dispatch_group *group)
{
    debug->group = group;
    debug->is_open = true;
    set_debug_hooks(debug, &debug->debug_hook);
}

void debug_attachment_close(struct debug_attachment *debug)
{
    set_debug_hooks(debug, NULL);
    breakpoints_clear(debug->breakpoints, PROGRAM_NONE);
    debug->wants_pause = false;
    debug->generation++;
    debug->is_open = false;
    debug_attachment_resume(debug, STEPPING_CONTINUE);
}

bool debug_attachment_is_open(const struct debug_attachment *debug)
{
    return debug->is_open;
}

struct breakpoints *debug_attachment_breakpoints(const struct debug_attachment *debug)
{
    return debug->breakpoints;
}

void debug_attachment_pause(struct debug_attachment *debug)
{
    debug->wants_pause = true;
}

const struct stop *debug_attachment_stop(const struct debug_attachment *debug, uint64_t *number)
{
    *number = debug->stop_count;
    return debug->ended_count < *number ? &debug->stop : NULL;
}

void debug_attachment_resume(struct debug_attachment *debug, enum stepping_kind kind)
{
    uint64_t number = 0;
    if (!debug_attachment_stop(debug, &number))
        return;
    debug->next_stepping = kind;
    debug->ended_count = number;
}
