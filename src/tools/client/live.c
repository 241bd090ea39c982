#include "tools/client/live.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/time_text.h"
#include "platform/json/member.h"
#include "platform/os/monotonic_clock.h"
#include "tools/client/connection.h"
#include "tools/common/interruption.h"

#define LONGEST_TIME_NS (366 * NS_PER_DAY)

enum {
    TIMEOUT_SECONDS = 10
};

static bool read_count(const char *text, int64_t *count, struct error *error)
{
    if (!text)
        return true;
    char *end = NULL;
    errno = 0;
    *count = strtoll(text, &end, 10);
    return (errno == 0 && *end == '\0' && *count > 0) ||
           error_set(error, NULL, "--count takes a whole number from 1 up, not '%.64s'", text);
}

static bool read_time(const char *option, const char *text, int64_t *ns, struct error *error)
{
    struct error ignored;
    return !text ||
           (time_text_parse(TIME_FORM_DURATION, text, strlen(text), ns, &ignored) &&
            *ns >= NS_PER_MS && *ns <= LONGEST_TIME_NS) ||
           error_set(error, NULL,
                     "--%s takes a time such as 500ms or 10s, at least 1ms; not '%.64s'", option,
                     text);
}

bool ctl_live_begin(struct ctl_live *live, const struct ctl_invocation *invocation,
                    int64_t usual_interval_ns)
{
    *live = (struct ctl_live){.invocation = invocation,
                              .count = INT64_MAX,
                              .interval_ns = usual_interval_ns,
                              .timeout_seconds = TIMEOUT_SECONDS};
    const char *const *values = invocation->values;
    int64_t duration = 0;
    if (!read_count(values[CTL_COUNT], &live->count, &live->error) ||
        !read_time("duration", values[CTL_DURATION], &duration, &live->error) ||
        !read_time("interval", values[CTL_INTERVAL], &live->interval_ns, &live->error)) {
        live->failure = CTL_EXIT_USAGE;
        return false;
    }
    live->deadline = duration > 0 ? monotonic_now() + duration : INT64_MAX;
    interruption_catch();
    return true;
}

bool ctl_live_is_over(const struct ctl_live *live)
{
    return fflush(stdout) != 0 || ferror(stdout) || interruption_has_come() ||
           monotonic_now() >= live->deadline;
}

bool ctl_live_wait(const struct ctl_live *live, int64_t until, int input)
{
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, &before);
    const int64_t left = (until < live->deadline ? until : live->deadline) - monotonic_now();
    const int64_t ns = left > 0 && !interruption_has_come() ? left : 0;
    const struct timespec timeout = {.tv_sec = ns / NS_PER_SECOND, .tv_nsec = ns % NS_PER_SECOND};
    struct pollfd watched = {.fd = input, .events = POLLIN};
    const bool is_readable = ppoll(&watched, 1, &timeout, &before) > 0;
    sigprocmask(SIG_SETMASK, &before, NULL);
    return is_readable;
}

json_t *ctl_live_ask(struct ctl_live *live, json_t *request)
{
    if (!request) {
        live->failure = CTL_EXIT_USAGE;
        error_format(&live->error, NULL, "the arguments must be UTF-8 text");
        return NULL;
    }
    json_t *reply =
        ctl_exchange(live->invocation->socket, request, live->timeout_seconds, &live->error);
    json_decref(request);
    if (json_member_flag(reply, "ok")) {
        live->failure = CTL_EXIT_DONE;
        return reply;
    }
    live->failure = reply ? CTL_EXIT_REFUSED : CTL_EXIT_UNREACHABLE;
    if (reply)
        error_format(&live->error, NULL, "%s", json_member_text(reply, "error"));
    json_decref(reply);
    return NULL;
}

enum ctl_exit ctl_live_fail(const struct ctl_live *live)
{
    return ctl_fail(live->invocation, live->failure, live->error.message);
}

void ctl_live_note_outage(struct ctl_live *live)
{
    const bool is_failing = live->failure != CTL_EXIT_DONE;
    if (is_failing && !live->has_reported_outage)
        fprintf(stderr, "plcvmctl: waiting: %s\n", live->error.message);
    else if (!is_failing && live->has_reported_outage)
        fputs("plcvmctl: going on\n", stderr);
    live->has_reported_outage = is_failing;
}

void ctl_live_print_line(const json_t *value)
{
    json_dumpf(value, stdout, JSON_COMPACT);
    putchar('\n');
}
