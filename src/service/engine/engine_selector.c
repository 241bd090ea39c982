#include "service/engine/engine_selector.h"

#include <ev.h>
#include <stdio.h>
#include <stdlib.h>

#include "core/runtime/native_attachment.h"
#include "engines/native/native_job.h"
#include "platform/json/make.h"
#include "platform/os/monotonic_clock.h"
#include "service/engine/interpreter_estimate.h"
#include "service/environment/allocate.h"
#include "service/environment/systemd_notify.h"

#define POLL_NS (20 * NS_PER_MS)
#define LONGEST_RELOAD_NS (TRANSLATOR_TIME_LIMIT_NS + 60 * NS_PER_SECOND)

struct engine_selector {
    const struct environment *environment;
    const struct controller *controller;
};

/* One application's attachment. */
struct native_engine {
    struct native_attachment native; /* first, so that the attachment can be cast to this */
    const struct environment *environment;
    struct application *application;
    struct native_job *job;
    struct native_module *module;
    struct error failure;
    struct error wait_reason; /* why the interpreter is too slow for it; or an empty message */
    int64_t began_at;
    int64_t took_ns;
    ev_timer poll;
};

/* Returns `path`, filled with the cache's folder, or NULL if there is no cache. */
static const char *find_cache(const struct native_engine *engine, char path[static PATH_MAX])
{
    const char *state_dir = engine->environment->config->state_dir;
    if (!state_dir)
        return NULL;
    snprintf(path, PATH_MAX, "%s/native", state_dir);
    return path;
}

static void start_job(struct native_engine *engine)
{
    char cache[PATH_MAX];
    engine->began_at = monotonic_now();
    engine->job = native_job_start(engine->application->program, find_cache(engine, cache), true,
                                   &engine->failure);
}

/* `module` may be NULL. */
static void offer(struct native_engine *engine, struct native_module *module)
{
    engine->module = module;
    engine->took_ns = monotonic_now() - engine->began_at;
    if (module)
        atomic_store(&engine->native.offered, &module->code);
}

static void finish_job(struct native_engine *engine)
{
    offer(engine, native_job_finish(engine->job, &engine->failure));
    engine->job = NULL;
}

/* The application must not be running yet. */
static void use_from_first_scan(const struct native_engine *engine)
{
    for (uint32_t i = 0; i < engine->application->program->resources.count; i++)
        native_attachment_apply(engine->application, i);
}

static void take_from_cache(struct native_engine *engine)
{
    char cache[PATH_MAX];
    if (!find_cache(engine, cache))
        return;
    engine->began_at = monotonic_now();
    offer(engine, native_job_fetch_cached(engine->application->program, cache));
    use_from_first_scan(engine);
}

static void report(const struct native_engine *engine)
{
    const struct journal *journal = &engine->environment->journal;
    const struct native_module *module = engine->module;
    const struct journal_field fields[] = {
        {"PLC_ENGINE", engine_names[module ? ENGINE_NATIVE : ENGINE_INTERPRETER]}, {0}};
    if (!module) {
        journal_log(journal, MESSAGE_NO_NATIVE, fields, "staying on the interpreter: %s",
                    engine->failure.message);
        return;
    }
    const char *problem = module->cache_problem.message;
    journal_log(journal, MESSAGE_NATIVE, fields, "native code is ready, %s in %.2f s%s%s",
                module->from_cache ? "taken from the cache" : "translated",
                (double)engine->took_ns / NS_PER_SECOND, problem[0] ? "; it is not cached: " : "",
                problem);
}

static void on_poll(struct ev_loop *loop, ev_timer *timer, int events)
{
    (void)events;
    struct native_engine *engine = timer->data;
    if (!native_job_is_done(engine->job))
        return;
    ev_timer_stop(loop, timer);
    finish_job(engine);
    report(engine);
}

