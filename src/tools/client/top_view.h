/* Writes one frame of `plcvmctl top`, as lines of printable text. */
#ifndef PLCVM_CLIENT_TOP_VIEW_H
#define PLCVM_CLIENT_TOP_VIEW_H

#include <jansson.h>
#include <stdbool.h>
#include <stdio.h>

/* `status` and `earlier` are status replies with histograms. Rates and percentiles cover the time
 * between them. If `earlier` is NULL or from an earlier run, they cover the time since the start.
 * Returns false if memory ran out. */
bool ctl_top_view(FILE *out, const json_t *status, const json_t *earlier, const json_t *events);

#endif
