/* The rule that keeps sequences from racing with the scan, which the compiler asks about too. */
#ifndef PLCVM_VERIFY_VERIFY_SEQUENCES_H
#define PLCVM_VERIFY_VERIFY_SEQUENCES_H

#include "model/program/program.h"

/* The first instruction of a function, from `from` on, that writes to a fixed address or lets
 * other code do so; or PROGRAM_NONE. `is_fixed` has room for a flag for each of its registers. */
uint32_t verify_find_global_write(const struct program *program, const struct function *function,
                                  uint32_t from, bool *is_fixed);

#endif
