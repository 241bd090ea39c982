/* A libev loop that outlasts a shortage, which libev by itself answers with abort(). */
#ifndef PLCVM_OS_EVENT_LOOP_H
#define PLCVM_OS_EVENT_LOOP_H

#include <ev.h>

#include "base/error.h"

/* For ev_loop_destroy. A process has one. */
struct ev_loop *event_loop_create(struct error *error);

#endif
