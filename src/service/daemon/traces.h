/* The traces that clients have begun, and the `trace` command. */
#ifndef PLCVM_DAEMON_TRACES_H
#define PLCVM_DAEMON_TRACES_H

#include "service/daemon/service.h"

struct traces *traces_create(struct service *service, struct error *error);

/* After the runtime has ended. */
void traces_destroy(struct traces *traces);

/* Around the swap of an online change; see sampling.h. */
bool traces_prepare_change(struct traces *traces, const struct change *change, struct error *error);
void traces_end_change(struct traces *traces, bool is_made);

#endif
