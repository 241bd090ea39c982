#include "core/runtime/runtime.h"

#include <stdlib.h>
#include <string.h>

#include "core/runtime/mailbox.h"
#include "core/runtime/pacing.h"
#include "model/analysis/priority_levels.h"
#include "platform/os/monotonic_clock.h"

/* How far ahead the common epoch of several threads is set, so that each has looked at its mailbox
 * by then. */
#define EPOCH_NOTICE_NS (2 * PACING_SLICE_NS)
/* A change blocks reads and writes, so it waits only this long for a resource that may be hung. */
#define CHANGE_TIMEOUT_NS (3 * NS_PER_SECOND)

/* What has been seen of one declared resource. */
struct resource_record {
    struct fault fault;
    uint64_t fault_number; /* its place in the order of all faults; 0 without a fault */
    bool is_stopped;       /* it is halted alone, and a change has cleared its fault */
    uint64_t restart_count;
};

struct runtime {
    struct application *application;
    struct runtime_options options;
    struct dispatch_group group;

    enum scheduler_state state;
    struct fault fault;
    struct resource_record resources[PROGRAM_MAX_RESOURCES]; /* by first level */
    uint64_t fault_count;
    bool is_reporting; /* `on_fault` is being called */
    uint64_t start_count;
    bool closing;
    bool changing;
    int64_t change_deadline;

    struct request *transfers;   /* reads, writes and a save, all of them posted */
    struct request *transitions; /* the other kinds, waiting to be posted one at a time */
    struct request *transition;  /* the one of those that is being served */
    uint32_t outstanding;        /* the number of requests in the three members above */
};

static bool create_threads(struct runtime *runtime, struct error *error)
{
    struct dispatch_group *group = &runtime->group;
    for (uint32_t i = 0; i < runtime->application->program->resources.count; i++) {
        group->threads[i] =
            dispatch_create(runtime->application, i, &runtime->options.dispatch[i], group, error);
        if (!group->threads[i])
            return false;
        group->thread_count++;
    }
    return true;
}

struct runtime *runtime_create(struct application *application,
                               const struct runtime_options *options, struct error *error)
{
    struct runtime *runtime = calloc(1, sizeof *runtime);
    if (!runtime) {
        application_destroy(application);
        (void)error_out_of_memory(error);
        return NULL;
    }
    runtime->application = application;
    runtime->options = *options;
    if (create_threads(runtime, error))
        return runtime;
    runtime_destroy(runtime);
    return NULL;
}

struct application *runtime_application(const struct runtime *runtime)
{
    return runtime->application;
}

const struct dispatch_group *runtime_group(const struct runtime *runtime)
{
    return &runtime->group;
}

bool runtime_quit(struct runtime *runtime, int64_t timeout_ns)
{
    const int64_t deadline = monotonic_now() + timeout_ns;
    for (uint32_t i = 0; i < runtime->group.thread_count; i++)
        dispatch_quit(runtime->group.threads[i]);
    for (uint32_t i = 0; i < runtime->group.thread_count; i++) {
        while (!dispatch_has_ended(runtime->group.threads[i])) {
            if (monotonic_now() >= deadline)
                return false;
            monotonic_sleep(NS_PER_MS);
        }
    }
    return true;
}

static struct request *take_first(struct request **list)
{
    struct request *request = *list;
    *list = request->next;
    return request;
}

static void append(struct request **list, struct request *request)
{
    while (*list)
        list = &(*list)->next;
    request->next = NULL;
    *list = request;
}

static void complete(struct runtime *runtime, struct request *request)
{
    struct retained *retained = &runtime->application->retained;
    if (request->kind == REQUEST_SAVE && retained->is_reserved) {
        memcpy(request->bytes, retained->values, retained->layout->memory_size);
        retained->is_reserved = false;
    }
    runtime->outstanding--;
    runtime->changing &= request->kind != REQUEST_CHANGE;
    request->done(request);
}

