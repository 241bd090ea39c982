/* One picture of plcvmctl top, as lines of printable text. */
#ifndef PLCVM_CLIENT_TOP_VIEW_H
#define PLCVM_CLIENT_TOP_VIEW_H

#include <jansson.h>
#include <stdbool.h>
#include <stdio.h>

/* `status` and `earlier` are replies with histograms. Rates and percentiles cover the time between
 * them or, if `earlier` is NULL or of another start, since the start. False if memory ran out. */
bool ctl_top_view(FILE *out, const json_t *status, const json_t *earlier, const json_t *events);

#endif
