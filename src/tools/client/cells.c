#include "tools/client/cells.h"

#include <math.h>
#include <stdio.h>

#include "base/time_text.h"
#include "base/vector.h"
#include "platform/json/member.h"

struct ctl_cell ctl_format_count(const json_t *object, const char *key)
{
    struct ctl_cell cell;
    snprintf(cell.text, sizeof cell.text, "%" JSON_INTEGER_FORMAT,
             json_member_integer(object, key));
    return cell;
}

struct ctl_cell ctl_format_duration(double ns, int digits)
{
    static const char *const units[] = {"ns", "us", "ms", "s"};
    size_t unit = 0;
    for (; fabs(ns) >= 999.5 && unit + 1 < COUNT_OF(units); unit++)
        ns /= 1000;
    struct ctl_cell cell;
    snprintf(cell.text, sizeof cell.text, "%.*g%s", fabs(ns) >= 999.5 ? 9 : digits, ns,
             units[unit]);
    return cell;
}

struct ctl_cell ctl_format_elapsed(double ns)
{
    const long long seconds = (long long)(ns / NS_PER_SECOND);
    const long long minutes = seconds / 60;
    const long long hours = minutes / 60;
    struct ctl_cell cell;
    if (hours >= 24)
        snprintf(cell.text, sizeof cell.text, "%lldd %lldh", hours / 24, hours % 24);
    else if (hours > 0)
        snprintf(cell.text, sizeof cell.text, "%lldh %lldm", hours, minutes % 60);
    else if (minutes > 0)
        snprintf(cell.text, sizeof cell.text, "%lldm %llds", minutes, seconds % 60);
    else
        cell = ctl_format_duration(ns, 3);
    return cell;
}

struct ctl_cell ctl_format_interval(const json_t *task)
{
    if (!json_member_flag(task, "enabled"))
        return (struct ctl_cell){"disabled"};
    const double interval_ns = json_member_number(task, "interval_us") * NS_PER_US;
    if (interval_ns > 0)
        return ctl_format_duration(interval_ns, 9);
    struct ctl_cell cell;
    snprintf(cell.text, sizeof cell.text, "%s", json_member_text(task, "kind"));
    return cell;
}
