#include "service/daemon/engine.h"

#include <ev.h>
#include <stdio.h>
#include <stdlib.h>

#include "core/runtime/native_slot.h"
#include "engines/native/native_job.h"
#include "platform/os/monotonic_clock.h"
#include "service/daemon/notify.h"

#define POLL_NS (20 * NS_PER_MS)

struct native_engine {
    struct native_slot slot;
    const struct service *service;
    struct application *application;
    struct native_job *job;
    struct native_module *module;
    struct error failure;
    int64_t began_at;
    int64_t took_ns;
    ev_timer poll;
};

static void start_job(struct native_engine *engine)
{
    const char *state_dir = engine->service->config->state_dir;
    char cache[PATH_MAX];
    if (state_dir)
        snprintf(cache, sizeof cache, "%s/native", state_dir);
    engine->began_at = monotonic_now();
    engine->job = native_job_start(engine->application->program, state_dir ? cache : NULL, true,
                                   &engine->failure);
}

static void finish_job(struct native_engine *engine)
{
    engine->module = native_job_finish(engine->job, &engine->failure);
    engine->job = NULL;
    engine->took_ns = monotonic_now() - engine->began_at;
    if (engine->module)
        atomic_store(&engine->slot.offered, &engine->module->code);
}

static void report(const struct native_engine *engine)
{
    const struct journal *journal = &engine->service->journal;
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

static void follow(struct attachment *attachment, struct attachment *previous)
{
    (void)previous;
    struct native_engine *engine = (struct native_engine *)attachment;
    if (atomic_load(&engine->service->is_stopping))
        return;
    if (!engine->module)
        start_job(engine);
    if (engine->job)
        ev_timer_start(engine->service->loop, &engine->poll);
    else
        report(engine);
}

static void destroy(struct attachment *attachment)
{
    struct native_engine *engine = (struct native_engine *)attachment;
    if (ev_is_active(&engine->poll))
        ev_timer_stop(engine->service->loop, &engine->poll);
    native_job_cancel(engine->job);
    native_module_destroy(engine->module);
    free(engine);
}

/* Before there is a runtime this is the reactor's thread, which must still see a stop signal and
 * keep systemd from timing the start out. */
static bool await_code(struct native_engine *engine, struct error *error)
{
    const struct service *service = engine->service;
    start_job(engine);
    while (engine->job && !native_job_is_done(engine->job)) {
        if (!service->runtime) {
            notify_send("STATUS=translating to native code\nEXTEND_TIMEOUT_USEC=30000000");
            ev_run(service->loop, EVRUN_NOWAIT);
        }
        if (atomic_load(&service->is_stopping))
            return error_set(error, NULL, "the daemon is shutting down");
        monotonic_sleep(POLL_NS);
    }
    if (engine->job)
        finish_job(engine);
    if (!engine->module) {
        error_format(error, NULL, "engine: native is set, but %s", engine->failure.message);
        error->kind = engine->failure.kind;
        return false;
    }
    for (uint32_t i = 0; i < engine->application->program->resources.count; i++)
        native_slot_apply(engine->application, i);
    return true;
}

bool engine_attach(const struct service *service, struct application *application,
                   struct error *error)
{
    if (service->config->engine == ENGINE_INTERPRETER)
        return true;
    struct native_engine *engine = calloc(1, sizeof *engine);
    if (!engine)
        return error_out_of_memory(error);
    engine->slot.attachment = (struct attachment){
        .take_over = native_slot_take_over, .follow = follow, .destroy = destroy};
    engine->service = service;
    engine->application = application;
    ev_timer_init(&engine->poll, on_poll, 0, (double)POLL_NS / NS_PER_SECOND);
    engine->poll.data = engine;
    application->attachments[ATTACHMENT_NATIVE] = &engine->slot.attachment;
    return service->config->engine == ENGINE_AUTO || await_code(engine, error);
}

static struct attachment *attachment_of(const struct service *service)
{
    return runtime_application(service->runtime)->attachments[ATTACHMENT_NATIVE];
}

void engine_begin(const struct service *service)
{
    if (attachment_of(service))
        follow(attachment_of(service), NULL);
}

const char *engine_in_use(const struct service *service)
{
    const struct application *application = runtime_application(service->runtime);
    const bool is_native = native_slot_users(application) == application->program->resources.count;
    return engine_names[is_native ? ENGINE_NATIVE : ENGINE_INTERPRETER];
}

const char *engine_obstacle(const struct service *service)
{
    const struct native_engine *engine = (const struct native_engine *)attachment_of(service);
    if (!engine)
        return NULL;
    if (atomic_load(&engine->slot.is_held))
        return "the program is being debugged";
    if (engine->job)
        return "native code is being translated";
    return engine->module ? NULL : engine->failure.message;
}
