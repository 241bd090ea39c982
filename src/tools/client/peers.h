/* The runtimes that were added by hand: {"version": 1, "peers": {NAME: {"web": URL}}} in a file. */
#ifndef PLCVM_CLIENT_PEERS_H
#define PLCVM_CLIENT_PEERS_H

#include <jansson.h>

#include "base/error.h"

/* The whole document, checked; an absent file gives one without peers. */
json_t *ctl_peers_load(struct error *error);

bool ctl_peers_check(const char *name, const char *url, struct error *error);

/* Adds a peer or, if `url` is NULL, removes it. */
bool ctl_peers_change(const char *name, const char *url, struct error *error);

#endif
