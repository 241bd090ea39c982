/* Writes events to standard output as they arrive, in the JSON Trace Event Format that Perfetto and
 * chrome://tracing open. */
#ifndef PLCVM_CLIENT_CHROME_TRACE_H
#define PLCVM_CLIENT_CHROME_TRACE_H

#include <jansson.h>

struct chrome_trace {
    json_t *tracks; /* each resource's thread number, by its name */
    json_t *starts; /* start events that wait for their ends, by track and kind */
    json_int_t last_ns;
};

void chrome_trace_begin(struct chrome_trace *trace);
void chrome_trace_add(struct chrome_trace *trace, json_t *event);
void chrome_trace_end(struct chrome_trace *trace);

#endif
