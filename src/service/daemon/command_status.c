/* status. It asks nothing of the dispatch threads, so it answers even if one hangs. */
#include <unistd.h>

#include "platform/json/make.h"
#include "platform/json/member.h"
#include "service/daemon/commands.h"
#include "service/daemon/debugger.h"
#include "service/daemon/discovery.h"
#include "service/daemon/engine.h"
#include "service/daemon/field.h"
#include "service/daemon/recording_saver.h"
#include "service/daemon/reloader.h"
#include "service/daemon/retain_saver.h"
#include "service/daemon/supervisor.h"
#include "service/daemon/web.h"

/* In json_pack, "o" takes a value over and fails if it is NULL; "s?" turns NULL into null. */

static json_t *microseconds_json(int64_t ns)
{
    return ns % NS_PER_US == 0 ? json_integer(ns / NS_PER_US) : json_real((double)ns / NS_PER_US);
}

static json_t *fault_json(const struct service *service)
{
    const struct fault *fault = runtime_fault(service->runtime);
    if (!fault)
        return json_null();
    struct fault_report report;
    fault_explain(service->program, fault, &report);
    json_t *chain = json_array();
    for (uint32_t i = 0; i < report.depth; i++) {
        const struct fault_place *place = &report.chain[i];
        chain = json_make_append(chain,
                                 json_pack("{s:s?, s:s?, s:o}", "function", place->function, "file",
                                           place->file, "line", json_make_line(place->line)));
    }
    return json_pack("{s:s, s:o, s:s, s:s?, s:s?, s:s?, s:o, s:o, s:o}",                  //
                     "code", report.code,                                                 //
                     "message", json_make_text(report.message),                           //
                     "resource", service->program->resources.items[fault->resource].name, //
                     "task", report.task,                                                 //
                     "instance", report.instance,                                         //
                     "file", report.chain[0].file,                                        //
                     "line", json_make_line(report.chain[0].line),                        //
                     "recording",
                     json_make_text(recording_saver_fault_recording(service->recording_saver)), //
                     "chain", chain);
}

static json_t *resource_json(const struct service *service, uint32_t resource)
{
    const struct dispatch_status status = runtime_resource_status(service->runtime, resource);
    const int cpu = status.actual.cpu;
    return json_pack("{s:s, s:s, s:i, s:o, s:I, s:b}",                                 //
                     "name", service->program->resources.items[resource].name,         //
                     "policy", realtime_policy_name(status.actual),                    //
                     "priority", status.actual.priority,                               //
                     "cpu", cpu == REALTIME_ANY_CPU ? json_null() : json_integer(cpu), //
                     "elapsed_ns", (json_int_t)status.elapsed_ns,                      //
                     "stalled", supervisor_is_stalled(service, resource));
}

static int64_t watchdog_of(const struct service *service, const struct task *task)
{
    const int64_t limit =
        task->watchdog_ns > 0 ? task->watchdog_ns : service->config->watchdog.timeout_ns;
    return limit == PROGRAM_MAX_INTERVAL_NS ? 0 : limit;
}

static json_t *buckets_json(const struct task_stats *stats, uint64_t longest)
{
    json_t *buckets = json_array();
    for (size_t i = 0; i < LATENESS_BUCKETS; i++) {
        const uint64_t count = atomic_load_explicit(&stats->lateness[i], memory_order_relaxed);
        const uint64_t top = i + 1 < LATENESS_BUCKETS ? task_stats_bucket_top(i) : longest;
        if (count > 0)
            buckets =
                json_make_append(buckets, json_pack("[I, I]", (json_int_t)top, (json_int_t)count));
    }
    return buckets;
}

static json_t *task_json(const struct service *service, uint32_t index, bool with_histogram)
{
    const struct task *task = &service->program->tasks.items[index];
    const struct task_stats *stats = runtime_task_stats(service->runtime, index);
    const struct task_summary summary = task_stats_summarise(stats);
    json_t *execution = json_pack("{s:I, s:I, s:I, s:I}",                                  //
                                  "total", (json_int_t)atomic_load(&stats->exec_total_ns), //
                                  "last", (json_int_t)summary.exec_last_ns,                //
                                  "mean", (json_int_t)summary.exec_mean_ns,                //
                                  "max", (json_int_t)summary.exec_max_ns);
    json_t *lateness = json_pack("{s:I, s:I, s:I}",                          //
                                 "p50", (json_int_t)summary.lateness_p50_ns, //
                                 "p99", (json_int_t)summary.lateness_p99_ns, //
                                 "max", (json_int_t)summary.lateness_max_ns);
    if (with_histogram)
        json_object_set_new(lateness, "buckets", buckets_json(stats, summary.lateness_max_ns));
    return json_pack("{s:s, s:s, s:s, s:b, s:I, s:o, s:o, s:I, s:I, s:I, s:o, s:o}",     //
                     "name", task->name,                                                 //
                     "resource", service->program->resources.items[task->resource].name, //
                     "kind", task_kind_name(task->kind),                                 //
                     "enabled", task->enabled,                                           //
                     "priority", (json_int_t)task->priority,                             //
                     "interval_us", microseconds_json(task->interval_ns),                //
                     "watchdog_us", microseconds_json(watchdog_of(service, task)),       //
                     "scans", (json_int_t)summary.scans,                                 //
                     "overruns", (json_int_t)summary.overruns,                           //
                     "skipped_slots", (json_int_t)summary.skipped_slots,                 //
                     "exec_ns", execution,                                               //
                     "lateness_ns", lateness);
}

void command_status(struct call *call, const json_t *request)
{
    const bool with_histograms = json_member_flag(request, "histograms");
    const struct service *service = call->service;
    const struct config *config = service->config;
    const char *state = debugger_state_name(service);
    const char *obstacle = engine_obstacle(service);
    json_t *resources = json_array();
    for (uint32_t i = 0; i < service->program->resources.count; i++)
        resources = json_make_append(resources, resource_json(service, i));
    json_t *tasks = json_array();
    for (uint32_t i = 0; i < service->program->tasks.count; i++)
        tasks = json_make_append(tasks, task_json(service, i, with_histograms));
    call_succeed(
        call,
        json_pack(
            "{s:s, s:s, s:o, s:s, s:i, s:o, s:o, s:s, s:o, s:b, s:o, s:s, s:b, s:I, s:o, s:o," //
            " s:o, s:o, s:o, s:o, s:o, s:o}",                                                  //
            "name", config->name,                                                              //
            "state", state,                                                                    //
            "fault", fault_json(service),                                                      //
            "version", PLCVM_VERSION,                                                          //
            "pid", getpid(),                                                                   //
            "config", json_make_text(config->path),                                            //
            "container", json_make_text(config->container),                                    //
            "engine", engine_in_use(service),                                                  //
            "engine_obstacle", json_make_text(obstacle),                                       //
            "cpu_latency_held", service->holds_cpu_latency,                                    //
            "debugger", debugger_json(service),                                                //
            "mode", control_mode_name((enum control_mode)config->control.mode),                //
            "memory_locked", service->memory_locked,                                           //
            "changes", (json_int_t)reloader_change_count(service->reloader),                   //
            "retain", retain_saver_json(service->retain_saver),                                //
            "recorder", recording_saver_json(service->recording_saver),                        //
            "web", web_json(service->web),                                                     //
            "discovery", discovery_json(service->discovery),                                   //
            "io", field_drivers_json(service),                                                 //
            "forces", field_forces_json(service),                                              //
            "resources", resources,                                                            //
            "tasks", tasks));
}
