/* Where IronPLC's slots lie in program memory, and how much of each is in use.
 *
 *   | null | data region | frame area | shared variables | other variables |
 *
 * IronPLC's slots have 64 bits and no type. Most only ever hold an extended 32-bit value or a truth
 * value, and then only their low bytes are kept up to date. The translation records what it stores
 * in each slot, and is repeated until the layout stops changing. */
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
    /* IronPLC represents an array, structure or block by a variable that holds an offset into the
     * data region. These members help to find out whether that offset is constant. */
    uint32_t store_count;
    bool touched;
    bool has_initial; /* it is given `initial` before any use */
    uint32_t initial;
    const struct iplc_array *array; /* set if it is indexed as an array */
    bool is_base;
    bool is_block; /* it is called as a block of `block_type` */
    uint16_t block_type;
    uint32_t user; /* a function that names it, counted from 1 */
    bool has_many_users;
};

/* What in_place.c knows about a function that may be the body of a block. */
struct iplc_body {
    const struct iplc_block *block;
    bool has_other_callers;
    bool is_simple;      /* it cannot trap, loop or access the data region */
    bool works_in_place; /* it uses the instance in place of the block's variables */
};

/* An array, a structure, or one field of a block, in the data region. */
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
    enum iplc_content *results; /* by function, like `bodies` */
    struct iplc_body *bodies;
    VECTOR(struct iplc_object) objects;
    struct number_map object_at; /* from a data offset to an index in `objects` */
    struct number_map string_at; /* from a data offset to length << 8 | width */
    bool has_indirect_store;
    bool data_is_raw; /* an access to the data region could land anywhere */
    uint32_t frame_size;
    uint32_t string_buffer_count;
    bool changed;
};

/* `layout` must start zeroed, and must be freed even after a failure. */
bool iplc_layout_init(struct iplc_layout *layout, const struct iplc_code *code,
                      struct error *error);
void iplc_layout_free(struct iplc_layout *layout);

/* Widens `content` so that it covers `stored` too. */
void iplc_layout_note(struct iplc_layout *layout, enum iplc_content *content,
                      enum iplc_content stored);
void iplc_layout_make_data_raw(struct iplc_layout *layout);
void iplc_layout_give_up_narrowing(struct iplc_layout *layout);

/* Finds or adds the object at an offset. The pointer is valid until the next call, and is NULL when
 * memory has run out. */
struct iplc_object *iplc_layout_object(struct iplc_layout *layout, uint32_t offset, uint32_t size);

/* Sets `data_is_raw` if two objects overlap. Returns false when memory has run out. */
bool iplc_layout_check_overlap(struct iplc_layout *layout);

bool iplc_layout_string(const struct iplc_layout *layout, uint32_t offset,
                        struct iplc_string *string);
struct iplc_string iplc_array_string(const struct iplc_array *array);
uint32_t iplc_array_stride(const struct iplc_array *array, bool of_strings);

/* The next two functions are in in_place.c. */
void iplc_choose_in_place(struct iplc_layout *layout, const struct iplc_code *code);
/* Whether the same block is sure to be called again before anything can trap or return. */
bool iplc_same_call_follows(const struct iplc_layout *layout, const struct iplc_routine *routine,
                            const struct iplc_op *call);

/* These two give the data kind for a debug tag, or for the elements of an array. They return false
 * if it is no elementary type. */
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