/* Starts the translation, or reports the code that is there, once the application is in use. */
static void follow(struct attachment *attachment, struct attachment *previous)
{
    (void)previous;
    struct native_engine *engine = (struct native_engine *)attachment;
    if (atomic_load(&engine->environment->is_stopping))
        return;
    if (!engine->module)
        start_job(engine);
    if (engine->job)
        ev_timer_start(engine->environment->loop, &engine->poll);
    else
        report(engine);
}

static void destroy(struct attachment *attachment)
{
    struct native_engine *engine = (struct native_engine *)attachment;
    if (ev_is_active(&engine->poll))
        ev_timer_stop(engine->environment->loop, &engine->poll);
    native_job_cancel(engine->job);
    native_module_destroy(engine->module);
    free(engine);
}

/* Translates, and waits for the result. At start-up this runs on the reactor's thread, which must
 * still see a stop signal, and keep systemd from timing the start out. */
static bool await_code(struct native_engine *engine, bool is_start_up, const char *reason,
                       struct error *error)
{
    const struct environment *environment = engine->environment;
    /* Each such message also puts off systemd's watchdog until that is next fed, so one is sent. */
    if (!is_start_up)
        notify_send("EXTEND_TIMEOUT_USEC=%lld", (long long)(LONGEST_RELOAD_NS / NS_PER_US));
    start_job(engine);
    while (engine->job && !native_job_is_done(engine->job)) {
        if (is_start_up) {
            notify_send("STATUS=translating to native code\nEXTEND_TIMEOUT_USEC=30000000");
            ev_run(environment->loop, EVRUN_NOWAIT);
        }
        if (atomic_load(&environment->is_stopping))
            return error_set(error, NULL, "the daemon is shutting down");
        monotonic_sleep(POLL_NS);
    }
    if (engine->job)
        finish_job(engine);
    if (!engine->module) {
        error_format(error, NULL, "%s, but %s", reason, engine->failure.message);
        error->kind = engine->failure.kind;
        return false;
    }
    use_from_first_scan(engine);
    return true;
}

static bool attach(void *context, struct application *application, struct error *error)
{
    const struct engine_selector *selector = context;
    if (selector->environment->config->engine == ENGINE_INTERPRETER)
        return true;
    struct native_engine *engine = calloc(1, sizeof *engine);
    if (!engine)
        return error_out_of_memory(error);
    engine->native.base = (struct attachment){
        .take_over = native_attachment_take_over, .follow = follow, .destroy = destroy};
    engine->environment = selector->environment;
    engine->application = application;
    ev_timer_init(&engine->poll, on_poll, 0, (double)POLL_NS / NS_PER_SECOND);
    engine->poll.data = engine;
    application->attachments[ATTACHMENT_NATIVE] = &engine->native.base;
    if (selector->environment->config->engine == ENGINE_NATIVE)
        return await_code(engine, !controller_runtime(selector->controller),
                          "engine: native is set", error);
    take_from_cache(engine);
    return true;
}

