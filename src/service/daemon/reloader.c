#include "service/daemon/reloader.h"

#include <stdlib.h>

#include "platform/json/make.h"
#include "platform/json/member.h"
#include "platform/os/workers.h"
#include "service/daemon/commands.h"
#include "service/daemon/debugger.h"
#include "service/daemon/events.h"
#include "service/daemon/notify.h"
#include "service/daemon/reload_plan.h"
#include "service/daemon/retain_saver.h"
#include "service/daemon/sequences.h"
#include "service/daemon/supervisor.h"
#include "service/daemon/traces.h"

struct deferred_call {
    struct call *call;
    json_t *request;
};

struct deferred_calls {
    VECTOR(struct deferred_call) list;
};

struct reloader {
    struct request request; /* first, so that a request leads back here */
    struct service *service;
    struct worker_job job;
    struct config *current; /* the file as the last change found it, or NULL */
    uint64_t change_count;
    struct deferred_calls deferred;

    /* The reload under way. */
    struct call *call; /* NULL if there is none */
    bool is_dry_run;
    bool restarts_sequences;
    bool is_planned;
    struct reload_plan plan;
    struct error error;
};

/* systemd hears of the end before the caller does, who may be its ExecReload. */
static struct call *end_reload(struct reloader *reloader)
{
    struct call *call = reloader->call;
    reloader->call = NULL;
    reload_plan_free(&reloader->plan);
    if (!reloader->is_dry_run && !reloader->service->is_stopping)
        notify_send("READY=1");
    return call;
}

/* `problem` is NULL for a change that was made. */
static void emit_reload(const struct reloader *reloader, const char *problem)
{
    events_emit(reloader->service, EVENT_RELOAD,
                json_pack("{s:s, s:o, s:o, s:I}",                                            //
                          "result", problem ? "refused" : "made",                            //
                          "container", json_make_text(reloader->service->config->container), //
                          "error", json_make_text(problem),                                  //
                          "uid", (json_int_t)reloader->call->caller.uid));
}

static void refuse(struct reloader *reloader)
{
    traces_end_change(reloader->service->traces, false);
    if (!reloader->is_dry_run)
        emit_reload(reloader, reloader->error.message);
    const struct error *error = &reloader->error;
    const char *code = error->code ? error->code : "";
    const char *space = error->code ? " " : "";
    const struct journal_number uid = journal_number(reloader->call->caller.uid);
    const struct journal_field fields[] = {
        {"PLC_ERROR_CODE", error->code}, {"PLC_CALLER_UID", uid.text}, {0}};
    if (!reloader->is_dry_run)
        journal_log(&reloader->service->journal, MESSAGE_RELOAD_REFUSED, fields,
                    "reload refused, and the old program stays: %s%s%s", code, space,
                    error->message);
    call_fail(end_reload(reloader), "%s: %s%s%s",
              reloader->is_dry_run ? "a reload would be refused" : "not reloaded", code, space,
              error->message);
}

/* The plan is left with the old program and configuration, to be freed. */
static void adopt_plan(struct reloader *reloader)
{
    struct service *service = reloader->service;
    struct reload_plan *plan = &reloader->plan;
    struct program *old_program = service->program;
    struct config *old_config = reloader->current;
    service->program = plan->program;
    reloader->current = plan->config;
    plan->program = old_program;
    plan->config = old_config;

    service->config->container = reloader->current->container;
    service->config->retain = reloader->current->retain;
    service->config->hmi = reloader->current->hmi;
    if (service->memory_locked && !plan->memory_locked)
        journal_log(&service->journal, MESSAGE_NO_REALTIME, NULL,
                    "%s. Running on, but scans may be late", reloader->error.message);
    service->memory_locked = plan->memory_locked;
    reloader->change_count++;
}

static void log_change(const struct reloader *reloader, const struct reload_report *report)
{
    const struct service *service = reloader->service;
    const struct journal_number uid = journal_number(reloader->call->caller.uid);
    const struct journal_field fields[] = {
        {"PLC_CONTAINER", service->config->container}, {"PLC_CALLER_UID", uid.text}, {0}};
    journal_log(&service->journal, MESSAGE_RELOADED, fields,
                "uid %s reloaded %s in %.3fms: %u kept, %u added, %u lost", uid.text,
                service->config->container, (double)reloader->request.pause_ns / NS_PER_MS,
                report->counts[MIGRATE_KEPT], report->counts[MIGRATE_ADDED],
                report->counts[MIGRATE_LOST]);
}

