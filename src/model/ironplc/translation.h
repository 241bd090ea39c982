/* Turns stack code into register code, by executing it symbolically on a stack of operands.
 * translate.c handles control flow, and each other translate_*.c file one family of ops. */
#ifndef PLCVM_IRONPLC_TRANSLATION_H
#define PLCVM_IRONPLC_TRANSLATION_H

#include "model/ironplc/builtins.h"
#include "model/ironplc/layout.h"
#include "model/program/builder.h"

/* A value on the stack. It stands for a 64-bit slot that holds the extended operand; an F32 is
 * extended with zeros. An operand in memory is read only when it is used, or just before anything
 * is stored. */
struct iplc_value {
    struct operand operand;
    enum iplc_content content;
    uint32_t string_width; /* not 0 if the value is known to be a string buffer's number */
};

struct translation {
    const struct iplc_code *code;
    const struct iplc_container *container;
    struct iplc_layout *layout;
    struct builder builder;
    const struct iplc_routine *routine; /* the function being translated */
    const struct iplc_block *in_place;  /* the block whose instance it works on, or NULL */
    struct iplc_slot *last_block;       /* the instance most recently loaded */
    const char *refusal;                /* why the current op cannot be translated, or NULL */

    struct operand *results; /* by function */
    struct operand *texts;   /* by constant; SPACE_NONE until it is first loaded */
    struct operand string_buffers;
    uint32_t first_string_buffer; /* of the current function */
    uint32_t next_string_buffer;
    uint32_t string_buffer_count;

    struct iplc_value *stack;
    uint32_t depth;
    uint32_t flushed; /* no store can change the values below this position */
    struct operand saved[IPLC_MAX_STACK_AT_JUMP]; /* where the stack is stored while paths join */
};

/* Writes the code and the line map, and records in the layout what is stored in each slot. */
bool iplc_translate(const struct iplc_code *code, struct iplc_layout *layout,
                    struct program *program, struct error *error);

/* Adds the types and symbols, once the layout has stopped changing. Returns false when memory has
 * run out. */
bool iplc_add_symbols(const struct iplc_layout *layout, struct program *program);

/* translate_values.c */
void translation_push_value(struct translation *translation, struct iplc_value value);
void translation_push(struct translation *translation, struct operand operand);
void translation_push_truth(struct translation *translation, struct operand operand);
void translation_push_slot(struct translation *translation, struct operand slot,
                           enum iplc_content content);
struct iplc_value translation_pop(struct translation *translation);
/* Returns the low bytes of the value's slot, read as `scalar`. */
struct operand translation_read(struct translation *translation, struct iplc_value value,
                                enum scalar scalar);
struct operand translation_truth(struct translation *translation, struct iplc_value value);
/* Stores a value in a slot, and widens the slot's `content` if the value needs that. */
void translation_store(struct translation *translation, struct operand slot,
                       enum iplc_content *content, struct iplc_value value);
/* Whether the value at a position on the stack is still the one saved for that position. */
bool translation_is_saved(const struct translation *translation, uint32_t position);
/* Loads every stack value that is still in memory into a register, so that a store cannot change
 * it. */
void translation_flush(struct translation *translation);
struct operand translation_variable(const struct translation *translation, uint32_t variable);
struct iplc_value translation_slot_value(struct operand slot, enum iplc_content content);
struct operand translation_integer(struct translation *translation, int64_t value);
/* Whether the value is a constant; if so, gives its low 32 bits. */
bool translation_is_constant(const struct translation *translation, struct iplc_value value,
                             uint32_t *constant);

static inline struct operand translation_pop_as(struct translation *translation, enum scalar scalar)
{
    return translation_read(translation, translation_pop(translation), scalar);
}

/* translate_arithmetic.c */
void translate_operator(struct translation *translation, const struct iplc_op *op);
void translate_builtin(struct translation *translation, const struct iplc_op *op);
void translate_constant(struct translation *translation, uint32_t index);

/* translate_data.c */
void translate_indirect(struct translation *translation, const struct iplc_op *op);
void translate_array(struct translation *translation, const struct iplc_op *op);
void translate_block(struct translation *translation, const struct iplc_op *op);
/* Pops an index and gives that element's first `size` bytes. */
struct operand translation_element(struct translation *translation, const struct iplc_op *op,
                                   uint32_t stride, uint32_t size);
/* Returns `size` bytes of the data region, at the offset that a variable holds. */
struct operand translation_whole(struct translation *translation, uint32_t variable, uint64_t size);

/* translate_strings.c */
void translation_reserve_strings(struct translation *translation);
void translate_string(struct translation *translation, const struct iplc_op *op);
void translate_string_builtin(struct translation *translation, struct iplc_builtin builtin);

#endif
