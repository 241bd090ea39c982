/* Carries values from one program's memory to another's, by name and type. It serves retained
 * values and online change alike; docs/online-change.md has the rules.
 *
 * Matching compares each pair of types once, and never goes through an array's elements. */
#ifndef PLCVM_MIGRATE_MIGRATE_H
#define PLCVM_MIGRATE_MIGRATE_H

#include "base/bits.h"
#include "model/symbols/symbols.h"

enum {
    MIGRATE_LISTED_MISFITS = 16
};

struct migrate_options {
    uint8_t only;        /* unless 0: just what the new program declares with one of these flags */
    bool restarts_clock; /* the new program's time is 0, and timers go on from their ET */
    bool only_shared;    /* just what the old program's resources exchange */
    bool only_unshared;  /* just the rest */
};

/* In the old program's memory. */
struct migrate_place {
    uint32_t resource;
    uint32_t offset;
};

/* What depends on the values themselves. All zero is a clean start. */
struct migrate_outcome {
    /* A text that was cut, or a value that the new type lacks, which leaves the new one alone. */
    uint32_t misfit_count;
    struct migrate_place misfits[MIGRATE_LISTED_MISFITS];
    /* The first pointer whose target has no certain place in the new program. */
    bool is_dangling;
    struct migrate_place pointer;
    uint32_t target;
};

struct migrate_plan;

/* Both programs are verified and outlive the plan. */
struct migrate_plan *migrate_plan_create(const struct program *from, const struct program *to,
                                         struct migrate_options options, struct error *error);
void migrate_plan_destroy(struct migrate_plan *plan);

/* Fills in one resource's memory, which holds its initial values, from the memories of the old
 * program's resources. It neither allocates nor changes the old ones. */
void migrate_apply(const struct migrate_plan *plan, uint32_t resource, uint8_t *const from[],
                   uint8_t *to, struct migrate_outcome *outcome);

/* The same into a program of one resource, of just what one old resource holds. */
void migrate_apply_from(const struct migrate_plan *plan, uint32_t resource, const uint8_t *from,
                        uint8_t *to);

/* Whether an address lies in %I. A variable there never gets a value by its name. */
bool migrate_is_input(const struct program *program, uint32_t offset);

/* Some bits that a plan copies unchanged. */
struct migrate_piece {
    uint32_t resource; /* the old one */
    struct bit_range from;
    uint32_t to_bit;
};

typedef void migrate_piece_visitor(void *context, struct migrate_piece piece);

/* For a plan into a program of one resource, in which no value changes its type. Tells where it
 * copies some bits of the old resources that have their bit set in `resources`. It does not
 * allocate. */
void migrate_visit_pieces(const struct migrate_plan *plan, uint32_t resources,
                          struct bit_range bits, migrate_piece_visitor *visit, void *context);

/* The work of applying it to all resources, counted in bytes. */
uint64_t migrate_cost(const struct migrate_plan *plan);

enum migrate_verdict {
    MIGRATE_KEPT,
    MIGRATE_ADDED,
    MIGRATE_LOST,
    MIGRATE_VERDICT_COUNT
};

/* `reason` is NULL unless the value is lost. Returns false to end the report. */
typedef bool migrate_listener(void *context, enum migrate_verdict verdict, const char *name,
                              const char *reason);

/* Names each variable with that verdict, and the parts of kept ones that have another. "a[*].x"
 * stands for that part of every element. Constants are left out. */
void migrate_report(const struct migrate_plan *plan, const struct migrate_outcome *outcome,
                    enum migrate_verdict verdict, migrate_listener *listen, void *context);

/* Names the kept variables that will outlast fewer restarts, as their RETAIN or PERSISTENT is
 * gone. The verdict is MIGRATE_KEPT, and the reason says what has changed. */
void migrate_report_dropped_retain(const struct migrate_plan *plan, migrate_listener *listen,
                                   void *context);

/* `line` stores an address in the integer `name`, and may be NULL. Returns false to give up. */
typedef bool migrate_address_listener(void *context, const char *name,
                                      const struct source_line *line);

/* If any variable moves, names the old program's integers that may be left with a stale address.
 * Returns false if the listener gave up, or memory has run out. */
bool migrate_find_kept_addresses(const struct migrate_plan *plan, migrate_address_listener *listen,
                                 void *context);

/* Says which pointer is stranded, and why. */
void migrate_explain_dangling(const struct migrate_plan *plan,
                              const struct migrate_outcome *outcome, struct error *error);

#endif
