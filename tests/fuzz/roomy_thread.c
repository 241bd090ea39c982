/* Stands in for platform/os/thread.c. Unoptimised and instrumented by clang, the interpreter's one
 * frame is larger than a dispatch thread's whole stack. */
#include "platform/os/thread.h"

int thread_start(pthread_t *thread, size_t stack_bytes, void *(*run)(void *), void *argument)
{
    (void)stack_bytes;
    return pthread_create(thread, NULL, run, argument);
}
