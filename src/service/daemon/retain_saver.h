/* Keeps the retained values in the state folder. At each interval it asks the runtime for a
 * snapshot, and has a worker write that if it has changed. */
#ifndef PLCVM_DAEMON_RETAIN_SAVER_H
#define PLCVM_DAEMON_RETAIN_SAVER_H

#include <jansson.h>

#include "service/daemon/service.h"

struct retain_waiter {
    void (*done)(struct retain_waiter *waiter, const char *problem); /* NULL if all is saved */
    void *context;
    struct retain_waiter *next;
};

/* Locks the store and restores its values into the application, which no runtime has yet. Fails if
 * another daemon has the store, or a shortage keeps it from being read; any other trouble with it
 * only degrades health. */
struct retain_saver *retain_saver_create(struct service *service, struct application *application,
                                         struct error *error);

/* Once the dispatch threads have ended: writes the last values. */
void retain_saver_finish(struct retain_saver *retain_saver);
/* In its place, if one of them hangs: writes those of each resource's last finished round. */
void retain_saver_finish_beside_scan(struct retain_saver *retain_saver);
void retain_saver_destroy(struct retain_saver *retain_saver);

/* Saves without waiting for the interval. The waiter, unless NULL, is called once that has ended,
 * well or badly, or has taken some seconds. A save that is waited for goes to both files. */
void retain_saver_save(struct retain_saver *retain_saver, struct retain_waiter *waiter);

/* The memory for keeping the values that a change leaves behind. It is got beforehand, while the
 * change can still be refused. All zero is empty. */
struct retain_rescue {
    uint8_t *scratch;
    struct retain_archive *archive;
};

/* For any thread. */
bool retain_rescue_prepare(struct retain_rescue *rescue, const struct change *change,
                           struct error *error);
void retain_rescue_free(struct retain_rescue *rescue);

/* After an online change, while the old application still exists. */
void retain_saver_follow_change(struct retain_saver *retain_saver, const struct change *change,
                                struct retain_rescue *rescue);

/* For status. NULL when memory has run out. */
json_t *retain_saver_json(const struct retain_saver *retain_saver);
bool retain_saver_is_degraded(const struct retain_saver *retain_saver);

#endif
