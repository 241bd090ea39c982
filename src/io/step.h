/* One piece of a copy between places and program memory. */
#ifndef PLCVM_IO_STEP_H
#define PLCVM_IO_STEP_H

#include "io/bits.h"
#include "program/symbols.h"
#include "sched/scheduler.h"

enum step_kind {
    STEP_BYTES, /* the same bits at the same positions in their bytes */
    STEP_BIT,   /* one bit, at any position */
    /* In a cell that is wider than the value: */
    STEP_BOOL,
    STEP_SIGNED,
    STEP_UNSIGNED,
};

struct step {
    struct extent extent;
    uint32_t offset; /* in program memory, of the byte that holds the first place */
    uint8_t kind;    /* enum step_kind */
    uint8_t bit;     /* in that byte */
    uint8_t cell_size;
    uint8_t home;   /* the resource that makes a single write */
    uint16_t users; /* a bit for each resource in whose memory it is current during a round */
    bool is_output;
};

struct steps {
    VECTOR(struct step) list;
};

/* The bits that a variable's value takes outside program memory. It is no aggregate. */
uint32_t step_value_bits(const struct program *program, const struct variable *variable);

/* What an array of any rank holds; any other type is its own. */
const struct data_type *step_element_type(const struct program *program,
                                          const struct data_type *type);
/* The bits that an array's element takes outside program memory: whole bytes, even for a BOOL. */
uint32_t step_element_bits(const struct program *program, const struct data_type *element);

/* Leaves `home`, `users` and `is_output` to the caller. The place of a value that is no BOOL is the
 * first of a byte. */
struct step step_of_variable(const struct program *program, const struct variable *variable,
                             uint32_t place);

struct variable step_symbol_variable(const struct program *program, const struct symbol *symbol);

/* The memory that a variable takes, and that a step stores to, in bits. */
struct extent step_variable_memory(const struct variable *variable);
struct extent step_memory(const struct step *step);

/* Each copies the places that the step has in common with the extent, whose values are `bytes`. */
void step_store(const struct step *step, struct scheduler *scheduler, struct extent extent,
                const uint8_t *bytes);
void step_load(const struct step *step, const uint8_t *memory, struct extent extent,
               uint8_t *bytes);

#endif
