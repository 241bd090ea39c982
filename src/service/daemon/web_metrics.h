/* Gathers what /metrics shows. Like `status`, it asks nothing of the dispatch threads. */
#ifndef PLCVM_DAEMON_WEB_METRICS_H
#define PLCVM_DAEMON_WEB_METRICS_H

#include "service/daemon/service.h"

/* Returns text from malloc, or NULL when memory has run out. */
char *web_metrics_text(struct service *service);

#endif
