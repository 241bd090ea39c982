/* Saves a suspended call from one vm, and restores it into any other vm of the same program.
 * Sequences use this to move between worker threads. */
#ifndef PLCVM_INTERPRETER_CONTEXT_H
#define PLCVM_INTERPRETER_CONTEXT_H

#include <stddef.h>

#include "engines/interpreter/vm.h"

/* Returns the size of a saved context. A context starts with a copy of the memory, which its owner
 * may read and change. */
size_t vm_context_size(const struct vm *vm);
void vm_context_save(const struct vm *vm, uint8_t *context);
/* The caller must first call vm_enter with the same arguments as for the saved call. */
void vm_context_restore(struct vm *vm, const uint8_t *context);

void vm_set_time(struct vm *vm, int64_t now_ns);

struct vm_suspension {
    enum sequence_operation operation;
    int64_t subject;
    struct memory_range block;
    int64_t deadline;
};

/* After VM_TRAPPED, returns whether the call has merely reached a SUSPEND. If so, it fills in what
 * that requests. */
bool vm_suspension(const struct vm *vm, struct vm_suspension *suspension);

/* Stores the result of the SUSPEND that the call has reached, so that vm_run continues after it. */
void vm_answer(struct vm *vm, int64_t answer);

#endif
