#include "service/supervision/auto_restart.h"

#include <ev.h>
#include <stdlib.h>

#include "model/analysis/priority_levels.h"
#include "platform/os/monotonic_clock.h"
#include "service/environment/allocate.h"

#define RETRY_SECONDS 0.1

enum {
    WHOLE_PROGRAM = PROGRAM_MAX_RESOURCES
};

/* Restarts the program, or one resource that halts alone. Each has its own count of restarts. */
struct restarter {
    struct request request; /* first, so that `done` can cast its request to this */
    struct auto_restart *owner;
    uint32_t resource; /* its first level, or WHOLE_PROGRAM */
    ev_timer timer;
    bool is_restarting;
    uint64_t restart_count;
    int64_t *restarted_at; /* a ring of the times of the latest restarts */
};

struct auto_restart {
    const struct environment *environment;
    struct controller *controller;
    /* The start count at an operator's last stop. A fault in that run stays. */
    uint64_t stopped_start;
    struct restarter restarters[WHOLE_PROGRAM + 1];
    int64_t rings[];
};

static int64_t *oldest_restart(const struct restarter *restarter)
{
    const uint64_t limit = (uint64_t)restarter->owner->environment->config->watchdog.restart_limit;
    return &restarter->restarted_at[restarter->restart_count % limit];
}

static void start_timer(struct restarter *restarter)
{
    const struct environment *environment = restarter->owner->environment;
    ev_timer_stop(environment->loop, &restarter->timer);
    ev_timer_set(&restarter->timer,
                 (double)environment->config->watchdog.restart_delay_ns / NS_PER_SECOND,
                 RETRY_SECONDS);
    ev_timer_start(environment->loop, &restarter->timer);
}

static void stop_timers(struct auto_restart *auto_restart)
{
    for (size_t i = 0; i < COUNT_OF(auto_restart->restarters); i++)
        ev_timer_stop(auto_restart->environment->loop, &auto_restart->restarters[i].timer);
}

/* A resource's restart is given up if another one stays in a round for long, as in a debugger's
 * pause. That attempt does not count. */
static void on_restarted(struct request *request)
{
    struct restarter *restarter = (struct restarter *)request;
    restarter->is_restarting = false;
    if (restarter->owner->environment->is_stopping)
        return;
    if (request->kind == REQUEST_RESTART_RESOURCE && !request->is_carried_out) {
        start_timer(restarter);
        return;
    }
    *oldest_restart(restarter) = monotonic_now();
    restarter->restart_count++;
    controller_report_state(restarter->owner->controller, "restart after a watchdog fault");
}

static bool is_still_faulted(const struct restarter *restarter)
{
    const struct controller *controller = restarter->owner->controller;
    const enum scheduler_state state = controller_state(controller);
    if (restarter->resource == WHOLE_PROGRAM)
        return state == SCHEDULER_FAULTED;
    const struct fault *fault =
        runtime_resource_fault(controller_runtime(controller), restarter->resource);
    return state == SCHEDULER_RUNNING && fault && fault->trap == TRAP_WATCHDOG;
}

/* If a reload has come meanwhile, there is no fault any more, and what had halted stays stopped. */
static void on_due(struct ev_loop *loop, ev_timer *timer, int events)
{
    (void)events;
    struct restarter *restarter = timer->data;
    struct controller *controller = restarter->owner->controller;
    if (restarter->is_restarting || runtime_is_changing(controller_runtime(controller)))
        return;
    if (is_still_faulted(restarter)) {
        restarter->request = (struct request){.kind = restarter->resource == WHOLE_PROGRAM
                                                          ? REQUEST_RESTART
                                                          : REQUEST_RESTART_RESOURCE,
                                              .mode = START_WARM,
                                              .resource = restarter->resource,
                                              .done = on_restarted};
        if (!controller_submit(controller, &restarter->request))
            return;
        restarter->is_restarting = true;
    }
    ev_timer_stop(loop, timer);
}

/* Returns the name of a resource that has halted alone, and must wait for an operator, or NULL. A
 * restart of the whole program would start it too. */
