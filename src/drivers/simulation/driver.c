/* The simulation driver feeds the inputs with generated signals, and fails or degrades on a
 * schedule. It is also the simplest example of a driver that can follow a task. */
#include <stdlib.h>

#include "drivers/simulation/signal.h"

enum {
    MOST_STEPS_OF_ALL_DELAYS = 1000000 /* each step takes an entry in a queue */
};

/* How often a simulation that follows a task looks at the outputs if no scan ends. */
#define REFRESH_NS (100 * MILLISECOND)

enum failure_kind {
    FAILURE_FAIL,
    FAILURE_DEGRADE,
};

struct failure {
    enum failure_kind kind;
    int64_t after_ns;
    int64_t duration_ns; /* 0 for ever */
    int64_t every_ns;    /* 0 for once */
};

struct simulation {
    struct plcvm_host *host;
    int64_t period_ns;
    bool follows_task;
    struct signal *signals;
    size_t signal_count;
    struct failure *failures;
    size_t failure_count;
    bool has_begun;
    int64_t epoch_ns;
};

static const char *const failure_kinds[] = {"fail", "degrade", NULL};

static struct failure read_failure(struct plcvm_host *host, const struct plcvm_config *item)
{
    struct failure failure = {0};
    size_t kind = FAILURE_FAIL;
    host->get_choice(host, item, "kind", failure_kinds, &kind);
    failure.kind = (enum failure_kind)kind;
    host->get_duration(host, item, "after", 0, SIMULATION_LONGEST, &failure.after_ns);
    host->get_duration(host, item, "duration", MILLISECOND, SIMULATION_LONGEST,
                       &failure.duration_ns);
    if (host->get_duration(host, item, "every", MILLISECOND, SIMULATION_LONGEST,
                           &failure.every_ns) &&
        (failure.duration_ns == 0 || failure.duration_ns >= failure.every_ns))
        host->reject(host, item, "every", "it needs a shorter 'duration'");
    return failure;
}

static void destroy(void *instance)
{
    struct simulation *self = instance;
    for (size_t i = 0; self->signals && i < self->signal_count; i++)
        signal_free(&self->signals[i]);
    free(self->signals);
    free(self->failures);
    free(self);
}

/* `step_ns` is the shortest time between two changes of an output. */
static bool read_signals(struct simulation *self, const struct plcvm_config *config,
                         int64_t step_ns)
{
    struct plcvm_host *host = self->host;
    int64_t delay_steps = 0;
    for (size_t i = 0; i < self->signal_count; i++) {
        const struct plcvm_config *item = host->get_item(host, config, "signals", i);
        if (!signal_read(&self->signals[i], host, item, step_ns))
            return false;
        delay_steps += self->signals[i].delay_ns / step_ns;
        if (delay_steps > MOST_STEPS_OF_ALL_DELAYS) {
            host->reject(host, item, "delay", "the delays take more than %d steps in all",
                         MOST_STEPS_OF_ALL_DELAYS);
            return false;
        }
    }
    return true;
}

static bool read_entry(struct simulation *self, const struct plcvm_config *config)
{
    struct plcvm_host *host = self->host;
    host->get_duration(host, config, "period", MILLISECOND / 10, 60 * SECOND, &self->period_ns);
    const int64_t interval_ns = host->follow_task(host, self->period_ns, REFRESH_NS);
    self->follows_task = interval_ns > 0;
    self->signal_count = entry_count_items(host, config, "signals");
    self->failure_count = entry_count_items(host, config, "failures");
    self->signals = calloc(self->signal_count + 1, sizeof *self->signals);
    self->failures = calloc(self->failure_count + 1, sizeof *self->failures);
    if (!self->signals || !self->failures) {
        host->reject(host, config, NULL, "out of memory");
        return false;
    }
    for (size_t i = 0; i < self->failure_count; i++)
        self->failures[i] = read_failure(host, host->get_item(host, config, "failures", i));
    if (!read_signals(self, config,
                      self->follows_task && interval_ns < self->period_ns ? interval_ns
                                                                          : self->period_ns))
        return false;
    host->describe(host, "%zu simulated input%s", self->signal_count,
                   self->signal_count == 1 ? "" : "s");
    return true;
}

static void *create(struct plcvm_host *host, const struct plcvm_config *config)
{
    struct simulation *self = malloc(sizeof *self);
    if (!self) {
        host->reject(host, config, NULL, "out of memory");
        return NULL;
    }
    *self = (struct simulation){.host = host, .period_ns = 10 * MILLISECOND};
    if (read_entry(self, config))
        return self;
    destroy(self);
    return NULL;
}

static bool is_due(const struct simulation *self, enum failure_kind kind, int64_t time_ns)
{
    for (size_t i = 0; i < self->failure_count; i++) {
        const struct failure *failure = &self->failures[i];
        const int64_t since = time_ns - failure->after_ns;
        if (failure->kind == kind && since >= 0 &&
            (failure->duration_ns == 0 ||
             (failure->every_ns > 0 ? since % failure->every_ns : since) < failure->duration_ns))
            return true;
    }
    return false;
}

/* The first exchange does not wait, because the program's start waits for it. */
static const struct plcvm_step *await_step(struct simulation *self)
{
    static const struct plcvm_step both = {.reads_inputs = true, .sends_outputs = true};
    struct plcvm_host *host = self->host;
    const int64_t now = host->now(host);
    const bool is_first = !self->has_begun;
    self->has_begun = true;
    if (is_first)
        self->epoch_ns = now;
    if (self->follows_task)
        return host->wait_step(host, NULL, 0);
    if (!is_first)
        host->wait(host, NULL, 0, now + self->period_ns - (now - self->epoch_ns) % self->period_ns);
    return &both;
}

static bool service(void *instance)
{
    struct simulation *self = instance;
    struct plcvm_host *host = self->host;
    const struct plcvm_step *step = await_step(self);
    const int64_t time_ns = host->now(host) - self->epoch_ns;
    if (is_due(self, FAILURE_FAIL, time_ns))
        return host->fail(host, "simulated failure");
    if (is_due(self, FAILURE_DEGRADE, time_ns))
        host->degrade(host, "simulated degradation");
    else
        host->recover(host);

    if (step->sends_outputs)
        host->confirm(host, host->fetch(host).sequence);
    for (size_t i = 0; i < self->signal_count; i++)
        signal_step(&self->signals[i], time_ns);
    if (step->reads_inputs)
        host->publish(host);
    return true;
}

const struct plcvm_driver plcvm_driver = {
    .revision = PLCVM_DRIVER_REVISION,
    .name = "simulation",
    .create = create,
    .service = service,
    .destroy = destroy,
};
