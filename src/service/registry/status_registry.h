/* What the daemon tells about itself: the members of `status`, the remarks in systemd's STATUS
 * line, and the metrics. Each feature registers its own. No callback may wait for a dispatch
 * thread, since all three must be available while a scan hangs. */
#ifndef PLCVM_REGISTRY_STATUS_REGISTRY_H
#define PLCVM_REGISTRY_STATUS_REGISTRY_H

#include "service/registry/metrics.h"
#include "service/registry/registry_list.h"

struct status_member {
    const char *name;
    json_t *(*make)(void *context); /* returns a new reference, or NULL for lack of memory */
};

struct status_remark {
    const char *text; /* such as "I/O is impaired" */
    bool (*applies)(void *context);
};

/* All zero is empty. Its owner may set the `order` of each list. */
struct status_registry {
    struct registry_list members;
    struct registry_list remarks;
    struct registry_list metric_groups;
};

/* Each registers a static table, which ends with an entry that is all zero. */
void status_registry_add_members(struct status_registry *registry,
                                 const struct status_member *table, void *context);
void status_registry_add_remarks(struct status_registry *registry,
                                 const struct status_remark *table, void *context);
void status_registry_add_metrics(struct status_registry *registry, const struct metric_group *table,
                                 void *context);

/* Returns an object with every member, or NULL when memory has run out. */
json_t *status_registry_report(const struct status_registry *registry);

/* Appends "; " and the text of each remark that applies to a string, as far as there is room. */
void status_registry_append_remarks(const struct status_registry *registry, char *line,
                                    size_t size);

/* Returns the text of /metrics, for free(), or NULL when memory has run out. */
char *status_registry_metrics(const struct status_registry *registry);

#endif