/* Switches to the new application if the change was made. The old one is destroyed later, by
 * change_destroy. */
static void follow_change(struct runtime *runtime, const struct request *request)
{
    if (request->kind != REQUEST_CHANGE || request->change->result != CHANGE_MADE)
        return;
    runtime->application = request->change->to;
    change_follow(request->change);
}

void runtime_destroy(struct runtime *runtime)
{
    if (!runtime)
        return;
    for (uint32_t i = 0; i < runtime->group.thread_count; i++)
        dispatch_join(runtime->group.threads[i]);
    for (uint32_t i = 0; i < runtime->group.thread_count; i++)
        dispatch_destroy(runtime->group.threads[i]);
    runtime->group.thread_count = 0;
    runtime->closing = true;
    if (runtime->transition) {
        follow_change(runtime, runtime->transition);
        append(&runtime->transfers, runtime->transition);
    }
    runtime->transition = NULL;
    while (runtime->transfers)
        complete(runtime, take_first(&runtime->transfers));
    while (runtime->transitions)
        complete(runtime, take_first(&runtime->transitions));
    application_destroy(runtime->application);
    free(runtime);
}

bool runtime_is_closing(const struct runtime *runtime)
{
    return runtime->closing;
}

static bool is_transfer(enum request_kind kind)
{
    return kind == REQUEST_READ || kind == REQUEST_WRITE || kind == REQUEST_SAVE;
}

static bool is_starting(const struct request *request)
{
    return request && (request->phase == REQUEST_START || request->phase == REQUEST_BEGIN);
}

static bool is_served(const struct request *request)
{
    return atomic_load_explicit(&request->unserved, memory_order_acquire) == 0;
}

static uint64_t cost_of(const struct application *application, const struct request *request)
{
    if (request->phase == REQUEST_CHANGE)
        return change_cost(request->change);
    const uint64_t cost = retained_cost(&application->retained);
    if (request->phase != REQUEST_RESTART_RESOURCE)
        return cost;
    /* The resource's memories are filled, and the recorder takes a snapshot of every memory. */
    const struct program *program = application->program;
    const uint32_t levels = application->isolation.levels[request->resource];
    return 2 * cost +
           ((uint64_t)__builtin_popcount(levels) + program->resources.count) * program->memory_size;
}

static void post(struct runtime *runtime, struct request *request, enum request_kind phase)
{
    request->phase = phase;
    if (phase == REQUEST_START || phase == REQUEST_SAVE || phase == REQUEST_CHANGE ||
        phase == REQUEST_RESTART_RESOURCE) {
        request->posted_at = monotonic_now();
        request->cost = cost_of(runtime->application, request);
        atomic_store(&request->unserved, 1);
        atomic_store(phase == REQUEST_SAVE ? &runtime->group.save : &runtime->group.transition,
                     request);
        return;
    }
    uint32_t addressed = is_transfer(phase) ? 0 : (1U << runtime->group.thread_count) - 1;
    for (uint32_t i = 0; i < request->range_count; i++)
        addressed |= 1U << request->ranges[i].resource;
    atomic_store(&request->unserved, (uint32_t)__builtin_popcount(addressed));
    for (uint32_t i = 0; i < runtime->group.thread_count; i++)
        if (addressed & 1U << i)
            dispatch_post(runtime->group.threads[i], request);
}

static uint32_t first_level(const struct runtime *runtime, uint32_t resource)
{
    return priority_levels_first(runtime->application->program, resource);
}

/* Returns a level's fault, or NULL if it has none that is to be looked at now. A start rewrites the
 * schedulers' faults, so they are not read while one is posted. */
