/* The reference evaluator defines what register code means. It is written plainly from
 * instruction.h, and shares no code with any engine. A new opcode needs a case here. */
#ifndef PLCVM_TESTS_REFERENCE_H
#define PLCVM_TESTS_REFERENCE_H

#include "model/explain/fault.h"

struct reference_run {
    const struct program *program;
    const struct instance *instance;
    uint8_t *memory;
    int64_t now_ns;

    struct fault fault; /* as vm_locate gives it; its trap is TRAP_NONE after a return */
    uint64_t executed[OP_COUNT];
};

/* Calls the instance's body. The fields from `fault` on start as zero. */
void reference_call(struct reference_run *run);

/* The parts of the evaluator. A datum is a copy of an operand. */
struct datum {
    enum scalar scalar;
    uint64_t bits;  /* an integer extended to 64 bits, or a real's */
    uint8_t *bytes; /* where it lies */
    uint32_t size;
};

double reference_real(struct datum datum);
uint64_t reference_real_bits(enum scalar scalar, double value);

/* Each returns the result's bits. A string result is written in place instead. */
uint64_t reference_compute(struct reference_run *run, const struct instruction *instruction,
                           const struct datum *operands);
uint64_t reference_string(const struct instruction *instruction, const struct datum *operands);

#endif
