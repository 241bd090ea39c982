/* The verifier, which is the trust boundary for programs. Engines and tools rely on what it proves,
 * and do not check that again. */
#ifndef PLCVM_VERIFY_VERIFY_H
#define PLCVM_VERIFY_VERIFY_H

#include "base/error.h"
#include "model/program/program.h"

/* Proves limits, operands, registers, jumps, call depth, each instance's scope, the task table,
 * that the process image and every symbol lie in memory, and that every name is printable. */
bool program_verify(struct program *program, struct error *error);

/* Checks one task again, after its settings were changed. */
bool program_verify_task(const struct program *program, const struct task *task,
                         struct error *error);

#endif
