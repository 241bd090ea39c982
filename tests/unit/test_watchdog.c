/* What the watchdog counts, and that neither engine goes long without letting it look. */
#include "core/scheduler/watchdog.h"
#include "engines/interpreter/string_search.h"
#include "sample.h"
#include "scheduler_rig.h"
#include "seeded.h"
#include "st_program.h"
#include "suite.h"
#include "translated.h"

#include <stdio.h>
#include <stdlib.h>

static struct manual_clock manual;
static struct watchdog watchdog;

static void arm(int64_t limit_ns)
{
    manual_clock_init(&manual, NS_PER_DAY);
    watchdog_arm(&watchdog, &manual.clock, limit_ns);
}

static bool expires_after(int64_t busy_ns, int64_t stopped_ns)
{
    manual.now += busy_ns + stopped_ns;
    manual.idle += stopped_ns;
    return watchdog_expired(&watchdog);
}

START_TEST(a_long_slice_of_work_counts_whole)
{
    arm(160 * MS);
    ck_assert(!expires_after(10 * MS + 1, 0));
    ck_assert(!expires_after(150 * MS, 0));
    ck_assert(expires_after(1, 0));
}

START_TEST(a_stopped_or_preempted_scan_keeps_nearly_all_of_its_time)
{
    static const int64_t limits[] = {MS, 4 * MS, 100 * MS};
    static const int64_t gaps[] = {0, 20 * NS_PER_US, 9 * MS, NS_PER_DAY};
    const int64_t limit = limits[(size_t)_i / COUNT_OF(gaps)];
    const int64_t slice = 10 * NS_PER_US;
    arm(limit);
    int64_t busy = slice;
    while (!expires_after(slice, gaps[(size_t)_i % COUNT_OF(gaps)]) && busy < 2 * limit)
        busy += slice;
    ck_assert_int_gt(busy,
                     limit < WATCHDOG_SHORT_LIMIT_NS ? limit : limit - limit / WATCHDOG_SHARES);
    ck_assert_int_le(busy, limit + 2 * slice);
}

START_TEST(work_during_a_pause_does_not_count)
{
    arm(160 * MS);
    ck_assert(!expires_after(10 * MS + 1, 0) && !expires_after(50 * MS, 70 * MS));
    watchdog_pause(&watchdog);
    manual.now += NS_PER_DAY;
    watchdog_resume(&watchdog);
    ck_assert(!expires_after(100 * MS, NS_PER_SECOND));
    ck_assert(expires_after(1, 0));
}

START_TEST(only_a_long_scan_reads_cpu_time)
{
    static struct rig rig;
    rig_init(&rig);
    rig.clock.cpu_time = rig_cpu_time;
    rig_add(&rig, rig_cyclic(10 * MS, 0), 1);
    rig_create(&rig, (struct scheduler_options){.watchdog_ns = 100 * MS});
    rig_start(&rig);
    rig.instances[0].cost_ns = 6 * MS;
    assert_round(&rig, 0, "a");
    ck_assert_uint_eq(rig.cpu_readings, 0);
    rig.instances[0].hangs = 1;
    rig.stall_ns = 5000 * MS;
    assert_round(&rig, 10 * MS, "a");
    ck_assert_int_eq(scheduler_state(rig.scheduler), SCHEDULER_FAULTED);
    ck_assert_uint_le(rig.cpu_readings, 3);
    const int64_t busy = rig.now - rig.stalled_ns - RIG_EPOCH - 10 * MS;
    ck_assert(busy > 93 * MS && busy < 101 * MS);
    rig_free(&rig);
}

START_TEST(many_short_programs_are_stopped_between_two)
{
    struct program *program =
        st_compile("PROGRAM main VAR n : INT; END_VAR n := 1; END_PROGRAM", NULL);
    struct error error;
    struct vm *vm = vm_create(program, &error);
    arm(100 * MS);
    const struct instance *instance = program->instances.items;
    int calls = 0;
    do {
        manual.now += MS / 10;
    } while (watchdog_run(&watchdog, vm, instance->body, instance, 0) == VM_RETURNED &&
             ++calls < 2000);
    ck_assert(calls >= 1000 && calls < 1020);
    vm_destroy(vm);
    program_destroy(program);
}

/* Each statement, repeated without a loop, is a few milliseconds of work at its slowest. */
static const struct {
    const char *statement;
    int repeats;
} long_work[] = {
    {"n := FIND(text, other);", 12},
    {"n := FIND(wide, wide);", 8},
    {"no := text < other;", 60},
    {"text := WSTRING_TO_STRING(wide);", 8},
    {"short := LREAL_TO_STRING(x);", 300},
    {"x := STRING_TO_LREAL(text);", 16},
    {"t := STRING_TO_TIME(text);", 16},
    {"a := b;", 1},
    {"n := FIND(half, short); IF no THEN n := FIND(half, short); n := 0; END_IF;", 24},
};

static struct program *compile_repeated(const char *statement, int repeats)
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    fputs("PROGRAM main VAR n, m : DINT; no : BOOL; x : LREAL; t : TIME; short : STRING;\n"
          "text, other : STRING[60000]; half : STRING[30000]; wide : WSTRING[60000];\n"
          "a, b : ARRAY[1..1000000] OF DINT; END_VAR\n",
          out);
    for (int i = 0; i < repeats; i++)
        fprintf(out, "%s\n", statement);
    fputs("END_PROGRAM\n", out);
    fclose(out);
    struct program *program = st_compile(text, NULL);
    free(text);
    return program;
}

