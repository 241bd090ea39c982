#include "service/retain/retain_restore.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

enum {
    LISTED_LOSSES = 20
};

struct loss_log {
    const struct journal *journal;
    uint32_t count;
};

static bool log_loss(void *context, enum migrate_status status, const char *name,
                     const char *reason)
{
    (void)status;
    struct loss_log *log = context;
    const struct journal_field fields[] = {{"PLC_VARIABLE", name}, {0}};
    if (log->count++ < LISTED_LOSSES)
        journal_log(log->journal, MESSAGE_RETAIN_LOST, fields,
                    "the retained value of %s is not carried over: %s", name, reason);
    return true;
}

bool retain_log_losses(const struct journal *journal, const struct migrate_plan *plan,
                       const struct migrate_outcome *outcome)
{
    struct loss_log log = {.journal = journal};
    migrate_report(plan, outcome, MIGRATE_LOST, log_loss, &log);
    if (log.count > LISTED_LOSSES)
        journal_log(journal, MESSAGE_RETAIN_LOST, NULL, "nor are %u more retained values",
                    log.count - LISTED_LOSSES);
    return log.count > 0;
}

static void set_aside(struct retain_disk *disk, enum retain_generation generation,
                      const struct error *damage, const struct journal *journal)
{
    struct retain_name name;
    struct error error;
    if (retain_disk_set_aside(disk, generation, &name, &error))
        journal_log(journal, MESSAGE_RETAIN_DAMAGED, NULL,
                    "damaged retain file %s; it is kept as %s", damage->message, name.text);
    else
        journal_log(journal, MESSAGE_RETAIN_DAMAGED, NULL,
                    "damaged retain file %s; it is kept where it is (%s)", damage->message,
                    error.message);
}

static void log_source(const struct retain_disk *disk, enum retain_generation generation,
                       struct retain_file file, const struct journal *journal)
{
    char moment[48] = "an unknown time";
    struct tm parts;
    const time_t seconds = (time_t)retain_file_time(file);
    if (gmtime_r(&seconds, &parts))
        strftime(moment, sizeof moment, "%F %T UTC", &parts);
    const bool is_newest = generation == RETAIN_NEWEST;
    journal_log(journal, is_newest ? MESSAGE_RETAIN_RESTORED : MESSAGE_RETAIN_DAMAGED, NULL,
                "%s retained values of %s from %s/%s",
                is_newest ? "restoring the" : "falling back to the previous", moment, disk->path,
                retain_disk_name(generation));
}

static void note_stored(struct retain_writer *writer, struct retain_file newest,
                        struct retain_file previous)
{
    writer->is_mirrored = retain_files_agree(newest, previous);
    uint8_t *copy = malloc(newest.size);
    if (copy)
        writer->stored = (struct retain_file){memcpy(copy, newest.bytes, newest.size), newest.size};
}

/* Keeps the newest good file, renames damaged ones, and frees the rest of the readings. */
static struct restoration choose_best(struct retain_writer *writer,
                                      struct retain_reading readings[RETAIN_GENERATION_COUNT],
                                      const struct journal *journal)
{
    if (readings[RETAIN_NEWEST].layout)
        note_stored(writer, readings[RETAIN_NEWEST].file, readings[RETAIN_PREVIOUS].file);

    struct restoration best = {0};
    bool has_damage = false;
    for (enum retain_generation i = 0; i < RETAIN_GENERATION_COUNT; i++) {
        struct retain_reading *reading = &readings[i];
        struct restoration found = {reading->file, reading->layout,
                                    i == RETAIN_NEWEST ? "newest" : "previous"};
        has_damage |= reading->is_damaged;
        if (reading->is_damaged)
            set_aside(&writer->disk, i, &reading->damage, journal);
        if (best.layout || !found.layout) {
            restoration_free(&found);
            continue;
        }
        best = found;
        log_source(&writer->disk, i, best.file, journal);
    }
    if (best.layout)
        return best;
    if (has_damage)
        journal_log(journal, MESSAGE_RETAIN_DAMAGED, NULL,
                    "no good retain file is left in %s; the retained variables start at their "
                    "initial values",
                    writer->disk.path);
    return (struct restoration){.source = has_damage ? "damaged" : "none"};
}

bool restoration_read(struct restoration *restoration, struct retain_writer *writer,
                      const struct journal *journal, struct error *error)
{
    struct retain_reading readings[RETAIN_GENERATION_COUNT];
    retain_disk_read(&writer->disk, readings);
    const struct error *shortage = NULL;
    for (size_t i = 0; i < COUNT_OF(readings); i++)
        if (readings[i].is_damaged && error_is_shortage(&readings[i].damage))
            shortage = &readings[i].damage;
    if (!shortage) {
        *restoration = choose_best(writer, readings, journal);
        return true;
    }
    for (size_t i = 0; i < COUNT_OF(readings); i++)
        restoration_free(&(struct restoration){readings[i].file, readings[i].layout, NULL});
    *error = *shortage;
    error->code = NULL;
    return error_locate(error, "cannot restore the retained values");
}

bool restoration_apply(const struct restoration *restoration, struct application *application,
                       const struct journal *journal, bool *loses, struct error *error)
{
    struct retained *retained = &application->retained;
    struct migrate_plan *plan = migrate_plan_create(restoration->layout, retained->layout,
                                                    (struct migrate_options){0}, error);
    if (!plan)
        return false;
    struct migrate_outcome outcome = {0};
    uint8_t *values = retain_file_values(restoration->file);
    migrate_apply(plan, 0, &values, retained->values, &outcome);
    *loses = retain_log_losses(journal, plan, &outcome);
    migrate_plan_destroy(plan);
    return true;
}

void restoration_free(struct restoration *restoration)
{
    free(restoration->file.bytes);
    program_destroy(restoration->layout);
    *restoration = (struct restoration){.source = restoration->source};
}
