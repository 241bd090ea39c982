/* Finding the daemons on this machine. */
#ifndef PLCVM_CLIENT_INSTANCES_H
#define PLCVM_CLIENT_INSTANCES_H

#include "base/arena.h"
#include "base/vector.h"

enum ctl_presence {
    CTL_ABSENT, /* configured, or has left a socket behind */
    CTL_DENIED, /* not open to this user */
    CTL_LISTENING,
};

struct ctl_instance {
    const char *name;
    const char *socket;
    enum ctl_presence presence;
};

/* All zero is empty. */
struct ctl_instances {
    VECTOR(struct ctl_instance) list; /* sorted by name */
    struct arena texts;
};

/* Finds the instances of that name, or all if it is NULL. */
bool ctl_instances_find(struct ctl_instances *instances, const char *name, struct error *error);
void ctl_instances_free(struct ctl_instances *instances);

/* The socket of the named instance or, given NULL, of the only one that is running. It belongs to
 * `instances`, which starts empty. `ambiguous` tells whether a failure was for too many. */
const char *ctl_instances_choose(struct ctl_instances *instances, const char *name, bool *ambiguous,
                                 struct error *error);

#endif
