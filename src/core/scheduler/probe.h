/* A probe lets one other thread, the reader, observe a resource's rounds: it delivers timing
 * events, and samples of program memory.
 *
 * Both go through rings. Every item is numbered, whether or not its ring has room for it, so the
 * reader knows exactly how many it has missed, and where. */
#ifndef PLCVM_SCHEDULER_PROBE_H
#define PLCVM_SCHEDULER_PROBE_H

#include "base/ring.h"
#include "core/scheduler/scheduler.h"

enum {
    PROBE_CAPACITY = 4096,
    PROBE_OVERRUN_RESERVE = 1024, /* ring entries that only overrun events may use */
    PROBE_MAX_SAMPLERS = 8,
    PROBE_UNKNOWN = -1, /* a time or value that was not measured */
};

enum probe_kind {
    PROBE_CYCLE_START,
    PROBE_CYCLE_END,
    PROBE_TASK_START,
    PROBE_TASK_END,
    PROBE_OVERRUN,
    PROBE_KIND_COUNT
};

struct probe_event {
    uint64_t ordinal; /* its number among the events of its kind */
    uint64_t scan;
    int64_t time_ns; /* on the telemetry clock */
    /* The meaning depends on the kind: the program time for a cycle's start, the lateness for a
     * task's start, the duration for either end, and the skipped slots for an overrun. */
    int64_t value;
    uint32_t task; /* or PROGRAM_NONE */
    uint8_t kind;  /* enum probe_kind */
    bool trapped;
};

struct sample {
    uint64_t ordinal;
    uint64_t scan;
    int64_t program_time;
    uint8_t bytes[]; /* the ranges' contents, one after another */
};

/* A sampler copies some ranges of memory into its ring after each completed round. */
struct sampler {
    struct ring samples;
    const struct memory_range *ranges;
    uint32_t range_count;
    _Atomic uint64_t offered;
};

struct probe {
    struct ring events;
    /* These count the events of each kind. An event is counted only after it has been put in the
     * ring or dropped. */
    _Atomic uint64_t offered[PROBE_KIND_COUNT];
    /* While this is false, events other than overruns are counted but not put in the ring. */
    const atomic_bool *is_wanted;

    _Atomic(struct sampler *) samplers[PROBE_MAX_SAMPLERS];
    _Atomic uint32_t sampler_count;
    atomic_bool is_sampling;

    /* Only the scheduler's thread uses the remaining members. */
    uint64_t scan;          /* counts the rounds in which a task ran, from 1 at each start */
    int64_t round_start_ns; /* PROBE_UNKNOWN if events were not wanted then */
};

bool probe_init(struct probe *probe, const atomic_bool *is_wanted);
void probe_free(struct probe *probe);

/* The reader calls these. It may free a sampler that it has removed once probe_is_sampling has
 * returned false. */
void probe_add_sampler(struct probe *probe, uint32_t slot, struct sampler *sampler);
void probe_remove_sampler(struct probe *probe, uint32_t slot);
bool probe_is_sampling(const struct probe *probe);

/* The scheduler calls these in this order. A round in which no task is ready calls only the
 * first. */
void probe_wake(struct probe *probe, struct clock *telemetry);
void probe_begin_round(struct probe *probe, struct clock *telemetry, int64_t program_time);
void probe_begin_task(struct probe *probe, const struct scan_record *scan, int64_t lateness_ns);
void probe_end_task(struct probe *probe, const struct scan_record *scan, bool overran);
/* `memory` is NULL after a trap. */
void probe_end_round(struct probe *probe, struct clock *telemetry, int64_t program_time,
                     const uint8_t *memory);

#endif
