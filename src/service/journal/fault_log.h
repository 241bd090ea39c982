/* A fault's journal entry. */
#ifndef PLCVM_JOURNAL_FAULT_LOG_H
#define PLCVM_JOURNAL_FAULT_LOG_H

#include "model/explain/fault.h"
#include "service/journal/journal.h"

/* `recording` is the path of one, or NULL. */
void fault_log(const struct journal *journal, const struct program *program,
               const struct fault *fault, const char *recording);

/* For a trap that has ended only its sequence. */
void fault_log_sequence(const struct journal *journal, const struct program *program,
                        const struct fault *fault);

#endif
