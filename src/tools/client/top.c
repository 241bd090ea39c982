/* `plcvmctl top` polls a daemon's status and shows it, full-screen on a terminal. top_view.c lays
 * it out. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/text.h"
#include "base/time_text.h"
#include "platform/os/monotonic_clock.h"
#include "tools/client/commands.h"
#include "tools/client/live.h"
#include "tools/client/screen.h"
#include "tools/client/top_view.h"

enum {
    TIMEOUT_SECONDS = 3,
    RECENT_EVENTS = 8,
};

struct top {
    struct ctl_live live;
    json_t *earlier; /* the last status, or NULL */
    char *frame;     /* NULL once memory has run out */
    int keyboard;
};

static void refresh(struct top *top)
{
    struct ctl_live *live = &top->live;
    /* Overrun events are left out. They have a column of their own, and would crowd out the other
     * events. */
    json_t *recent =
        ctl_live_ask(live, json_pack("{s:s, s:i, s:[sssssss]}", "command", "events", "recent",
                                     RECENT_EVENTS, "kinds", "fault", "breakpoint", "driver",
                                     "state", "reload", "write", "force"));
    json_t *status = NULL;
    if (live->failure != CTL_EXIT_UNREACHABLE)
        status =
            ctl_live_ask(live, json_pack("{s:s, s:b}", "command", "status", "histograms", true));
    free(top->frame);
    top->frame = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&top->frame, &size);
    bool is_whole = out != NULL;
    if (out && status) {
        is_whole = ctl_top_view(out, status, top->earlier, json_object_get(recent, "events"));
    } else if (out) {
        text_make_printable(live->error.message, strlen(live->error.message));
        fprintf(out, "Waiting for the daemon\n%s\n", live->error.message);
    }
    if ((out && fclose(out) != 0) || !is_whole) {
        free(top->frame);
        top->frame = NULL;
    }
    json_decref(recent);
    json_decref(top->earlier);
    top->earlier = status;
}

/* Shows the current frame for one interval. Returns false if the user pressed q, or --count is
 * reached. */
static bool show_on_screen(struct top *top)
{
    const int64_t until = monotonic_now() + top->live.interval_ns;
    do {
        ctl_screen_draw(top->frame);
        if (!ctl_live_wait(&top->live, until, top->keyboard))
            continue;
        char key = 0;
        if (read(top->keyboard, &key, 1) <= 0)
            top->keyboard = -1;
        if (text_lower(key) == 'q')
            return false;
    } while (monotonic_now() < until && !ctl_live_is_over(&top->live));
    return --top->live.count > 0;
}

static bool show_as_text(struct top *top)
{
    fputs(top->frame, stdout);
    if (--top->live.count == 0 || ctl_live_is_over(&top->live))
        return false;
    putchar('\n');
    ctl_live_wait(&top->live, monotonic_now() + top->live.interval_ns, -1);
    return true;
}

static void show(struct top *top)
{
    const char *const *values = top->live.invocation->values;
    const bool has_screen = ctl_screen_open();
    if (!has_screen && !values[CTL_COUNT] && !values[CTL_DURATION])
        top->live.count = 1;
    top->keyboard = ctl_screen_keyboard();
    top->live.timeout_seconds = TIMEOUT_SECONDS;
    while (top->frame && (has_screen ? show_on_screen(top) : show_as_text(top)) &&
           !ctl_live_is_over(&top->live))
        refresh(top);
    if (has_screen)
        ctl_screen_close();
}

enum ctl_exit ctl_top(const struct ctl_invocation *invocation)
{
    if (invocation->json)
        return ctl_fail(invocation, CTL_EXIT_USAGE, "top has no JSON form; use 'status --json'");
    struct top top = {0};
    if (!ctl_live_begin(&top.live, invocation, NS_PER_SECOND))
        return ctl_live_fail(&top.live);
    refresh(&top);
    enum ctl_exit status = top.earlier ? CTL_EXIT_DONE : ctl_live_fail(&top.live);
    if (top.earlier)
        show(&top);
    if (status == CTL_EXIT_DONE && !top.frame)
        status = ctl_out_of_memory(invocation);
    free(top.frame);
    json_decref(top.earlier);
    return status;
}
