#include "service/status/program_metrics.h"

static json_t *counter_json(const _Atomic uint64_t *counter)
{
    return json_integer((json_int_t)atomic_load_explicit(counter, memory_order_relaxed));
}

static bool add_histogram(json_t *task, const struct task_stats *stats)
{
    json_t *bounds = json_array();
    json_t *counts = json_array();
    bool is_complete = true;
    for (size_t i = 0; i < LATENESS_BOUNDS; i++)
        is_complete &= json_array_append_new(bounds, json_integer(task_stats_bounds_ns[i])) == 0;
    for (size_t i = 0; i <= LATENESS_BOUNDS; i++)
        is_complete &=
            json_array_append_new(counts, counter_json(&stats->lateness_by_bound[i])) == 0;
    json_t *timing = json_pack("{s:{s:o, s:o, s:o}}",                              //
                               "histogram", "bounds_ns", bounds, "counts", counts, //
                               "sum_ns", counter_json(&stats->lateness_total_ns));
    return json_object_update_new(task, timing) == 0 && is_complete;
}

static bool add_histograms(void *context, json_t *report)
{
    const struct runtime *runtime = controller_runtime(context);
    const json_t *tasks = json_object_get(report, "tasks");
    for (uint32_t i = 0; i < json_array_size(tasks); i++)
        if (!add_histogram(json_array_get(tasks, i), runtime_task_stats(runtime, i)))
            return false;
    return true;
}

static const char *const states[] = {"ready", "running", "paused", "stopped", "faulted", NULL};

static const struct metric info_metrics[] = {
    {"info", METRIC_ONE, .help = "The instance's name and the version of plcvm."},
    {0},
};

static const struct metric state_metrics[] = {
    {"state", METRIC_CHOICE, "state", "1 for the state that the program is in.", "state", states},
    {0},
};

static const struct metric fault_metrics[] = {
    {"fault_info", METRIC_ONE,
     .help = "The fault that has halted the program or a resource, if any."},
    {0},
};

static const struct metric change_metrics[] = {
    {"reloads_total", METRIC_NUMBER, "changes", .help = "Programs swapped in by a reload."},
    {0},
};

static const struct metric resource_metrics[] = {
    {"resource_priority", METRIC_NUMBER, "priority",
     .help = "The SCHED_FIFO priority obtained, or 0."},
    {"resource_state", METRIC_CHOICE, "state", "1 for the state that the resource is in.", "state",
     states},
    {"resource_stalled", METRIC_NUMBER, "stalled",
     .help = "Whether one round has lasted over a second."},
    {0},
};

static const struct metric task_metrics[] = {
    {"task_interval_seconds", METRIC_MICROSECONDS, "interval_us",
     .help = "The task's interval, or 0."},
    {"task_scans_total", METRIC_NUMBER, "scans", .help = "Scans since the last start."},
    {"task_overruns_total", METRIC_NUMBER, "overruns",
     .help = "Times that the task fell behind its grid."},
    {"task_skipped_slots_total", METRIC_NUMBER, "skipped_slots",
     .help = "Slots of the grid that had no scan."},
    {"task_execution_seconds_total", METRIC_NANOSECONDS, "exec_ns.total",
     .help = "Time spent in scans."},
    {"task_execution_max_seconds", METRIC_NANOSECONDS, "exec_ns.max",
     .help = "The longest scan since the last start."},
    {"task_lateness_seconds", METRIC_HISTOGRAM, "histogram",
     .help = "How long after their grid points the scans started."},
    {"task_lateness_max_seconds", METRIC_NANOSECONDS, "lateness_ns.max",
     .help = "The greatest lateness since the last start."},
    {"task_drift_seconds", METRIC_NANOSECONDS, "drift_ns",
     .help = "How far the starts of scans have moved from a separately counted grid."},
    {0},
};

static const struct metric_group groups[] = {
    {"info", info_metrics, .labels = {{"name", "name"}, {"version", "version"}}},
    {"state", .metrics = state_metrics},
    /* Prometheus has its own use for the label "instance". */
    {"fault", fault_metrics, "fault",
     .labels = {{"code", "code"},
                {"message", "message"},
                {"task", "task"},
                {"program", "instance"},
                {"file", "file"},
                {"line", "line"}}},
    {"changes", .metrics = change_metrics},
    {"resources", resource_metrics, "resources", .labels = {{"resource", "name"}}},
    {"tasks", task_metrics, "tasks", {{"task", "name"}, {"resource", "resource"}}, add_histograms},
    {0},
};

void program_metrics_register(struct controller *controller, struct status_registry *status)
{
    status_registry_add_metrics(status, groups, controller);
}
