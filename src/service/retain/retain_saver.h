/* Keeps the retained values in the state folder. At each interval it asks the runtime for a
 * snapshot, and has a worker write that if it has changed. It also saves at a fault and after an
 * online change. */
#ifndef PLCVM_RETAIN_RETAIN_SAVER_H
#define PLCVM_RETAIN_RETAIN_SAVER_H

#include "service/controller/controller.h"
#include "service/recording/recording_saver.h"
#include "service/registry/status_registry.h"

/* Someone who waits for a save to end. */
struct retain_waiter {
    void (*done)(struct retain_waiter *waiter, const char *problem); /* NULL if all is saved */
    void *context;
    struct retain_waiter *next;
};

struct retain_saver;

/* Locks the state folder and restores its values into the application, which no runtime has yet.
 * Fails if another daemon has the folder, or a lack of memory or descriptors keeps it from being
 * read. Any other problem with the folder only degrades the health in `status`. */
struct retain_saver *retain_saver_create(const struct environment *environment,
                                         struct controller *controller,
                                         struct status_registry *status,
                                         struct recording_saver *recording_saver,
                                         struct application *application, struct error *error);

/* The runtime must have been destroyed. */
void retain_saver_destroy(struct retain_saver *saver);

/* Saves without waiting for the interval. The waiter, unless NULL, is called when the save has
 * succeeded or failed, or after some seconds. A save that is waited for goes to both files. */
void retain_saver_save(struct retain_saver *saver, struct retain_waiter *waiter);

/* Writes the last values, once the dispatch threads have ended. */
void retain_saver_finish(struct retain_saver *saver);

/* Is called instead if a thread hangs. Writes the values of each resource's last finished round. */
void retain_saver_finish_beside_scan(struct retain_saver *saver);

#endif
