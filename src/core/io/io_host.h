/* The I/O host manages a daemon's drivers, the safe state of its outputs, and its forces.
 *
 *   driver ◄─► ranges ◄─ worker ─► triple buffers, write ring ◄─ scan ─► program memory
 *
 * The host outlasts online changes. Each program gets its own I/O plan, which tells the scan what
 * to copy. One thread owns the host and makes every call here except io_host_attach. */
#ifndef PLCVM_IO_IO_HOST_H
#define PLCVM_IO_IO_HOST_H

#include "core/runtime/application.h"
#include "platform/os/workers.h"
#include "platform/yaml/yaml_tree.h"

enum {
    IO_HOST_TEXT_MAX = 320
};

struct plcvm_driver;

struct io_host_options {
    const char *instance_name;
    /* Parts of the configuration; any may be NULL. They are needed only during io_host_create. */
    const struct tree_node *entries;
    const struct tree_node *bindings;
    const struct tree_node *safe_outputs;
    int64_t safe_timeout_ns;
    int bus_priority; /* for `raise_priority`; 0 refuses it */
    /* The same for a driver that follows a task; 0 to use `bus_priority`. */
    int follower_priority;
    struct clock *clock; /* any thread may read it */
    /* Drivers that are searched before the shared objects. The list ends with NULL, and may be
     * NULL. */
    const struct plcvm_driver *const *built_in;
};

/* A program reads these numbers in its `health:` variable, so they must not change. */
enum driver_health {
    DRIVER_STARTING,
    DRIVER_OK,
    DRIVER_DEGRADED,
    DRIVER_FAILED,
};

/* What a driver's failure leads to, as set by `on_error`. */
enum driver_reaction {
    REACTION_FAULT,
    REACTION_WARN,
    REACTION_IGNORE,
};

/* The status of one driver instance. */
struct driver_status {
    const char *name;
    const char *driver;
    enum driver_reaction on_error;
    enum driver_health health;
    int64_t since_ns; /* how long it has had this health */
    uint64_t exchanges;
    uint64_t outages;
    const char *task;               /* the task that it follows, or NULL */
    uint64_t lost_scans;            /* scans of that task whose outputs overflowed the queue */
    uint64_t late_inputs;           /* scans of it that began before their inputs had been read */
    bool lacks_safe_outputs;        /* safe outputs are due, and it has not confirmed them */
    char problem[IO_HOST_TEXT_MAX]; /* why it is degraded or failed */
    char last_failure[IO_HOST_TEXT_MAX];
    char description[IO_HOST_TEXT_MAX];
};

/* A line that a driver has logged. */
struct driver_note {
    bool is_warning;
    bool follows_gap; /* the rate limit has left out lines before it */
    char text[IO_HOST_TEXT_MAX];
};

struct io_host;

/* Loads the drivers and has them read their entries. No device is opened. */
struct io_host *io_host_create(const struct io_host_options *options, const struct program *program,
                               struct error *error);

/* Call this after the applications are destroyed and, if the host was started, only after
 * io_host_stop has succeeded. */
void io_host_destroy(struct io_host *io_host);

/* Checks that the bindings, ranges and safe outputs fit a program. */
bool io_host_check(struct io_host *io_host, const struct program *program, struct error *error);

/* Makes an application's I/O plan, or says why its program does not fit. Any thread may call
 * this. */
bool io_host_attach(struct io_host *io_host, struct application *application, struct error *error);

/* Starts the drivers' workers, and waits a limited time for the first exchange of each. */
bool io_host_start(struct io_host *io_host, struct workers *workers, struct error *error);

/* Call this every few milliseconds. It detects drivers that hang, wakes the drivers after a change
 * of state, and logs values that the scan has refused. */
void io_host_poll(struct io_host *io_host);

/* Requests safe outputs without waiting. Returns true once every instance has confirmed them or
 * failed, or the timeout has passed. */
bool io_host_settle(struct io_host *io_host);

/* Switches to the safe outputs at once and permanently, whatever the scan does. */
void io_host_begin_shutdown(struct io_host *io_host);

/* Waits for io_host_settle, and ends the drivers. Returns false if a driver has not returned in
 * time. That driver still uses the host and its worker, so neither may be destroyed. */
bool io_host_stop(struct io_host *io_host);

uint32_t io_host_driver_count(const struct io_host *io_host);
void io_host_driver_status(struct io_host *io_host, uint32_t index, struct driver_status *status);

/* Returns true only for the first call for an instance in each halt, so that unconfirmed safe
 * outputs are reported once. */
bool io_host_note_unsafe(struct io_host *io_host, uint32_t index);

/* Takes the oldest line that an instance has logged. Returns false if there is none. */
bool io_host_take_note(struct io_host *io_host, uint32_t index, struct driver_note *note);

const char *driver_health_name(enum driver_health health);
const char *driver_reaction_name(enum driver_reaction reaction);

#endif