static uint64_t greater(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

/* The last scan counts too, since the mean is slow to show that the work has grown. */
static struct scan_times measured_times(const struct application *application, uint32_t task)
{
    const uint32_t resource = application->program->tasks.items[task].resource;
    const struct task_summary summary =
        task_stats_summarise(scheduler_stats(application->schedulers[resource], task));
    return (struct scan_times){greater(summary.exec_mean_ns, summary.exec_last_ns),
                               summary.exec_max_ns};
}

/* Returns the times for each task of the new program, or NULL when memory has run out. A new task
 * may be a renamed one, so it is taken to be as slow as the slowest. */
static struct scan_times *expected_times(const struct change *change)
{
    struct scan_times slowest = {0};
    for (uint32_t i = 0; i < change->from->program->tasks.count; i++) {
        const struct scan_times times = measured_times(change->from, i);
        slowest.usual_ns = greater(slowest.usual_ns, times.usual_ns);
        slowest.longest_ns = greater(slowest.longest_ns, times.longest_ns);
    }
    const uint32_t count = change->to->program->tasks.count;
    struct scan_times *times = calloc((size_t)count + 1, sizeof *times);
    for (uint32_t i = 0; times && i < count; i++) {
        const uint32_t origin = change->task_origins[i];
        times[i] = origin == PROGRAM_NONE ? slowest : measured_times(change->from, origin);
    }
    return times;
}

static struct native_engine *new_engine_of(const struct change *change)
{
    return (struct native_engine *)change->to->attachments[ATTACHMENT_NATIVE];
}

/* Waits for the new program's code, if falling back to the interpreter could make scans late. */
static bool prepare_change(void *context, const struct change *change, struct error *error)
{
    const struct engine_selector *selector = context;
    struct native_engine *engine = new_engine_of(change);
    if (!engine || engine->module || native_attachment_users(change->from) == 0)
        return true;
    struct scan_times *times = expected_times(change);
    if (!times)
        return error_out_of_memory(error);
    const bool keeps_up = interpreter_keeps_up(change->to->program, times,
                                               selector->environment->config->watchdog.timeout_ns,
                                               &engine->wait_reason);
    free(times);
    return keeps_up || change->is_dry_run ||
           await_code(engine, false, engine->wait_reason.message, error);
}

const char *engine_selector_wait_reason(const struct change *change)
{
    const struct native_engine *engine = new_engine_of(change);
    return engine && engine->wait_reason.message[0] ? engine->wait_reason.message : NULL;
}

static struct attachment *attachment_of(const struct engine_selector *selector)
{
    return controller_application(selector->controller)->attachments[ATTACHMENT_NATIVE];
}

/* An online change calls `follow` by itself; the first program needs this. */
static void on_ready(void *context)
{
    struct attachment *attachment = attachment_of(context);
    if (attachment)
        follow(attachment, NULL);
}

static json_t *engine_json(void *context)
{
    const struct engine_selector *selector = context;
    const struct application *application = controller_application(selector->controller);
    const bool is_native =
        native_attachment_users(application) == application->program->resources.count;
    return json_string(engine_names[is_native ? ENGINE_NATIVE : ENGINE_INTERPRETER]);
}

/* Returns why native code is wanted but does not run, or NULL. */
static const char *find_obstacle(const struct engine_selector *selector)
{
    const struct native_engine *engine = (const struct native_engine *)attachment_of(selector);
    if (!engine)
        return NULL;
    if (atomic_load(&engine->native.is_interpreter_forced))
        return "the program is being debugged";
    if (engine->job)
        return "native code is being translated";
    return engine->module ? NULL : engine->failure.message;
}

static json_t *obstacle_json(void *context)
{
    return json_make_text(find_obstacle(context));
}

static const struct status_member members[] = {
    {"engine", engine_json},
    {"engine_obstacle", obstacle_json},
    {0},
};

static const char *const engines[] = {"interpreter", "native", NULL};

static const struct metric metrics[] = {
    {"engine", METRIC_CHOICE, "engine", "1 for the engine in use.", "engine", engines},
    {0},
};

static const struct metric_group metric_groups[] = {{"engine", .metrics = metrics}, {0}};

struct engine_selector *engine_selector_create(const struct environment *environment,
                                               struct controller *controller,
                                               struct status_registry *status, struct error *error)
{
    static const struct controller_listener listener = {
        .attach = attach, .ready = on_ready, .prepare_change = prepare_change};
    struct engine_selector *selector = allocate_zeroed(sizeof *selector, error);
    if (!selector)
        return NULL;
    *selector = (struct engine_selector){environment, controller};
    controller_listen(controller, &listener, selector);
    status_registry_add_members(status, members, selector);
    status_registry_add_metrics(status, metric_groups, selector);
    return selector;
}

void engine_selector_destroy(struct engine_selector *selector)
{
    free(selector);
}
