/* What native code and the vm know of each other. Both work on the same memory and keep nothing
 * of their own between calls, so the engine can change between any two. */
#ifndef PLCVM_INTERPRETER_NATIVE_H
#define PLCVM_INTERPRETER_NATIVE_H

#include <stdint.h>

#include "model/program/instruction.h"

/* Rises whenever this header or the meaning of generated code changes. */
#define NATIVE_INTERFACE "2"

/* An entry point is exported under this name, followed by its function's number. */
#define NATIVE_SYMBOL_PREFIX "plcvm_function_"

/* Every function here that returns an int gives 0 to carry on, or 1 to abandon the call. */
struct native_call {
    int64_t now;
    int64_t fuel;
    uint32_t own_begin; /* what pointers may reach, besides shared memory */
    uint32_t own_end;
    const uint8_t *constants;
    float single_nan;
    double double_nan;

    /* Records a trap at an instruction or, with TRAP_NONE, a call on the way out of one. */
    int (*fail)(struct native_call *call, uint32_t instruction, uint32_t trap, uint64_t value,
                uint32_t address);
    /* Called when the fuel is spent; fills it up again. */
    int (*refuel)(struct native_call *call, uint32_t instruction);
    /* Leaves an instruction to vm_evaluate or vm_write_long_block, with the operands at `at`. */
    int (*evaluate)(struct native_call *call, uint32_t instruction);
    uint8_t *at[INSTRUCTION_OPERANDS];
    uint64_t cells[INSTRUCTION_OPERANDS]; /* for the scalars among them */
};

typedef int native_entry(struct native_call *call, uint8_t *memory, uint32_t self);

/* One entry for each of the program's functions. Where it is NULL, the interpreter runs. */
struct native_code {
    native_entry **entries;
};

#endif
