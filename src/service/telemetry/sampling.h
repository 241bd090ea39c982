/* The data of one trace: some variables, sampled after every round of one resource, and kept until
 * a client asks for them. */
#ifndef PLCVM_TELEMETRY_SAMPLING_H
#define PLCVM_TELEMETRY_SAMPLING_H

#include <jansson.h>

#include "core/runtime/application.h"

struct sampling;

/* Starts sampling through that slot of a probe. An aggregate gives a column for each value. */
struct sampling *sampling_create(const struct application *application, uint32_t slot,
                                 const json_t *names, struct error *error);

/* Stops the sampling. Returns false while a dispatch thread may still use it; then it must not be
 * destroyed, and this must be called again later. */
bool sampling_stop(struct sampling *sampling);
void sampling_destroy(struct sampling *sampling);

/* Returns {resource, columns}, or NULL when memory has run out. */
json_t *sampling_describe(const struct sampling *sampling);

/* Takes the oldest rows, and returns {rows, lost, more}, or NULL when memory has run out. With
 * `is_last`, the rows that do not fit into the reply count as lost. */
json_t *sampling_take(struct sampling *sampling, bool is_last);

/* Before the swap of an online change, finds the columns by name in the new program, so that no
 * round goes unsampled. Fails when memory has run out. */
bool sampling_prepare_change(struct sampling *sampling, const struct application *next);

/* Ends a change, made or not, while the old program still exists. Does nothing if none was
 * prepared. */
void sampling_end_change(struct sampling *sampling, bool is_made);

#endif
