/* The small parts of src/base: vector, arena, error and bytes. */
#include <errno.h>
#include <stdlib.h>

#include "base/arena.h"
#include "base/bytes.h"
#include "base/error.h"
#include "base/rate_limit.h"
#include "base/text.h"
#include "base/vector.h"
#include "suite.h"

START_TEST(a_vector_keeps_its_items_as_it_grows)
{
    VECTOR(uint32_t) squares = {0};
    for (uint32_t i = 0; i < 1000; i++)
        ck_assert(vector_push(&squares, i * i));
    ck_assert(vector_reserve(&squares, 50000));
    ck_assert(squares.count == 1000 && squares.capacity >= 51000);
    for (uint32_t i = 0; i < 1000; i++)
        ck_assert(squares.items[i] == i * i);
    free(squares.items);
}
END_TEST

START_TEST(a_vector_that_cannot_grow_stays_as_it_was)
{
    VECTOR(int) numbers = {0};
    ck_assert(vector_push(&numbers, 7));
    const uint32_t capacity = numbers.capacity;
    ck_assert(!vector_reserve(&numbers, UINT32_MAX));
    ck_assert(!vector_grow(&numbers.items, &numbers.capacity, capacity + 1, SIZE_MAX / 2));
    ck_assert(numbers.count == 1 && numbers.capacity == capacity && numbers.items[0] == 7);
    free(numbers.items);
}
END_TEST

START_TEST(arena_allocations_are_zeroed_aligned_and_apart)
{
    static const size_t sizes[] = {1, 0, 13, 32000, 999, 100000, 3};
    struct arena arena = {0};
    uint8_t *blocks[COUNT_OF(sizes)];
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        blocks[i] = arena_allocate(&arena, sizes[i], 1);
        ck_assert(blocks[i] && (uintptr_t)blocks[i] % 8 == 0);
        for (size_t j = 0; j < sizes[i]; j++)
            blocks[i][j] += (uint8_t)(i + 1);
    }
    size_t wrong = 0;
    for (size_t i = 0; i < COUNT_OF(sizes); i++)
        for (size_t j = 0; j < sizes[i]; j++)
            wrong += blocks[i][j] != i + 1;
    ck_assert_uint_eq(wrong, 0);
    ck_assert_ptr_null(arena_allocate(&arena, SIZE_MAX / 4 + 2, 4));
    arena_free(&arena);
    ck_assert_ptr_null(arena.newest);
}
END_TEST

START_TEST(an_arena_holds_text)
{
    struct arena arena = {0};
    ck_assert_str_eq(arena_copy_text(&arena, "12345678 and on", 8), "12345678");
    ck_assert_str_eq(arena_copy_text(&arena, NULL, 0), "");
    ck_assert_str_eq(arena_format(&arena, "%s[%d]", "a", -1), "a[-1]");
    ck_assert_uint_eq(strlen(arena_format(&arena, "%50000d", 1)), 50000);
    arena_free(&arena);
}
END_TEST

START_TEST(an_error_gains_its_place_and_keeps_its_code)
{
    struct error error;
    ck_assert(!error_set(&error, "V6002", "bad name '%s'", "100%s\n"));
    ck_assert(!error_locate(&error, "%s:%d", "line1.yaml", 3));
    ck_assert_str_eq(error.message, "line1.yaml:3: bad name '100%s?'");
    ck_assert_str_eq(error.code, "V6002");
    ck_assert(!error_out_of_memory(&error));
    ck_assert_ptr_null(error.code);
}
END_TEST

START_TEST(an_error_keeps_its_kind_whatever_its_text)
{
    struct error error;
    ck_assert(!error_set_errno(&error, "V6001", EMFILE, "cannot open %s", "a"));
    ck_assert_str_eq(error.message, "cannot open a: Too many open files");
    error_append(&error, "; try again");
    error_prefix(&error, "%*s", (int)sizeof error.message, "a place that leaves no room");
    ck_assert(error_is_shortage(&error));
    ck_assert_str_eq(error.code, "V6001");

    error_format(&error, NULL, "no variable is called out of memory");
    ck_assert(!error_is_shortage(&error));
    ck_assert(!error_out_of_memory(&error) && error_is_shortage(&error));
    error_from_errno(&error, ENOENT);
    ck_assert(!error_is_shortage(&error));
}
END_TEST

