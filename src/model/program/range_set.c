#include "model/program/range_set.h"

#include <stdlib.h>

static uint32_t end_of(struct memory_range range)
{
    return range.offset + range.size;
}

static uint32_t lesser(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

static uint32_t greater(uint32_t a, uint32_t b)
{
    return a > b ? a : b;
}

/* Returns the index of the first range that ends after the address, or the count if there is
 * none. */
static uint32_t seek(const struct range_set *set, uint32_t address)
{
    uint32_t low = 0;
    for (uint32_t high = set->ranges.count; low < high;) {
        const uint32_t middle = low + (high - low) / 2;
        if (end_of(set->ranges.items[middle]) <= address)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static bool starts_before(const struct range_set *set, uint32_t position, uint32_t address)
{
    return position < set->ranges.count && set->ranges.items[position].offset < address;
}

static void add_span(struct range_set *set, uint32_t begin, uint32_t end)
{
    if (begin < end && !vector_push(&set->ranges, (struct memory_range){begin, end - begin}))
        set->out_of_memory = true;
}

void range_set_add(struct range_set *set, struct memory_range range)
{
    add_span(set, range.offset, end_of(range));
}

void range_set_add_all(struct range_set *set, const struct range_set *other)
{
    set->out_of_memory |= other->out_of_memory;
    for (uint32_t i = 0; i < other->ranges.count; i++)
        range_set_add(set, other->ranges.items[i]);
}

void range_set_add_common(struct range_set *set, const struct range_set *a,
                          const struct range_set *b)
{
    set->out_of_memory |= a->out_of_memory || b->out_of_memory;
    for (uint32_t i = 0; i < a->ranges.count; i++) {
        const struct memory_range range = a->ranges.items[i];
        for (uint32_t at = seek(b, range.offset); starts_before(b, at, end_of(range)); at++)
            add_span(set, greater(range.offset, b->ranges.items[at].offset),
                     lesser(end_of(range), end_of(b->ranges.items[at])));
    }
}

void range_set_add_difference(struct range_set *set, const struct range_set *whole,
                              const struct range_set *without)
{
    set->out_of_memory |= whole->out_of_memory || without->out_of_memory;
    for (uint32_t i = 0; i < whole->ranges.count; i++) {
        uint32_t begin = whole->ranges.items[i].offset;
        const uint32_t end = end_of(whole->ranges.items[i]);
        for (uint32_t at = seek(without, begin); starts_before(without, at, end); at++) {
            add_span(set, begin, without->ranges.items[at].offset);
            begin = end_of(without->ranges.items[at]);
        }
        add_span(set, begin, end);
    }
}

static int compare_offsets(const void *left, const void *right)
{
    const struct memory_range *a = left;
    const struct memory_range *b = right;
    return (a->offset > b->offset) - (a->offset < b->offset);
}

/* Merges each range into the one before if it starts less than `reach` bytes after its end. */
static void merge(struct range_set *set, uint32_t reach)
{
    if (set->ranges.count == 0)
        return;
    struct memory_range *ranges = set->ranges.items;
    qsort(ranges, set->ranges.count, sizeof *ranges, compare_offsets);
    struct memory_range *last = ranges;
    for (uint32_t i = 1; i < set->ranges.count; i++) {
        if (ranges[i].offset < end_of(*last) + reach)
            last->size = greater(end_of(*last), end_of(ranges[i])) - last->offset;
        else
            *++last = ranges[i];
    }
    set->ranges.count = (uint32_t)(last - ranges) + 1;
}

void range_set_normalise(struct range_set *set)
{
    merge(set, 0);
}

void range_set_join(struct range_set *set)
{
    merge(set, 1);
}

void range_set_free(struct range_set *set)
{
    free(set->ranges.items);
    *set = (struct range_set){0};
}

bool range_set_meets(const struct range_set *set, struct memory_range range)
{
    return range.size > 0 && starts_before(set, seek(set, range.offset), end_of(range));
}

bool range_sets_meet(const struct range_set *a, const struct range_set *b)
{
    for (uint32_t i = 0; i < a->ranges.count; i++)
        if (range_set_meets(b, a->ranges.items[i]))
            return true;
    return false;
}

struct memory_range range_set_widen(const struct range_set *set, struct memory_range range)
{
    if (range.size == 0)
        return range;
    uint32_t begin = range.offset;
    uint32_t end = end_of(range);
    const uint32_t first = seek(set, begin);
    if (starts_before(set, first, begin))
        begin = set->ranges.items[first].offset;
    const uint32_t last = seek(set, end);
    if (starts_before(set, last, end))
        end = end_of(set->ranges.items[last]);
    return (struct memory_range){begin, end - begin};
}
