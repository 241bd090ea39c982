/* Creates a libev loop that survives a lack of memory or descriptors, on which libev alone would
 * abort. */
#ifndef PLCVM_OS_EVENT_LOOP_H
#define PLCVM_OS_EVENT_LOOP_H

#include <ev.h>

#include "base/error.h"

/* The caller frees the loop with ev_loop_destroy. A process may have only one. */
struct ev_loop *event_loop_create(struct error *error);

#endif
