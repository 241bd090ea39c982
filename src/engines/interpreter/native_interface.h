/* The interface between native code and the vm. Both work on the same memory and keep no state of
 * their own between calls, so the engine can change between any two calls. */
#ifndef PLCVM_INTERPRETER_NATIVE_INTERFACE_H
#define PLCVM_INTERPRETER_NATIVE_INTERFACE_H

#include <stdint.h>

#include "engines/interpreter/string_routines.h"

/* This version must be raised whenever the declarations here or the meaning of generated code
 * change. */
#define NATIVE_INTERFACE "3"

/* An entry point is exported under this name, followed by its function's number. */
#define NATIVE_SYMBOL_PREFIX "plcvm_function_"

/* What native code receives with each call. Every function here that returns an int returns 0 to
 * continue, or 1 to abandon the call. */
struct native_call {
    int64_t now;
    int64_t fuel;
    uint32_t own_begin; /* what pointers may reach, besides shared memory */
    uint32_t own_end;
    const uint8_t *constants;
    float single_nan;
    double double_nan;

    /* Records a trap at an instruction. With TRAP_NONE it only adds the instruction to the call
     * chain, as each caller does while the call unwinds. */
    int (*fail)(struct native_call *call, uint32_t instruction, uint32_t trap, uint64_t value,
                uint32_t address);
    /* Called when the fuel is spent. It checks the watchdog, and refills the fuel. */
    int (*refuel)(struct native_call *call, uint32_t instruction);
    /* Has vm_evaluate or vm_write_long_block execute an instruction, with the operands at `at`. */
    int (*evaluate)(struct native_call *call, uint32_t instruction);
    uint8_t *at[INSTRUCTION_OPERANDS];
    uint64_t cells[INSTRUCTION_OPERANDS]; /* storage for the operands that are scalars */

    /* What native code needs to call a string routine. */
    string_routine *const *string_routines;
    const struct instruction *instructions;
    uint8_t *scratch;
};

typedef int native_entry(struct native_call *call, uint8_t *memory, uint32_t self);

/* One entry for each of the program's functions. Where it is NULL, the interpreter runs. */
struct native_code {
    native_entry **entries;
};

#endif
