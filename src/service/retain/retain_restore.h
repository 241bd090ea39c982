/* Brings stored values into a program, and journals what is damaged or left behind. */
#ifndef PLCVM_RETAIN_RETAIN_RESTORE_H
#define PLCVM_RETAIN_RETAIN_RESTORE_H

#include "core/runtime/application.h"
#include "service/journal/journal.h"
#include "service/retain/retain_writer.h"

struct restoration {
    struct retain_file file; /* the best that the disk has, or none */
    struct program *layout;
    const char *source; /* "newest", "previous", "none", or "damaged" if no file was good */
};

/* Reads the writer's open folder, and tells the writer what that holds. Fails if a lack of memory
 * or descriptors keeps it from reading a file, since that file may well be intact. */
bool restoration_read(struct restoration *restoration, struct retain_writer *writer,
                      const struct journal *journal, struct error *error);

/* Writes the stored values over an application's initial ones, before it starts. `loses` tells
 * whether some have no place in it. */
bool restoration_apply(const struct restoration *restoration, struct application *application,
                       const struct journal *journal, bool *loses, struct error *error);

void restoration_free(struct restoration *restoration);

/* Journals the values that a plan between two layouts leaves behind. Returns whether any is. */
bool retain_log_losses(const struct journal *journal, const struct migrate_plan *plan,
                       const struct migrate_outcome *outcome);

#endif
