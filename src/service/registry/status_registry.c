#include "service/registry/status_registry.h"

#include <stdlib.h>
#include <string.h>

void status_registry_add_members(struct status_registry *registry,
                                 const struct status_member *table, void *context)
{
    for (; table->name; table++)
        registry_list_add(&registry->members, (struct registry_entry){table->name, table, context});
}

void status_registry_add_remarks(struct status_registry *registry,
                                 const struct status_remark *table, void *context)
{
    for (; table->text; table++)
        registry_list_add(&registry->remarks, (struct registry_entry){table->text, table, context});
}

void status_registry_add_metrics(struct status_registry *registry, const struct metric_group *table,
                                 void *context)
{
    for (; table->name; table++)
        registry_list_add(&registry->metric_groups,
                          (struct registry_entry){table->name, table, context});
}

json_t *status_registry_report(const struct status_registry *registry)
{
    json_t *report = json_object();
    for (uint32_t i = 0; i < registry->members.count; i++) {
        const struct registry_entry *entry = &registry->members.entries[i];
        const struct status_member *member = entry->definition;
        if (json_object_set_new(report, member->name, member->make(entry->context)) != 0) {
            json_decref(report);
            return NULL;
        }
    }
    return report;
}

void status_registry_append_remarks(const struct status_registry *registry, char *line, size_t size)
{
    for (uint32_t i = 0; i < registry->remarks.count; i++) {
        const struct registry_entry *entry = &registry->remarks.entries[i];
        const struct status_remark *remark = entry->definition;
        const size_t length = strlen(line);
        if (remark->applies(entry->context))
            snprintf(line + length, size - length, "; %s", remark->text);
    }
}

static bool write_metrics(FILE *out, const struct status_registry *registry)
{
    json_t *report = status_registry_report(registry);
    bool is_complete = report != NULL;
    for (uint32_t i = 0; is_complete && i < registry->metric_groups.count; i++) {
        const struct registry_entry *entry = &registry->metric_groups.entries[i];
        const struct metric_group *group = entry->definition;
        is_complete = !group->extend_report || group->extend_report(entry->context, report);
        if (is_complete)
            metrics_write(out, group, report);
    }
    json_decref(report);
    return is_complete && !ferror(out);
}

char *status_registry_metrics(const struct status_registry *registry)
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (!out)
        return NULL;
    const bool is_complete = write_metrics(out, registry);
    if (fclose(out) == 0 && is_complete)
        return text;
    free(text);
    return NULL;
}
