/* Builds small programs without the compiler. A failure ends the test. */
#ifndef PLCVM_TESTS_SAMPLE_H
#define PLCVM_TESTS_SAMPLE_H

#include "model/program/builder.h"

/* Creates a program with one resource, and an empty frame area where shared memory ends. */
struct program *sample_create(uint32_t shared_end, uint32_t memory_size);

/* These two add a task or an instance, give it a name if it has none, and return its index. */
uint32_t sample_task(struct program *program, struct task task);
uint32_t sample_instance(struct program *program, struct instance instance);

/* Finishes the builder and verifies its program, first adding a task if it has none. */
struct program *sample_finish(struct builder *builder);

static inline struct operand sample_scalar(enum space space, uint32_t offset, enum scalar scalar)
{
    return operand_field(operand_block(space, 0, 0), offset, scalar);
}

#endif
