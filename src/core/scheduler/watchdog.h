/* Times a scan from inside its own thread, so it needs no other thread, CPU or signal: the engine
 * hands control back after each slice of work, and the clock is read then.
 *
 * The limit is on CPU time, so that a stopped, starved or preempted scan is not blamed. Reading
 * that costs a system call. So the first small share of the limit is measured in elapsed time,
 * which is never less, and a scan that ends within it does not read the CPU time at all. */
#ifndef PLCVM_SCHEDULER_WATCHDOG_H
#define PLCVM_SCHEDULER_WATCHDOG_H

#include "base/clock.h"
#include "base/time_text.h"
#include "engines/interpreter/vm.h"

/* Only for a clock without CPU time. If a slice seems longer than this, the process is taken to
 * have been stopped or starved, and only this much is held against the program. */
#define WATCHDOG_LONGEST_SLICE_NS (10 * NS_PER_MS)

/* One slice can be much of a shorter limit, so CPU time is then measured from the start. */
#define WATCHDOG_SHORT_LIMIT_NS (2 * NS_PER_MS)

enum {
    WATCHDOG_SHARES = 16 /* of the limit; the first is measured in elapsed time */
};

struct watchdog {
    struct clock *clock;
    int64_t limit_ns; /* 0 for none */
    int64_t last_reading;
    int64_t used_ns;    /* grows with elapsed time, and is corrected when CPU time is read */
    int64_t review_ns;  /* up to this much use, nothing but the elapsed time is read */
    int64_t cpu_origin; /* the CPU time less `used_ns`, when that was last corrected */
    bool has_cpu_origin;
    uint32_t call_count;
};

/* For the inline functions. */
void watchdog_begin_cpu_time(struct watchdog *watchdog);
bool watchdog_review(struct watchdog *watchdog, int64_t slice_ns);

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

/* Between these two, whatever the thread does is no part of the scan. */
void watchdog_pause(struct watchdog *watchdog);
void watchdog_resume(struct watchdog *watchdog);

/* Runs an entered call to its end. VM_SUSPENDED means that the watchdog stopped it. */
enum vm_status watchdog_run(struct watchdog *watchdog, struct vm *vm);

#endif
