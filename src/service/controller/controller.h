/* The controller holds the running program and its runtime. Features send their requests through
 * it, and register listeners to be told what happens. It knows none of them.
 *
 * Every function is for the reactor's thread, unless its comment says otherwise. */
#ifndef PLCVM_CONTROLLER_CONTROLLER_H
#define PLCVM_CONTROLLER_CONTROLLER_H

#include "core/runtime/runtime.h"
#include "service/environment/environment.h"
#include "service/registry/call.h"

/* Any member may be NULL. Listeners are called in the order of their registration. */
struct controller_listener {
    /* Adds the feature's attachment to a new application. For an online change this runs on a
     * worker while the old program runs, so it may read only what is fixed for the daemon's life.
     * A failure refuses the change. */
    bool (*attach)(void *context, struct application *application, struct error *error);

    /* The first program has been started, and systemd has been told that the daemon is ready. */
    void (*ready)(void *context);

    /* These four follow an online change. Only one is under way at a time. The first runs on a
     * worker, and gets ready whatever is slow. The second runs just before the swap is requested.
     * Both may refuse the change. */
    bool (*prepare_change)(void *context, const struct change *change, struct error *error);
    bool (*admit_change)(void *context, const struct change *change, struct error *error);
    /* The controller has the new program, and the old application still exists. */
    void (*change_made)(void *context, const struct change *change);
    /* The change was refused at some step, perhaps before the two above, or it was a dry run. */
    void (*change_dropped)(void *context);

    /* The runtime has accepted a request, and has not begun to serve a start, stop or change. */
    void (*request_submitted)(void *context, const struct request *request);

    /* Asked repeatedly after a halt. The halt counts as a stop or a fault once all say yes. */
    bool (*outputs_are_safe)(void *context);

    /* A fault has halted the program, and state_changed follows. Or, if the state is not FAULTED,
     * it has halted only its resource. */
    void (*fault)(void *context, const struct fault *fault);

    /* The program is now running, stopped or faulted. `cause` may be NULL. */
    void (*state_changed)(void *context, enum scheduler_state state, const char *cause);

    /* One resource, given by its first level, has been restarted alone. `cause` may be NULL. */
    void (*resource_restarted)(void *context, uint32_t resource, const char *cause);

    /* controller_report_state has told of every change of state, if there was any. */
    void (*state_reported)(void *context);

    /* A connection to the control socket has ended; see `connection` in struct call. */
    void (*connection_closed)(void *context, const void *connection);
};

struct controller;

/* Takes over the program, also when it fails. The environment needs only its configuration yet. */
struct controller *controller_create(const struct environment *environment, struct program *program,
                                     struct error *error);

/* Destroys the program too. The runtime must have been destroyed. */
void controller_destroy(struct controller *controller);

/* Registers a static listener. The context must last until controller_destroy_runtime. */
void controller_listen(struct controller *controller, const struct controller_listener *listener,
                       void *context);

/* Makes a program ready to run, with every listener's attachment. A worker may call this. */
struct application *controller_create_application(struct controller *controller,
                                                  const struct program *program,
                                                  struct error *error);

/* Creates the dispatch threads for the first application, which it takes over, also when it
 * fails. */
bool controller_create_runtime(struct controller *controller, struct application *application,
                               struct error *error);

/* Completes the requests that are left, destroys the runtime, and forgets the listeners. */
void controller_destroy_runtime(struct controller *controller);

/* An online change replaces these two, so a feature must not keep the pointers. */
const struct program *controller_program(const struct controller *controller);
struct application *controller_application(const struct controller *controller);

/* Returns NULL before controller_create_runtime and after controller_destroy_runtime. Requests go
 * through controller_submit, never straight to the runtime. */
struct runtime *controller_runtime(const struct controller *controller);

/* Returns the priority and CPU that the configuration asks for a resource's dispatch thread. */
struct realtime_request controller_realtime_request(const struct controller *controller,
                                                    uint32_t resource);

/* Returns what all schedulers share about a debugger's pauses, or NULL if debugging is disabled. */
struct debug_pause *controller_debug_pause(struct controller *controller);

/* Returns the state. If the program has just faulted, the listeners are told first. */
enum scheduler_state controller_state(const struct controller *controller);

/* Returns the state as users see it, which is "paused" while a debugger holds a running program. */
const char *controller_state_name(const struct controller *controller);
bool controller_is_paused(const struct controller *controller);

/* Returns whether the resource's thread has been inside one round for over a second. */
bool controller_is_stalled(const struct controller *controller, uint32_t resource);

/* Works as runtime_submit, and sees to it that the request's `done` is called. */
bool controller_submit(struct controller *controller, struct request *request);

/* Submits a request for a call. If the runtime refuses it, fails the call and returns false. */
bool controller_submit_call(struct controller *controller, struct call *call,
                            struct request *request);

/* For the `done` of such a request. If shutdown came first, fails the call and returns false. */
bool controller_has_served(const struct controller *controller, struct call *call);

/* Tells the listeners of a start or stop since the last report. Whoever has requested one calls
 * this when it is done. `cause` may be NULL. */
void controller_report_state(struct controller *controller, const char *cause);

/* Each of these tells the listeners, through the member that it is named after. */
void controller_announce_ready(const struct controller *controller);
bool controller_prepare_change(const struct controller *controller, const struct change *change,
                               struct error *error);
bool controller_admit_change(const struct controller *controller, const struct change *change,
                             struct error *error);
void controller_announce_change_made(const struct controller *controller,
                                     const struct change *change);
void controller_announce_change_dropped(const struct controller *controller);
void controller_announce_connection_closed(const struct controller *controller,
                                           const void *connection);

/* Takes over the program that a change has swapped in. Returns the old one, for the caller to
 * destroy after its application. */
struct program *controller_replace_program(struct controller *controller, struct program *program);

/* Returns how many programs have been swapped in. */
uint64_t controller_change_count(const struct controller *controller);

/* The path of the recording of the last fault that has this `resource`, or NULL. The text belongs
 * to whoever has set it. */
void controller_set_fault_recording(struct controller *controller, uint32_t resource,
                                    const char *path);
const char *controller_fault_recording(const struct controller *controller, uint32_t resource);

#endif
