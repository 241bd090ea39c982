/* Formats numbers from a daemon's reply as short texts for table cells. */
#ifndef PLCVM_CLIENT_CELLS_H
#define PLCVM_CLIENT_CELLS_H

#include <jansson.h>

struct ctl_cell {
    char text[48];
};

struct ctl_cell ctl_format_count(const json_t *object, const char *key);
struct ctl_cell ctl_format_duration(double ns, int digits);
struct ctl_cell ctl_format_elapsed(double ns);

/* Formats a task's interval. For a task without one, it gives the task's kind or "disabled". */
struct ctl_cell ctl_format_interval(const json_t *task);

#endif
