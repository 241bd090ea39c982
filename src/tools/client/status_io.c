#include "tools/client/status_io.h"

#include <stdio.h>

#include "platform/json/member.h"
#include "tools/client/cells.h"
#include "tools/client/table.h"

bool ctl_io_is_impaired(const json_t *status)
{
    const json_t *drivers = json_object_get(status, "io");
    for (size_t i = 0; i < json_array_size(drivers); i++) {
        const json_t *driver = json_array_get(drivers, i);
        if (!json_member_is(driver, "on_error", "ignore") &&
            (json_member_is(driver, "health", "degraded") ||
             json_member_is(driver, "health", "failed")))
            return true;
    }
    return false;
}

static void describe_following(const json_t *driver, char *text, size_t size)
{
    const char *task = json_member_text(driver, "task");
    *text = '\0';
    if (*task)
        snprintf(text, size, "follows %s: %s scans lost, %s with late inputs. ", task,
                 ctl_format_count(driver, "lost_scans").text,
                 ctl_format_count(driver, "late_inputs").text);
}

static bool print_drivers(const json_t *drivers)
{
    static const char *const headings[] = {"I/O", "DRIVER", "HEALTH", "OUTAGES", "DETAIL"};
    struct ctl_table table = {.layout = "lllrl"};
    ctl_table_add_row(&table, headings);
    for (size_t i = 0; i < json_array_size(drivers); i++) {
        const json_t *driver = json_array_get(drivers, i);
        const bool is_unsafe = json_member_flag(driver, "safe_outputs_unconfirmed");
        char following[256];
        describe_following(driver, following, sizeof following);
        char detail[768];
        snprintf(detail, sizeof detail, "%s%s%s", is_unsafe ? "SAFE OUTPUTS NOT CONFIRMED. " : "",
                 following,
                 json_member_text(driver, *json_member_text(driver, "problem") ? "problem"
                                                                               : "description"));
        ctl_table_add(&table, json_member_text(driver, "name"));
        ctl_table_add(&table, json_member_text(driver, "driver"));
        ctl_table_add(&table, json_member_text(driver, "health"));
        ctl_table_add(&table, ctl_format_count(driver, "outages").text);
        ctl_table_add(&table, *detail ? detail : "-");
    }
    putchar('\n');
    return ctl_table_finish(&table);
}

static bool print_forces(const json_t *forces)
{
    static const char *const headings[] = {"FORCED", "VALUE", "BY UID"};
    struct ctl_table table = {.layout = "llr"};
    ctl_table_add_row(&table, headings);
    for (size_t i = 0; i < json_array_size(forces); i++) {
        const json_t *force = json_array_get(forces, i);
        ctl_table_add(&table, json_member_text(force, "name"));
        ctl_table_add(&table, json_member_text(force, "value"));
        ctl_table_add(&table, ctl_format_count(force, "uid").text);
    }
    putchar('\n');
    return ctl_table_finish(&table);
}

bool ctl_io_print(const json_t *status)
{
    const json_t *drivers = json_object_get(status, "io");
    const json_t *forces = json_object_get(status, "forces");
    return (json_array_size(drivers) == 0 || print_drivers(drivers)) &&
           (json_array_size(forces) == 0 || print_forces(forces));
}
