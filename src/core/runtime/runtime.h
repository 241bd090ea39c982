/* A running program: a dispatch thread for each resource, and one state for them all.
 *
 * One thread owns a runtime and makes every call here. Only runtime_quit and runtime_destroy
 * wait, and callbacks run inside runtime_poll and runtime_state. */
#ifndef PLCVM_RUNTIME_RUNTIME_H
#define PLCVM_RUNTIME_RUNTIME_H

#include "core/runtime/dispatch.h"

struct runtime_options {
    struct dispatch_options dispatch[PROGRAM_MAX_RESOURCES];
    /* Called once for the fault that halted the program; may be NULL. */
    void (*on_fault)(void *context, const struct fault *fault);
    /* Asked again and again after a halt, which counts as a stop or a fault only once this says
     * yes; may be NULL. */
    bool (*outputs_are_safe)(void *context);
    void *context;
};

struct runtime;

/* Takes over the application, also when it fails. The runtime is READY until it is asked to start.
 * A REQUEST_CHANGE that is made gives the application to the change, and takes the new one. */
struct runtime *runtime_create(struct application *application,
                               const struct runtime_options *options, struct error *error);
struct application *runtime_application(const struct runtime *runtime);
const struct dispatch_group *runtime_group(const struct runtime *runtime);

/* Ends the threads after their rounds. Returns false if one is still inside a round after
 * `patience_ns`; then neither the runtime nor the program may be destroyed. */
bool runtime_quit(struct runtime *runtime, int64_t patience_ns);

/* Calls `done` for the requests that are left, served or not, with runtime_is_closing true. */
void runtime_destroy(struct runtime *runtime);
bool runtime_is_closing(const struct runtime *runtime);

/* Returns false if too many requests are waiting. Starts, stops, restarts and changes take turns.
 * Of saves and of changes, only one may be outstanding. A change turns FAULTED into STOPPED. */
bool runtime_submit(struct runtime *runtime, struct request *request);

/* From submitting a change until just before its `done`. Reads, writes and saves are refused
 * meanwhile, since their addresses would be the old program's. */
bool runtime_is_changing(const struct runtime *runtime);
/* A change that still waits for a round to end is given up, as if it had waited too long. */
void runtime_abandon_change(struct runtime *runtime);

/* Completes the requests that have been served. Returns whether any is still outstanding. */
bool runtime_poll(struct runtime *runtime);

/* Notices a new fault, too. */
enum scheduler_state runtime_state(struct runtime *runtime);

/* NULL unless the state was last seen as FAULTED. */
const struct fault *runtime_fault(const struct runtime *runtime);

/* Counts the starts, each of which clears the statistics. */
uint64_t runtime_start_count(const struct runtime *runtime);

struct dispatch_status runtime_resource_status(const struct runtime *runtime, uint32_t resource);
const struct task_stats *runtime_task_stats(const struct runtime *runtime, uint32_t task);

#endif
