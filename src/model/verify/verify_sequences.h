/* A sequence must not write a global, since that would race with the scan. The compiler uses this
 * check too, to report the statement at fault. */
#ifndef PLCVM_VERIFY_VERIFY_SEQUENCES_H
#define PLCVM_VERIFY_VERIFY_SEQUENCES_H

#include "model/program/program.h"

/* Returns the first instruction of a function, from `from` on, that writes to a fixed address or
 * lets other code do so. Returns PROGRAM_NONE if there is none. `is_fixed` is scratch space with
 * one flag for each of the function's registers. */
uint32_t verify_find_global_write(const struct program *program, const struct function *function,
                                  uint32_t from, bool *is_fixed);

#endif
