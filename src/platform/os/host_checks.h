/* What keeps this host from starting scans on time, and how to mend it. Nothing is changed. */
#ifndef PLCVM_OS_HOST_CHECKS_H
#define PLCVM_OS_HOST_CHECKS_H

enum host_verdict {
    HOST_GOOD,
    HOST_NOTE,  /* matters for the shortest intervals, or could not be told */
    HOST_LIMIT, /* makes scans late, or denies real time */
};

struct host_finding {
    enum host_verdict verdict;
    char fact[200];
    const char *remedy; /* NULL if there is nothing to do */
};

struct host_check {
    const char *name;
    struct host_finding (*examine)(const char *root); /* "" for the real host */
};

/* Ends with an entry that has no name. */
extern const struct host_check host_checks[];

#endif
