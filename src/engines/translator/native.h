/* Translates a verified program to a shared object, with libgccjit. That library runs the
 * assembler and linker and may end the process, so only plcvm-jit links this layer. */
#ifndef PLCVM_TRANSLATOR_NATIVE_H
#define PLCVM_TRANSLATOR_NATIVE_H

#include "base/error.h"
#include "model/program/program.h"

/* Exports the instances' bodies and the resources' round functions, as engines/interpreter/native.h
 * describes. */
bool native_compile(const struct program *program, const char *output_path, struct error *error);

#endif