static const struct fault *fault_of(const struct runtime *runtime, uint32_t level)
{
    const struct request *transition = runtime->transition;
    const struct scheduler *scheduler = runtime->application->schedulers[level];
    if (is_starting(transition) || runtime->state == SCHEDULER_FAULTED || runtime->is_reporting ||
        (transition && transition->phase == REQUEST_RESTART_RESOURCE &&
         transition->resource == first_level(runtime, level)))
        return NULL;
    return scheduler_state(scheduler) == SCHEDULER_FAULTED ? scheduler_fault(scheduler) : NULL;
}

static bool is_reported(const struct runtime *runtime, const struct fault *fault)
{
    return runtime->resources[first_level(runtime, fault->resource)].fault_number > 0 &&
           isolation_scope(&runtime->application->isolation, fault) != 0;
}

/* Returns the fault that makes the state FAULTED, or NULL. A fault that halts only its resource
 * does so once no other resource runs either. */
static const struct fault *new_fault(const struct runtime *runtime)
{
    const struct application *application = runtime->application;
    const struct request *transition = runtime->transition;
    /* A resource is marked as halted for a moment while it is restarted. */
    const bool is_restarting = transition && transition->phase == REQUEST_RESTART_RESOURCE;
    const bool has_halted = atomic_load(&runtime->group.halted) ||
                            (!is_restarting && application->isolation.halted ==
                                                   isolation_all_levels(application->program));
    const struct fault *found = NULL;
    for (uint32_t i = 0; i < runtime->group.thread_count; i++) {
        const struct fault *fault = fault_of(runtime, i);
        if (fault && isolation_scope(&application->isolation, fault) == 0)
            return fault;
        if (fault && has_halted && (!found || is_reported(runtime, found)))
            found = fault;
    }
    return found;
}

static void report_fault(struct runtime *runtime, const struct fault *fault)
{
    struct resource_record *record = &runtime->resources[first_level(runtime, fault->resource)];
    /* A fault of a driver or of the sequences is the program's, and no resource's own. */
    if (fault->trap != TRAP_IO && fault->trap != TRAP_DEADLOCK && !fault->sequence) {
        record->fault = *fault;
        record->fault_number = ++runtime->fault_count;
    }
    runtime->is_reporting = true;
    if (runtime->options.on_fault)
        runtime->options.on_fault(runtime->options.context, fault);
    runtime->is_reporting = false;
}

/* Reports the faults that have halted only their resources, but for those of the resource that has
 * `last`, which may be NULL. */
static void notice_resource_faults(struct runtime *runtime, const struct fault *last)
{
    const struct isolation *isolation = &runtime->application->isolation;
    for (uint32_t i = 0; i < runtime->group.thread_count; i++) {
        const struct fault *fault = isolation->halted >> i & 1 ? fault_of(runtime, i) : NULL;
        if (fault && isolation_scope(isolation, fault) != 0 && !is_reported(runtime, fault) &&
            !(last && isolation_scope(isolation, last) >> i & 1))
            report_fault(runtime, fault);
    }
}

static void notice_fault(struct runtime *runtime)
{
    const struct fault *fault = new_fault(runtime);
    notice_resource_faults(runtime, fault);
    if (!fault)
        return;
    const bool is_new = !is_reported(runtime, fault);
    runtime->fault = is_new ? *fault : *runtime_fault(runtime);
    runtime->state = SCHEDULER_FAULTED;
    if (is_new)
        report_fault(runtime, &runtime->fault);
    if (runtime->options.on_faulted)
        runtime->options.on_faulted(runtime->options.context, is_new);
}

static bool outputs_are_safe(const struct runtime *runtime)
{
    const struct runtime_options *options = &runtime->options;
    return !options->outputs_are_safe || options->outputs_are_safe(options->context);
}

enum scheduler_state runtime_state(struct runtime *runtime)
{
    if (!new_fault(runtime))
        notice_resource_faults(runtime, NULL);
    else if (outputs_are_safe(runtime))
        notice_fault(runtime);
    return runtime->state;
}

/* Whether the current phase of the transition is complete. For a stop, `outputs_are_safe` is called
 * first, since that asks for safe outputs even if a scan hangs and never serves the stop. */
