/* Shared by the parts of the lowering, which turns one function at a time into steps:
 * lower.c walks the code, lower_places.c finds storage, lower_scalar.c picks handlers for
 * arithmetic, and lower_flow.c does jumps and loops. Unless the steps are to be plain, simplify.c
 * goes first. */
#ifndef PLCVM_INTERPRETER_LOWERING_H
#define PLCVM_INTERPRETER_LOWERING_H

#include "base/number_map.h"
#include "engines/interpreter/simplify.h"
#include "engines/interpreter/step.h"

struct place {
    uint32_t offset;
    uint16_t base;
    uint8_t scalar; /* enum scalar */
    bool is_cell;   /* a register's, with room for any scalar */
    bool is_constant;
    uint64_t value; /* a constant's, extended to 64 bits */
};

/* A step whose handler and jump distance are still open. */
struct pending_step {
    struct step step;
    uint8_t family;
    uint8_t scalar;
    uint32_t origin;
    uint32_t stretch_start;
    enum {
        GOES_ON,
        GOES_TO_INSTRUCTION,
        GOES_TO_PENDING_STEP,
        GOES_TO_FUNCTION,
    } goes;
    uint32_t target;
};

struct register_use {
    struct place place;
    uint32_t count;
    uint32_t last;
    enum {
        HOLDS_NOTHING,
        HOLDS_CELL,
        HOLDS_BASE,
    } holds;
};

struct instruction_mark {
    bool is_target;
    uint32_t first_pending_step;
};

struct lowering {
    const struct program *program;
    struct step_code *code;
    const struct effects *effects; /* by function; NULL for plain steps */
    bool announces_statements;
    struct number_map constant_cells;
    const struct error *failure; /* once set, nothing more is emitted */

    /* Of the function in hand: */
    const struct function *function;
    const struct instruction *instructions;
    const uint32_t *origins; /* of the instructions, if they have been simplified */
    uint32_t count;
    struct step_function *result;
    uint32_t at;
    struct register_use *registers;
    struct instruction_mark *marks;
    VECTOR(struct pending_step) pending_steps;
    uint32_t block_start;   /* the first draft since a jump target */
    uint32_t stretch_start; /* the first draft since lowering_limit_stretch last added one */
    VECTOR(uint32_t) free_cells;
    VECTOR(uint32_t) free_bases;
    VECTOR(uint32_t) temporaries;  /* cells that the instruction in hand has borrowed */
    struct pending_step discarded; /* stands in for a draft that found no memory */
};

/* lower_places.c */
void lowering_check(struct lowering *lowering, bool allocated);
struct place lowering_source(struct lowering *lowering, struct operand operand);
struct place lowering_target(struct lowering *lowering, struct operand operand);
struct place lowering_constant(struct lowering *lowering, enum scalar scalar, uint64_t value);
struct place lowering_temporary(struct lowering *lowering, enum scalar scalar);
/* Frees what the instructions from `first` to `last` were the last to use. */
void lowering_release(struct lowering *lowering, uint32_t first, uint32_t last);

/* The draft stays valid until the next is added. */
struct pending_step *lowering_add(struct lowering *lowering, unsigned family, enum scalar scalar,
                                  const struct place places[STEP_OPERANDS]);
#define lowering_emit(lowering, family, scalar, ...) \
    lowering_add(lowering, family, scalar, (const struct place[STEP_OPERANDS]){__VA_ARGS__})

/* lower_scalar.c */
struct comparison {
    enum opcode opcode;
    enum scalar scalar;
    struct place left;
    struct place right;
};
/* The value as `scalar`, widened into a temporary if it has fewer bytes. */
struct place lowering_read_as(struct lowering *lowering, struct place source, enum scalar scalar);
struct comparison lowering_comparison(struct lowering *lowering,
                                      const struct instruction *instruction);
/* Of a MUL and the ADD that alone reads its result. False if there is no such step for them. */
bool lowering_multiply_add(struct lowering *lowering, const struct instruction *product,
                           struct operand addend, struct operand target);
/* False if the instruction has no handler of its own. */
bool lowering_scalar(struct lowering *lowering, const struct instruction *instruction);

/* lower_flow.c. `next` is the instruction after the jump. */
void lowering_branch(struct lowering *lowering, struct comparison comparison, bool wanted,
                     uint32_t target);
void lowering_jump(struct lowering *lowering, uint32_t target, uint32_t next);
/* Between two instructions. Cuts long code into stretches, so that the fuel is looked at even
 * where there is no loop or call. */
void lowering_limit_stretch(struct lowering *lowering);
void lowering_link(struct lowering *lowering);

#endif
