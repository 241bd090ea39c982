/* Emits a program's code. The IronPLC importer and the compiler both use it.
 *
 * After a failure, further calls do nothing, and builder_finish reports the first cause. */
#ifndef PLCVM_PROGRAM_BUILDER_H
#define PLCVM_PROGRAM_BUILDER_H

#include "base/error.h"
#include "base/number_map.h"
#include "model/program/program.h"
#include "model/program/trap.h"

/* Initialise a builder as {.program = program}. */
struct builder {
    struct program *program;
    const char *failure;
    bool lacks_memory;        /* the failure is that memory ran out */
    uint32_t frame_size;      /* allocated so far; the front end gives the frame area its address */
    struct function function; /* the one being written */
    VECTOR(uint32_t) labels;  /* the position of each of that function's labels */
    struct number_map integers; /* from a scalar constant's bits to its offset in the pool */
};

/* Frees the builder but not the program, and reports any failure. */
bool builder_finish(struct builder *builder, struct error *error);

/* Records that memory ran out if `allocated` is false. Returns `allocated`. */
bool builder_allocated(struct builder *builder, bool allocated);

/* Functions are numbered in the order written. `name` must live as long as the program. */
void builder_begin_function(struct builder *builder, const char *name, uint32_t self_size);
uint32_t builder_end_function(struct builder *builder);

/* Sets the source position of the instructions that follow. */
void builder_line(struct builder *builder, uint32_t file, uint32_t line, uint32_t column);

/* Makes a label for jumps within the current function. builder_place puts it at the next
 * instruction. */
struct operand builder_label(struct builder *builder);
void builder_place(struct builder *builder, struct operand label);

struct operand builder_register(struct builder *builder, enum scalar scalar);
struct operand builder_reference(struct builder *builder, uint32_t size);

/* Allocates scratch memory in the frame area. Nothing else uses it, and it is aligned for any
 * scalar. */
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

/* Returns an array's element of `size` bytes, as a block. A constant index within the bounds emits
 * no instruction. */
struct operand builder_index(struct builder *builder, struct operand array, struct operand index,
                             int64_t low, uint32_t size);

/* Returns the block of `size` bytes that a pointer points to. A pointer out of scope raises the
 * trap `outside`. */
struct operand builder_deref(struct builder *builder, struct operand pointer, uint32_t size,
                             enum trap outside);

#endif
