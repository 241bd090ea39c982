/* Estimates, from the scan times of native code, whether the interpreter would be fast enough. */
#ifndef PLCVM_ENGINE_INTERPRETER_ESTIMATE_H
#define PLCVM_ENGINE_INTERPRETER_ESTIMATE_H

#include "base/error.h"
#include "model/program/program.h"

struct scan_times {
    uint64_t usual_ns;
    uint64_t longest_ns;
};

/* Returns whether the interpreter can be expected to keep every task's interval and watchdog. If
 * not, `reason` names the limit. `times` has an item for each task. `watchdog_ns` is for the tasks
 * without a limit of their own, and 0 means none. */
bool interpreter_keeps_up(const struct program *program, const struct scan_times times[],
                          int64_t watchdog_ns, struct error *reason);

#endif
