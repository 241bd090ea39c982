/* `plcvm benchmark` times rounds back to back. It uses the simulated clock, so that no round is
 * idle. The report has the same fields as ironplcvm's. */
#include <jansson.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "platform/os/monotonic_clock.h"
#include "tools/plcvm/commands.h"
#include "tools/plcvm/session.h"

#ifdef __OPTIMIZE__
#define OPTIMISATION "2"
#else
#define OPTIMISATION "0"
#endif

struct timing {
    double mean;
    double deviation;
    double median;
    double p99;
    double longest;
};

static int compare_samples(const void *left, const void *right)
{
    const float a = *(const float *)left;
    const float b = *(const float *)right;
    return (a > b) - (a < b);
}

static struct timing summarise(float *samples, uint64_t count)
{
    if (count == 0)
        return (struct timing){0};
    qsort(samples, (size_t)count, sizeof *samples, compare_samples);
    struct timing timing = {.median = samples[(count - 1) / 2],
                            .p99 = samples[(count * 99 + 99) / 100 - 1],
                            .longest = samples[count - 1]};
    for (uint64_t i = 0; i < count; i++)
        timing.mean += samples[i] / (double)count;
    for (uint64_t i = 0; i < count; i++)
        timing.deviation += (samples[i] - timing.mean) * (samples[i] - timing.mean) / (double)count;
    timing.deviation = sqrt(timing.deviation);
    return timing;
}

static double rounded(double value)
{
    return round(value * 1000) / 1000;
}

static json_t *describe_task(const struct session *session, uint32_t index, struct timing timing)
{
    static const char *const kinds[TASK_KIND_COUNT] = {"Cyclic", "Event", "Freewheeling"};
    const struct task *task = &session->program->tasks.items[index];
    const struct task_summary summary = session_task_summary(session, index);
    json_t *budget = NULL;
    if (task->kind == TASK_CYCLIC) {
        const double percent = 100.0 * NS_PER_US / (double)task->interval_ns;
        budget = json_pack("{sfsfsf}", "mean", rounded(timing.mean * percent), "p99",
                           rounded(timing.p99 * percent), "max", rounded(timing.longest * percent));
    }
    return json_pack(
        "{sI ss ss sI sI sI so*}", "task_id", (json_int_t)index, "name", task->name, "task_type",
        kinds[task->kind], "interval_us", (json_int_t)(task->interval_ns / NS_PER_US), "scan_count",
        (json_int_t)summary.scans, "overruns", (json_int_t)summary.overruns, "budget_pct", budget);
}

static bool print_report(const struct session *session, const struct options *options,
                         uint64_t cycles, struct timing timing)
{
    json_t *tasks = json_array();
    bool complete = true;
    for (uint32_t i = 0; i < session->program->tasks.count; i++)
        complete &= json_array_append_new(tasks, describe_task(session, i, timing)) == 0;
    char name[256];
    snprintf(name, sizeof name, "%s", basename(options->file));
    text_make_printable(name, strlen(name));
    const enum engine engine = session->engine.module ? ENGINE_NATIVE : ENGINE_INTERPRETER;
    json_t *report =
        json_pack("{ss ss ss sI sI s{sfsfsfsfsf} so}", "program", name, "engine",
                  engine_names[engine], "opt_level", OPTIMISATION, "cycles", (json_int_t)cycles,
                  "warmup", (json_int_t)options->warmup, "scan_us", "mean", rounded(timing.mean),
                  "stddev", rounded(timing.deviation), "p50", rounded(timing.median), "p99",
                  rounded(timing.p99), "max", rounded(timing.longest), "tasks", tasks);
    complete = complete && report &&
               json_dumpf(report, stdout, JSON_INDENT(2) | JSON_REAL_PRECISION(12)) == 0;
    json_decref(report);
    return complete && putchar('\n') != EOF;
}

/* Runs the warm-up, and then stores each round's time in `samples`, in microseconds. Returns the
 * number of rounds timed. */
static uint64_t measure(struct session *session, const struct options *options, float *samples)
{
    struct clock *clock = monotonic_clock();
    session_start(session);
    while (session->rounds < options->warmup)
        if (!session_advance(session))
            return 0;
    uint64_t count = 0;
    for (int64_t start = clock_now(clock); count < options->cycles && session_advance(session);) {
        const int64_t end = clock_now(clock);
        samples[count++] = (float)(end - start) / (float)NS_PER_US;
        start = end;
    }
    return count;
}

enum exit_status command_benchmark(const struct options *options, struct error *error)
{
    struct session session;
    float *samples = NULL;
    enum exit_status status = EXIT_STATUS_UNUSABLE;
    if (session_open(&session, options, true, error) &&
        session_choose_engine(&session, options, true, error)) {
        samples = calloc((size_t)options->cycles, sizeof *samples);
        if (!samples)
            (void)error_out_of_memory(error);
    }
    if (samples) {
        const uint64_t cycles = measure(&session, options, samples);
        session_finish(&session);
        status = session_report(&session);
        if (status == EXIT_STATUS_OK &&
            !print_report(&session, options, cycles, summarise(samples, cycles))) {
            error_format(error, NULL, "cannot write the report");
            status = EXIT_STATUS_UNUSABLE;
        }
    }
    free(samples);
    session_close(&session);
    return status;
}
