/* Starts threads that leave signals to the reactor. */
#ifndef PLCVM_OS_THREAD_H
#define PLCVM_OS_THREAD_H

#include <pthread.h>
#include <stddef.h>

/* The thread blocks every signal but its own crashes. Returns an errno value. */
int thread_start(pthread_t *thread, size_t stack_bytes, void *(*run)(void *), void *argument);

#endif
