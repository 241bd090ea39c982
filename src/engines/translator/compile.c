#include "engines/translator/compile.h"

#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "engines/translator/unit.h"

/* Compiles the context, and links it if a library is asked for. Releases the context. */
static bool write_output(gcc_jit_context *jit, enum gcc_jit_output_kind kind, const char *path,
                         struct error *error)
{
    gcc_jit_context_add_driver_option(jit, "-lm");
    /* With -Bsymbolic, calls to pieces and to other units are direct. */
    gcc_jit_context_add_driver_option(jit, "-Wl,-z,now,-Bsymbolic");
    gcc_jit_context_compile_to_file(jit, kind, path);
    const char *problem = gcc_jit_context_get_first_error(jit);
    const bool written = !problem || error_set(error, NULL, "libgccjit: %s", problem);
    gcc_jit_context_release(jit);
    return written;
}

static gcc_jit_context *new_context(void)
{
    gcc_jit_context *jit = gcc_jit_context_acquire();
    if (jit)
        gcc_jit_context_set_bool_print_errors_to_stderr(jit, false);
    return jit;
}

static bool compile_unit(struct native_plan *plan, uint32_t unit, enum gcc_jit_output_kind kind,
                         const char *path, struct error *error)
{
    gcc_jit_context *jit = new_context();
    if (jit && unit_emit(jit, plan, unit))
        return write_output(jit, kind, path, error);
    if (jit)
        gcc_jit_context_release(jit);
    return error_out_of_memory(error);
}

/* Starts a process that compiles a unit, since libgccjit does one compilation at a time. The
 * process prints nothing, and gets its share of this one's limit on memory. */
static pid_t start_unit(struct native_plan *plan, uint32_t unit, const char *path)
{
    const pid_t child = fork();
    if (child != 0)
        return child;
    prctl(PR_SET_PDEATHSIG, (unsigned long)SIGKILL);
    struct rlimit limit;
    if (getrlimit(RLIMIT_DATA, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
        limit.rlim_cur /= plan->unit_count;
        setrlimit(RLIMIT_DATA, &limit);
    }
    const int nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);
    struct error ignored;
    const bool compiled = nowhere >= 0 && dup2(nowhere, STDOUT_FILENO) >= 0 &&
                          dup2(nowhere, STDERR_FILENO) >= 0 &&
                          compile_unit(plan, unit, GCC_JIT_OUTPUT_KIND_OBJECT_FILE, path, &ignored);
    _exit(compiled ? EXIT_SUCCESS : EXIT_FAILURE);
}

static bool has_succeeded(pid_t child)
{
    int status = 0;
    return child > 0 && waitpid(child, &status, 0) == child && status == 0;
}

static bool compile_in_parallel(struct native_plan *plan, const char *output_path)
{
    char paths[PLAN_MOST_UNITS][PATH_MAX];
    pid_t children[PLAN_MOST_UNITS];
    const uint32_t count = plan->unit_count;
    for (uint32_t i = 0; i < count; i++) {
        snprintf(paths[i], sizeof paths[i], "%s.%u.o", output_path, (unsigned)i);
        children[i] = start_unit(plan, i, paths[i]);
    }
    bool compiled = true;
    for (uint32_t i = 0; i < count; i++)
        compiled = has_succeeded(children[i]) && compiled;

    /* An empty context lets GCC's driver link the objects. */
    gcc_jit_context *jit = compiled ? new_context() : NULL;
    for (uint32_t i = 0; jit && i < count; i++)
        gcc_jit_context_add_driver_option(jit, paths[i]);
    struct error ignored;
    compiled = jit && write_output(jit, GCC_JIT_OUTPUT_KIND_DYNAMIC_LIBRARY, output_path, &ignored);
    for (uint32_t i = 0; i < count; i++)
        unlink(paths[i]);
    return compiled;
}

/* If parallel compilation fails, the program is compiled as one unit. That needs no further
 * process, has all the memory, and reports any other cause of the failure. */
static bool compile_plan(struct native_plan *plan, uint32_t most_processes, const char *output_path,
                         struct error *error)
{
    plan_share_out(plan, most_processes < PLAN_MOST_UNITS ? most_processes : PLAN_MOST_UNITS);
    if (plan->unit_count > 1 && compile_in_parallel(plan, output_path))
        return true;
    plan_share_out(plan, 1);
    return compile_unit(plan, 0, GCC_JIT_OUTPUT_KIND_DYNAMIC_LIBRARY, output_path, error);
}

bool native_compile(const struct program *program, uint32_t most_processes, const char *output_path,
                    struct error *error)
{
    struct native_plan plan = {.program = program};
    const bool compiled = (plan_make(&plan) || error_out_of_memory(error)) &&
                          compile_plan(&plan, most_processes, output_path, error);
    arena_free(&plan.arena);
    return compiled;
}
