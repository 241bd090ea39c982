/* `plcvmctl trace` prints the values of variables after every scan, as CSV or as JSON lines. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/time_text.h"
#include "core/sequences/csv.h"
#include "platform/json/member.h"
#include "platform/os/monotonic_clock.h"
#include "tools/client/commands.h"
#include "tools/client/live.h"

#define POLL_NS (25 * NS_PER_MS)

struct trace_output {
    struct ctl_live live;
    json_int_t id;
    const json_t *columns;
    json_int_t lost;
    json_int_t lost_at_end; /* after the last row */
    bool lacks_memory;
};

static void print_field(struct trace_output *output, const char *text)
{
    const size_t size = csv_field_room(strlen(text)) + 1;
    char *field = malloc(size);
    output->lacks_memory |= !field;
    if (!field)
        return;
    snprintf(field, size, "%s", text);
    csv_make_field(field, size);
    printf(",%s", field);
    free(field);
}

static void print_heading(struct trace_output *output)
{
    fputs("scan,program_time_ns,lost", stdout);
    for (size_t i = 0; i < json_array_size(output->columns); i++)
        print_field(output, json_member_text(json_array_get(output->columns, i), "name"));
    putchar('\n');
}

static void print_row(struct trace_output *output, const json_t *row)
{
    printf("%" JSON_INTEGER_FORMAT ",%" JSON_INTEGER_FORMAT ",%" JSON_INTEGER_FORMAT,
           json_member_integer(row, "scan"), json_member_integer(row, "program_time_ns"),
           json_member_integer(row, "lost"));
    const json_t *values = json_object_get(row, "values");
    for (size_t i = 0; i < json_array_size(values); i++) {
        const char *text = json_string_value(json_array_get(values, i));
        print_field(output, text ? text : "");
    }
    putchar('\n');
}

/* Fetches and prints the next rows, and ends the trace if `ends` is set. Returns whether more rows
 * are waiting. */
static bool fetch_rows(struct trace_output *output, bool ends)
{
    struct ctl_live *live = &output->live;
    json_t *reply = ctl_live_ask(
        live, json_pack("{s:s, s:I, s:b}", "command", "trace", "trace", output->id, "end", ends));
    const json_t *rows = json_object_get(reply, "rows");
    for (size_t i = 0; i < json_array_size(rows) && live->count > 0; i++, live->count--) {
        const json_t *row = json_array_get(rows, i);
        if (live->invocation->json)
            ctl_live_print_line(row);
        else
            print_row(output, row);
        output->lost += json_member_integer(row, "lost");
    }
    output->lost_at_end = live->count > 0 ? json_member_integer(reply, "lost") : 0;
    const bool has_more = json_member_flag(reply, "more");
    json_decref(reply);
    return has_more;
}

static void print_rows(struct trace_output *output)
{
    struct ctl_live *live = &output->live;
    while (live->count > 0 && !output->lacks_memory && !ctl_live_is_over(live)) {
        const bool has_more = fetch_rows(output, false);
        if (live->failure != CTL_EXIT_DONE)
            return;
        if (!has_more && !ctl_live_is_over(live))
            ctl_live_wait(live, monotonic_now() + POLL_NS, -1);
    }
    fetch_rows(output, true);
}

enum ctl_exit ctl_trace(const struct ctl_invocation *invocation)
{
    struct trace_output output = {0};
    struct ctl_live *live = &output.live;
    json_t *begun = NULL;
    if (ctl_live_begin(live, invocation, 0))
        begun = ctl_live_ask(live, ctl_names_request(invocation, "trace"));
    if (!begun)
        return ctl_live_fail(live);
    output.id = json_member_integer(begun, "trace");
    output.columns = json_object_get(begun, "columns");
    if (invocation->json)
        ctl_live_print_line(begun);
    else
        print_heading(&output);
    print_rows(&output);
    json_decref(begun);
    if (output.lost + output.lost_at_end > 0)
        fprintf(stderr, "plcvmctl: %" JSON_INTEGER_FORMAT " rows were lost\n",
                output.lost + output.lost_at_end);
    if (output.lacks_memory)
        return ctl_out_of_memory(invocation);
    return live->failure == CTL_EXIT_DONE ? CTL_EXIT_DONE : ctl_live_fail(live);
}
