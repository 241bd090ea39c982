/* The members of struct io_host, which are private to this folder. */
#ifndef PLCVM_IO_IO_HOST_PARTS_H
#define PLCVM_IO_IO_HOST_PARTS_H

#include "core/io/driver_instance.h"
#include "core/io/force.h"

enum {
    PHASE_STATES = 4
};

/* A line of `bindings` or `safe_outputs`. */
struct setting {
    const char *name;
    const char *value;
    struct tree_place where;
};

struct settings {
    VECTOR(struct setting) list;
};

struct io_host {
    /* These do not change after io_host_create. */
    struct arena arena;
    struct clock *clock;
    const char *file; /* the name of the configuration file */
    int64_t safe_timeout_ns;
    int bus_priority;
    int follower_priority;
    bool separate_areas;
    VECTOR(struct driver_instance *) instances;
    VECTOR(struct mapping *) mappings;
    struct settings bindings;
    struct settings safe_outputs;
    /* Copies of the mapped variables' types, which outlast any program. */
    struct program *types;
    uint32_t next_variable_bit; /* the first I/O bit of the next variable to be mapped */
    uint32_t mapped_bytes;      /* the sum over all ranges, which may overlap */
    uint32_t image_size;
    struct memory_range outputs; /* the part of `image` that holds %Q */

    /* Used by the scan, under `lock`, which is NULL unless there are several resources. `image`
     * holds every mapped I/O bit as drivers are to observe it, whether or not the program uses that
     * bit. */
    struct lock *lock;
    uint8_t *image;
    struct round_stamp stamp;
    /* These four have a bit for each resource, and are reset when the program starts. */
    uint16_t resources_that_ran;       /* it has run a task */
    uint16_t resources_starting;       /* its values are still shown from `earlier_image` */
    _Atomic uint16_t resources_halted; /* it has halted alone; workers read this too */
    uint16_t resources_rejoining; /* it has been restarted alone, and has not run a task since */
    uint8_t *earlier_image;       /* a copy of `image` from before the last start */
    /* The name of an instance whose failure has made the outputs safe since the last start, or
     * NULL. */
    _Atomic(const char *) fatal_driver;

    /* The current enum plcvm_state, plus PHASE_STATES for each change of state so far. Two halts
     * thus have different phases, and a confirmation of the first cannot count for the second. */
    _Atomic uint32_t phase;
    atomic_bool quit;

    /* The mutex guards the members below it. The scan never takes it. */
    pthread_mutex_t mutex;
    /* Laid out like `image`, as is the mask of the bits that they replace. */
    uint8_t *safe_values;
    uint8_t *safe_mask;
    struct io_plan *plans; /* a list of all plans; the first is the one in use */
    VECTOR(struct force) forces;
    uint64_t force_generation;

    /* Used only by the thread that owns the host. */
    struct workers *workers; /* NULL until io_host_start */
    uint32_t polled_phase;
    uint32_t settling_phase;
    int64_t settle_deadline;
};

static inline enum plcvm_state phase_state(uint32_t phase)
{
    return (enum plcvm_state)(phase % PHASE_STATES);
}

/* Returns the phase that a change from `phase` to that state leads to. */
static inline uint32_t phase_after(uint32_t phase, enum plcvm_state state)
{
    return phase - phase_state(phase) + PHASE_STATES + state;
}

static inline int64_t io_host_now(const struct io_host *io_host)
{
    return clock_now(io_host->clock);
}

/* Changes the state if that is allowed, and returns whether it did. PLCVM_RUNNING may follow only
 * PLCVM_STARTING, and PLCVM_SHUTTING_DOWN is final. */
bool io_host_enter_state(struct io_host *io_host, enum plcvm_state state);

/* Tells the workers to send safe outputs. It never waits, so the scan may call it. */
void io_host_halt(struct io_host *io_host);

/* Initialises a mutex with priority inheritance, since a real-time bus driver may wait for it. */
void io_host_init_mutex(pthread_mutex_t *mutex);

/* Returns the same position in the configuration, with a file name that lasts as long as the
 * host. */
struct tree_place io_host_keep_place(struct io_host *io_host, struct tree_place place);

#endif
