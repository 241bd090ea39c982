/* Some variables, sampled after every round of one resource and kept until they are asked for. */
#ifndef PLCVM_DAEMON_SAMPLING_H
#define PLCVM_DAEMON_SAMPLING_H

#include <jansson.h>

#include "core/runtime/application.h"

struct sampling;

/* Starts sampling through that slot of a probe. An aggregate gives a column for each value. */
struct sampling *sampling_create(const struct application *application, uint32_t slot,
                                 const json_t *names, struct error *error);

/* Stops the sampling. Returns whether the sampling may be destroyed yet; if not, call again later.
 */
bool sampling_stop(struct sampling *sampling);
void sampling_destroy(struct sampling *sampling);

/* {resource, columns}, or NULL when memory has run out. */
json_t *sampling_describe(const struct sampling *sampling);

/* Takes the oldest rows: {rows, lost, more}, or NULL when memory has run out. Those that the last
 * reading has no room for count as lost. */
json_t *sampling_take(struct sampling *sampling, bool is_last);

/* Before a swap: finds the columns by name in the new program, so that no round goes unsampled. */
bool sampling_prepare_change(struct sampling *sampling, const struct application *next);

/* After it, while the old program is still there. Does nothing if none was prepared. */
void sampling_end_change(struct sampling *sampling, bool is_made);

#endif
