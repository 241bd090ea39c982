/* Prints a program as text, for `plcvm disasm`. */
#ifndef PLCVM_EXPLAIN_DISASSEMBLE_H
#define PLCVM_EXPLAIN_DISASSEMBLE_H

#include <stdio.h>

#include "model/program/program.h"

/* Lists a verified program: memory, tasks, symbols and code. Returns false when memory has run
 * out. */
bool program_disassemble(const struct program *program, FILE *out);

#endif
