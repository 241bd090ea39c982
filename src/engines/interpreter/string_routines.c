/* Copies, cuts, joins, compares and searches strings. Each operation is written once, for a `width`
 * of character, and compiled for both widths. Lengths and offsets here count bytes. */
#include "engines/interpreter/string_routines.h"

#include "engines/interpreter/string_bytes.h"
#include "engines/interpreter/string_conversions.h"
#include "engines/interpreter/string_search.h"
#include "model/program/program.h"

enum {
    COMPARED_INLINE = 4 /* most comparisons are decided within this many characters */
};

/* A routine's parameters, and the width of its characters. */
struct call {
    const struct operand *operands;
    uint8_t *result;
    const uint8_t *first;
    const uint8_t *second;
    uint64_t count;
    uint64_t position;
    uint8_t *scratch;
    size_t width;
};

/* Returns the bytes that the result can hold before its terminator. */
STRING_INLINE size_t room_of(struct call call)
{
    return call.operands[0].size - call.width;
}

/* Returns the first source's length, or `limit` if that is less. */
STRING_INLINE size_t first_length(struct call call, size_t limit)
{
    return string_measure(call.first, call.operands[1].size, limit, call.width);
}

STRING_INLINE size_t second_length(struct call call)
{
    return string_measure(call.second, call.operands[2].size, SIZE_MAX, call.width);
}

/* Converts the number of characters in an integer operand to bytes. A negative number gives 0, and
 * a huge one is cut to more than any string holds. */
STRING_INLINE size_t in_bytes(struct call call, size_t operand, uint64_t characters)
{
    const size_t beyond = PROGRAM_MAX_STRING + 2;
    if (characters > beyond)
        characters =
            (int64_t)characters < 0 && call.operands[operand].scalar != SCALAR_U64 ? 0 : beyond;
    return (size_t)characters * call.width;
}

/* Returns the offset of `position`, which counts characters from 1. */
STRING_INLINE size_t offset_of_position(struct call call, size_t operand)
{
    const size_t end = in_bytes(call, operand, call.position);
    return end > 0 ? end - call.width : 0;
}

STRING_INLINE uint64_t store(struct call call, const uint8_t *bytes, size_t size)
{
    string_store(call.result, bytes, size, call.width);
    return 0;
}

STRING_INLINE bool overlap(const uint8_t *a, size_t a_size, const uint8_t *b, size_t b_size)
{
    return (uintptr_t)a < (uintptr_t)b + b_size && (uintptr_t)b < (uintptr_t)a + a_size;
}

/* Stores the first source with the `removed` bytes at `start` replaced by the first `added` bytes
 * of the second. */
STRING_INLINE uint64_t splice(struct call call, size_t start, size_t removed, size_t added)
{
    const size_t length = first_length(call, SIZE_MAX);
    const size_t room = room_of(call);
    start = string_least(start, length);
    const size_t end = string_least(start + removed, length);
    const size_t head = string_least(start, room);
    const size_t middle = string_least(added, room - head);
    const size_t tail = string_least(length - end, room - head - middle);
    const size_t size = head + middle + tail;
    /* A result that is the first source is edited in place. With any other overlap a piece could
     * overwrite the source of a later one, so the pieces are joined in the scratch space. */
    const bool is_direct =
        (call.first == call.result || !overlap(call.first, length, call.result, size)) &&
        (middle == 0 || !overlap(call.second, middle, call.result, size));
    uint8_t *joined = is_direct ? call.result : call.scratch;
    string_move(joined + head + middle, call.first + end, tail);
    string_move(joined + head, call.second, middle);
    if (joined != call.first)
        string_move(joined, call.first, head);
    if (!is_direct)
        memcpy(call.result, joined, size);
    bytes_store(call.result + size, call.width, 0);
    return 0;
}

STRING_INLINE uint64_t str_copy(struct call call)
{
    return store(call, call.first, first_length(call, room_of(call)));
}

STRING_INLINE uint64_t str_length(struct call call)
{
    return first_length(call, SIZE_MAX) / call.width;
}

STRING_INLINE uint64_t order_of(uint64_t left, uint64_t right)
{
    return left < right ? UINT64_MAX : left > right;
}

/* Compares narrow strings by their lengths and the C library. */
static __attribute__((noinline)) uint64_t compare_long(const uint8_t *first, size_t first_size,
                                                       const uint8_t *second, size_t second_size)
{
    const size_t left = string_measure(first, first_size, SIZE_MAX, 1);
    const size_t right = string_measure(second, second_size, SIZE_MAX, 1);
    const int order = memcmp(first, second, string_least(left, right));
    return order < 0 ? UINT64_MAX : order > 0 ? 1 : order_of(left, right);
}

