/* Finds the daemons on this machine. */
#ifndef PLCVM_CLIENT_INSTANCES_H
#define PLCVM_CLIENT_INSTANCES_H

#include "base/arena.h"
#include "base/vector.h"

enum ctl_presence {
    CTL_ABSENT, /* configured, or has left a socket behind */
    CTL_DENIED, /* this user may not connect to it */
    CTL_LISTENING,
};

struct ctl_instance {
    const char *name;
    const char *socket;
    enum ctl_presence presence;
};

/* A zeroed struct is an empty list. */
struct ctl_instances {
    VECTOR(struct ctl_instance) list; /* sorted by name */
    struct arena texts;
};

/* Finds the instances of that name, or all if it is NULL. */
bool ctl_instances_find(struct ctl_instances *instances, const char *name, struct error *error);
void ctl_instances_free(struct ctl_instances *instances);

/* Returns the socket of the named instance or, if `name` is NULL, of the only one that is running.
 * The string belongs to `instances`, which must start empty. After a failure, `ambiguous` tells
 * whether several instances matched. */
const char *ctl_instances_choose(struct ctl_instances *instances, const char *name, bool *ambiguous,
                                 struct error *error);

#endif
