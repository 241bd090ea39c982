#include "tools/client/sequences_view.h"

#include <stdio.h>

#include "base/time_text.h"
#include "platform/json/member.h"
#include "tools/client/cells.h"
#include "tools/client/table.h"

static void add_sequence(struct ctl_table *table, const json_t *row)
{
    char text[512];
    ctl_table_add(table, json_member_text(row, "name"));
    ctl_table_add(table, json_member_text(row, "type"));
    snprintf(text, sizeof text, "%s%s", json_member_text(row, "state"),
             json_member_flag(row, "token") ? " (token)" : "");
    ctl_table_add(table, text);
    snprintf(text, sizeof text, "%s:%" JSON_INTEGER_FORMAT, json_member_text(row, "file"),
             json_member_integer(row, "line"));
    ctl_table_add(table, json_member_integer(row, "line") > 0 ? text : "-");
    char left[TIME_TEXT_MAX] = "";
    const int64_t remaining = json_member_integer(row, "remaining_ns");
    const int64_t unit = remaining < 10 * NS_PER_SECOND ? NS_PER_MS : NS_PER_SECOND;
    if (json_is_integer(json_object_get(row, "remaining_ns")))
        time_text_format(TIME_FORM_DURATION, remaining / unit * unit, left);
    snprintf(text, sizeof text, "%s%s%s%s", json_member_text(row, "reason"), *left ? " (" : "",
             left, *left ? " left)" : "");
    ctl_table_add(table, *text ? text : "-");
}

static void add_channel(struct ctl_table *table, const json_t *row)
{
    ctl_table_add(table, json_member_text(row, "name"));
    ctl_table_add(table, json_member_text(row, "type"));
    ctl_table_add(table, ctl_format_count(row, "capacity").text);
    ctl_table_add(table, ctl_format_count(row, "queued").text);
    ctl_table_add(table, ctl_format_count(row, "delivered").text);
    ctl_table_add(table, json_member_flag(row, "closed") ? "closed" : "open");
}

static void add_variable(struct ctl_table *table, const json_t *row)
{
    ctl_table_add(table, json_member_text(row, "name"));
    ctl_table_add(table, json_member_text(row, "type"));
    ctl_table_add(table, json_member_text(row, "value"));
}

bool ctl_sequences_print(const json_t *reply)
{
    static const struct {
        const char *member;
        const char *layout;
        const char *headings[6];
        void (*add_row)(struct ctl_table *table, const json_t *row);
    } parts[] = {
        {"sequences", "lllll", {"SEQUENCE", "TYPE", "STATE", "AT", "REASON"}, add_sequence},
        {"channels",
         "llrrrl",
         {"CHANNEL", "TYPE", "CAPACITY", "QUEUED", "DELIVERED", "STATE"},
         add_channel},
        {"variables", "lll", {"NAME", "TYPE", "VALUE"}, add_variable},
    };
    if (json_array_size(json_object_get(reply, "sequences")) == 0)
        puts("there are no sequences");
    bool complete = true;
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        const json_t *rows = json_object_get(reply, parts[i].member);
        struct ctl_table table = {.layout = parts[i].layout};
        if (json_array_size(rows) == 0)
            continue;
        if (i > 0)
            putchar('\n');
        ctl_table_add_row(&table, parts[i].headings);
        for (size_t row = 0; row < json_array_size(rows); row++)
            parts[i].add_row(&table, json_array_get(rows, row));
        complete &= ctl_table_finish(&table);
    }
    if (json_is_null(json_object_get(reply, "variables")))
        puts("\nits variables are with a worker just now; ask again");
    return complete;
}
