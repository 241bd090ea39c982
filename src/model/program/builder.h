/* Writes a program's code, for the importer and the compiler alike.
 *
 * A failure sticks: later calls do nothing, and builder_finish reports the first cause. */
#ifndef PLCVM_PROGRAM_BUILDER_H
#define PLCVM_PROGRAM_BUILDER_H

#include "base/error.h"
#include "base/number_map.h"
#include "model/program/program.h"
#include "model/program/trap.h"

/* Start from {.program = program}. */
struct builder {
    struct program *program;
    const char *failure;
    bool lacks_memory;          /* that is the failure */
    uint32_t frame_size;        /* handed out so far; the front end places the area in memory */
    struct function function;   /* the one being written */
    VECTOR(uint32_t) labels;    /* where each of its labels stands */
    struct number_map integers; /* scalar constants by their bits */
};

/* Releases the builder, not the program. */
bool builder_finish(struct builder *builder, struct error *error);

/* Records that memory ran out unless `allocated`, which it returns. */
bool builder_allocated(struct builder *builder, bool allocated);

/* Functions are numbered in the order written. `name` must live as long as the program. */
void builder_begin_function(struct builder *builder, const char *name, uint32_t self_size);
uint32_t builder_end_function(struct builder *builder);

/* Applies to the instructions that follow. */
void builder_line(struct builder *builder, uint32_t file, uint32_t line, uint32_t column);

/* A label is the operand of jumps, in the function that made it. */
struct operand builder_label(struct builder *builder);
void builder_place(struct builder *builder, struct operand label);

struct operand builder_register(struct builder *builder, enum scalar scalar);
struct operand builder_reference(struct builder *builder, uint32_t size);

/* Scratch memory that nothing else uses, aligned for any scalar. */
struct operand builder_frame(struct builder *builder, uint32_t size);

/* `bits` is an integer, which wraps to the scalar, or a real's bits. */
struct operand builder_constant(struct builder *builder, enum scalar scalar, uint64_t bits);
struct operand builder_real(struct builder *builder, enum scalar scalar, double value);
struct operand builder_bytes(struct builder *builder, const void *bytes, uint32_t size);

void builder_append(struct builder *builder, const struct instruction *instruction);

#define builder_emit(builder, opcode, type, ...) \
    builder_append(builder,                      \
                   &(struct instruction){(uint8_t)(opcode), (uint8_t)(type), {__VA_ARGS__}})

/* Emits an instruction from its sources and returns the register that holds the result. It has
 * the instruction's type; a comparison gives a U8, and a string's length or the like an I32.
 * Simple integer arithmetic on constants gives a constant instead. */
#define builder_compute(builder, opcode, type, ...) \
    builder_evaluate(                               \
        builder, &(struct instruction){(uint8_t)(opcode), (uint8_t)(type), {{0}, __VA_ARGS__}})
struct operand builder_evaluate(struct builder *builder, struct instruction *instruction);

/* Assigns a scalar or copies a block. */
void builder_move(struct builder *builder, struct operand target, struct operand source);

void builder_jump(struct builder *builder, struct operand label);
void builder_jump_if(struct builder *builder, struct operand condition, bool wanted,
                     struct operand label);

/* An element of `size` bytes, as a block. A constant index inside the bounds costs nothing. */
struct operand builder_index(struct builder *builder, struct operand array, struct operand index,
                             int64_t low, uint32_t size);

/* The block of `size` bytes at a pointer. */
struct operand builder_deref(struct builder *builder, struct operand pointer, uint32_t size,
                             enum trap outside);

#endif
