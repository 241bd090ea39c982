/* Translates a verified program to a shared object, with libgccjit. That library runs the
 * assembler and linker and may end the process, so only plcvm-jit links this layer. */
#ifndef PLCVM_TRANSLATOR_COMPILE_H
#define PLCVM_TRANSLATOR_COMPILE_H

#include "base/error.h"
#include "model/program/program.h"

/* Writes a shared object that exports the instances' bodies and the resources' round_start
 * functions, as engines/interpreter/native_interface.h describes. A long program is compiled by up
 * to `most_processes` at once, which must be at least 1. */
bool native_compile(const struct program *program, uint32_t most_processes, const char *output_path,
                    struct error *error);

#endif