STRING_INLINE uint64_t str_compare(struct call call)
{
    const size_t first_size = call.operands[1].size;
    const size_t second_size = call.operands[2].size;
    for (size_t at = 0; call.width > 1 || at < COMPARED_INLINE; at += call.width) {
        const uint64_t left = at < first_size ? bytes_load(call.first + at, call.width) : 0;
        const uint64_t right = at < second_size ? bytes_load(call.second + at, call.width) : 0;
        if (left != right || left == 0)
            return order_of(left, right);
    }
    return compare_long(call.first, first_size, call.second, second_size);
}

STRING_INLINE uint64_t str_find(struct call call)
{
    const size_t width = call.width;
    const struct string text = {call.first, first_length(call, SIZE_MAX) / width, width};
    const struct string wanted = {call.second, second_length(call) / width, width};
    if (width > 1 || wanted.length != 1)
        return search_string(text, wanted);
    const uint8_t *found = memchr(text.bytes, *wanted.bytes, text.length);
    return found ? (uint64_t)(found - text.bytes) + 1 : 0;
}

STRING_INLINE uint64_t str_concat(struct call call)
{
    return splice(call, SIZE_MAX, 0, second_length(call));
}

STRING_INLINE uint64_t str_left(struct call call)
{
    const size_t wanted = string_least(in_bytes(call, 2, call.count), room_of(call));
    return store(call, call.first, first_length(call, wanted));
}

STRING_INLINE uint64_t str_right(struct call call)
{
    const size_t length = first_length(call, SIZE_MAX);
    const size_t size = string_least(in_bytes(call, 2, call.count), length);
    return store(call, call.first + length - size, string_least(size, room_of(call)));
}

STRING_INLINE uint64_t str_mid(struct call call)
{
    const size_t start = offset_of_position(call, 3);
    const size_t wanted = string_least(in_bytes(call, 2, call.count), room_of(call));
    const size_t end = first_length(call, start + wanted);
    const size_t begin = string_least(start, end);
    return store(call, call.first + begin, end - begin);
}

/* INSERT's only integer is its position, and so arrives as `count`. */
STRING_INLINE uint64_t str_insert(struct call call)
{
    return splice(call, in_bytes(call, 3, call.count), 0, second_length(call));
}

STRING_INLINE uint64_t str_delete(struct call call)
{
    return splice(call, offset_of_position(call, 3), in_bytes(call, 2, call.count), 0);
}

STRING_INLINE uint64_t str_replace(struct call call)
{
    return splice(call, offset_of_position(call, 4), in_bytes(call, 3, call.count),
                  second_length(call));
}

#define OPERATIONS(X)              \
    X(OP_STR_COPY, str_copy)       \
    X(OP_STR_LENGTH, str_length)   \
    X(OP_STR_COMPARE, str_compare) \
    X(OP_STR_FIND, str_find)       \
    X(OP_STR_CONCAT, str_concat)   \
    X(OP_STR_LEFT, str_left)       \
    X(OP_STR_RIGHT, str_right)     \
    X(OP_STR_MID, str_mid)         \
    X(OP_STR_INSERT, str_insert)   \
    X(OP_STR_DELETE, str_delete)   \
    X(OP_STR_REPLACE, str_replace)

#define ROUTINE(name, operation, width)                                                     \
    static uint64_t name(const struct instruction *instruction, uint8_t *result,            \
                         const uint8_t *first, const uint8_t *second, uint64_t count,       \
                         uint64_t position, uint8_t *scratch)                               \
    {                                                                                       \
        return operation((struct call){instruction->operands, result, first, second, count, \
                                       position, scratch, width});                          \
    }
#define BOTH_ROUTINES(opcode, operation) \
    ROUTINE(operation##_narrow, operation, 1) ROUTINE(operation##_wide, operation, 2)
#define NARROW(opcode) (2 * ((opcode)-OP_STR_COPY))
#define BOTH_ENTRIES(opcode, operation) [NARROW(opcode)] = operation##_narrow, operation##_wide,

OPERATIONS(BOTH_ROUTINES)

string_routine *const string_routines[] = {[NARROW(OP_STR_FORMAT)] = string_format_integer,
                                           [NARROW(OP_STR_SCAN)] = string_scan_integer,
                                           OPERATIONS(BOTH_ENTRIES)};