static bool has_ended_phase(const struct runtime *runtime)
{
    const struct request *request = runtime->transition;
    return (request->phase != REQUEST_STOP || outputs_are_safe(runtime)) && is_served(request);
}

/* Forgets all faults. The resources of the `stopped` levels are left halted alone. */
static void clear_faults(struct runtime *runtime, uint32_t stopped)
{
    for (uint32_t i = 0; i < runtime->group.thread_count; i++) {
        struct resource_record *record = &runtime->resources[i];
        record->is_stopped = stopped >> i & 1;
        record->fault_number = 0;
    }
}

/* No thread is running, so none can fault meanwhile. */
static void post_start(struct runtime *runtime, struct request *request)
{
    atomic_store(&runtime->group.halted, false);
    runtime->state = SCHEDULER_READY;
    clear_faults(runtime, 0);
    post(runtime, request, REQUEST_START);
}

/* A fault of the old program is reported before the switch, while that program is still there to
 * explain it. */
static void end_change(struct runtime *runtime, struct request *request)
{
    if (request->change->result == CHANGE_MADE) {
        notice_fault(runtime);
        clear_faults(runtime, runtime->application->isolation.halted);
    }
    if (request->change->result == CHANGE_MADE && runtime->state == SCHEDULER_FAULTED)
        runtime->state = SCHEDULER_STOPPED;
    follow_change(runtime, request);
    runtime->transition = NULL;
    complete(runtime, request);
}

static void end_phase(struct runtime *runtime)
{
    struct request *request = runtime->transition;
    if (request->phase == REQUEST_START && runtime->group.thread_count > 1) {
        request->epoch = monotonic_now() + EPOCH_NOTICE_NS;
        post(runtime, request, REQUEST_BEGIN);
        return;
    }
    if (is_starting(request)) {
        runtime->state = SCHEDULER_RUNNING;
        runtime->start_count++;
    } else if (runtime_state(runtime) == SCHEDULER_RUNNING) {
        runtime->state = SCHEDULER_STOPPED;
    }
    if (request->kind == REQUEST_RESTART && request->phase == REQUEST_STOP) {
        post_start(runtime, request);
        return;
    }
    runtime->transition = NULL;
    complete(runtime, request);
}

static void begin_transition(struct runtime *runtime, struct request *request)
{
    const enum scheduler_state state = runtime_state(runtime);
    const bool is_start = request->kind == REQUEST_START;
    if (is_start && (state == SCHEDULER_RUNNING || state == SCHEDULER_FAULTED)) {
        complete(runtime, request);
        return;
    }
    if (request->kind == REQUEST_RESTART_RESOURCE && state != SCHEDULER_RUNNING) {
        complete(runtime, request);
        return;
    }
    runtime->transition = request;
    if (is_start)
        post_start(runtime, request);
    else if (request->kind == REQUEST_RESTART_RESOURCE)
        post(runtime, request, REQUEST_RESTART_RESOURCE);
    else if (request->kind != REQUEST_CHANGE)
        post(runtime, request, REQUEST_STOP);
    else
        request->phase = REQUEST_READ;
}

/* A change first waits for earlier reads, writes and saves, whose addresses are the old program's.
 * Meanwhile its phase is REQUEST_READ. */
static void advance_change(struct runtime *runtime, struct request *request)
{
    const bool is_overdue = monotonic_now() > runtime->change_deadline;
    if (request->phase == REQUEST_CHANGE) {
        if (is_served(request) || (is_overdue && atomic_exchange(&runtime->group.transition, NULL)))
            end_change(runtime, request);
    } else if (!runtime->transfers) {
        post(runtime, request, REQUEST_CHANGE);
    } else if (is_overdue) {
        end_change(runtime, request);
    }
}

