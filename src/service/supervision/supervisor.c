#include "service/supervision/supervisor.h"

#include <ev.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <systemd/sd-daemon.h>

#include "platform/os/monotonic_clock.h"
#include "service/environment/allocate.h"
#include "service/environment/systemd_notify.h"
#include "service/journal/long_scan_advice.h"

#define POLL_SECONDS 0.1
#define OVERRUN_QUIET_NS (10 * NS_PER_SECOND)

enum {
    STATUS_MAX = 1024,
    FEEDS_PER_TIMEOUT = 4,
    OVERRUN_ENTRIES_PER_POLL = 4,
};

struct overrun_watch {
    uint64_t reported; /* the overruns that the journal has */
    int64_t quiet_until;
};

struct resource_watch {
    int64_t fed_heartbeat; /* when systemd's watchdog was last fed */
    uint32_t stalled_polls;
};

struct supervisor {
    const struct environment *environment;
    const struct controller *controller;
    const struct status_registry *registry;
    ev_timer poll_timer;
    ev_timer feed;
    char status[STATUS_MAX]; /* the line that systemd has */
    struct resource_watch resources[PROGRAM_MAX_RESOURCES];
    struct overrun_watch tasks[PROGRAM_MAX_TASKS];
};

/* One poll is not enough, since after SIGCONT the reactor may simply have woken before the
 * thread. */
static bool stall_is_confirmed(const struct resource_watch *watch)
{
    return watch->stalled_polls >= 2;
}

static void describe_state(struct supervisor *supervisor, char status[STATUS_MAX])
{
    struct runtime *runtime = controller_runtime(supervisor->controller);
    const struct program *program = controller_program(supervisor->controller);
    const enum scheduler_state state = controller_state(supervisor->controller);
    if (state == SCHEDULER_FAULTED) {
        struct fault_report report;
        fault_explain(program, runtime_fault(runtime), &report);
        snprintf(status, STATUS_MAX, "faulted: %s %s", report.code, report.summary);
        return;
    }
    const struct fault *fault = runtime_fault(runtime);
    if (fault) {
        struct fault_report report;
        fault_explain(program, fault, &report);
        snprintf(status, STATUS_MAX, "%s, but resource %s has faulted: %s %s",
                 controller_state_name(supervisor->controller),
                 program->resources.items[fault->resource].name, report.code, report.summary);
        return;
    }
    const char *remark = "";
    for (uint32_t i = 0; i < program->resources.count; i++) {
        if (stall_is_confirmed(&supervisor->resources[i])) {
            remark = ", but a scan is stalled";
            break;
        }
        if (state == SCHEDULER_RUNNING &&
            supervisor->environment->config->resource[i].priority > 0 &&
            runtime_resource_status(runtime, i).actual.priority == 0)
            remark = " without real-time priority";
    }
    if (state == SCHEDULER_RUNNING &&
        controller_application(supervisor->controller)->isolation.halted)
        remark = ", but a resource is stopped";
    snprintf(status, STATUS_MAX, "%s%s", controller_state_name(supervisor->controller), remark);
    status_registry_append_remarks(supervisor->registry, status, STATUS_MAX);
}

static void notify_status(void *context)
{
    struct supervisor *supervisor = context;
    char status[STATUS_MAX];
    describe_state(supervisor, status);
    if (strcmp(status, supervisor->status) != 0 && notify_send("STATUS=%s", status))
        memcpy(supervisor->status, status, sizeof status);
}

/* A start clears the tasks' statistics. */
static void on_state_changed(void *context, enum scheduler_state state, const char *cause)
{
    (void)cause;
    struct supervisor *supervisor = context;
    if (state == SCHEDULER_RUNNING)
        memset(supervisor->tasks, 0, sizeof supervisor->tasks);
}

static void on_resource_restarted(void *context, uint32_t resource, const char *cause)
{
    (void)cause;
    struct supervisor *supervisor = context;
    const struct program *program = controller_program(supervisor->controller);
    const uint32_t levels = isolation_levels_of(program, resource);
    for (uint32_t i = 0; i < program->tasks.count; i++)
        if (levels >> program->tasks.items[i].resource & 1)
            supervisor->tasks[i] = (struct overrun_watch){0};
}

/* A task that has moved to another index must not have its earlier overruns reported again. */
static void on_change_made(void *context, const struct change *change)
{
    struct supervisor *supervisor = context;
    for (uint32_t i = 0; i < controller_program(supervisor->controller)->tasks.count; i++)
        if (change->task_origins[i] != i)
            supervisor->tasks[i] = (struct overrun_watch){
                .reported = atomic_load(
                    &runtime_task_stats(controller_runtime(supervisor->controller), i)->overruns)};
}

