/* plcvm-jit PROTOCOL CONTAINER OUTPUT foreground|background
 *
 * plcvm starts this program to translate a container; it is not a command for users. It reports
 * success or failure in one line of output. */
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include "core/loader/loader.h"
#include "engines/native/translator.h"
#include "engines/translator/compile.h"

enum {
    BACKGROUND_NICENESS = 10,
    LEAST_BYTES_PER_PROCESS = 256 << 20,
};

static void lower_limit(__rlimit_resource_t resource, rlim_t most)
{
    struct rlimit limit;
    if (getrlimit(resource, &limit) == 0 && limit.rlim_cur > most)
        setrlimit(resource, &(struct rlimit){most, most});
}

/* Limits this process's memory, and makes it the OOM killer's first choice. When memory runs short,
 * the translator must fail before the controller does. */
static void limit_memory(void)
{
#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
    const uint64_t half = (uint64_t)sysconf(_SC_PHYS_PAGES) * (uint64_t)sysconf(_SC_PAGESIZE) / 2;
    const uint64_t most = UINT64_C(3) << 30;
    lower_limit(RLIMIT_DATA, (rlim_t)(half < most ? half : most));
#endif
    lower_limit(RLIMIT_CORE, 0);
    FILE *score = fopen("/proc/self/oom_score_adj", "we");
    if (score) {
        fputs("1000", score);
        fclose(score);
    }
}

/* Lowers the priority, and moves to the CPUs of process 1, which are those meant for ordinary
 * work. */
static void run_in_background(void)
{
    cpu_set_t ordinary;
    if (sched_getaffinity(1, sizeof ordinary, &ordinary) == 0)
        sched_setaffinity(0, sizeof ordinary, &ordinary);
    if (getpriority(PRIO_PROCESS, 0) < BACKGROUND_NICENESS)
        setpriority(PRIO_PROCESS, 0, BACKGROUND_NICENESS);
}

static void confine(bool in_background)
{
    prctl(PR_SET_PDEATHSIG, (unsigned long)SIGKILL);
    prctl(PR_CAP_AMBIENT, PR_CAP_AMBIENT_CLEAR_ALL, 0UL, 0UL, 0UL);
    limit_memory();
    if (in_background)
        run_in_background();
}

/* Returns how many compilers the CPUs and the memory allow. One CPU is left for the scans, if any
 * are running. */
static uint32_t count_processes(bool in_background)
{
    cpu_set_t cpus;
    struct rlimit memory;
    if (sched_getaffinity(0, sizeof cpus, &cpus) != 0 || getrlimit(RLIMIT_DATA, &memory) != 0)
        return 1;
    const rlim_t by_cpus = (rlim_t)(CPU_COUNT(&cpus) - in_background);
    const rlim_t by_memory = memory.rlim_cur / LEAST_BYTES_PER_PROCESS;
    const rlim_t count = by_cpus < by_memory ? by_cpus : by_memory;
    return count > 1 ? (uint32_t)count : 1;
}

static bool compile(int count, char **arguments, struct error *error)
{
    if (count != 5)
        return error_set(error, NULL, "this program is for plcvm to start");
    if (strcmp(arguments[1], TRANSLATOR_PROTOCOL) != 0)
        return error_set(error, NULL,
                         "it is of version " PLCVM_VERSION
                         ", and the running plcvm is not; restart plcvm");
    const bool in_background = strcmp(arguments[4], "background") == 0;
    confine(in_background);
    struct program *program = loader_load(arguments[2], error);
    const bool compiled =
        program && native_compile(program, count_processes(in_background), arguments[3], error);
    program_destroy(program);
    return compiled;
}

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>

/* GCC frees little of what it allocates. */
int __lsan_is_turned_off(void)
{
    return 1;
}
#endif

int main(int count, char **arguments)
{
    struct error error;
    if (compile(count, arguments, &error))
        return fputs(TRANSLATOR_SUCCESS, stdout) == EOF ? EXIT_FAILURE : EXIT_SUCCESS;
    fprintf(stderr, "%s\n", error.message);
    return EXIT_FAILURE;
}
