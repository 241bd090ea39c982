#include "core/scheduler/scan_changes.h"

#include <stdlib.h>
#include <string.h>

#include "model/analysis/stores.h"

enum {
    MARK_CONTINUES = 1,  /* the byte belongs to the same value as the one before it */
    MARK_BY_BITS = 2,    /* its value is published bit by bit */
    MARK_BIT_STRING = 4, /* it lies in a BYTE, WORD, DWORD or LWORD */
    MARK_MEMBER = 8,     /* it lies in an array or structure */
    COMPARED_BYTES = 64, /* memcmp passes over this many faster than a loop does */
};

/* The marks of one of the shared ranges. */
struct marking {
    const struct program *program;
    const struct stores *stores;
    struct memory_range range;
    uint8_t *marks;
};

static uint32_t end_of(struct memory_range range)
{
    return range.offset + range.size;
}

static struct memory_range clip(const struct marking *marking, struct memory_range range)
{
    const struct memory_range limit = marking->range;
    const uint32_t first = range.offset > limit.offset ? range.offset : limit.offset;
    const uint32_t end = end_of(range) < end_of(limit) ? end_of(range) : end_of(limit);
    return (struct memory_range){first, end > first ? end - first : 0};
}

static void mark_value(const struct marking *marking, struct memory_range value, uint8_t mark)
{
    const struct memory_range part = clip(marking, value);
    for (uint32_t i = 0; i < part.size; i++)
        marking->marks[part.offset - marking->range.offset + i] |=
            (uint8_t)(i > 0 ? mark | MARK_CONTINUES : mark);
}

/* The bytes that the code stores together with the one at `address`; at least that one. */
static struct memory_range stored_with(const struct marking *marking, uint32_t address)
{
    const struct memory_range bits =
        range_set_widen(&marking->stores->whole, stores_bits_of((struct memory_range){address, 1}));
    return (struct memory_range){bits.offset / 8, bits.size / 8};
}

/* A scalar may overlap smaller ones, in a union or in the process image. If the code stores only
 * to those, publishing all of it would undo what other tasks have stored to the rest. */
static void mark_scalar(const struct marking *marking, struct memory_range value, uint8_t mark)
{
    if (!range_set_meets(&marking->stores->whole, stores_bits_of(value))) {
        mark_value(marking, value, mark);
        return;
    }
    for (uint32_t at = value.offset, end = 0; at < end_of(value); at = end) {
        end = end_of(stored_with(marking, at));
        end = end < end_of(value) ? end : end_of(value);
        mark_value(marking, (struct memory_range){at, end - at}, mark);
    }
}

/* The verifier has bounded the depth. */
static void mark_variable(const struct marking *marking, uint32_t type_index, uint32_t offset,
                          uint8_t mark)
{
    const struct program *program = marking->program;
    const struct data_type *type = &program->types.items[type_index];
    const struct memory_range whole = {offset, type->size};
    if (clip(marking, whole).size == 0)
        return;
    if (type->kind == DATA_ARRAY) {
        const uint32_t size = program->types.items[type->element].size;
        for (uint32_t at = 0; size > 0 && at < type->size; at += size)
            mark_variable(marking, type->element, offset + at, MARK_MEMBER);
    } else if (data_kind_is_aggregate(type->kind) && type->member_count > 0) {
        for (uint32_t i = 0; i < type->member_count; i++) {
            const struct data_member *member = &program->members.items[type->first_member + i];
            mark_variable(marking, member->type, offset + member->offset, MARK_MEMBER);
        }
    } else if (type->kind == DATA_STRING || type->kind == DATA_WSTRING) {
        mark_value(marking, whole, mark);
    } else {
        const bool is_bit_string = type->kind >= DATA_BYTE && type->kind <= DATA_LWORD;
        mark_scalar(marking, whole, is_bit_string ? mark | MARK_BIT_STRING : mark);
    }
}

static bool lies_in_image(const struct program *program, uint32_t address)
{
    for (size_t area = 0; area < IMAGE_AREA_COUNT; area++)
        for (size_t unit = 0; unit < IMAGE_UNIT_COUNT; unit++)
            if (address - program->image[area][unit].offset < program->image[area][unit].size)
                return true;
    return false;
}

/* A bare address such as %QW3 has no symbol, so the stores to it tell its width. A store to a
 * short array or structure looks the same, but its members stay separate values. */
