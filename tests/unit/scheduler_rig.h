/* A scheduler on a clock that moves only when a test says so, or when a program works. */
#ifndef PLCVM_TESTS_SCHEDULER_RIG_H
#define PLCVM_TESTS_SCHEDULER_RIG_H

#include "core/scheduler/scheduler.h"

#define MS NS_PER_MS
#define RIG_EPOCH (7 * NS_PER_DAY + 123)

enum {
    RIG_INSTANCES = 8,
    RIG_TRACE = 64,
};

/* The variables of one instance. Its init sets `divisor` to 1. */
struct rig_instance {
    int64_t letter; /* 'a' for the first, and so on */
    int64_t runs;
    int64_t time; /* as the program last saw it */
    int64_t cost_ns;
    int64_t divisor;
    int64_t hangs; /* loops while this is set, at 10 ns an iteration */
};

struct rig_memory {
    int64_t null;
    int64_t worked_ns; /* work that has not been added to the clock yet */
    int64_t rounds;
    int64_t trace_length;
    char trace[RIG_TRACE]; /* the letters of the instances that ran */
    uint8_t singles[8];
    struct rig_instance instances[RIG_INSTANCES];
};

struct rig {
    struct clock clock; /* first, so that it can be cast back */
    int64_t now;
    int64_t stall_ns; /* added at the first reading of the clock after some work */
    int64_t stalled_ns;
    uint32_t cpu_readings;
    struct program *program;
    struct scheduler *scheduler;
    struct rig_memory *memory;
    struct rig_instance *instances;
    struct scan_record last_scan;
    uint64_t observed;
    char trace[RIG_TRACE + 1];
};

struct task rig_cyclic(int64_t interval_ns, uint32_t priority);
struct task rig_freewheeling(uint32_t priority);
/* Returns a task with a SINGLE input. Without an interval it is an event task. */
struct task rig_on_single(uint32_t single, int64_t interval_ns);

void rig_init(struct rig *rig);
/* A test may set `clock.cpu_time` to this. By default the rig's clock has no CPU time. */
int64_t rig_cpu_time(struct clock *clock);
/* Adds a task with that many instances. */
void rig_add(struct rig *rig, struct task task, uint32_t instance_count);
/* Creates the scheduler. The rig's clock stands in for any that the options lack. */
void rig_create(struct rig *rig, struct scheduler_options options);
void rig_start(struct rig *rig);
void rig_free(struct rig *rig);

/* Runs a round at a time since the start. Returns the letters of the instances that ran. */
const char *rig_round_at(struct rig *rig, int64_t time);
int64_t rig_next_due(const struct rig *rig);
struct task_summary rig_summary(const struct rig *rig, uint32_t task);

#define assert_round(rig, time, letters)                           \
    do {                                                           \
        const char *what_ran = rig_round_at(rig, (int64_t)(time)); \
        ck_assert_str_eq(what_ran, letters);                       \
    } while (0)

#endif