static void log_overrun(const struct supervisor *supervisor, const struct task *task,
                        const struct task_stats *stats, const struct task_summary *summary)
{
    const struct long_scan_advice advice =
        long_scan_advise(controller_program(supervisor->controller), task, stats);
    const struct journal_number overruns = journal_number(summary->overruns);
    const struct journal_number skipped = journal_number(summary->skipped_slots);
    const struct journal_field fields[] = {{"PLC_TASK", task->name},
                                           {"PLC_OVERRUNS", overruns.text},
                                           {"PLC_SKIPPED_SLOTS", skipped.text},
                                           {"PLC_DELAYED_BY", advice.task},
                                           {0}};
    journal_log(&supervisor->environment->journal, MESSAGE_OVERRUN, fields,
                "task %s missed its %s interval; since the start: overruns %s, skipped slots %s, "
                "longest scan %.3fms, worst lateness %.3fms%s%s",
                task->name, time_text_duration(task->interval_ns).text, overruns.text, skipped.text,
                (double)summary->exec_max_ns / NS_PER_MS,
                (double)summary->lateness_max_ns / NS_PER_MS, advice.task ? "; " : "", advice.text);
}

static void watch_overruns(struct supervisor *supervisor)
{
    const struct program *program = controller_program(supervisor->controller);
    const int64_t now = monotonic_now();
    int entries = 0;
    for (uint32_t i = 0; i < program->tasks.count; i++) {
        struct overrun_watch *watch = &supervisor->tasks[i];
        const struct task_stats *stats =
            runtime_task_stats(controller_runtime(supervisor->controller), i);
        if (now < watch->quiet_until || atomic_load(&stats->overruns) <= watch->reported)
            continue;
        const struct task_summary summary = task_stats_summarise(stats);
        log_overrun(supervisor, &program->tasks.items[i], stats, &summary);
        *watch = (struct overrun_watch){summary.overruns, now + OVERRUN_QUIET_NS};
        if (++entries == OVERRUN_ENTRIES_PER_POLL)
            break;
    }
}

static void watch_stalls(struct supervisor *supervisor)
{
    const struct program *program = controller_program(supervisor->controller);
    for (uint32_t i = 0; i < program->resources.count; i++) {
        struct resource_watch *watch = &supervisor->resources[i];
        const bool was_confirmed = stall_is_confirmed(watch);
        watch->stalled_polls =
            controller_is_stalled(supervisor->controller, i) ? watch->stalled_polls + 1 : 0;
        if (was_confirmed || !stall_is_confirmed(watch))
            continue;
        const char *name = program->resources.items[i].name;
        const struct journal_field fields[] = {{"PLC_RESOURCE", name}, {0}};
        journal_log(&supervisor->environment->journal, MESSAGE_STALLED, fields,
                    "resource %s has not finished a round for over a second", name);
    }
}

static void on_poll(struct ev_loop *loop, ev_timer *timer, int events)
{
    (void)loop, (void)events;
    struct supervisor *supervisor = timer->data;
    watch_stalls(supervisor);
    watch_overruns(supervisor);
    notify_status(supervisor);
}

/* The thread of a halted program still updates its heartbeat, so only a hung thread makes
 * systemd's watchdog expire. */
static void on_feed(struct ev_loop *loop, ev_timer *timer, int events)
{
    (void)loop, (void)events;
    struct supervisor *supervisor = timer->data;
    const uint32_t count = controller_program(supervisor->controller)->resources.count;
    int64_t heartbeats[PROGRAM_MAX_RESOURCES];
    for (uint32_t i = 0; i < count; i++) {
        heartbeats[i] =
            runtime_resource_status(controller_runtime(supervisor->controller), i).heartbeat;
        if (heartbeats[i] == supervisor->resources[i].fed_heartbeat)
            return;
    }
    for (uint32_t i = 0; i < count; i++)
        supervisor->resources[i].fed_heartbeat = heartbeats[i];
    notify_send("WATCHDOG=1");
}

static void prepare_timer(struct supervisor *supervisor, ev_timer *timer, double seconds,
                          void (*callback)(struct ev_loop *, ev_timer *, int))
{
    ev_timer_init(timer, callback, seconds, seconds);
    timer->data = supervisor;
}

struct supervisor *supervisor_create(const struct environment *environment,
                                     struct controller *controller,
                                     const struct status_registry *status, struct error *error)
{
    static const struct controller_listener listener = {.change_made = on_change_made,
                                                        .state_changed = on_state_changed,
                                                        .resource_restarted = on_resource_restarted,
                                                        .state_reported = notify_status};
    struct supervisor *supervisor = allocate_zeroed(sizeof *supervisor, error);
    if (!supervisor)
        return NULL;
    supervisor->environment = environment;
    supervisor->controller = controller;
    supervisor->registry = status;
    controller_listen(controller, &listener, supervisor);
    prepare_timer(supervisor, &supervisor->poll_timer, POLL_SECONDS, on_poll);
    ev_timer_start(supervisor->environment->loop, &supervisor->poll_timer);

    uint64_t timeout_us = 0;
    if (sd_watchdog_enabled(0, &timeout_us) > 0) {
        prepare_timer(supervisor, &supervisor->feed, (double)timeout_us / 1e6 / FEEDS_PER_TIMEOUT,
                      on_feed);
        ev_timer_start(supervisor->environment->loop, &supervisor->feed);
    }
    return supervisor;
}

void supervisor_destroy(struct supervisor *supervisor)
{
    if (!supervisor)
        return;

    ev_timer_stop(supervisor->environment->loop, &supervisor->poll_timer);
    ev_timer_stop(supervisor->environment->loop, &supervisor->feed);
    free(supervisor);
}