/* A stop waits behind a resource's restart, so that is given up as a change is. */
static void advance_restart(struct runtime *runtime, struct request *request)
{
    const bool is_overdue = monotonic_now() - request->posted_at > CHANGE_TIMEOUT_NS;
    if (!is_served(request) && !(is_overdue && atomic_exchange(&runtime->group.transition, NULL)))
        return;
    struct resource_record *record = &runtime->resources[request->resource];
    if (request->is_carried_out)
        *record = (struct resource_record){.restart_count = record->restart_count + 1};
    runtime->transition = NULL;
    complete(runtime, request);
}

bool runtime_is_changing(const struct runtime *runtime)
{
    return runtime->changing;
}

void runtime_abandon_change(struct runtime *runtime)
{
    runtime->change_deadline = 0;
}

bool runtime_submit(struct runtime *runtime, struct request *request)
{
    if (runtime->outstanding == MAILBOX_CAPACITY ||
        (runtime->changing && is_transfer(request->kind)))
        return false;
    if (request->kind == REQUEST_CHANGE) {
        runtime->changing = true;
        runtime->change_deadline = monotonic_now() + CHANGE_TIMEOUT_NS;
    }
    runtime->outstanding++;
    if (is_transfer(request->kind)) {
        append(&runtime->transfers, request);
        post(runtime, request, request->kind);
    } else {
        append(&runtime->transitions, request);
    }
    return true;
}

bool runtime_poll(struct runtime *runtime)
{
    for (struct request **link = &runtime->transfers; *link;) {
        if (is_served(*link))
            complete(runtime, take_first(link));
        else
            link = &(*link)->next;
    }
    if (runtime->transition && runtime->transition->kind == REQUEST_CHANGE)
        advance_change(runtime, runtime->transition);
    else if (runtime->transition && runtime->transition->kind == REQUEST_RESTART_RESOURCE)
        advance_restart(runtime, runtime->transition);
    else if (runtime->transition && has_ended_phase(runtime))
        end_phase(runtime);
    while (!runtime->transition && runtime->transitions &&
           (!new_fault(runtime) || outputs_are_safe(runtime)))
        begin_transition(runtime, take_first(&runtime->transitions));
    return runtime->outstanding > 0;
}

const struct fault *runtime_fault(const struct runtime *runtime)
{
    if (runtime->state == SCHEDULER_FAULTED)
        return &runtime->fault;
    const struct resource_record *latest = runtime->resources;
    for (uint32_t i = 1; i < runtime->group.thread_count; i++)
        if (runtime->resources[i].fault_number > latest->fault_number)
            latest = &runtime->resources[i];
    return latest->fault_number > 0 ? &latest->fault : NULL;
}

const struct fault *runtime_resource_fault(const struct runtime *runtime, uint32_t resource)
{
    const struct resource_record *record = &runtime->resources[first_level(runtime, resource)];
    return record->fault_number > 0 ? &record->fault : NULL;
}

enum scheduler_state runtime_resource_state(const struct runtime *runtime, uint32_t resource)
{
    if (runtime_resource_fault(runtime, resource))
        return SCHEDULER_FAULTED;
    if (runtime->state == SCHEDULER_FAULTED ||
        runtime->resources[first_level(runtime, resource)].is_stopped)
        return SCHEDULER_STOPPED;
    return runtime->state;
}

uint64_t runtime_restart_count(const struct runtime *runtime, uint32_t resource)
{
    return runtime->resources[first_level(runtime, resource)].restart_count;
}

uint64_t runtime_start_count(const struct runtime *runtime)
{
    return runtime->start_count;
}

struct dispatch_status runtime_resource_status(const struct runtime *runtime, uint32_t resource)
{
    return dispatch_status(runtime->group.threads[resource]);
}

const struct task_stats *runtime_task_stats(const struct runtime *runtime, uint32_t task)
{
    const uint32_t resource = runtime->application->program->tasks.items[task].resource;
    return scheduler_stats(runtime->application->schedulers[resource], task);
}
