/* Finds what keeps this host from starting scans on time, and suggests remedies. The checks change
 * nothing. */
#ifndef PLCVM_OS_HOST_CHECKS_H
#define PLCVM_OS_HOST_CHECKS_H

enum host_severity {
    HOST_GOOD,
    HOST_NOTE,  /* matters only for the shortest intervals, or is unknown */
    HOST_LIMIT, /* makes scans late, or denies real time */
};

struct host_finding {
    enum host_severity severity;
    char fact[200];
    const char *remedy; /* NULL if there is nothing to do */
};

struct host_check {
    const char *name;
    struct host_finding (*examine)(const char *root); /* "" for the real host */
};

/* All checks. The list ends with an entry that has no name. */
extern const struct host_check host_checks[];

#endif
