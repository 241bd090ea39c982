/* Requests real-time scheduling and locked memory from Linux, and explains a refusal. */
#ifndef PLCVM_OS_REALTIME_H
#define PLCVM_OS_REALTIME_H

#include "base/error.h"

enum {
    REALTIME_ANY_CPU = -1
};

struct realtime_request {
    int priority; /* for SCHED_FIFO; 0 for SCHED_OTHER */
    int cpu;      /* or REALTIME_ANY_CPU */
};

struct realtime_actual {
    int priority; /* as read back: 0 unless the thread is SCHED_FIFO */
    int cpu;
    int policy_errno;
    int cpu_errno;
};

/* Sets the calling thread's policy, CPU and timer slack, whatever it inherited. */
struct realtime_actual realtime_enter(struct realtime_request requested);

/* Each returns whether that part was granted; if not, the error names the likely cause. */
bool realtime_check_policy(struct realtime_request requested, struct realtime_actual actual,
                           struct error *error);
bool realtime_check_cpu(struct realtime_request requested, struct realtime_actual actual,
                        struct error *error);

/* Faults in and locks what is mapped now, but for libraries and stacks that no scan uses. Later
 * allocations stay unlocked until the next call: under a small RLIMIT_MEMLOCK they would fail. */
bool realtime_lock_memory(struct error *error);

const char *realtime_policy_name(struct realtime_actual actual);

#endif
