/* The emitter writes one function at a time through libgccjit, which collects its own errors.
 * emit_values.c reads and writes operands, emit_numbers.c computes, emit_function.c handles
 * control flow, emit_strings.c and emit_blocks.c handle strings and copies, and emit_traps.c
 * abandons a call. plan.h explains cached and deferred variables. */
#ifndef PLCVM_TRANSLATOR_EMITTER_H
#define PLCVM_TRANSLATOR_EMITTER_H

#include <libgccjit.h>

#include "engines/interpreter/native_interface.h"
#include "engines/translator/plan.h"
#include "model/program/trap.h"

struct emitted_register {
    gcc_jit_lvalue *local; /* for a reference: its offset in memory */
    gcc_jit_rvalue *address;
    const struct instruction *writer;
    bool may_hold_any_nan; /* it was computed, and a NaN in it is not yet canonical */
};

struct emitted_cache {
    gcc_jit_lvalue *local;
    bool is_deferred;
    gcc_jit_lvalue *is_computed; /* for a deferred real: set while a NaN may not be canonical */
};

struct emitted_step {
    gcc_jit_block *block; /* where jumps land */
    gcc_jit_block *entry; /* at a loop's head: loads cached variables, then goes to `block` */
    struct emitted_cache *cached;
};

/* The blocks of one function that record a trap and return, and the locals that they read. Each is
 * made when it is first needed. */
struct trap_exits {
    gcc_jit_block
        *blocks[TRAP_COUNT][2][2]; /* by trap, and whether a value and an address go along */
    gcc_jit_block *pointer_blocks[TRAP_COUNT];
    gcc_jit_lvalue *instruction;
    gcc_jit_lvalue *value;
    gcc_jit_lvalue *address;
};

struct emitter {
    gcc_jit_context *jit;
    const struct program *program;
    struct native_plan *plan;
    gcc_jit_function **functions;
    gcc_jit_function *library[OP_COUNT][2]; /* for F32 and F64, declared when first used */
    gcc_jit_type *scalars[SCALAR_COUNT];
    gcc_jit_type *unaligned_scalars[SCALAR_COUNT]; /* without alignment */
    gcc_jit_type *int_type;
    gcc_jit_type *offset_type;
    gcc_jit_type *bytes_type; /* a pointer to bytes */
    gcc_jit_type *fail_type;
    gcc_jit_type *callback_type;       /* of refuel and evaluate */
    gcc_jit_type *string_routine_type; /* made when first used */

    /* The remaining members describe the current function. */
    const struct function_plan *source;
    gcc_jit_function *function;
    gcc_jit_block *block;
    uint32_t at;
    uint32_t begin; /* of the current piece, which may be the whole function */
    uint32_t end;
    gcc_jit_rvalue *call;
    gcc_jit_rvalue *memory;
    gcc_jit_rvalue *self; /* as an offset */
    gcc_jit_rvalue *self_address;
    gcc_jit_lvalue *fuel;
    struct emitted_register *registers;
    struct emitted_step *steps;
    struct trap_exits exits;
};

/* emit_values.c */
gcc_jit_rvalue *emit_integer(const struct emitter *emitter, gcc_jit_type *type, uint64_t value);
gcc_jit_rvalue *emit_cast(const struct emitter *emitter, gcc_jit_rvalue *value, gcc_jit_type *type);
/* These two convert `b` to the type of `a` first. */
gcc_jit_rvalue *emit_binary(const struct emitter *emitter, enum gcc_jit_binary_op operation,
                            gcc_jit_rvalue *a, gcc_jit_rvalue *b);
gcc_jit_rvalue *emit_compare(const struct emitter *emitter, enum gcc_jit_comparison comparison,
                             gcc_jit_rvalue *a, gcc_jit_rvalue *b);
gcc_jit_rvalue *emit_builtin(const struct emitter *emitter, const char *name, int count,
                             gcc_jit_rvalue **arguments);
gcc_jit_lvalue *emit_local(const struct emitter *emitter, gcc_jit_type *type);
/* libgccjit evaluates an rvalue wherever it is used. This evaluates it once, here, into a local. */
gcc_jit_rvalue *emit_hold(const struct emitter *emitter, gcc_jit_rvalue *value);
/* Like C's ?:, it evaluates only the value that is chosen. */
gcc_jit_rvalue *emit_choice(struct emitter *emitter, gcc_jit_rvalue *condition,
                            gcc_jit_rvalue *if_true, gcc_jit_rvalue *if_false);
/* Emits an unlikely branch. Returns the block for when the condition holds, and continues in the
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
/* Like emit_read, for an instruction that preserves the bits of a NaN. */
gcc_jit_rvalue *emit_read_exactly(struct emitter *emitter, struct operand operand,
                                  enum scalar scalar);
void emit_write(const struct emitter *emitter, struct operand target, gcc_jit_rvalue *value);
/* Like emit_write, for the result of arithmetic, whose NaN must become canonical. */
void emit_write_computed(struct emitter *emitter, struct operand target, gcc_jit_rvalue *value);
void emit_move(struct emitter *emitter, const struct instruction *move);
/* Loads a loop's cached variables, at the end of `block`. */
void emit_fill_cache(const struct emitter *emitter, gcc_jit_block *block,
                     const struct loop_plan *loop);
/* Stores the deferred variables of every loop that is left by going from the current instruction to
 * `target`. PROGRAM_NONE leaves all loops. */
void emit_deferred(struct emitter *emitter, uint32_t target);

/* emit_numbers.c: any instruction that computes a value or a string. */
/* Has the interpreter execute an instruction. Returns the result if it is a scalar, and otherwise
 * NULL. */
gcc_jit_rvalue *emit_evaluation(struct emitter *emitter, const struct instruction *instruction);
void emit_computation(struct emitter *emitter, const struct instruction *instruction);

/* emit_strings.c. Returns the result if it is an integer, and otherwise NULL. */
gcc_jit_rvalue *emit_string_routine(struct emitter *emitter, const struct instruction *instruction);

/* emit_blocks.c */
void emit_block_operation(const struct emitter *emitter, const struct instruction *instruction);

/* emit_traps.c */
/* Returns the current instruction's number in the program. */
gcc_jit_rvalue *emit_here(const struct emitter *emitter);
/* Ends the current block. */
void emit_trap(struct emitter *emitter, enum trap trap);
/* `value` and `address` may be NULL. */
void emit_trap_if(struct emitter *emitter, gcc_jit_rvalue *condition, enum trap trap,
                  gcc_jit_rvalue *value, gcc_jit_rvalue *address);
/* Like emit_trap_if, but a pointer of 0 gives TRAP_NULL_REFERENCE. */
void emit_pointer_trap_if(struct emitter *emitter, gcc_jit_rvalue *condition, enum trap trap,
                          gcc_jit_rvalue *pointer);
/* Abandons the call unless `status` is 0. Whatever gave the status has recorded the trap. */
void emit_leave_if(struct emitter *emitter, gcc_jit_rvalue *status);

/* emit_function.c. emit_prologue returns false when memory has run out. */
gcc_jit_rvalue *emit_callback(const struct emitter *emitter, size_t member_offset);
bool emit_prologue(struct emitter *emitter, gcc_jit_function *function, uint32_t begin,
                   uint32_t end);
void emit_body(struct emitter *emitter);

#endif
