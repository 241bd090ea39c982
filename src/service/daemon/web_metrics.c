#include "service/daemon/web_metrics.h"

#include <string.h>

#include "core/sequences/status.h"
#include "service/daemon/commands.h"
#include "service/daemon/sequences.h"
#include "service/http/metrics.h"

static json_t *counter_json(const _Atomic uint64_t *counter)
{
    return json_integer((json_int_t)atomic_load_explicit(counter, memory_order_relaxed));
}

static bool add_timing(json_t *task, const struct task_stats *stats)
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

static bool add_sequences(json_t *rows, const struct sequencer *sequencer)
{
    int counts[CONDITION_COUNT] = {0};
    for (uint32_t slot = 0; sequencer && slot < sequencer_slot_count(sequencer); slot++) {
        struct sequence_status status;
        if (sequencer_status(sequencer, slot, &status))
            counts[status.condition]++;
    }
    for (size_t i = 0; i < CONDITION_COUNT; i++)
        if (json_array_append_new(rows,
                                  json_pack("{s:s, s:i}", "state", sequence_condition_names[i],
                                            "count", counts[i])) != 0)
            return false;
    return true;
}

static bool add_channels(json_t *rows, const struct program *program,
                         const struct sequencer *sequencer)
{
    for (uint32_t i = 0; sequencer && i < program->channels.count; i++) {
        const struct channel *channel = &program->channels.items[i];
        const struct channel_status status = sequencer_channel_status(sequencer, i);
        json_t *row = json_pack("{s:s, s:I, s:I, s:I}", "name", channel->name, //
                                "capacity", (json_int_t)channel->capacity,     //
                                "queued", (json_int_t)status.queued,           //
                                "delivered", (json_int_t)status.delivered);
        if (json_array_append_new(rows, row) != 0)
            return false;
    }
    return true;
}

static bool complete(json_t *report, const struct service *service)
{
    const struct sequencer *sequencer = sequences_current(service);
    const json_t *tasks = json_object_get(report, "tasks");
    for (uint32_t i = 0; i < json_array_size(tasks); i++)
        if (!add_timing(json_array_get(tasks, i), runtime_task_stats(service->runtime, i)))
            return false;
    return tasks &&
           json_object_update_new(report,
                                  json_pack("{s:[], s:[]}", "sequence_states", "channels")) == 0 &&
           add_sequences(json_object_get(report, "sequence_states"), sequencer) &&
           add_channels(json_object_get(report, "channels"), service->program, sequencer);
}

static void keep_reply(void *context, const json_t *reply)
{
    *(json_t **)context = json_deep_copy(reply);
}

char *web_metrics_text(struct service *service)
{
    json_t *report = NULL;
    struct call *call =
        call_create(service, caller_over_http(ROLE_VIEWER, NULL, ""), keep_reply, &report);
    if (call)
        command_status(call, NULL); /* which answers at once */
    char *text = complete(report, service) ? metrics_render(report) : NULL;
    json_decref(report);
    return text;
}
