/* Lets one other thread see a resource's rounds: events, and samples of its memory.
 *
 * Both go through rings. All that is offered to a ring is numbered, whether or not there is room,
 * so the reader knows exactly how much it has missed, and where. */
#ifndef PLCVM_SCHEDULER_PROBE_H
#define PLCVM_SCHEDULER_PROBE_H

#include "base/ring.h"
#include "core/scheduler/scheduler.h"

enum {
    PROBE_CAPACITY = 4096,
    PROBE_OVERRUN_RESERVE = 1024, /* places that the other kinds leave free */
    PROBE_MAX_SAMPLERS = 8,
    PROBE_UNKNOWN = -1, /* as a value */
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
    uint64_t ordinal; /* among those of its kind */
    uint64_t scan;
    int64_t time_ns; /* on the telemetry clock */
    /* By kind: program time, duration, lateness, duration, skipped slots. */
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

/* Takes a sample after each round that is completed. */
struct sampler {
    struct ring samples;
    const struct memory_range *ranges;
    uint32_t range_count;
    _Atomic uint64_t offered;
};

struct probe {
    struct ring events;
    /* Whatever a reading of these counts is in the ring by then, or never will be. */
    _Atomic uint64_t offered[PROBE_KIND_COUNT];
    const atomic_bool *is_wanted; /* while false, all but overruns are only counted */

    _Atomic(struct sampler *) samplers[PROBE_MAX_SAMPLERS];
    _Atomic uint32_t sampler_count;
    atomic_bool is_sampling;

    /* The scheduler's. */
    uint64_t scan;          /* counts the rounds in which a task ran, from 1 at each start */
    int64_t round_start_ns; /* unknown if nobody listened then */
};

bool probe_init(struct probe *probe, const atomic_bool *is_wanted);
void probe_free(struct probe *probe);

/* For the reader. A sampler that was removed may be freed once probe_is_sampling has said no. */
void probe_add_sampler(struct probe *probe, uint32_t slot, struct sampler *sampler);
void probe_remove_sampler(struct probe *probe, uint32_t slot);
bool probe_is_sampling(const struct probe *probe);

/* For the scheduler, in this order. A round in which no task is ready ends after the first. */
void probe_wake(struct probe *probe, struct clock *telemetry);
void probe_begin_round(struct probe *probe, struct clock *telemetry, int64_t program_time);
void probe_begin_task(struct probe *probe, const struct scan_record *scan, int64_t lateness_ns);
void probe_end_task(struct probe *probe, const struct scan_record *scan, bool overran);
/* `memory` is NULL after a trap. */
void probe_end_round(struct probe *probe, struct clock *telemetry, int64_t program_time,
                     const uint8_t *memory);

#endif
