#include "plant.h"

#include <stdlib.h>

#include "fuzz.h"
#include "language/compiler/compiler.h"
#include "model/analysis/sharing.h"
#include "model/container/container.h"
#include "platform/os/whole_file.h"

#define SOURCE "tests/fuzz/plant.st"

static struct program *compile(void)
{
    struct sources sources = {0};
    struct diagnostics diagnostics = {.sources = &sources};
    struct file_contents text = {0};
    struct error error;
    if (!whole_file_read(SOURCE, 1 << 20, &text.bytes, &text.size, &error) ||
        !sources_add(&sources, "plant.st", text.bytes, text.size, &error))
        fuzz_fail("%s", error.message);
    struct program *program = compiler_compile(&diagnostics, &(struct compiler_options){0});
    if (!program) {
        diagnostics_print(&diagnostics, stderr, false);
        fuzz_fail(SOURCE " does not compile");
    }
    diagnostics_free(&diagnostics);
    sources_free(&sources);
    free(text.bytes);
    return program;
}

struct file_contents plant_container(void)
{
    static struct file_contents container;
    if (container.bytes)
        return container;
    struct program *program = compile();
    struct error error;
    if (!container_write(program, &container.bytes, &container.size, &error))
        fuzz_fail("%s", error.message);
    program_destroy(program);
    return container;
}

struct program *plant_program(void)
{
    const struct file_contents container = plant_container();
    struct error error;
    struct program *program = container_read(container.bytes, container.size, &error);
    if (!program || !sharing_derive(program, &error))
        fuzz_fail("%s", error.message);
    return program;
}
