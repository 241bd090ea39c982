/* Writes the journal entry of a fault, with its place in the source and its chain of calls. */
#ifndef PLCVM_JOURNAL_FAULT_LOG_H
#define PLCVM_JOURNAL_FAULT_LOG_H

#include "model/explain/fault.h"
#include "service/journal/journal.h"

/* Logs a fault that has halted the program. `recording` is the path of its recording, or NULL. */
void fault_log(const struct journal *journal, const struct program *program,
               const struct fault *fault, const char *recording);

/* The same for a fault that has halted only its resource. */
void fault_log_resource(const struct journal *journal, const struct program *program,
                        const struct fault *fault, const char *recording);

/* Logs a trap that has ended only its sequence. */
void fault_log_sequence(const struct journal *journal, const struct program *program,
                        const struct fault *fault);

#endif
