/* Writes one function at a time through libgccjit, which collects its own errors.
 * emit_values.c reads and writes operands, emit_numbers.c computes, emit_function.c does the rest.
 */
#ifndef PLCVM_TRANSLATOR_EMITTER_H
#define PLCVM_TRANSLATOR_EMITTER_H

#include <libgccjit.h>

#include "engines/interpreter/native.h"
#include "engines/translator/plan.h"
#include "model/program/trap.h"

struct emitted_register {
    gcc_jit_lvalue *local; /* of a reference, its offset in memory */
    gcc_jit_rvalue *address;
    bool may_hold_any_nan; /* computed, and not yet made the one NaN that both engines store */
};

struct emitted_cache {
    gcc_jit_lvalue *local;
    bool is_deferred;
    gcc_jit_lvalue *is_computed; /* of a deferred real: whether it may hold any NaN just now */
};

struct emitted_step {
    gcc_jit_block *block; /* where jumps land */
    gcc_jit_block *entry; /* of a loop's head: loads what it caches, and goes on to `block` */
    struct emitted_cache *cached;
};

struct emitter {
    gcc_jit_context *jit;
    const struct program *program;
    struct native_plan *plan;
    gcc_jit_function **functions;
    gcc_jit_function *library[OP_COUNT][2]; /* for F32 and F64, declared when first used */
    gcc_jit_type *scalars[SCALAR_COUNT];
    gcc_jit_type *loose_scalars[SCALAR_COUNT]; /* without alignment */
    gcc_jit_type *int_type;
    gcc_jit_type *offset_type;
    gcc_jit_type *bytes_type; /* a pointer to bytes */
    gcc_jit_type *fail_type;
    gcc_jit_type *callback_type; /* of refuel and evaluate */
    uint32_t emitted;            /* instructions */
    uint32_t longest_piece;

    /* Of the function in hand: */
    const struct function_plan *source;
    gcc_jit_function *function;
    gcc_jit_block *block;
    uint32_t at;
    uint32_t begin; /* of the piece in hand, which may be the whole */
    uint32_t end;
    gcc_jit_rvalue *call;
    gcc_jit_rvalue *memory;
    gcc_jit_rvalue *self; /* as an offset */
    gcc_jit_rvalue *self_address;
    gcc_jit_lvalue *fuel;
    struct emitted_register *registers;
    struct emitted_step *steps;
};

/* emit_values.c */
gcc_jit_rvalue *emit_integer(const struct emitter *emitter, gcc_jit_type *type, uint64_t value);
gcc_jit_rvalue *emit_cast(const struct emitter *emitter, gcc_jit_rvalue *value, gcc_jit_type *type);
/* In the type of `a`. */
gcc_jit_rvalue *emit_binary(const struct emitter *emitter, enum gcc_jit_binary_op operation,
                            gcc_jit_rvalue *a, gcc_jit_rvalue *b);
gcc_jit_rvalue *emit_compare(const struct emitter *emitter, enum gcc_jit_comparison comparison,
                             gcc_jit_rvalue *a, gcc_jit_rvalue *b);
gcc_jit_rvalue *emit_builtin(const struct emitter *emitter, const char *name, int count,
                             gcc_jit_rvalue **arguments);
gcc_jit_lvalue *emit_local(const struct emitter *emitter, gcc_jit_type *type);
/* An rvalue is evaluated wherever it is used; this evaluates it here, once. */
gcc_jit_rvalue *emit_hold(const struct emitter *emitter, gcc_jit_rvalue *value);
/* Evaluates only the one chosen. */
gcc_jit_rvalue *emit_choice(struct emitter *emitter, gcc_jit_rvalue *condition,
                            gcc_jit_rvalue *if_true, gcc_jit_rvalue *if_false);
/* Returns the block for when the condition holds, which is seldom; the emitter goes on in the
 * other. */
gcc_jit_block *emit_rarely(struct emitter *emitter, gcc_jit_rvalue *condition);

#define emit_field(emitter, member, type) \
    emit_at(emitter, (emitter)->call, offsetof(struct native_call, member), type)
gcc_jit_lvalue *emit_at(const struct emitter *emitter, gcc_jit_rvalue *bytes, size_t offset,
                        gcc_jit_type *type);
gcc_jit_rvalue *emit_offset(const struct emitter *emitter, struct operand operand);
gcc_jit_rvalue *emit_address(const struct emitter *emitter, struct operand operand);
gcc_jit_rvalue *emit_hold_address(const struct emitter *emitter, gcc_jit_rvalue *start,
                                  gcc_jit_rvalue *offset);
gcc_jit_rvalue *emit_read(const struct emitter *emitter, struct operand operand,
                          enum scalar scalar);
/* The same, for an instruction that keeps a NaN's bits. */
gcc_jit_rvalue *emit_read_exactly(struct emitter *emitter, struct operand operand,
                                  enum scalar scalar);
void emit_write(const struct emitter *emitter, struct operand target, gcc_jit_rvalue *value);
/* The same, for the result of arithmetic. */
void emit_write_computed(struct emitter *emitter, struct operand target, gcc_jit_rvalue *value);
void emit_move(struct emitter *emitter, const struct instruction *move);
/* Loads what a loop caches, at the end of `block`. */
void emit_fill_cache(const struct emitter *emitter, gcc_jit_block *block,
                     const struct loop_plan *loop);
/* Stores what is deferred by the loops around the instruction in hand that do not hold `target`. */
void emit_deferred(struct emitter *emitter, uint32_t target);

/* emit_numbers.c: any instruction that computes a value or a string. */
/* Leaves an instruction to the interpreter. Returns the result, if it is a scalar. */
gcc_jit_rvalue *emit_evaluation(struct emitter *emitter, const struct instruction *instruction);
void emit_computation(struct emitter *emitter, const struct instruction *instruction);

/* emit_function.c. `value` and `address` may be NULL. False when memory has run out. */
void emit_trap_if(struct emitter *emitter, gcc_jit_rvalue *condition, enum trap trap,
                  gcc_jit_rvalue *value, gcc_jit_rvalue *address);
gcc_jit_rvalue *emit_callback(const struct emitter *emitter, size_t member_offset);
void emit_leave_if(struct emitter *emitter, gcc_jit_rvalue *status);
bool emit_prologue(struct emitter *emitter, gcc_jit_function *function, uint32_t begin,
                   uint32_t end);
void emit_body(struct emitter *emitter);

#endif
