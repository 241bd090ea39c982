/* The last good values of a program's retained variables, in a buffer apart from program memory.
 * Capturing copies them into the buffer, a start restores them from it, and a save copies them from
 * it.
 *
 * docs/developing/internals.md says which thread may touch them in each state. */
#ifndef PLCVM_RUNTIME_RETAINED_H
#define PLCVM_RUNTIME_RETAINED_H

#include <stdatomic.h>

#include "model/migrate/migrate.h"

enum start_mode {
    START_WARM,  /* RETAIN and PERSISTENT variables keep their values */
    START_COLD,  /* only PERSISTENT ones do */
    START_CLEAR, /* none does */
};

enum retained_state {
    RETAINED_EMPTY, /* until the first start */
    RETAINED_FILLED,
    RETAINED_WITHHELD, /* stored values could not be loaded, so the program must not start */
};

/* Shared and unshared variables are captured at different moments, since any resource may change a
 * shared one. */
enum retained_part {
    RETAINED_UNSHARED,
    RETAINED_SHARED,
    RETAINED_PART_COUNT
};

/* Bits of the retained values that a capture must leave as they are. */
struct retained_exclusion {
    enum retained_part part;
    uint32_t resource;
    struct bit_range bits;
    uint8_t *scratch; /* holds them while the capture overwrites them */
};

/* The exclusions for all forced variables, whose forced values must not be retained. A zeroed
 * structure is empty. */
struct retained_exclusions {
    VECTOR(struct retained_exclusion) list;
    bool out_of_memory;
};

struct retained {
    const struct program *program;
    struct program *layout; /* a program of only the retained variables; see retain_layout.h */
    uint8_t *values;        /* the memory of `layout` */
    _Atomic(enum retained_state) state;
    /* Set while the values are reserved for the runtime's owner, which reads or fills them, so that
     * no dispatch thread may touch them. A dispatch thread sets this only while no resource is in a
     * round. */
    atomic_bool is_reserved;
    atomic_uint writer_count; /* threads that are bringing the values up to date */
    atomic_bool is_sealed;    /* no thread may begin another update */
    _Atomic(const struct retained_exclusions *) forced; /* or NULL; whoever sets it owns it */
    struct migrate_plan *capture[RETAINED_PART_COUNT];
    struct migrate_plan *restore[START_CLEAR];
};

/* `retained` must be zeroed, and must be freed even if this fails. The program must outlive it. */
bool retained_init(struct retained *retained, const struct program *program, struct error *error);
void retained_free(struct retained *retained);

/* Estimates the work of capturing everything, in bytes copied. */
uint64_t retained_cost(const struct retained *retained);

/* A dispatch thread calls these before and after any change of the values. If the first returns
 * false, nothing may be changed, but the second must still be called. */
bool retained_begin_update(struct retained *retained);
void retained_end_update(struct retained *retained);

/* Captures one resource's variables from its memory, except for the bits in `exclusions`, which may
 * be NULL. */
void retained_capture(struct retained *retained, enum retained_part part, uint32_t resource,
                      const uint8_t *memory, const struct retained_exclusions *exclusions);

/* Whether any of these bits of a resource's memory belongs to a retained variable. */
bool retained_covers(const struct retained *retained, uint32_t resource, struct bit_range bits);

/* Captures only those of `bits` that belong to retained variables. */
void retained_capture_bits(struct retained *retained, uint32_t resource, const uint8_t *memory,
                           struct bit_range bits);

/* Excludes some bits of program memory from captures. `resources` is a bit mask of the resources to
 * whose memories this applies. */
void retained_exclusions_add(struct retained_exclusions *exclusions,
                             const struct retained *retained, uint32_t resources,
                             struct bit_range bits);
void retained_exclusions_free(struct retained_exclusions *exclusions);

#endif
