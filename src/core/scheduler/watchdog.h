/* The watchdog times a scan from inside the scan's own thread, so it needs no other thread, CPU or
 * signal. The engine hands control back after each slice of work, and the clock is read then.
 *
 * The limit applies to CPU time, so that a scan that is stopped, starved or preempted does not trip
 * it. Reading CPU time costs a system call. So the first small share of the limit is measured in
 * elapsed time, which is never less, and a scan that ends within it does not read the CPU time at
 * all. */
#ifndef PLCVM_SCHEDULER_WATCHDOG_H
#define PLCVM_SCHEDULER_WATCHDOG_H

#include "base/clock.h"
#include "base/time_text.h"
#include "engines/interpreter/vm.h"

/* This applies only to a clock without CPU time. If a slice seems longer than this, the process is
 * assumed to have been stopped or starved, and only this much counts towards the limit. */
#define WATCHDOG_LONGEST_SLICE_NS (10 * NS_PER_MS)

/* Under a limit shorter than this, one slice can be much of the limit, so CPU time is measured from
 * the start. */
#define WATCHDOG_SHORT_LIMIT_NS (2 * NS_PER_MS)

enum {
    WATCHDOG_SHARES = 16, /* the first of this many parts of the limit is elapsed time */
    WATCHDOG_SLICE_FUEL = 20000,
    /* Each call begins with a full slice of fuel, so a series of short calls would never use one
     * up. The clock is therefore also read after this many calls. */
    WATCHDOG_CALLS_PER_READING = 8,
};

struct watchdog {
    struct clock *clock;
    int64_t limit_ns; /* 0 for none */
    int64_t last_reading;
    int64_t used_ns;    /* grows with elapsed time, and is corrected when CPU time is read */
    int64_t review_ns;  /* until `used_ns` exceeds this, only elapsed time is read */
    int64_t cpu_origin; /* the CPU time less `used_ns`, when that was last corrected */
    bool has_cpu_origin;
    uint32_t call_count;
};

/* These three are public only because the inline functions below use them. */
void watchdog_begin_cpu_time(struct watchdog *watchdog);
bool watchdog_review(struct watchdog *watchdog, int64_t slice_ns);
bool watchdog_has_time_left(void *watchdog);

static inline void watchdog_arm(struct watchdog *watchdog, struct clock *clock, int64_t limit_ns)
{
    *watchdog = (struct watchdog){.clock = clock,
                                  .limit_ns = limit_ns,
                                  .last_reading = clock_now(clock),
                                  .review_ns = (int64_t)((uint64_t)limit_ns / WATCHDOG_SHARES)};
    if (limit_ns < WATCHDOG_SHORT_LIMIT_NS)
        watchdog_begin_cpu_time(watchdog);
}

/* Reads the clock. Returns whether the limit has been passed. */
static inline bool watchdog_expired(struct watchdog *watchdog)
{
    const int64_t now = clock_now(watchdog->clock);
    const int64_t slice = now - watchdog->last_reading;
    watchdog->last_reading = now;
    watchdog->used_ns += slice;
    return watchdog->used_ns > watchdog->review_ns && watchdog_review(watchdog, slice);
}

/* The time between these two calls does not count towards the limit. */
void watchdog_pause(struct watchdog *watchdog);
void watchdog_resume(struct watchdog *watchdog);

/* Runs a whole call, with the arguments of vm_enter. VM_SUSPENDED means that the watchdog stopped
 * it. */
static inline enum vm_status watchdog_run(struct watchdog *watchdog, struct vm *vm,
                                          uint32_t function, const struct instance *instance,
                                          int64_t now_ns)
{
    if (++watchdog->call_count % WATCHDOG_CALLS_PER_READING == 0 &&
        !watchdog_has_time_left(watchdog)) {
        vm_enter(vm, function, instance, now_ns); /* so that vm_locate finds the call */
        return VM_SUSPENDED;
    }
    const struct vm_watch watch = {WATCHDOG_SLICE_FUEL, watchdog_has_time_left, watchdog};
    return vm_run_watched(vm, function, instance, now_ns, &watch);
}

#endif
