/* Says which task's long scan has made another skip slots, and what would prevent that. */
#ifndef PLCVM_JOURNAL_LONG_SCAN_ADVICE_H
#define PLCVM_JOURNAL_LONG_SCAN_ADVICE_H

#include "core/scheduler/task_stats.h"
#include "model/program/program.h"

struct long_scan_advice {
    const char *task; /* NULL if no long scan has delayed the task in question */
    uint64_t scan_ns;
    char text[320]; /* a clause for people; empty without a task */
};

struct long_scan_advice long_scan_advise(const struct program *program, const struct task *skipper,
                                         const struct task_stats *stats);

#endif
