#include "engines/native/native_job.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "model/container/container.h"
#include "platform/os/realtime.h"
#include "platform/os/thread.h"

enum {
    STACK_BYTES = 256 * 1024
};

struct native_job {
    struct native_order order;
    char *cache_path;
    pthread_t thread;
    atomic_bool cancelled;
    atomic_bool done;
    struct native_module *module;
    struct error error;
};

static void *work(void *context)
{
    struct native_job *job = context;
    pthread_setname_np(pthread_self(), "plcvm-native");
    realtime_enter((struct realtime_request){.cpu = REALTIME_ANY_CPU});
    job->module = native_module_obtain(&job->order, &job->error);
    atomic_store(&job->done, true);
    return NULL;
}

static bool start_thread(struct native_job *job, struct error *error)
{
    const int failure = thread_start(&job->thread, STACK_BYTES, work, job);
    return !failure || error_set_errno(error, NULL, failure, "cannot start a thread");
}

static void destroy(struct native_job *job)
{
    free(job->order.container.bytes);
    free(job->cache_path);
    free(job);
}

struct native_job *native_job_start(const struct program *program, const char *cache_path,
                                    bool in_background, struct error *error)
{
    struct native_job *job = calloc(1, sizeof *job);
    if (!job) {
        (void)error_out_of_memory(error);
        return NULL;
    }
    struct native_order *order = &job->order;
    order->cache_path = job->cache_path = cache_path ? strdup(cache_path) : NULL;
    order->function_count = program->functions.count;
    order->translator.in_background = in_background;
    order->translator.cancelled = &job->cancelled;
    if ((job->cache_path || !cache_path || error_out_of_memory(error)) &&
        translator_find(&order->translator, error) &&
        container_write(program, &order->container.bytes, &order->container.size, error) &&
        start_thread(job, error))
        return job;
    destroy(job);
    return NULL;
}

struct native_module *native_job_fetch_cached(const struct program *program, const char *cache_path)
{
    struct native_order order = {.function_count = program->functions.count,
                                 .cache_path = cache_path,
                                 .is_cache_only = true};
    struct error ignored;
    if (!translator_find(&order.translator, &ignored) ||
        !container_write(program, &order.container.bytes, &order.container.size, &ignored))
        return NULL;
    struct native_module *module = native_module_obtain(&order, &ignored);
    free(order.container.bytes);
    return module;
}

bool native_job_is_done(const struct native_job *job)
{
    return atomic_load(&job->done);
}

struct native_module *native_job_finish(struct native_job *job, struct error *error)
{
    pthread_join(job->thread, NULL);
    struct native_module *module = job->module;
    if (!module)
        *error = job->error;
    destroy(job);
    return module;
}

void native_job_cancel(struct native_job *job)
{
    if (!job)
        return;
    struct error ignored;
    atomic_store(&job->cancelled, true);
    native_module_destroy(native_job_finish(job, &ignored));
}
