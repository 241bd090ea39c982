/* The operands of random programs.
 *
 * Memory is a row of records of one layout, so that most operands meet values of their own kind:
 *   | null | globals ... | frame | another instance's | own ... | another instance's | */
#ifndef PLCVM_TESTS_RANDOM_OPERANDS_H
#define PLCVM_TESTS_RANDOM_OPERANDS_H

#include "model/program/builder.h"

enum {
    RANDOM_FUNCTIONS = 4,
    RANDOM_LOOP_DEPTH = 2,

    RECORD_INTEGERS = 0,
    RECORD_F32 = 48,
    RECORD_F64 = 64,
    RECORD_TEXT = 96,
    RECORD_COUNTERS = 160, /* one for each function and depth of loop; nothing else writes here */
    RECORD_SIZE = RECORD_COUNTERS + 8 * RANDOM_FUNCTIONS * RANDOM_LOOP_DEPTH,

    RANDOM_GLOBALS = PROGRAM_NULL_BYTES,
    RANDOM_FRAME = RANDOM_GLOBALS + 4 * RECORD_SIZE,
    RANDOM_SHARED_END = RANDOM_FRAME + RECORD_SIZE,
    RANDOM_OWN = RANDOM_SHARED_END + RECORD_SIZE,
    RANDOM_OWN_END = RANDOM_OWN + 2 * RECORD_SIZE,
    RANDOM_MEMORY_SIZE = RANDOM_OWN_END + RECORD_SIZE,
};

struct generator {
    struct builder builder;
    uint64_t state;
    VECTOR(struct operand) live; /* registers in the order written; a reference is to a record */
    uint32_t loop_depth;
};

uint32_t random_below(struct generator *generator, uint32_t limit);
bool random_one_in(struct generator *generator, uint32_t count);

/* Returns a random scalar from a set of TYPE_BITs. */
enum scalar random_scalar(struct generator *generator, uint32_t types);
struct operand random_constant(struct generator *generator, enum scalar scalar);

/* These return a random record: the first at a fixed address, and the second possibly behind a
 * reference. */
struct operand random_fixed_record(struct generator *generator);
struct operand random_record(struct generator *generator);

struct operand random_block(struct generator *generator, uint32_t size);
struct operand random_place(struct generator *generator, enum scalar scalar);
struct operand random_source(struct generator *generator, enum scalar scalar);

/* Returns an operand for any role except a reference, a jump or a function. A register that it
 * returns for writing is not live yet. */
struct operand random_operand(struct generator *generator, char role, enum scalar type);

#endif
