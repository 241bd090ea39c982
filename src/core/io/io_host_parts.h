/* The inside of a hub. */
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
    /* Fixed once it is created. */
    struct arena arena;
    struct clock *clock;
    const char *file; /* the configuration's */
    int64_t safe_timeout_ns;
    int bus_priority;
    bool separate_areas;
    VECTOR(struct driver_instance *) instances;
    VECTOR(struct mapping *) mappings;
    struct settings bindings;
    struct settings safe_outputs;
    struct program *types; /* of the mapped variables, copied so that they outlast any program */
    uint32_t next_place;   /* for a variable */
    uint32_t mapped_bytes; /* of all ranges, which may overlap */
    uint32_t image_size;
    struct memory_range outputs; /* in the image */

    /* The scan's, under a lock that only several resources need. The image holds every mapped
     * place as the observers are to see it, whether or not the program has it. */
    struct lock *lock;
    uint8_t *image;
    struct round_stamp stamp;
    /* Each has a bit for each resource, and counts from the last start. */
    uint16_t resources_that_ran; /* a task */
    uint16_t resources_awaited;  /* whose values are still shown from `earlier_image` */
    uint8_t *earlier_image;      /* as it was before that start */
    /* The name of a link whose failure has made the outputs safe since that start, or NULL. */
    _Atomic(const char *) fatal_driver_instance;

    /* An enum plcvm_state, plus PHASE_STATES for each change of it. */
    _Atomic uint32_t phase;
    atomic_bool quit;

    /* The scan never takes this. */
    pthread_mutex_t mutex;
    uint8_t *safe_values; /* laid out like the image, as is the mask of what they replace */
    uint8_t *safe_mask;
    struct io_plan *plans; /* all that exist, the one in use first */
    VECTOR(struct force) forces;
    uint64_t force_generation;

    /* The owner's. */
    struct workers *workers; /* NULL unless it has been started */
    uint32_t polled_phase;
    uint32_t settling_phase;
    int64_t settle_deadline;
};

static inline enum plcvm_state phase_state(uint32_t phase)
{
    return (enum plcvm_state)(phase % PHASE_STATES);
}

static inline int64_t io_host_now(const struct io_host *io_host)
{
    return clock_now(io_host->clock);
}

/* Returns whether the state changed. Only a start leads from PLCVM_HALTED, and nothing from
 * PLCVM_SHUTTING_DOWN. */
bool io_host_enter_state(struct io_host *io_host, enum plcvm_state state);

/* Has the workers send safe outputs, and never waits. */
void io_host_halt(struct io_host *io_host);

/* A mutex that lends its holder the priority of a bus that waits for it. */
void io_host_init_mutex(pthread_mutex_t *mutex);

/* The same place, with a file name that lasts as long as the hub. */
struct tree_place io_host_keep_place(struct io_host *io_host, struct tree_place place);

#endif
