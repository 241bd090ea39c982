/* Damaged copies of real containers are refused with a reason, or else run without harm. */
#include <glob.h>
#include <stdlib.h>

#include "iplc_writer.h"
#include "model/symbols/value.h"
#include "platform/os/whole_file.h"
#include "seeded.h"
#include "suite.h"

enum {
    MUTANTS = 120, /* of each container */
    MOST_MEMORY = 1 << 20,
    MOST_VALUES = 2000,
    AT_CODE_SECTION = 176,
};

struct visit {
    const struct program *program;
    const uint8_t *memory;
    uint32_t values;
};

static bool format_value(void *context, const char *name, const struct variable *variable)
{
    struct visit *visit = context;
    char *text =
        value_format(visit->program, variable, visit->memory + variable->offset, VALUE_LITERAL);
    if (!text)
        ck_abort_msg("%s has no value", name);
    free(text);
    return ++visit->values < MOST_VALUES;
}

/* The clock moves whenever it is read, so the watchdog ends any loop. */
static void exercise(const struct program *program)
{
    struct manual_clock ticking;
    struct error error;
    manual_clock_init(&ticking, 0);
    ticking.tick = 10 * NS_PER_MS;
    const struct scheduler_options options = {
        .clock = &ticking.clock, .telemetry = &ticking.clock, .watchdog_ns = 50 * NS_PER_MS};
    struct scheduler *scheduler = scheduler_create(program, 0, &options, &error);
    if (!scheduler)
        ck_abort_msg("%s", error.message);
    scheduler_start(scheduler);
    for (int round = 0; round < 3; round++)
        scheduler_run_round(scheduler);
    struct fault_report report;
    if (scheduler_state(scheduler) == SCHEDULER_FAULTED)
        fault_explain(program, scheduler_fault(scheduler), &report);
    symbols_walk(program, 0, format_value,
                 &(struct visit){program, scheduler_memory(scheduler), 0});
    scheduler_destroy(scheduler);
}

/* Returns whether it was accepted. */
static bool try_file(const struct byte_buffer *file, const char *path)
{
    struct error error = {0};
    struct program *program = iplc_load(file, &error);
    if (!program && (error.message[0] == '\0' || strstr(error.message, ", instruction ")))
        ck_abort_msg("a mutant of %s got past the importer: %s", path, error.message);
    if (!program)
        return false;
    for (uint32_t i = 0; i < program->tasks.count; i++)
        program->tasks.items[i].watchdog_ns = 0;
    if (program->memory_size <= MOST_MEMORY)
        exercise(program);
    program_destroy(program);
    return true;
}

static struct byte_buffer read_container(const char *path)
{
    struct byte_buffer file = {0};
    struct error error;
    size_t size = 0;
    ck_assert_msg(whole_file_read(path, PROGRAM_MAX_FILE_BYTES, &file.bytes.items, &size, &error),
                  "%s", error.message);
    file.bytes.count = file.bytes.capacity = (uint32_t)size;
    return file;
}

static glob_t corpus;

static void set_up(void)
{
    ck_assert_int_eq(glob("tests/corpus/*.iplc", 0, NULL, &corpus), 0);
}

static void tear_down(void)
{
    globfree(&corpus);
}

START_TEST(every_truncation_is_refused)
{
    for (size_t i = 0; i < corpus.gl_pathc; i++) {
        struct byte_buffer file = read_container(corpus.gl_pathv[i]);
        ck_assert(try_file(&file, corpus.gl_pathv[i]));
        while (file.bytes.count-- > 0)
            if (try_file(&file, corpus.gl_pathv[i]))
                ck_abort_msg("%u bytes of %s were accepted", (unsigned)file.bytes.count,
                             corpus.gl_pathv[i]);
        free(file.bytes.items);
    }
}
END_TEST

/* Half of the changes go to the code, which is a small part of most files. */
static void mutate(struct byte_buffer *file, uint64_t *seed)
{
    uint8_t *bytes = file->bytes.items;
    uint32_t at = seeded_below(seed, file->bytes.count);
    if (seeded_below(seed, 2) == 0)
        at = (uint32_t)(bytes_load(bytes + AT_CODE_SECTION, 4) +
                        seeded_below(seed, bytes_load(bytes + AT_CODE_SECTION + 4, 4))) %
             file->bytes.count;
    const uint8_t values[] = {0,
                              0xFF,
                              (uint8_t)(bytes[at] + 1),
                              (uint8_t)(bytes[at] - 1),
                              (uint8_t)(bytes[at] ^ 1U << seeded_below(seed, 8)),
                              (uint8_t)seeded_next(seed)};
    bytes[at] = values[seeded_below(seed, sizeof values)];
}

START_TEST(mutants_do_no_harm)
{
    uint64_t accepted = 0;
    for (size_t i = 0; i < corpus.gl_pathc; i++) {
        struct byte_buffer original = read_container(corpus.gl_pathv[i]);
        struct byte_buffer file = {0};
        uint64_t seed = original.bytes.count;
        for (int mutant = 0; mutant < MUTANTS; mutant++) {
            file.bytes.count = 0;
            buffer_append(&file, (struct iplc_bytes){original.bytes.items, original.bytes.count},
                          1);
            for (int change = 0; change <= mutant % 3; change++)
                mutate(&file, &seed);
            accepted += try_file(&file, corpus.gl_pathv[i]);
        }
        free(file.bytes.items);
        free(original.bytes.items);
    }
    ck_assert_uint_gt(accepted, corpus.gl_pathc * MUTANTS / 10);
    ck_assert_uint_lt(accepted, corpus.gl_pathc * MUTANTS * 9 / 10);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, every_truncation_is_refused);
    tcase_add_test(tests, mutants_do_no_harm);
}
