/* A runtime runs an application: it has a dispatch thread for each resource, and keeps one state
 * for them all.
 *
 * One thread, the runtime's owner, makes every call here. Only runtime_quit and runtime_destroy
 * wait, and callbacks run inside runtime_poll and runtime_state. */
#ifndef PLCVM_RUNTIME_RUNTIME_H
#define PLCVM_RUNTIME_RUNTIME_H

#include "core/runtime/dispatch.h"

struct runtime_options {
    struct dispatch_options dispatch[PROGRAM_MAX_RESOURCES];
    /* Called once for each fault. The state is FAULTED by then, unless the fault has halted only
     * its resource. May be NULL. */
    void (*on_fault)(void *context, const struct fault *fault);
    /* Called after that if the state has become FAULTED. `is_by_fault` is false if it has because
     * the resources that an earlier fault had left running were stopped. May be NULL. */
    void (*on_faulted)(void *context, bool is_by_fault);
    /* Polled after a halt. The halt is reported as a stop or a fault only once this returns true.
     * May be NULL. */
    bool (*outputs_are_safe)(void *context);
    void *context;
};

struct runtime;

/* Takes ownership of the application, even if it fails. The runtime is READY until it is asked to
 * start. After a successful REQUEST_CHANGE, the runtime owns the new application and the change
 * owns the old one. */
struct runtime *runtime_create(struct application *application,
                               const struct runtime_options *options, struct error *error);
struct application *runtime_application(const struct runtime *runtime);
const struct dispatch_group *runtime_group(const struct runtime *runtime);

/* Ends the threads after their rounds. Returns false if one is still inside a round after
 * `timeout_ns`; then neither the runtime nor the program may be destroyed. */
bool runtime_quit(struct runtime *runtime, int64_t timeout_ns);

/* Calls `done` for every remaining request, served or not. Meanwhile runtime_is_closing returns
 * true. */
void runtime_destroy(struct runtime *runtime);
bool runtime_is_closing(const struct runtime *runtime);

/* Queues a request. Returns false if too many are waiting, or for a read, write or save during a
 * change. Starts, stops, restarts and changes are done one at a time, in order. At most one save
 * and one change may be outstanding. A change turns FAULTED into STOPPED. */
bool runtime_submit(struct runtime *runtime, struct request *request);

/* True from the submission of a change until just before its `done` is called. Reads, writes and
 * saves are refused meanwhile, since their addresses would be the old program's. */
bool runtime_is_changing(const struct runtime *runtime);
/* Gives up a change that is still waiting for a round to end, as if it had timed out. */
void runtime_abandon_change(struct runtime *runtime);

/* Completes the requests that have been served. Returns whether any is still outstanding. */
bool runtime_poll(struct runtime *runtime);

/* Returns the state, after checking for a new fault and reporting it to `on_fault`. */
enum scheduler_state runtime_state(struct runtime *runtime);

/* Returns the fault that has made the state FAULTED, as that was last seen. Failing that, returns
 * the latest fault of a resource that is halted alone, or NULL. */
const struct fault *runtime_fault(const struct runtime *runtime);

/* These take any level of a declared resource, and tell what was last seen of that resource. The
 * fault is NULL unless it is the resource's own. The count is of its restarts alone. */
enum scheduler_state runtime_resource_state(const struct runtime *runtime, uint32_t resource);
const struct fault *runtime_resource_fault(const struct runtime *runtime, uint32_t resource);
uint64_t runtime_restart_count(const struct runtime *runtime, uint32_t resource);

/* Counts the starts, each of which clears the statistics. */
uint64_t runtime_start_count(const struct runtime *runtime);

struct dispatch_status runtime_resource_status(const struct runtime *runtime, uint32_t resource);
const struct task_stats *runtime_task_stats(const struct runtime *runtime, uint32_t task);

#endif
