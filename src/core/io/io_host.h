/* Field I/O for one daemon: its drivers, the safe state of its outputs, and its forces.
 *
 *   driver ◄─► ranges ◄─ worker ─► triple buffers, write ring ◄─ scan, by a plan ─► program memory
 *
 * A hub outlasts online changes, and each program gets a plan of its own. One thread owns the hub
 * and makes every call here but io_host_attach. */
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
    int bus_priority;    /* for a driver that asks; 0 refuses */
    struct clock *clock; /* any thread may read it */
    /* Tried before the shared objects. Ends with NULL; may be NULL. */
    const struct plcvm_driver *const *built_in;
};

/* The numbers are what a program reads. */
enum driver_health {
    DRIVER_STARTING,
    DRIVER_OK,
    DRIVER_DEGRADED,
    DRIVER_FAILED,
};

enum driver_reaction {
    REACTION_FAULT,
    REACTION_WARN,
    REACTION_IGNORE,
};

/* A link is one instance of a driver. */
struct driver_status {
    const char *name;
    const char *driver;
    enum driver_reaction on_error;
    enum driver_health health;
    int64_t since_ns; /* how long the health has been so */
    uint64_t exchanges;
    uint64_t outages;
    bool lacks_safe_outputs;        /* they are due, and it has not confirmed them */
    char problem[IO_HOST_TEXT_MAX]; /* why it is degraded or failed */
    char last_failure[IO_HOST_TEXT_MAX];
    char description[IO_HOST_TEXT_MAX];
};

struct driver_note {
    bool is_warning;
    bool follows_gap; /* the rate limit has left out lines before it */
    char text[IO_HOST_TEXT_MAX];
};

struct io_host;

/* Loads the drivers and has them read their entries. No device is opened. */
struct io_host *io_host_create(const struct io_host_options *options, const struct program *program,
                               struct error *error);

/* After the applications, and after io_host_stop has succeeded if the hub was started. */
void io_host_destroy(struct io_host *io_host);

/* Whether the bindings, ranges and safe outputs fit a program. */
bool io_host_check(struct io_host *io_host, const struct program *program, struct error *error);

/* Gives an application its plan, or says why its program does not fit. Any thread may call. */
bool io_host_attach(struct io_host *io_host, struct application *application, struct error *error);

/* Runs the drivers, and waits a limited time for the first exchange of each. */
bool io_host_start(struct io_host *io_host, struct workers *workers, struct error *error);

/* To be called every few milliseconds: notices a driver that hangs, and wakes the others. */
void io_host_poll(struct io_host *io_host);

/* Asks for safe outputs. True once every link has confirmed them or failed, or time is up. */
bool io_host_settle(struct io_host *io_host);

/* Makes the outputs safe for good, at once, whatever the scan does. */
void io_host_begin_shutdown(struct io_host *io_host);

/* Waits for io_host_settle, and ends the drivers. False if one has not returned in time; it still
 * uses the hub and its worker then. */
bool io_host_stop(struct io_host *io_host);

uint32_t io_host_driver_count(const struct io_host *io_host);
void io_host_driver_status(struct io_host *io_host, uint32_t index, struct driver_status *status);

/* True only the first time in each halt, so that unconfirmed outputs are reported once. */
bool io_host_note_unsafe(struct io_host *io_host, uint32_t index);

/* Takes the oldest line that the driver has logged. */
bool io_host_take_note(struct io_host *io_host, uint32_t index, struct driver_note *note);

const char *driver_health_name(enum driver_health health);
const char *driver_reaction_name(enum driver_reaction reaction);

#endif
