/* What the adapter debugs: a daemon or a recording. Both answer the same debug.* requests. */
#ifndef PLCVM_DAP_TARGET_H
#define PLCVM_DAP_TARGET_H

#include <jansson.h>

#include "base/error.h"

struct dap_target {
    /* Sends a request, which the caller still owns. Returns the reply, or NULL with the error
     * set. */
    json_t *(*ask)(struct dap_target *target, json_t *request, struct error *error);
    /* Runs a recording a little further. Returns whether there is more to do. NULL for a daemon. */
    bool (*advance)(struct dap_target *target);
    void (*destroy)(struct dap_target *target);
    bool is_lost; /* it is permanently unusable; `loss` says why */
    struct error loss;
};

/* target_daemon.c */
struct dap_target *dap_attach_daemon(const char *socket_path, struct error *error);

/* target_recording.c. While the replay is paused inside a scan, `advance` does not return, and
 * calls `serve` repeatedly. If `serve` returns false, the session ends. */
struct dap_recording_options {
    bool stops_on_entry;
    bool (*serve)(void *context);
    void *context;
};

struct dap_target *dap_open_recording(const char *path, const struct dap_recording_options *options,
                                      struct error *error);

#endif
