/* Where IronPLC's slots lie in program memory, and how much of each is in use.
 *
 *   | null | data region | frame area | shared variables | other variables |
 *
 * IronPLC's slots have 64 bits and no type. Most only ever hold an extended 32-bit value or a
 * truth value, and then only their low bytes are kept up. Translation notes what it stores where,
 * and is repeated until the layout has settled. */
#ifndef PLCVM_IRONPLC_LAYOUT_H
#define PLCVM_IRONPLC_LAYOUT_H

#include "base/number_map.h"
#include "model/ironplc/bytecode.h"
#include "model/program/program.h"

enum iplc_content {
    IPLC_HOLDS_ZERO,
    IPLC_HOLDS_TRUTH,
    IPLC_HOLDS_I32,
    IPLC_HOLDS_F32,
    IPLC_HOLDS_ANY,
};

struct iplc_slot {
    enum iplc_content content;
    /* An array, structure or block is a variable that holds an offset into the data region. */
    uint32_t store_count;
    bool touched;
    bool has_initial; /* it is given `initial` before any use */
    uint32_t initial;
    const struct iplc_array *array; /* if it is indexed as one */
    bool is_base;
    bool is_block; /* if it is called as one, of `block_type` */
    uint16_t block_type;
    uint32_t user; /* a function that names it, counted from 1 */
    bool has_many_users;
};

/* A function, as the possible body of a block. See in_place.c. */
struct iplc_body {
    const struct iplc_block *block;
    bool has_other_callers;
    bool is_calm;        /* it neither traps, nor loops, nor touches the data region */
    bool works_in_place; /* on the instance, which stands in for the block's variables */
};

/* An array or structure, or one field of a block. */
struct iplc_object {
    uint32_t offset;
    uint32_t size;
    enum iplc_content content;
};

struct iplc_string {
    uint32_t length;
    uint32_t width;
};

struct iplc_layout {
    const struct iplc_container *container;
    struct iplc_slot *slots;
    enum iplc_content *results; /* by function, as is the next */
    struct iplc_body *bodies;
    VECTOR(struct iplc_object) objects;
    struct number_map object_at; /* by data offset, as is the next */
    struct number_map string_at; /* length << 8 | width */
    bool has_indirect_store;
    bool data_is_raw; /* an access to the data region could land anywhere */
    uint32_t frame_size;
    uint32_t string_buffer_count;
    bool changed;
};

/* `layout` starts as all zero, and is to be freed after a failure too. */
bool iplc_layout_init(struct iplc_layout *layout, const struct iplc_code *code,
                      struct error *error);
void iplc_layout_free(struct iplc_layout *layout);

/* Widens `content` so that it covers `stored` too. */
void iplc_layout_note(struct iplc_layout *layout, enum iplc_content *content,
                      enum iplc_content stored);
void iplc_layout_make_data_raw(struct iplc_layout *layout);
void iplc_layout_give_up_narrowing(struct iplc_layout *layout);

/* Valid until the next call; NULL when memory has run out. */
struct iplc_object *iplc_layout_object(struct iplc_layout *layout, uint32_t offset, uint32_t size);

/* Makes the data raw if two objects overlap. False when memory has run out. */
bool iplc_layout_check_overlap(struct iplc_layout *layout);

bool iplc_layout_string(const struct iplc_layout *layout, uint32_t offset,
                        struct iplc_string *string);
struct iplc_string iplc_array_string(const struct iplc_array *array);
uint32_t iplc_array_stride(const struct iplc_array *array, bool of_strings);

/* in_place.c */
void iplc_choose_in_place(struct iplc_layout *layout, const struct iplc_code *code);
/* Whether the same block is sure to be called again before anything can trap or return. */
bool iplc_same_call_follows(const struct iplc_layout *layout, const struct iplc_routine *routine,
                            const struct iplc_op *call);

/* The kind that a debug tag or an elementary type's name stands for; false if there is none. */
bool iplc_kind_of_tag(uint8_t tag, enum data_kind *kind);
bool iplc_kind_of_elements(const struct iplc_variable *array, enum data_kind *kind);
enum iplc_content iplc_content_of_kind(enum data_kind kind);

static inline uint32_t iplc_data_address(uint32_t offset)
{
    return PROGRAM_NULL_BYTES + offset;
}

static inline uint32_t iplc_frame_address(const struct iplc_layout *layout)
{
    return iplc_data_address((layout->container->data_size + 7) / 8 * 8);
}

static inline uint32_t iplc_variable_address(const struct iplc_layout *layout, uint32_t variable)
{
    return iplc_frame_address(layout) + layout->frame_size + variable * IPLC_SLOT;
}

#endif
