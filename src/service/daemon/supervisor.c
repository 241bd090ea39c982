#include "service/daemon/supervisor.h"

#include <ev.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <systemd/sd-daemon.h>

#include "platform/os/monotonic_clock.h"
#include "service/daemon/auto_restart.h"
#include "service/daemon/debugger.h"
#include "service/daemon/events.h"
#include "service/daemon/field.h"
#include "service/daemon/notify.h"
#include "service/daemon/recording_saver.h"
#include "service/daemon/retain_saver.h"
#include "service/journal/fault_log.h"

#define COLLECT_SECONDS 0.001
#define POLL_SECONDS 0.1
#define STALL_NS NS_PER_SECOND
#define OVERRUN_QUIET_NS (10 * NS_PER_SECOND)

enum {
    STATUS_MAX = 1024,
    FEEDS_PER_TIMEOUT = 4,
    OVERRUN_ENTRIES_PER_POLL = 4,
};

struct overrun_watch {
    uint64_t reported;
    int64_t quiet_until;
};

struct resource_watch {
    int64_t fed_heartbeat;
    uint32_t stalled_polls;
};

struct supervisor {
    struct service *service;
    ev_timer collect;
    ev_timer poll_timer;
    ev_timer feed;
    enum scheduler_state reported_state;
    uint64_t reported_start_count;
    char status[STATUS_MAX];
    struct resource_watch resources[PROGRAM_MAX_RESOURCES];
    struct overrun_watch tasks[PROGRAM_MAX_TASKS];
};

bool supervisor_is_stalled(const struct service *service, uint32_t resource)
{
    const int64_t now = monotonic_now();
    return now - runtime_resource_status(service->runtime, resource).heartbeat > STALL_NS;
}

/* One patrol is not enough: after SIGCONT the reactor may simply have woken first. */
static bool stall_is_confirmed(const struct resource_watch *watch)
{
    return watch->stalled_polls >= 2;
}

static void describe_state(struct supervisor *supervisor, char status[STATUS_MAX])
{
    const struct service *service = supervisor->service;
    const enum scheduler_state state = runtime_state(service->runtime);
    if (state == SCHEDULER_FAULTED) {
        struct fault_report report;
        fault_explain(service->program, runtime_fault(service->runtime), &report);
        snprintf(status, STATUS_MAX, "faulted: %s %s", report.code, report.summary);
        return;
    }
    const char *remark = "";
    for (uint32_t i = 0; i < service->program->resources.count; i++) {
        if (stall_is_confirmed(&supervisor->resources[i])) {
            remark = ", but a scan is stalled";
            break;
        }
        if (state == SCHEDULER_RUNNING && service->config->resource[i].priority > 0 &&
            runtime_resource_status(service->runtime, i).actual.priority == 0)
            remark = " without real-time priority";
    }
    snprintf(status, STATUS_MAX, "%s%s%s%s", debugger_state_name(service), remark,
             field_is_impaired(service) ? "; I/O is impaired" : "",
             retain_saver_is_degraded(service->retain_saver)
                 ? "; retained values are not being saved"
                 : "");
}

static void notify_status(struct supervisor *supervisor)
{
    char status[STATUS_MAX];
    describe_state(supervisor, status);
    if (strcmp(status, supervisor->status) != 0 && notify_send("STATUS=%s", status))
        memcpy(supervisor->status, status, sizeof status);
}

static void log_state(struct supervisor *supervisor, enum scheduler_state state, const char *cause)
{
    const char *name = scheduler_state_name(state);
    const struct journal_field fields[] = {{"PLC_STATE", name}, {0}};
    journal_log(&supervisor->service->journal, MESSAGE_STATE, fields, "%s%s%s", name,
                cause ? ": " : "", cause ? cause : "");
    events_emit(supervisor->service, EVENT_STATE,
                json_pack("{s:s, s:s?}", "state", name, "cause", cause));
    supervisor->reported_state = state;
}

void supervisor_report_state(struct supervisor *supervisor, const char *cause)
{
    const struct service *service = supervisor->service;
    /* A start goes on record before the fault that may already have followed it. */
    if (runtime_start_count(service->runtime) != supervisor->reported_start_count) {
        supervisor->reported_start_count = runtime_start_count(service->runtime);
        for (uint32_t i = 0; i < service->program->tasks.count; i++)
            supervisor->tasks[i] = (struct overrun_watch){0};
        log_state(supervisor, SCHEDULER_RUNNING, cause);
    }
    if (runtime_state(service->runtime) == SCHEDULER_STOPPED &&
        supervisor->reported_state != SCHEDULER_STOPPED)
        log_state(supervisor, SCHEDULER_STOPPED, cause);
    notify_status(supervisor);
}

void supervisor_follow_change(struct supervisor *supervisor, const struct change *change)
{
    const struct service *service = supervisor->service;
    for (uint32_t i = 0; i < service->program->tasks.count; i++)
        if (change->task_origins[i] != i)
            supervisor->tasks[i] = (struct overrun_watch){
                .reported = atomic_load(&runtime_task_stats(service->runtime, i)->overruns)};
    supervisor_report_state(supervisor, "a reload has cleared the fault");
}

void supervisor_report_fault(void *context, const struct fault *fault)
{
    const struct service *service = context;
    fault_log(&service->journal, service->program, fault,
              recording_saver_notice_fault(service->recording_saver, fault));
    events_emit_fault(service, fault, true);
    events_emit(service, EVENT_STATE, json_pack("{s:s, s:n}", "state", "faulted", "cause"));
    retain_saver_save(service->retain_saver, NULL);
    auto_restart_notice_fault(service->auto_restart, fault);
}

