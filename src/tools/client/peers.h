/* The file of runtimes that were added by hand. It holds {"version": 1, "peers": {NAME: {"web":
 * URL}}}. */
#ifndef PLCVM_CLIENT_PEERS_H
#define PLCVM_CLIENT_PEERS_H

#include <jansson.h>

#include "base/error.h"

/* Reads and checks the whole document. If the file is absent, it returns a document without
 * peers. */
json_t *ctl_peers_load(struct error *error);

bool ctl_peers_check(const char *name, const char *url, struct error *error);

/* Adds a peer or, if `url` is NULL, removes it. */
bool ctl_peers_change(const char *name, const char *url, struct error *error);

#endif
