#include "tools/plcvm/engine_choice.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/time_text.h"
#include "platform/os/monotonic_clock.h"

/* `auto` starts to translate only after this time, since a shorter run would not repay it. */
#define SHORT_RUN_NS (500 * NS_PER_MS)

static void settle(struct engine_choice *choice, struct error *error)
{
    if (choice->job)
        choice->module = native_job_finish(choice->job, error);
    choice->job = NULL;
    choice->is_settled = true;
    if (!choice->verbose)
        return;
    if (choice->module)
        fputs("plcvm: running native code\n", stderr);
    else
        fprintf(stderr, "plcvm: staying on the interpreter: %s\n", error->message);
}

/* Waits for the translation. A signal still ends the process, but only after the translator and its
 * files are gone. */
static void await_job(struct native_job *job, const sigset_t *endings)
{
    const struct timespec pause = {.tv_nsec = 2 * NS_PER_MS};
    while (!native_job_is_done(job)) {
        const int received = sigtimedwait(endings, NULL, &pause);
        struct sigaction action;
        if (received > 0 && sigaction(received, NULL, &action) == 0 &&
            action.sa_handler != SIG_IGN) {
            native_job_cancel(job);
            pthread_sigmask(SIG_UNBLOCK, endings, NULL);
            raise(received);
            abort();
        }
    }
}

static void translate_now(struct engine_choice *choice, struct error *error)
{
    sigset_t endings;
    sigset_t before;
    sigemptyset(&endings);
    sigaddset(&endings, SIGINT);
    sigaddset(&endings, SIGTERM);
    pthread_sigmask(SIG_BLOCK, &endings, &before);
    choice->job = native_job_start(choice->program, NULL, false, error);
    if (choice->job)
        await_job(choice->job, &endings);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    settle(choice, error);
}

bool engine_choice_open(struct engine_choice *choice, const struct program *program,
                        enum engine engine, bool is_eager, struct error *error)
{
    choice->program = program;
    choice->is_settled = engine == ENGINE_INTERPRETER;
    choice->translate_at = monotonic_now() + SHORT_RUN_NS;
    if (engine == ENGINE_INTERPRETER || (engine == ENGINE_AUTO && !is_eager))
        return true;
    struct error problem;
    choice->verbose &= engine == ENGINE_AUTO;
    translate_now(choice, &problem);
    if (choice->module || engine == ENGINE_AUTO)
        return true;
    *error = problem;
    error->code = NULL;
    return error_locate(error, "no native code");
}

bool engine_choice_poll(struct engine_choice *choice)
{
    struct error error;
    if (!choice->job) {
        if (monotonic_now() < choice->translate_at)
            return false;
        choice->job = native_job_start(choice->program, NULL, true, &error);
    }
    if (!choice->job || native_job_is_done(choice->job))
        settle(choice, &error);
    return choice->module != NULL;
}

void engine_choice_close(struct engine_choice *choice)
{
    native_job_cancel(choice->job);
    native_module_destroy(choice->module);
}
