/* Reads a program's variables as the tools do, up to a bounded number. */
#ifndef PLCVM_TESTS_FUZZ_DUMP_H
#define PLCVM_TESTS_FUZZ_DUMP_H

#include "core/sequences/sequencer.h"

/* Formats each value, parses it back and looks its name up. There is a memory for each resource. */
void dump_memories(const struct program *program, uint8_t *const memories[]);

void dump_sequences(const struct program *program, const struct sequencer *sequencer);

#endif
