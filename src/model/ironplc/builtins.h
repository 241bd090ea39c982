/* IronPLC's numbers for built-in functions and standard blocks. */
#ifndef PLCVM_IRONPLC_BUILTINS_H
#define PLCVM_IRONPLC_BUILTINS_H

#include "model/program/standard_blocks.h"

/* A built-in is mostly one instruction, whose sources are read as `source`. A MUX is a SELECT
 * that `clamps` its selector. A string argument has no scalar. */
struct iplc_builtin {
    uint8_t opcode;
    uint8_t type;
    uint8_t source;
    uint8_t argument_count;
    bool clamps;
};

/* Each returns false for an unknown number. */
bool iplc_builtin(uint32_t id, struct iplc_builtin *builtin);
bool iplc_standard_block(uint32_t type_id, enum standard_block *block);

#endif