START_TEST(an_error_cut_inside_a_character_stays_printable)
{
    struct error error;
    error_format(&error, NULL, "%*s\u20AC", (int)sizeof error.message - 2, "");
    ck_assert_uint_eq(strlen(error.message), sizeof error.message - 1);
    ck_assert(text_is_printable(error.message, strlen(error.message)));
}
END_TEST

START_TEST(bytes_are_little_endian_at_any_alignment)
{
    uint8_t bytes[6] = {0};
    bytes_store(bytes + 1, 4, 0xFF11223344);
    ck_assert_mem_eq(bytes, "\0\x44\x33\x22\x11\0", sizeof bytes);
    ck_assert_uint_eq(bytes_load(bytes + 1, 3), 0x223344);
    ck_assert_uint_eq(bytes_extend(0x1280, 1, true), UINT64_MAX - 127);
    ck_assert_uint_eq(bytes_extend(0x1280, 1, false), 0x80);
    ck_assert_uint_eq(bytes_extend(0xFF7FFFFFFF, 4, true), INT32_MAX);
    ck_assert_uint_eq(bytes_extend(UINT64_MAX, 8, false), UINT64_MAX);
    ck_assert_uint_eq(bytes_extend(UINT64_MAX, 0, true), 0);
}
END_TEST

static int spend_all(struct rate_limit *rate_limit, int64_t now)
{
    int count = 0;
    while (rate_limit_take(rate_limit, now, 3, 10))
        count++;
    return count;
}

START_TEST(a_rate_limit_refills_at_its_pace_and_saves_up_one_burst)
{
    struct rate_limit rate_limit = {0};
    ck_assert_int_eq(spend_all(&rate_limit, 100), 3);
    ck_assert_int_eq(spend_all(&rate_limit, 109), 0);
    ck_assert_int_eq(spend_all(&rate_limit, 110), 1);
    ck_assert_int_eq(spend_all(&rate_limit, 135), 2);
    ck_assert_int_eq(spend_all(&rate_limit, INT64_C(1) << 60), 3);
}
END_TEST

START_TEST(a_reader_stays_overrun)
{
    const uint8_t bytes[] = {1, 2, 3, 4, 5, 6, 7, 8};
    struct byte_reader reader = {.bytes = bytes, .end = sizeof bytes};
    ck_assert_uint_eq(bytes_read_u8(&reader), 1);
    ck_assert_uint_eq(bytes_read_u16(&reader), 0x0302);
    ck_assert_uint_eq(bytes_read_u32(&reader), 0x07060504);
    ck_assert(!reader.overrun);
    ck_assert_ptr_null(bytes_take(&reader, SIZE_MAX));
    ck_assert_uint_eq(bytes_read_u8(&reader), 0);
    ck_assert(reader.overrun && reader.at == 7);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_vector_keeps_its_items_as_it_grows);
    tcase_add_test(tests, a_vector_that_cannot_grow_stays_as_it_was);
    tcase_add_test(tests, arena_allocations_are_zeroed_aligned_and_apart);
    tcase_add_test(tests, an_arena_holds_text);
    tcase_add_test(tests, an_error_gains_its_place_and_keeps_its_code);
    tcase_add_test(tests, an_error_keeps_its_kind_whatever_its_text);
    tcase_add_test(tests, an_error_cut_inside_a_character_stays_printable);
    tcase_add_test(tests, bytes_are_little_endian_at_any_alignment);
    tcase_add_test(tests, a_rate_limit_refills_at_its_pace_and_saves_up_one_burst);
    tcase_add_test(tests, a_reader_stays_overrun);
}
