/* The cache of native code, and a translator that misbehaves. */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "engines/native/native_cache.h"
#include "random_program.h"
#include "scratch_folder.h"
#include "suite.h"
#include "translated.h"

static uint8_t code[] = "some machine code";
static const struct file_contents sample = {code, sizeof code};

static int open_cache(void)
{
    struct error error;
    const int cache = native_cache_open(scratch_folder_path("/cache").text, &error);
    ck_assert_msg(cache >= 0, "%s", error.message);
    return cache;
}

static struct scratch_path entry_path(uint8_t key)
{
    char name[128];
    snprintf(name, sizeof name, "/cache/%02x%062d", key, 0);
    return scratch_folder_path(name);
}

static void store(int cache, uint8_t key)
{
    struct error error;
    ck_assert_msg(native_cache_store(cache, &(struct native_key){{key}}, sample, &error), "%s",
                  error.message);
}

static bool has(int cache, uint8_t key)
{
    struct file_contents object = {0};
    const bool found = native_cache_fetch(cache, &(struct native_key){{key}}, &object);
    ck_assert(!found ||
              (object.size == sample.size && memcmp(object.bytes, code, sizeof code) == 0));
    free(object.bytes);
    return found;
}

enum harm {
    CUT,
    EMPTIED,
    ALTERED,
    OPEN_TO_OTHERS,
    ANOTHER_PROGRAMS,
    LINKED,
    PIPE,
    GIVEN_AWAY, /* last, since only root can do it */
};

static int do_harm(enum harm harm, const char *path)
{
    const struct scratch_path aside = scratch_folder_path("/aside");
    switch (harm) {
    case CUT:
    case EMPTIED:
        return truncate(path, harm == CUT ? 40 : 0);
    case ALTERED: {
        const int file = open(path, O_WRONLY | O_CLOEXEC);
        return pwrite(file, "X", 1, 3) != 1 || close(file);
    }
    case OPEN_TO_OTHERS:
        return chmod(path, 0620);
    case ANOTHER_PROGRAMS:
        return rename(entry_path(2).text, path);
    case LINKED:
        return rename(path, aside.text) || symlink(aside.text, path);
    case PIPE:
        return unlink(path) || mkfifo(path, 0600);
    default:
        return chown(path, 1, 1);
    }
}

START_TEST(a_doubtful_entry_is_ignored_and_then_replaced)
{
    const int cache = open_cache();
    store(cache, 1);
    store(cache, 2);
    ck_assert(has(cache, 1));
    ck_assert_int_eq(do_harm((enum harm)_i, entry_path(1).text), 0);
    ck_assert(!has(cache, 1));
    store(cache, 1);
    ck_assert(has(cache, 1));
    close(cache);
}
END_TEST

START_TEST(a_folder_that_is_shared_or_linked_is_refused)
{
    struct error error;
    const struct scratch_path folder = scratch_folder_path("/cache");
    const struct scratch_path link = scratch_folder_path("/link");
    close(open_cache());
    ck_assert_int_eq(symlink(folder.text, link.text), 0);
    ck_assert_int_eq(native_cache_open(link.text, &error), -1);
    assert_contains(error.message, "a link");
    ck_assert_int_eq(chmod(folder.text, 0770), 0);
    ck_assert_int_eq(native_cache_open(folder.text, &error), -1);
    assert_contains(error.message, "nobody else may write");
}
END_TEST

START_TEST(the_least_recently_used_entries_make_room)
{
    const int cache = open_cache();
    scratch_folder_write("/cache/notes", "not the cache's");
    for (uint8_t key = 0; key < (uint8_t)NATIVE_CACHE_ENTRIES; key++) {
        store(cache, key);
        const struct timespec times[] = {{.tv_sec = key}, {.tv_sec = key}};
        ck_assert_int_eq(utimensat(AT_FDCWD, entry_path(key).text, times, 0), 0);
    }
    ck_assert(has(cache, 0));
    store(cache, 100);
    ck_assert(!has(cache, 1));
    ck_assert_int_eq(access(entry_path(2).text, F_OK), 0);

    /* A time in the future is what an entry has after the clock has been set back. */
    const struct timespec future[] = {{.tv_nsec = UTIME_OMIT}, {.tv_sec = INT32_MAX}};
    ck_assert_int_eq(utimensat(AT_FDCWD, entry_path(4).text, future, 0), 0);
    store(cache, 102);
    ck_assert_int_ne(access(entry_path(4).text, F_OK), 0);
    ck_assert_int_eq(access(entry_path(2).text, F_OK), 0);

    ck_assert_int_eq(truncate(entry_path(3).text, NATIVE_CACHE_BYTES), 0);
    store(cache, 101);
    ck_assert_int_ne(access(entry_path(3).text, F_OK), 0);
    ck_assert(has(cache, 101));
    ck_assert_int_eq(access(scratch_folder_path("/cache/notes").text, F_OK), 0);
    close(cache);
}
END_TEST

START_TEST(another_translator_has_other_keys)
{
    struct error error;
    struct native_key keys[3];
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        scratch_folder_write("/jit", i < 2 ? "one build" : "the next");
        ck_assert(native_key_make(sample, scratch_folder_path("/jit").text, &keys[i], &error));
    }
    ck_assert_mem_eq(&keys[0], &keys[1], sizeof keys[0]);
    ck_assert_mem_ne(&keys[1], &keys[2], sizeof keys[0]);
}
END_TEST

static const struct {
    const char *script;
    const char *complaint;
} translators[] = {
    {"#!/bin/sh\nsleep 600 & wait", "did not finish within 0.2 s"},
    {"#!/bin/sh\nkill -KILL $$", "ended without a result: Killed"},
    {"#!/bin/sh\nprintf '\\nno room\\nat all\\n' >&2; exit 1", "the translator failed: no room"},
    {"#!/bin/sh\necho translated", "program.so: No such file"},
    {"#!/bin/sh\necho nonsense >$3; echo translated", "cannot load the code"},
    {"not a program", "cannot start"},
};

START_TEST(a_failing_translator_is_explained_and_leaves_nothing_behind)
{
    struct program *program = random_program(0);
    struct native_order order = translated_order(program);
    const struct scratch_path temporary = scratch_folder_path("/tmp");
    struct error error;
    scratch_folder_write("/jit", translators[_i].script);
    snprintf(order.translator.path, PATH_MAX, "%s", scratch_folder_path("/jit").text);
    ck_assert(chmod(order.translator.path, 0700) == 0 && mkdir(temporary.text, 0700) == 0);
    setenv("TMPDIR", temporary.text, 1);
    if (_i == 0)
        order.translator.time_limit_ns = 200 * NS_PER_MS;
    ck_assert_ptr_null(native_module_obtain(&order, &error));
    assert_contains(error.message, translators[_i].complaint);
    ck_assert_int_eq(rmdir(temporary.text), 0);
    unsetenv("TMPDIR");
    free(order.container.bytes);
    program_destroy(program);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, scratch_folder_make, scratch_folder_remove);
    tcase_add_loop_test(tests, a_doubtful_entry_is_ignored_and_then_replaced, 0,
                        GIVEN_AWAY + (geteuid() == 0));
    tcase_add_test(tests, a_folder_that_is_shared_or_linked_is_refused);
    tcase_add_test(tests, the_least_recently_used_entries_make_room);
    tcase_add_test(tests, another_translator_has_other_keys);
    tcase_add_loop_test(tests, a_failing_translator_is_explained_and_leaves_nothing_behind, 0,
                        COUNT_OF(translators));
}