static const char *find_held_resource(const struct auto_restart *auto_restart, uint32_t faulted)
{
    const struct application *application = controller_application(auto_restart->controller);
    const struct program *program = application->program;
    for (uint32_t i = 0; i < program->resources.count; i++) {
        const struct restarter *restarter = &auto_restart->restarters[i];
        if (i != faulted && priority_levels_first(program, i) == i &&
            application->isolation.halted >> i & 1 && !ev_is_active(&restarter->timer) &&
            !restarter->is_restarting)
            return program->resources.items[i].name;
    }
    return NULL;
}

static bool has_reached_limit(const struct restarter *restarter)
{
    const struct config *config = restarter->owner->environment->config;
    return restarter->restart_count >= (uint64_t)config->watchdog.restart_limit &&
           monotonic_now() - *oldest_restart(restarter) < config->watchdog.restart_window_ns;
}

static void on_fault(void *context, const struct fault *fault)
{
    struct auto_restart *auto_restart = context;
    const struct environment *environment = auto_restart->environment;
    const struct config *config = environment->config;
    const struct program *program = controller_program(auto_restart->controller);
    const uint32_t first = priority_levels_first(program, fault->resource);
    const bool is_whole = controller_state(auto_restart->controller) == SCHEDULER_FAULTED;
    struct restarter *restarter = &auto_restart->restarters[is_whole ? WHOLE_PROGRAM : first];
    /* A restart that is still due was for an earlier fault, which an operator has cleared. */
    ev_timer_stop(environment->loop, &restarter->timer);
    if (fault->trap != TRAP_WATCHDOG ||
        config->resource[first].watchdog_action != WATCHDOG_RESTART || environment->is_stopping ||
        auto_restart->stopped_start ==
            runtime_start_count(controller_runtime(auto_restart->controller)))
        return;
    const char *held = is_whole ? find_held_resource(auto_restart, first) : NULL;
    if (held)
        journal_log(&environment->journal, MESSAGE_NO_RESTART, NULL,
                    "not restarting: that would start resource %s too, which had halted before",
                    held);
    else if (has_reached_limit(restarter))
        journal_log(&environment->journal, MESSAGE_NO_RESTART, NULL,
                    "not restarting%s%s: the watchdog has had its %d restarts within %s",
                    is_whole ? "" : " resource ",
                    is_whole ? "" : program->resources.items[first].name,
                    (int)config->watchdog.restart_limit,
                    time_text_duration(config->watchdog.restart_window_ns).text);
    else
        start_timer(restarter);
}

/* An operator's stop or restart cancels a restart that is due. */
static void on_request_submitted(void *context, const struct request *request)
{
    struct auto_restart *auto_restart = context;
    if (request->kind == REQUEST_RESTART_RESOURCE)
        ev_timer_stop(auto_restart->environment->loop,
                      &auto_restart->restarters[request->resource].timer);
    if (request->kind != REQUEST_STOP && request->kind != REQUEST_RESTART)
        return;
    auto_restart->stopped_start =
        request->kind == REQUEST_STOP
            ? runtime_start_count(controller_runtime(auto_restart->controller))
            : 0;
    stop_timers(auto_restart);
}

struct auto_restart *auto_restart_create(const struct environment *environment,
                                         struct controller *controller, struct error *error)
{
    static const struct controller_listener listener = {.request_submitted = on_request_submitted,
                                                        .fault = on_fault};
    const size_t limit = (size_t)environment->config->watchdog.restart_limit;
    struct auto_restart *auto_restart = allocate_zeroed(
        sizeof *auto_restart + (WHOLE_PROGRAM + 1) * limit * sizeof auto_restart->rings[0], error);
    if (!auto_restart)
        return NULL;
    auto_restart->environment = environment;
    auto_restart->controller = controller;
    controller_listen(controller, &listener, auto_restart);
    for (uint32_t i = 0; i < COUNT_OF(auto_restart->restarters); i++) {
        struct restarter *restarter = &auto_restart->restarters[i];
        *restarter = (struct restarter){
            .owner = auto_restart, .resource = i, .restarted_at = &auto_restart->rings[i * limit]};
        ev_timer_init(&restarter->timer, on_due, 0, 0);
        restarter->timer.data = restarter;
    }
    return auto_restart;
}

void auto_restart_destroy(struct auto_restart *auto_restart)
{
    if (auto_restart)
        stop_timers(auto_restart);
    free(auto_restart);
}
