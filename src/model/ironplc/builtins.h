/* Maps IronPLC's numbers for built-in functions and standard blocks to the program model. */
#ifndef PLCVM_IRONPLC_BUILTINS_H
#define PLCVM_IRONPLC_BUILTINS_H

#include "model/program/builder.h"
#include "model/program/standard_blocks.h"

/* Most built-in functions become one instruction, whose arguments are read as the scalar `source`.
 * That is SCALAR_NONE for strings. A MUX becomes SELECTs, with `clamps` set because its selector is
 * clamped to the inputs. */
struct iplc_builtin {
    uint8_t opcode;
    uint8_t type;
    uint8_t source;
    uint8_t argument_count;
    bool clamps;
};

/* These two return false for an unknown number. */
bool iplc_builtin(uint32_t id, struct iplc_builtin *builtin);
bool iplc_standard_block(uint32_t type_id, enum standard_block *block);

#endif
