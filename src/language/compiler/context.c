#include "language/compiler/context.h"

#include <string.h>

void compiler_check(struct compiler *compiler, bool allocated)
{
    if (allocated)
        return;
    diagnostics_out_of_memory(compiler->diagnostics);
    longjmp(compiler->give_up, 1);
}

void *compiler_allocate(struct compiler *compiler, size_t count, size_t size)
{
    void *memory = arena_allocate(&compiler->arena, count, size);
    compiler_check(compiler, memory != NULL);
    return memory;
}

const char *compiler_keep(struct compiler *compiler, const char *text)
{
    compiler_check(compiler, text != NULL);
    return text;
}

void compiler_count_names(struct compiler *compiler, uint32_t count, struct span span)
{
    compiler->name_count += count;
    if (compiler->name_count <= COMPILER_MAX_NAMES)
        return;
    report(compiler, span,
           "the program exceeds the limit of %d names, counting those of each heir and program "
           "instance",
           COMPILER_MAX_NAMES);
    longjmp(compiler->give_up, 1);
}

void compiler_count_steps(struct compiler *compiler, uint32_t count, struct span span)
{
    compiler->step_count += count;
    if (compiler->code.lacks_memory)
        diagnostics_out_of_memory(compiler->diagnostics);
    else if (compiler->code.failure)
        report(compiler, span, "%s", compiler->code.failure);
    else if (compiler->step_count > COMPILER_MAX_STEPS)
        report(compiler, span, "compiling this exceeds the limit of %d steps", COMPILER_MAX_STEPS);
    else
        return;
    longjmp(compiler->give_up, 1);
}

struct identifier compiler_identifier(struct compiler *compiler, const char *text)
{
    const struct name *name = names_intern(&compiler->ast.names, text, strlen(text));
    compiler_check(compiler, name != NULL);
    return (struct identifier){name, text, {.file = SOURCE_NOWHERE}};
}

bool name_is(const struct name *name, const char *upper)
{
    return name && strcmp(name->upper, upper) == 0;
}

bool compiler_begin(struct compiler *compiler, enum progress *progress, struct identifier name)
{
    if (*progress == UNDER_WAY) {
        report(compiler, name.span, "'%s' contains itself or is defined in terms of itself",
               name.text);
        return false;
    }
    if (compiler->dependency_depth >= COMPILER_MAX_DEPENDENCIES) {
        report(compiler, name.span,
               "'%s' ends a chain of declarations that nest or depend on each other past the limit "
               "of %d",
               name.text, PROGRAM_MAX_TYPE_DEPTH);
        return false;
    }
    compiler->dependency_depth++;
    *progress = UNDER_WAY;
    return true;
}

void compiler_end(struct compiler *compiler, enum progress *progress)
{
    compiler->dependency_depth--;
    *progress = FINISHED;
}
