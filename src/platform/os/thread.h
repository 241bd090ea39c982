/* Starts threads that leave the handling of signals to the main event loop. */
#ifndef PLCVM_OS_THREAD_H
#define PLCVM_OS_THREAD_H

#include <pthread.h>
#include <stddef.h>

/* The new thread blocks every signal except those of its own crashes, such as SIGSEGV. Returns 0 or
 * an errno value. */
int thread_start(pthread_t *thread, size_t stack_bytes, void *(*run)(void *), void *argument);

#endif
