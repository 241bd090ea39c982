/* Fuzzes the reader of retain files. A file that it accepts is listed, and restored into
 * retained.st, which then starts and runs. */
#include <stdlib.h>

#include "compile.h"
#include "dump.h"
#include "fuzz.h"
#include "model/analysis/sharing.h"
#include "model/container/retain_file.h"
#include "mutate.h"
#include "platform/os/whole_file.h"
#include "run.h"

static struct run run;

static void open_program(void)
{
    struct error error = {.message = "it does not compile"};
    uint8_t *text = NULL;
    size_t size = 0;
    struct program *program = NULL;
    if (whole_file_read("tests/fuzz/retained.st", SOURCE_MAX_BYTES, &text, &size, &error))
        program = compile_text(text, size, (struct compiler_options){0});
    free(text);
    if (!program || !sharing_derive(program, &error) || !run_open(&run, program, &error))
        fuzz_fail("retained.st: %s", error.message);
}

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room, unsigned seed)
{
    return mutate_retain_file((struct mutant){data, size, room}, &(uint64_t){seed});
}

static bool print_status(void *context, enum migrate_status status, const char *name,
                         const char *reason)
{
    (void)context;
    fprintf(fuzz_sink(), "%s: %s\n", name, status == MIGRATE_LOST ? reason : "");
    return true;
}

static void restore(const struct program *layout, uint8_t *values)
{
    struct retained *retained = &run.application->retained;
    struct error error = {0};
    struct migrate_plan *plan =
        migrate_plan_create(layout, retained->layout, (struct migrate_options){0}, &error);
    if (!plan) {
        fuzz_expect_reason(&error);
        return;
    }
    struct migrate_outcome outcome = {0};
    application_prepare(run.application);
    migrate_apply(plan, 0, &values, retained->values, &outcome);
    for (enum migrate_status status = 0; status < MIGRATE_STATUS_COUNT; status++)
        migrate_report(plan, &outcome, status, print_status, NULL);
    migrate_plan_destroy(plan);
    if (!run_start(&run))
        fuzz_fail("restored values keep the program from starting");
    run_rounds(&run, 2);
    dump_memories(run.application->program, run.application->memories);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (!run.application)
        open_program();
    const struct retain_file file = {fuzz_copy(data, size), size};
    struct error error = {0};
    struct program *layout = retain_file_check(file, &error);
    if (layout) {
        uint8_t *values = fuzz_copy(retain_file_values(file), layout->memory_size);
        dump_memories(layout, &values);
        restore(layout, values);
        free(values);
    } else {
        fuzz_expect_reason(&error);
    }
    program_destroy(layout);
    free(file.bytes);
    return 0;
}
