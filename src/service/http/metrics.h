/* The Prometheus text format. docs/monitoring.md lists the metrics. */
#ifndef PLCVM_HTTP_METRICS_H
#define PLCVM_HTTP_METRICS_H

#include <jansson.h>

#define METRICS_CONTENT_TYPE "text/plain; version=0.0.4; charset=utf-8"

/* `report` is a reply of `status` with what service/daemon/web_metrics.c adds. Returns text from
 * malloc, or NULL when memory has run out. */
char *metrics_render(const json_t *report);

#endif
