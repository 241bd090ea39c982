#include "service/supervision/auto_restart.h"

#include <ev.h>
#include <stdlib.h>

#include "platform/os/monotonic_clock.h"
#include "service/environment/allocate.h"

#define RETRY_SECONDS 0.1

struct auto_restart {
    struct request request; /* first, so that `done` can cast its request to this */
    const struct environment *environment;
    struct controller *controller;
    ev_timer timer;
    bool is_restarting;
    uint64_t
        stopped_start; /* the start count at an operator's last stop; a fault in that run stays */
    uint64_t restart_count;
    int64_t restarted_at[]; /* a ring of the times of the latest restarts */
};

static int64_t *oldest_restart(struct auto_restart *auto_restart)
{
    const uint64_t limit = (uint64_t)auto_restart->environment->config->watchdog.restart_limit;
    return &auto_restart->restarted_at[auto_restart->restart_count % limit];
}

static void on_restarted(struct request *request)
{
    struct auto_restart *auto_restart = (struct auto_restart *)request;
    auto_restart->is_restarting = false;
    if (!auto_restart->environment->is_stopping)
        controller_report_state(auto_restart->controller, "restart after a watchdog fault");
}

/* If a reload has come meanwhile, the program is no longer faulted, and stays stopped. */
static void on_due(struct ev_loop *loop, ev_timer *timer, int events)
{
    (void)events;
    struct auto_restart *auto_restart = timer->data;
    if (auto_restart->is_restarting ||
        runtime_is_changing(controller_runtime(auto_restart->controller)))
        return;
    if (controller_state(auto_restart->controller) == SCHEDULER_FAULTED) {
        auto_restart->request =
            (struct request){.kind = REQUEST_RESTART, .mode = START_WARM, .done = on_restarted};
        if (!controller_submit(auto_restart->controller, &auto_restart->request))
            return;
        auto_restart->is_restarting = true;
        *oldest_restart(auto_restart) = monotonic_now();
        auto_restart->restart_count++;
    }
    ev_timer_stop(loop, timer);
}

static void on_fault(void *context, const struct fault *fault)
{
    struct auto_restart *auto_restart = context;
    const struct config *config = auto_restart->environment->config;
    /* A restart that is still due was for an earlier fault, which an operator has cleared. */
    ev_timer_stop(auto_restart->environment->loop, &auto_restart->timer);
    if (fault->trap != TRAP_WATCHDOG || config->watchdog.action != WATCHDOG_RESTART ||
        auto_restart->environment->is_stopping ||
        auto_restart->stopped_start ==
            runtime_start_count(controller_runtime(auto_restart->controller)))
        return;
    if (auto_restart->restart_count >= (uint64_t)config->watchdog.restart_limit &&
        monotonic_now() - *oldest_restart(auto_restart) < config->watchdog.restart_window_ns) {
        journal_log(&auto_restart->environment->journal, MESSAGE_NO_RESTART, NULL,
                    "not restarting: the watchdog has had its %d restarts within %s",
                    (int)config->watchdog.restart_limit,
                    time_text_duration(config->watchdog.restart_window_ns).text);
        return;
    }
    ev_timer_set(&auto_restart->timer, (double)config->watchdog.restart_delay_ns / NS_PER_SECOND,
                 RETRY_SECONDS);
    ev_timer_start(auto_restart->environment->loop, &auto_restart->timer);
}

/* An operator's stop or restart cancels a restart that is due. */
static void on_request_submitted(void *context, const struct request *request)
{
    struct auto_restart *auto_restart = context;
    if (request->kind != REQUEST_STOP && request->kind != REQUEST_RESTART)
        return;
    auto_restart->stopped_start =
        request->kind == REQUEST_STOP
            ? runtime_start_count(controller_runtime(auto_restart->controller))
            : 0;
    ev_timer_stop(auto_restart->environment->loop, &auto_restart->timer);
}

struct auto_restart *auto_restart_create(const struct environment *environment,
                                         struct controller *controller, struct error *error)
{
    static const struct controller_listener listener = {.request_submitted = on_request_submitted,
                                                        .fault = on_fault};
    const size_t limit = (size_t)environment->config->watchdog.restart_limit;
    struct auto_restart *auto_restart =
        allocate_zeroed(sizeof *auto_restart + limit * sizeof auto_restart->restarted_at[0], error);
    if (!auto_restart)
        return NULL;
    auto_restart->environment = environment;
    auto_restart->controller = controller;
    controller_listen(controller, &listener, auto_restart);
    ev_timer_init(&auto_restart->timer, on_due, 0, 0);
    auto_restart->timer.data = auto_restart;
    return auto_restart;
}

void auto_restart_destroy(struct auto_restart *auto_restart)
{
    if (auto_restart)
        ev_timer_stop(auto_restart->environment->loop, &auto_restart->timer);
    free(auto_restart);
}