static void mark_bare_addresses(const struct marking *marking)
{
    const struct stores *stores = marking->stores;
    for (uint32_t i = 0; i < stores->whole.ranges.count; i++) {
        const struct memory_range bits = stores->whole.ranges.items[i];
        const struct memory_range bytes = {bits.offset / 8, bits.size / 8};
        const struct memory_range part = clip(marking, bytes);
        if (part.size > 0 && bytes.size <= sizeof(uint64_t) &&
            lies_in_image(marking->program, bytes.offset) &&
            !(marking->marks[part.offset - marking->range.offset] & MARK_MEMBER))
            mark_value(marking, bytes, 0);
    }
}

static uint32_t end_of_value(const uint8_t *marks, uint32_t at, uint32_t size)
{
    while (++at < size && marks[at] & MARK_CONTINUES)
        continue;
    return at;
}

/* A bit string that the code never stores to by name may be passed to a block that sets a bit. */
static void mark_masked_values(const struct marking *marking)
{
    const struct stores *stores = marking->stores;
    for (uint32_t at = 0, end = 0; at < marking->range.size; at = end) {
        end = end_of_value(marking->marks, at, marking->range.size);
        const struct memory_range bits =
            stores_bits_of((struct memory_range){marking->range.offset + at, end - at});
        const bool may_be_masked =
            range_set_meets(&stores->masked, bits) ||
            (stores->masks_through_pointers && marking->marks[at] & MARK_BIT_STRING);
        if (may_be_masked && !range_set_meets(&stores->whole, bits))
            marking->marks[at] |= MARK_BY_BITS;
    }
}

bool scan_changes_init(struct scan_changes *changes, const struct program *program,
                       uint32_t resource)
{
    const struct range_set *shared = &program->exchanged[resource];
    size_t size = 0;
    for (uint32_t i = 0; i < shared->ranges.count; i++)
        size += shared->ranges.items[i].size;
    *changes = (struct scan_changes){shared, calloc(size + 1, 1), calloc(size + 1, 1)};
    struct stores stores = stores_find(program, resource, PROGRAM_NONE);
    const bool is_ready = changes->before && changes->marks && stores_are_complete(&stores);
    struct marking marking = {.program = program, .stores = &stores, .marks = changes->marks};
    for (uint32_t i = 0; is_ready && i < shared->ranges.count; i++) {
        marking.range = shared->ranges.items[i];
        for (uint32_t at = 0; at < program->symbols.count; at++)
            mark_variable(&marking, program->symbols.items[at].type,
                          program->symbols.items[at].offset, 0);
        mark_bare_addresses(&marking);
        mark_masked_values(&marking);
        marking.marks += marking.range.size;
    }
    stores_free(&stores);
    return is_ready;
}

void scan_changes_free(struct scan_changes *changes)
{
    free(changes->before);
    free(changes->marks);
}

void scan_changes_begin(struct scan_changes *changes, const uint8_t *memory)
{
    uint8_t *before = changes->before;
    for (uint32_t i = 0; i < changes->shared->ranges.count; i++) {
        const struct memory_range range = changes->shared->ranges.items[i];
        memcpy(before, memory + range.offset, range.size);
        before += range.size;
    }
}

static uint32_t first_difference(const uint8_t *a, const uint8_t *b, uint32_t at, uint32_t size)
{
    while (size - at >= COMPARED_BYTES && memcmp(a + at, b + at, COMPARED_BYTES) == 0)
        at += COMPARED_BYTES;
    while (at < size && a[at] == b[at])
        at++;
    return at;
}

static void publish_range(const uint8_t *before, const uint8_t *marks, const uint8_t *now,
                          uint8_t *store, uint32_t size)
{
    for (uint32_t at = first_difference(before, now, 0, size); at < size;) {
        while (marks[at] & MARK_CONTINUES)
            at--;
        const bool is_by_bits = marks[at] & MARK_BY_BITS;
        for (const uint32_t end = end_of_value(marks, at, size); at < end; at++) {
            const uint8_t mask = is_by_bits ? before[at] ^ now[at] : UINT8_MAX;
            store[at] = (uint8_t)((store[at] & ~mask) | (now[at] & mask));
        }
        at = first_difference(before, now, at, size);
    }
}

void scan_changes_publish(const struct scan_changes *changes, const uint8_t *memory, uint8_t *store)
{
    size_t at = 0;
    for (uint32_t i = 0; i < changes->shared->ranges.count; i++) {
        const struct memory_range range = changes->shared->ranges.items[i];
        publish_range(changes->before + at, changes->marks + at, memory + range.offset,
                      store + range.offset, range.size);
        at += range.size;
    }
}
