/* plcvmctl trace. */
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

struct sheet {
    struct ctl_live live;
    json_int_t id;
    const json_t *columns;
    json_int_t lost;
    json_int_t lost_at_end; /* after the last row */
    bool lacks_memory;
};

static void print_field(struct sheet *sheet, const char *text)
{
    const size_t size = csv_field_room(strlen(text)) + 1;
    char *field = malloc(size);
    sheet->lacks_memory |= !field;
    if (!field)
        return;
    snprintf(field, size, "%s", text);
    csv_make_field(field, size);
    printf(",%s", field);
    free(field);
}

static void print_heading(struct sheet *sheet)
{
    fputs("scan,program_time_ns,lost", stdout);
    for (size_t i = 0; i < json_array_size(sheet->columns); i++)
        print_field(sheet, json_member_text(json_array_get(sheet->columns, i), "name"));
    putchar('\n');
}

static void print_row(struct sheet *sheet, const json_t *row)
{
    printf("%" JSON_INTEGER_FORMAT ",%" JSON_INTEGER_FORMAT ",%" JSON_INTEGER_FORMAT,
           json_member_integer(row, "scan"), json_member_integer(row, "program_time_ns"),
           json_member_integer(row, "lost"));
    const json_t *values = json_object_get(row, "values");
    for (size_t i = 0; i < json_array_size(values); i++) {
        const char *text = json_string_value(json_array_get(values, i));
        print_field(sheet, text ? text : "");
    }
    putchar('\n');
}

/* Returns whether more rows are waiting. */
static bool fetch_rows(struct sheet *sheet, bool ends)
{
    struct ctl_live *live = &sheet->live;
    json_t *reply = ctl_live_ask(
        live, json_pack("{s:s, s:I, s:b}", "command", "trace", "trace", sheet->id, "end", ends));
    const json_t *rows = json_object_get(reply, "rows");
    for (size_t i = 0; i < json_array_size(rows) && live->count > 0; i++, live->count--) {
        const json_t *row = json_array_get(rows, i);
        if (live->invocation->json)
            ctl_live_print_line(row);
        else
            print_row(sheet, row);
        sheet->lost += json_member_integer(row, "lost");
    }
    sheet->lost_at_end = live->count > 0 ? json_member_integer(reply, "lost") : 0;
    const bool has_more = json_member_flag(reply, "more");
    json_decref(reply);
    return has_more;
}

static void print_rows(struct sheet *sheet)
{
    struct ctl_live *live = &sheet->live;
    while (live->count > 0 && !sheet->lacks_memory && !ctl_live_is_over(live)) {
        const bool has_more = fetch_rows(sheet, false);
        if (live->failure != CTL_EXIT_DONE)
            return;
        if (!has_more && !ctl_live_is_over(live))
            ctl_live_wait(live, monotonic_now() + POLL_NS, -1);
    }
    fetch_rows(sheet, true);
}

enum ctl_exit ctl_trace(const struct ctl_invocation *invocation)
{
    struct sheet sheet = {0};
    struct ctl_live *live = &sheet.live;
    json_t *begun = NULL;
    if (ctl_live_begin(live, invocation, 0))
        begun = ctl_live_ask(live, ctl_names_request(invocation, "trace"));
    if (!begun)
        return ctl_live_fail(live);
    sheet.id = json_member_integer(begun, "trace");
    sheet.columns = json_object_get(begun, "columns");
    if (invocation->json)
        ctl_live_print_line(begun);
    else
        print_heading(&sheet);
    print_rows(&sheet);
    json_decref(begun);
    if (sheet.lost + sheet.lost_at_end > 0)
        fprintf(stderr, "plcvmctl: %" JSON_INTEGER_FORMAT " rows were lost\n",
                sheet.lost + sheet.lost_at_end);
    if (sheet.lacks_memory)
        return ctl_out_of_memory(invocation);
    return live->failure == CTL_EXIT_DONE ? CTL_EXIT_DONE : ctl_live_fail(live);
}
