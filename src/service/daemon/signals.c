#include "service/daemon/signals.h"

#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/vector.h"

static void exit_at_once(int number)
{
    (void)number;
    _exit(EXIT_SUCCESS);
}

static void mask_stop_signals(int how)
{
    sigset_t set;
    sigemptyset(&set);
    sigaddset(&set, SIGTERM);
    sigaddset(&set, SIGINT);
    pthread_sigmask(how, &set, NULL);
}

void signals_prepare(void)
{
#ifdef __SANITIZE_THREAD__
    /* ThreadSanitizer loses a signal that arrives during a thread's first blocking call. */
    sleep(0);
#endif
    const struct sigaction stop = {.sa_handler = exit_at_once};
    sigaction(SIGTERM, &stop, NULL);
    sigaction(SIGINT, &stop, NULL);
    mask_stop_signals(SIG_UNBLOCK);

    static const int stray[] = {SIGHUP,  SIGUSR1, SIGUSR2, SIGALRM, SIGVTALRM, SIGPROF,
                                SIGPIPE, SIGIO,   SIGPWR,  SIGXFSZ, SIGTTOU};
    const struct sigaction ignore = {.sa_handler = SIG_IGN};
    for (size_t i = 0; i < COUNT_OF(stray); i++)
        sigaction(stray[i], &ignore, NULL);
    for (int number = SIGRTMIN; number <= SIGRTMAX; number++)
        sigaction(number, &ignore, NULL);
}

void signals_hold(void)
{
    mask_stop_signals(SIG_BLOCK);
}