static bool count_down(void *context)
{
    int *looks = context;
    return --*looks > 0;
}

static void assert_looks(const struct program *program, const struct native_code *code, int looks)
{
    struct error error;
    struct vm *vm = vm_create(program, &error);
    vm_use_native(vm, code);
    const struct instance *instance = program->instances.items;
    ck_assert_int_eq(vm_run_watched(vm, instance->body, instance, 0,
                                    &(struct vm_watch){20000, count_down, &looks}),
                     VM_SUSPENDED);
    ck_assert_int_eq(looks, 0);
    struct fault fault;
    vm_locate(vm, &fault);
    ck_assert_uint_gt(program_line_at(program, fault.chain[0])->line, 3);
    vm_destroy(vm);
}

START_TEST(long_operations_let_the_watch_look)
{
    struct program *program = compile_repeated(long_work[_i].statement, long_work[_i].repeats);
    struct native_module *module = translated_module(program);
    assert_looks(program, NULL, 8);
    assert_looks(program, &module->code, 8);
    native_module_destroy(module);
    program_destroy(program);
}

START_TEST(long_code_without_a_loop_lets_the_watch_look)
{
    struct program *program = compile_repeated(
        _i == 0 ? "n := n XOR m; m := m + n;" : "n := n + 1; IF no THEN m := m + n; END_IF;",
        30000);
    assert_looks(program, NULL, 2);
    program_destroy(program);
}

START_TEST(long_blocks_that_overlap_are_copied_whole)
{
    enum {
        SIZE = 3000001,
        DISTANCE = 5,
        FIRST = 16
    };
    const uint32_t from = FIRST + (_i & 1 ? DISTANCE : 0);
    const uint32_t to = FIRST + (_i & 1 ? 0 : DISTANCE);
    const uint32_t total = 3000064;
    struct builder builder = {.program = sample_create(total, total)};
    builder_begin_function(&builder, "f", 0);
    builder_emit(&builder, OP_COPY, SCALAR_NONE, operand_block(SPACE_MEMORY, to, SIZE),
                 operand_block(SPACE_MEMORY, from, SIZE));
    builder.program->resources.items[0].round_start = builder_end_function(&builder);
    struct program *program = sample_finish(&builder);
    struct native_module *module = _i & 2 ? translated_module(program) : NULL;
    struct error error;
    struct vm *vm = vm_create(program, &error);
    vm_use_native(vm, module ? &module->code : NULL);
    uint8_t *wanted = malloc(total);
    for (uint32_t i = 0; i < total; i++)
        wanted[i] = vm_memory(vm)[i] = (uint8_t)(i % 251);
    memmove(wanted + to, wanted + from, SIZE);
    int looks = INT32_MAX;
    ck_assert_int_eq(vm_run_watched(vm, 0, NULL, 0, &(struct vm_watch){20000, count_down, &looks}),
                     VM_RETURNED);
    ck_assert(memcmp(wanted, vm_memory(vm), total) == 0);
    free(wanted);
    vm_destroy(vm);
    native_module_destroy(module);
    program_destroy(program);
}

static size_t search_plainly(struct string text, struct string wanted)
{
    for (size_t i = 0; i + wanted.length <= text.length; i++)
        if (memcmp(text.bytes + i * text.width, wanted.bytes, wanted.length * text.width) == 0)
            return i + 1;
    return 0;
}

/* Texts that nearly repeat themselves are the ones in which a search can skip too far. */
START_TEST(the_search_finds_the_first_match)
{
    uint64_t seed = 1;
    uint32_t found = 0;
    for (int trial = 0; trial < 100000; trial++) {
        uint8_t bytes[320];
        uint8_t pattern[120];
        const size_t width = 1 + (size_t)trial % 2;
        const size_t period = 1 + (size_t)seeded_below(&seed, 12);
        for (size_t i = 0; i < sizeof bytes; i++)
            bytes[i] = i < period || seeded_below(&seed, 50) == 0 ? (uint8_t)seeded_below(&seed, 3)
                                                                  : bytes[i - period];
        memcpy(pattern, bytes + seeded_below(&seed, 200), sizeof pattern);
        pattern[seeded_below(&seed, sizeof pattern)] = 1;
        const struct string text = {bytes, sizeof bytes / width, width};
        const struct string wanted = {
            pattern, 1 + (size_t)seeded_below(&seed, sizeof pattern / width), width};
        const size_t position = search_string(text, wanted);
        if (position != search_plainly(text, wanted))
            ck_abort_msg("trial %d gives %zu", trial, position);
        found += position > 0;
    }
    ck_assert(found > 20000 && found < 80000);
}

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_long_slice_of_work_counts_whole);
    tcase_add_loop_test(tests, a_stopped_or_preempted_scan_keeps_nearly_all_of_its_time, 0, 12);
    tcase_add_test(tests, work_during_a_pause_does_not_count);
    tcase_add_test(tests, only_a_long_scan_reads_cpu_time);
    tcase_add_test(tests, many_short_programs_are_stopped_between_two);
    tcase_add_loop_test(tests, long_operations_let_the_watch_look, 0, COUNT_OF(long_work));
    tcase_add_loop_test(tests, long_code_without_a_loop_lets_the_watch_look, 0, 2);
    tcase_add_loop_test(tests, long_blocks_that_overlap_are_copied_whole, 0, 4);
    tcase_add_test(tests, the_search_finds_the_first_match);
}
