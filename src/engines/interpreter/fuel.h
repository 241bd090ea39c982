/* What an instruction costs in fuel, for both engines. One unit is about the time of one simple
 * instruction. An instruction costs what its slowest operands would, whatever they hold. */
#ifndef PLCVM_INTERPRETER_FUEL_H
#define PLCVM_INTERPRETER_FUEL_H

#include "model/program/instruction.h"

enum {
    FUEL_BYTES_PER_UNIT = 8, /* of a block or string that the C library copies, fills or searches */
    FUEL_LIBRARY_CALL = 20,
    /* A larger block is copied or filled piece by piece, and the watch is asked in between. */
    FUEL_LARGEST_WHOLE_BLOCK = 2 << 20,
};

/* At least 1. A call's does not include the function called. */
uint32_t fuel_cost(const struct instruction *instruction);

static inline bool fuel_is_long_block(const struct instruction *instruction)
{
    return (instruction->opcode == OP_COPY || instruction->opcode == OP_ZERO) &&
           instruction->operands[0].size > FUEL_LARGEST_WHOLE_BLOCK;
}

#endif
