/* Random verified programs, to compare an engine with the reference evaluator.
 *
 * They use every opcode, scalar and operand space, and always end. Instance 0 is the one to run. */
#ifndef PLCVM_TESTS_RANDOM_PROGRAM_H
#define PLCVM_TESTS_RANDOM_PROGRAM_H

#include "model/program/program.h"

struct program *random_program(uint64_t seed);

/* Combines the programs of consecutive seeds as the instances of one program, for an engine that is
 * slow to start. */
struct program *random_program_batch(uint64_t first_seed, uint32_t count);

/* Fills the program's memory with values to start from, many of them at the edge of a type. */
void random_program_fill(const struct program *program, uint64_t seed, uint8_t *memory);

#endif
