#include "service/daemon/auto_restart.h"

#include <ev.h>
#include <stdlib.h>

#include "platform/os/monotonic_clock.h"
#include "service/daemon/supervisor.h"

#define RETRY_SECONDS 0.1

struct auto_restart {
    struct request request; /* first, so that a request leads back here */
    struct service *service;
    ev_timer timer;
    bool is_restarting;
    uint64_t stopped_start; /* the count of the start that an operator has ended */
    uint64_t restart_count;
    int64_t restarted_at[]; /* the latest, in a ring */
};

static int64_t *oldest_restart(struct auto_restart *auto_restart)
{
    const uint64_t limit = (uint64_t)auto_restart->service->config->watchdog.restart_limit;
    return &auto_restart->restarted_at[auto_restart->restart_count % limit];
}

static void on_restarted(struct request *request)
{
    struct auto_restart *auto_restart = (struct auto_restart *)request;
    auto_restart->is_restarting = false;
    if (!auto_restart->service->is_stopping)
        supervisor_report_state(auto_restart->service->supervisor,
                                "restart after a watchdog fault");
}

/* A reload that has come meanwhile leaves the program stopped. */
static void on_due(struct ev_loop *loop, ev_timer *timer, int events)
{
    (void)events;
    struct auto_restart *auto_restart = timer->data;
    const struct service *service = auto_restart->service;
    if (auto_restart->is_restarting || runtime_is_changing(service->runtime))
        return;
    if (runtime_state(service->runtime) == SCHEDULER_FAULTED) {
        auto_restart->request =
            (struct request){.kind = REQUEST_RESTART, .mode = START_WARM, .done = on_restarted};
        if (!supervisor_submit(service->supervisor, &auto_restart->request))
            return;
        auto_restart->is_restarting = true;
        *oldest_restart(auto_restart) = monotonic_now();
        auto_restart->restart_count++;
    }
    ev_timer_stop(loop, timer);
}

void auto_restart_notice_fault(struct auto_restart *auto_restart, const struct fault *fault)
{
    const struct service *service = auto_restart->service;
    const struct config *config = service->config;
    /* A restart that is still due was for an earlier fault, which an operator has cleared. */
    ev_timer_stop(service->loop, &auto_restart->timer);
    if (fault->trap != TRAP_WATCHDOG || config->watchdog.action != WATCHDOG_RESTART ||
        service->is_stopping ||
        auto_restart->stopped_start == runtime_start_count(service->runtime))
        return;
    if (auto_restart->restart_count >= (uint64_t)config->watchdog.restart_limit &&
        monotonic_now() - *oldest_restart(auto_restart) < config->watchdog.restart_window_ns) {
        journal_log(&service->journal, MESSAGE_NO_RESTART, NULL,
                    "not restarting: the watchdog has had its %d restarts within %s",
                    (int)config->watchdog.restart_limit,
                    time_text_duration(config->watchdog.restart_window_ns).text);
        return;
    }
    ev_timer_set(&auto_restart->timer, (double)config->watchdog.restart_delay_ns / NS_PER_SECOND,
                 RETRY_SECONDS);
    ev_timer_start(service->loop, &auto_restart->timer);
}

void auto_restart_notice_request(struct auto_restart *auto_restart, const struct request *request)
{
    if (request->kind != REQUEST_STOP && request->kind != REQUEST_RESTART)
        return;
    auto_restart->stopped_start =
        request->kind == REQUEST_STOP ? runtime_start_count(auto_restart->service->runtime) : 0;
    ev_timer_stop(auto_restart->service->loop, &auto_restart->timer);
}

struct auto_restart *auto_restart_create(struct service *service, struct error *error)
{
    const size_t limit = (size_t)service->config->watchdog.restart_limit;
    struct auto_restart *auto_restart =
        calloc(1, sizeof *auto_restart + limit * sizeof auto_restart->restarted_at[0]);
    if (!auto_restart) {
        (void)error_out_of_memory(error);
        return NULL;
    }
    auto_restart->service = service;
    ev_timer_init(&auto_restart->timer, on_due, 0, 0);
    auto_restart->timer.data = auto_restart;
    return auto_restart;
}

void auto_restart_destroy(struct auto_restart *auto_restart)
{
    if (auto_restart)
        ev_timer_stop(auto_restart->service->loop, &auto_restart->timer);
    free(auto_restart);
}
