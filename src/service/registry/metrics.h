/* Describes metrics, and writes them in the Prometheus text format. Their values are taken from a
 * JSON report, which is the reply of `status` with some additions. docs/operating/monitoring.md
 * lists
 * them. */
#ifndef PLCVM_REGISTRY_METRICS_H
#define PLCVM_REGISTRY_METRICS_H

#include <jansson.h>
#include <stdbool.h>
#include <stdio.h>

#define METRICS_CONTENT_TYPE "text/plain; version=0.0.4; charset=utf-8"

enum {
    METRIC_MAX_LABELS = 6
};

/* How a value in the report becomes a sample. */
enum metric_format {
    METRIC_NUMBER,       /* an integer or a Boolean */
    METRIC_ONE,          /* always 1, since the labels are the information */
    METRIC_LENGTH,       /* the length of a list */
    METRIC_PRESENCE,     /* 1 unless the value is absent or null */
    METRIC_NANOSECONDS,  /* written in seconds */
    METRIC_MICROSECONDS, /* written in seconds */
    METRIC_CHOICE,       /* a string: one sample for each of `choices`, and 1 for the chosen */
    METRIC_HISTOGRAM,    /* `sum_ns`, `bounds_ns`, and `counts` with one more than the bounds */
};

struct metric {
    const char *name; /* follows "plcvm_"; a name that ends in "_total" is a counter */
    enum metric_format format;
    const char *path; /* of the value in a row, such as "exec_ns.max" */
    const char *help;
    const char *choice_label;   /* for METRIC_CHOICE */
    const char *const *choices; /* for METRIC_CHOICE; ends with NULL */
};

struct metric_label {
    const char *name;
    const char *member; /* of the row; it gives the label's value */
};

/* Metrics that are read from the same rows of the report and have the same labels. */
struct metric_group {
    const char *name;             /* only places the group among the others */
    const struct metric *metrics; /* ends with one that has no name */
    /* The report's member that holds the rows: a list, one object, or null for no row. If this is
     * NULL, the report itself is the one row. */
    const char *rows;
    struct metric_label labels[METRIC_MAX_LABELS + 1]; /* ends with one that has no name */
    /* Adds to the report what `status` does not tell, and returns false when memory has run out.
     * May be NULL. */
    bool (*extend_report)(void *context, json_t *report);
};

void metrics_write(FILE *out, const struct metric_group *group, const json_t *report);

#endif
