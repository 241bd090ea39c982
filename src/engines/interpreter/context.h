/* Takes a suspended call out of one vm and puts it into any other of the same program. */
#ifndef PLCVM_INTERPRETER_CONTEXT_H
#define PLCVM_INTERPRETER_CONTEXT_H

#include <stddef.h>

#include "engines/interpreter/vm.h"

/* A context starts with a copy of the memory, which its holder may read and change. */
size_t vm_context_size(const struct vm *vm);
void vm_context_save(const struct vm *vm, uint8_t *context);
/* After a vm_enter with the same arguments as the saved call's. */
void vm_context_restore(struct vm *vm, const uint8_t *context);

void vm_set_time(struct vm *vm, int64_t now_ns);

struct vm_suspension {
    enum sequence_operation operation;
    int64_t subject;
    struct memory_range block;
    int64_t deadline;
};

/* After VM_TRAPPED: whether the call only stands at a SUSPEND, and what that asks for. */
bool vm_suspension(const struct vm *vm, struct vm_suspension *suspension);

/* Completes the SUSPEND at which the call stands, so that vm_run carries on behind it. */
void vm_answer(struct vm *vm, int64_t answer);

#endif
