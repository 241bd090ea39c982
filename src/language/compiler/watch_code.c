#include "language/compiler/watch_code.h"

#include <stdlib.h>

#include "language/emit/emit.h"

static struct program *emit_parts(const struct checked_program *checked,
                                  const struct watch_source *source)
{
    struct operand *results = calloc((size_t)source->part_count + 1, sizeof *results);
    if (!results) {
        diagnostics_out_of_memory(source->diagnostics);
        return NULL;
    }
    struct program *code = emit_watch(checked, results, source->diagnostics);
    for (uint32_t i = 0; i < source->part_count; i++)
        source->parts[i].result = results[i];
    free(results);
    return code;
}

struct program *watch_code_compile(const struct watch_source *source)
{
    struct checked_program *checked = checked_program_create(source->diagnostics->sources);
    if (!checked) {
        diagnostics_out_of_memory(source->diagnostics);
        return NULL;
    }
    /* The tree is only lent. Checking adds names to it, so it is copied back. */
    checked->ast = *source->ast;
    check_watch(checked, source);
    struct program *code =
        source->diagnostics->error_count == 0 ? emit_parts(checked, source) : NULL;
    *source->ast = checked->ast;
    checked->ast = (struct ast){0};
    checked_program_destroy(checked);
    return code;
}