static void log_overrun(const struct service *service, const struct task *task,
                        const struct task_summary *summary)
{
    const struct journal_number overruns = journal_number(summary->overruns);
    const struct journal_number skipped = journal_number(summary->skipped_slots);
    const struct journal_field fields[] = {{"PLC_TASK", task->name},
                                           {"PLC_OVERRUNS", overruns.text},
                                           {"PLC_SKIPPED_SLOTS", skipped.text},
                                           {0}};
    journal_log(&service->journal, MESSAGE_OVERRUN, fields,
                "task %s missed its %s interval; since the start: overruns %s, skipped slots %s, "
                "longest scan %.3fms, worst lateness %.3fms",
                task->name, time_text_duration(task->interval_ns).text, overruns.text, skipped.text,
                (double)summary->exec_max_ns / NS_PER_MS,
                (double)summary->lateness_max_ns / NS_PER_MS);
}

static void watch_overruns(struct supervisor *supervisor)
{
    const struct service *service = supervisor->service;
    const int64_t now = monotonic_now();
    int entries = 0;
    for (uint32_t i = 0; i < service->program->tasks.count; i++) {
        struct overrun_watch *watch = &supervisor->tasks[i];
        const struct task_stats *stats = runtime_task_stats(service->runtime, i);
        if (now < watch->quiet_until || atomic_load(&stats->overruns) <= watch->reported)
            continue;
        const struct task_summary summary = task_stats_summarise(stats);
        log_overrun(service, &service->program->tasks.items[i], &summary);
        *watch = (struct overrun_watch){summary.overruns, now + OVERRUN_QUIET_NS};
        if (++entries == OVERRUN_ENTRIES_PER_POLL)
            break;
    }
}

static void watch_stalls(struct supervisor *supervisor)
{
    const struct service *service = supervisor->service;
    for (uint32_t i = 0; i < service->program->resources.count; i++) {
        struct resource_watch *watch = &supervisor->resources[i];
        const bool was_confirmed = stall_is_confirmed(watch);
        watch->stalled_polls = supervisor_is_stalled(service, i) ? watch->stalled_polls + 1 : 0;
        if (was_confirmed || !stall_is_confirmed(watch))
            continue;
        const char *name = service->program->resources.items[i].name;
        const struct journal_field fields[] = {{"PLC_RESOURCE", name}, {0}};
        journal_log(&service->journal, MESSAGE_STALLED, fields,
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

/* A halted thread still goes round its loop, so only a hung one lets systemd's watchdog bite. */
static void on_feed(struct ev_loop *loop, ev_timer *timer, int events)
{
    (void)loop, (void)events;
    struct supervisor *supervisor = timer->data;
    const struct service *service = supervisor->service;
    const uint32_t count = service->program->resources.count;
    int64_t heartbeats[PROGRAM_MAX_RESOURCES];
    for (uint32_t i = 0; i < count; i++) {
        heartbeats[i] = runtime_resource_status(service->runtime, i).heartbeat;
        if (heartbeats[i] == supervisor->resources[i].fed_heartbeat)
            return;
    }
    for (uint32_t i = 0; i < count; i++)
        supervisor->resources[i].fed_heartbeat = heartbeats[i];
    notify_send("WATCHDOG=1");
}

static void on_collect(struct ev_loop *loop, ev_timer *timer, int events)
{
    (void)events;
    const struct supervisor *supervisor = timer->data;
    if (!runtime_poll(supervisor->service->runtime))
        ev_timer_stop(loop, timer);
}

bool supervisor_submit(struct supervisor *supervisor, struct request *request)
{
    if (!runtime_submit(supervisor->service->runtime, request))
        return false;
    recording_saver_notice_request(supervisor->service->recording_saver, request);
    auto_restart_notice_request(supervisor->service->auto_restart, request);
    if (!ev_is_active(&supervisor->collect))
        ev_timer_again(supervisor->service->loop, &supervisor->collect);
    return true;
}

static void prepare_timer(struct supervisor *supervisor, ev_timer *timer, double seconds,
                          void (*callback)(struct ev_loop *, ev_timer *, int))
{
    ev_timer_init(timer, callback, seconds, seconds);
    timer->data = supervisor;
}

struct supervisor *supervisor_create(struct service *service, struct error *error)
{
    struct supervisor *supervisor = calloc(1, sizeof *supervisor);
    if (!supervisor) {
        (void)error_out_of_memory(error);
        return NULL;
    }
    supervisor->service = service;
    prepare_timer(supervisor, &supervisor->collect, COLLECT_SECONDS, on_collect);
    prepare_timer(supervisor, &supervisor->poll_timer, POLL_SECONDS, on_poll);
    ev_timer_start(service->loop, &supervisor->poll_timer);

    uint64_t timeout_us = 0;
    if (sd_watchdog_enabled(0, &timeout_us) > 0) {
        prepare_timer(supervisor, &supervisor->feed, (double)timeout_us / 1e6 / FEEDS_PER_TIMEOUT,
                      on_feed);
        ev_timer_start(service->loop, &supervisor->feed);
    }
    return supervisor;
}

void supervisor_destroy(struct supervisor *supervisor)
{
    if (!supervisor)
        return;
    ev_timer_stop(supervisor->service->loop, &supervisor->collect);
    ev_timer_stop(supervisor->service->loop, &supervisor->poll_timer);
    ev_timer_stop(supervisor->service->loop, &supervisor->feed);
    free(supervisor);
}
