/* Shared code for the commands that keep running until they are stopped: events, top, watch and
 * trace. */
#ifndef PLCVM_CLIENT_LIVE_H
#define PLCVM_CLIENT_LIVE_H

#include <jansson.h>

#include "tools/client/invocation.h"

struct ctl_live {
    const struct ctl_invocation *invocation;
    int64_t count;    /* INT64_MAX unless --count was given */
    int64_t deadline; /* on the monotonic clock; INT64_MAX unless --duration was given */
    int64_t interval_ns;
    int timeout_seconds;   /* how long to wait for a reply */
    enum ctl_exit failure; /* of the last request, or CTL_EXIT_DONE */
    struct error error;    /* the cause of that failure */
    bool has_reported_outage;
};

/* Reads --count, --duration and --interval. After a failure it returns false, and ctl_live_fail
 * reports the cause. From here on, SIGINT and SIGTERM only ask the command to end. */
bool ctl_live_begin(struct ctl_live *live, const struct ctl_invocation *invocation,
                    int64_t usual_interval_ns);

/* Flushes the output. Returns whether the time is up, a signal has arrived, or the output cannot be
 * written. */
bool ctl_live_is_over(const struct ctl_live *live);

/* Waits for `until`, or for any signal or the deadline. Returns true if `input`, a descriptor or
 * -1, has become readable first. */
bool ctl_live_wait(const struct ctl_live *live, int64_t until, int input);

/* Sends a request, and takes ownership of it. Returns the reply, or NULL after a refusal or if
 * there was none. */
json_t *ctl_live_ask(struct ctl_live *live, json_t *request);

/* Reports the last request's failure, and returns the exit status for it. */
enum ctl_exit ctl_live_fail(const struct ctl_live *live);

/* For a command that keeps retrying: prints a note when requests start to fail, and another when
 * they work again. */
void ctl_live_note_outage(struct ctl_live *live);

void ctl_live_print_line(const json_t *value);

#endif
