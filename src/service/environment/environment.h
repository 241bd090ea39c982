/* What is fixed for the life of the daemon, and what nearly every part of it needs.
 *
 * The thread that runs `loop` is called the reactor. All of the daemon runs on it, except for the
 * scans and for what is explicitly given to a worker. */
#ifndef PLCVM_ENVIRONMENT_ENVIRONMENT_H
#define PLCVM_ENVIRONMENT_ENVIRONMENT_H

#include <ev.h>
#include <stdatomic.h>

#include "platform/os/workers.h"
#include "service/config/config.h"
#include "service/journal/journal.h"

struct environment {
    struct journal journal;
    struct config *config; /* a reload replaces only its `container`, `retain` and `hmi` */
    struct ev_loop *loop;
    struct workers *workers;
    atomic_bool is_stopping; /* set when shutdown begins, so that work on any thread gives up */
};

#endif
