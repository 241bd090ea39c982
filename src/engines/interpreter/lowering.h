/* The state that the parts of the lowering share. Lowering turns one function at a time into steps:
 * lower.c walks the code, lower_operands.c assigns storage, lower_scalar.c picks handlers for
 * arithmetic, and lower_flow.c handles jumps and loops. For STEPS_FUSED, simplify.c rewrites the
 * function first, lower_pairs.c fuses neighbouring steps, and lower_inline.c replaces calls of
 * short functions. */
#ifndef PLCVM_INTERPRETER_LOWERING_H
#define PLCVM_INTERPRETER_LOWERING_H

#include "base/number_map.h"
#include "engines/interpreter/simplify.h"
#include "engines/interpreter/step.h"

/* Where an operand lies: at `offset` from one of the vm's bases. */
struct location {
    uint32_t offset;
    uint16_t base;
    uint8_t scalar; /* enum scalar */
    bool is_cell;   /* it is a register's cell, with room for any scalar */
    bool is_constant;
    uint64_t value; /* a constant's, extended to 64 bits */
};

/* A step whose handler and jump distance are not decided yet. */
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

/* The steps that can stand in for a call. Their jumps count from the first of them. */
struct inline_body {
    struct pending_step *steps; /* NULL if the function has to be called */
    uint32_t count;
};

struct register_use {
    struct location location;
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
    const struct effects *effects;     /* by function; NULL for plain steps */
    struct inline_body *inline_bodies; /* likewise */
    uint32_t inlined_count;            /* steps */
    bool announces_statements;
    struct number_map constant_cells;
    const struct error *failure; /* once set, nothing more is emitted */

    /* The remaining members describe the current function. */
    const struct function *function;
    const struct instruction *instructions;
    const uint32_t *origins; /* the instructions' original positions, if simplified */
    uint32_t count;
    struct step_function *result;
    uint32_t at;
    struct register_use *registers;
    struct instruction_mark *marks;
    VECTOR(struct pending_step) pending_steps;
    uint32_t block_start;   /* the first pending step since a jump target */
    uint32_t stretch_start; /* the first pending step of the current stretch */
    VECTOR(uint32_t) free_cells;
    VECTOR(uint32_t) free_bases;
    VECTOR(uint32_t) temporaries;  /* cells that are free again after the current instruction */
    struct pending_step discarded; /* returned in location of a pending step after a failure */
};

/* lower_operands.c */
void lowering_check(struct lowering *lowering, bool allocated);
struct location lowering_source(struct lowering *lowering, struct operand operand);
struct location lowering_target(struct lowering *lowering, struct operand operand);
struct location lowering_constant(struct lowering *lowering, enum scalar scalar, uint64_t value);
struct location lowering_temporary(struct lowering *lowering, enum scalar scalar);
/* Frees the cells and bases that are not used after the instructions from `first` to `last`. */
void lowering_release(struct lowering *lowering, uint32_t first, uint32_t last);

/* Appends a pending step. The pointer is valid until the next one is added. */
struct pending_step *lowering_add(struct lowering *lowering, unsigned family, enum scalar scalar,
                                  const struct location locations[STEP_OPERANDS]);
#define lowering_emit(lowering, family, scalar, ...) \
    lowering_add(lowering, family, scalar, (const struct location[STEP_OPERANDS]){__VA_ARGS__})

/* lower_scalar.c */
struct comparison {
    enum opcode opcode;
    enum scalar scalar;
    struct location left;
    struct location right;
};
/* Returns the value as `scalar`. A narrower value is first widened into a temporary. */
struct location lowering_read_as(struct lowering *lowering, struct location source,
                                 enum scalar scalar);
struct comparison lowering_comparison(struct lowering *lowering,
                                      const struct instruction *instruction);
/* Emits one step for a MUL and the ADD that alone reads its result. Returns false if no such step
 * exists for their types. */
bool lowering_multiply_add(struct lowering *lowering, const struct instruction *product,
                           struct operand addend, struct operand target);
/* Lowers a scalar instruction. Returns false if it has no handler of its own. */
bool lowering_scalar(struct lowering *lowering, const struct instruction *instruction);

/* lower_flow.c. `next` is the instruction after the jump. */
void lowering_branch(struct lowering *lowering, struct comparison comparison, bool wanted,
                     uint32_t target);
void lowering_jump(struct lowering *lowering, uint32_t target, uint32_t next);
/* Called between instructions. It cuts long code into stretches of limited length, so that the fuel
 * is checked even where there is no loop or call. */
void lowering_limit_stretch(struct lowering *lowering);
void lowering_link(struct lowering *lowering);

/* lower_pairs.c. Each may fuse the two newest pending steps. For lowering_fuse_with_feeder, the
 * newer one must be the only reader of the older one's result. */
void lowering_fuse_moves(struct lowering *lowering);
void lowering_fuse_with_feeder(struct lowering *lowering);

/* lower_inline.c */
/* Fills in `body` from the current function's pending steps, if they can stand in for a call. */
void lowering_keep_for_inlining(struct lowering *lowering, struct inline_body *body,
                                struct arena *arena);
/* Emits the callee's steps in place of a call, or returns false. */
bool lowering_inline_call(struct lowering *lowering, uint32_t callee, struct location self);

#endif