static void succeed(struct reloader *reloader)
{
    struct service *service = reloader->service;
    const struct change *change = reloader->plan.change;
    const char *container = reloader->plan.config->container;
    const struct reload_report report = reload_plan_report(&reloader->plan);
    if (change->result == CHANGE_MADE) {
        traces_end_change(service->traces, true);
        adopt_plan(reloader);
        emit_reload(reloader, NULL);
        log_change(reloader, &report);
        reload_plan_log_warnings(&reloader->plan, &service->journal);
        retain_saver_follow_change(service->retain_saver, change, &reloader->plan.rescue);
        supervisor_follow_change(service->supervisor, change);
    }
    json_t *result = json_pack("{s:s, s:b, s:o, s:s*, s:I}",                                   //
                               "state", scheduler_state_name(runtime_state(service->runtime)), //
                               "dry_run", reloader->is_dry_run,                                //
                               "container", json_make_text(container),                         //
                               "sequences", sequences_fate(change),                            //
                               "swap_ns", (json_int_t)reloader->request.pause_ns);
    if (json_object_update_new(result, report.json) != 0) {
        json_decref(result);
        result = NULL;
    }
    if (!result && change->result == CHANGE_MADE)
        call_fail(end_reload(reloader), "reloaded, but there is no report: out of memory");
    else
        call_succeed(end_reload(reloader), result);
}

static void run_deferred(struct reloader *reloader)
{
    const struct deferred_calls calls = reloader->deferred;
    reloader->deferred = (struct deferred_calls){0};
    for (uint32_t i = 0; i < calls.list.count; i++) {
        const struct deferred_call *deferred = &calls.list.items[i];
        if (reloader->service->is_stopping)
            call_fail(deferred->call, "the daemon is shutting down");
        else
            commands_run(deferred->call, deferred->request);
        json_decref(deferred->request);
    }
    free(calls.list.items);
}

/* NULL unless something rules out a swap for now. */
static const char *find_hindrance(const struct service *service)
{
    if (service->is_stopping)
        return "the daemon is shutting down";
    if (debugger_is_paused(service->debugger))
        return "a debugger has paused the program; let it go on, or stop it";
    return NULL;
}

static void on_swapped(struct request *request)
{
    struct reloader *reloader = (struct reloader *)request;
    const struct change *change = request->change;
    if (change->result == CHANGE_MADE || change->result == CHANGE_DRY_RUN) {
        succeed(reloader);
    } else {
        if (change->result == CHANGE_REFUSED) {
            migrate_explain_dangling(change->values, &change->outcome, &reloader->error);
            error_prefix(&reloader->error, "stop the program to make this change");
        } else {
            const char *hindrance = find_hindrance(reloader->service);
            error_format(&reloader->error, NULL, "%s",
                         hindrance ? hindrance : "a scan did not end in time");
        }
        refuse(reloader);
    }
    run_deferred(reloader);
}

static void make_plan(struct worker_job *job)
{
    struct reloader *reloader = job->context;
    reloader->is_planned = reload_plan_make(&reloader->plan, reloader->service,
                                            reloader->is_dry_run, &reloader->error);
}

static bool request_swap(struct reloader *reloader)
{
    const char *hindrance = find_hindrance(reloader->service);
    if (hindrance)
        return error_set(&reloader->error, NULL, "%s", hindrance);
    if (!sequences_admit_change(reloader->service, reloader->plan.change,
                                reloader->restarts_sequences, &reloader->error) ||
        !traces_prepare_change(reloader->service->traces, reloader->plan.change, &reloader->error))
        return false;
    reloader->request = (struct request){
        .kind = REQUEST_CHANGE, .change = reloader->plan.change, .done = on_swapped};
    return supervisor_submit(reloader->service->supervisor, &reloader->request) ||
           error_set(&reloader->error, NULL, "too many requests are waiting for the scan to end");
}

static void on_planned(struct worker_job *job)
{
    struct reloader *reloader = job->context;
    if (!reloader->is_planned || !request_swap(reloader))
        refuse(reloader);
}

void command_reload(struct call *call, const json_t *request)
{
    struct reloader *reloader = call->service->reloader;
    if (reloader->call) {
        call_fail(call, "another reload is under way");
        return;
    }
    reloader->call = call;
    reloader->is_dry_run = json_member_flag(request, "dry_run");
    reloader->restarts_sequences = json_member_flag(request, "restart_sequences");
    if (!reloader->is_dry_run)
        notify_send("RELOADING=1");
    workers_submit(call->service->workers, &reloader->job);
}

bool reloader_defers(struct reloader *reloader, struct call *call, json_t *request)
{
    if (!runtime_is_changing(reloader->service->runtime))
        return false;
    if (vector_push(&reloader->deferred.list, (struct deferred_call){call, request}))
        json_incref(request);
    else
        call_succeed(call, NULL);
    return true;
}

uint64_t reloader_change_count(const struct reloader *reloader)
{
    return reloader->change_count;
}

struct reloader *reloader_create(struct service *service, struct error *error)
{
    struct reloader *reloader = malloc(sizeof *reloader);
    if (!reloader) {
        (void)error_out_of_memory(error);
        return NULL;
    }
    *reloader = (struct reloader){
        .service = service, .job = {.run = make_plan, .done = on_planned, .context = reloader}};
    return reloader;
}

void reloader_destroy(struct reloader *reloader)
{
    if (reloader)
        config_destroy(reloader->current);
    free(reloader);
}
