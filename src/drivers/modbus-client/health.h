/* Tracks the health of each block of a unit that still answers, and reports it to the host and the
 * program. */
#ifndef PLCVM_DRIVERS_MODBUS_CLIENT_HEALTH_H
#define PLCVM_DRIVERS_MODBUS_CLIENT_HEALTH_H

#include "plcvm/driver.h"

enum {
    HEALTH_PROBLEM_SIZE = 192
};

/* A `quality` variable shows these numbers, which match those of an entry's `health` variable. */
enum block_state {
    BLOCK_STARTING = 0,
    BLOCK_OK = 1,
    BLOCK_FAILED = 3,
};

struct block_health {
    enum block_state state;
    struct plcvm_range *quality; /* or NULL */
    bool is_unanswered;          /* its last request got no reply, not even an exception */
    /* These apply while the state is BLOCK_FAILED. */
    int64_t backoff_ns;
    int64_t retry_ns;
    char problem[HEALTH_PROBLEM_SIZE];
};

/* The keys that all entries of `io:` have, as they apply to a single block. */
struct health_rules {
    struct plcvm_host *host;
    bool zeroes_stale;
    bool is_quiet; /* with `on_error: ignore`, nothing is logged */
    int64_t backoff_min_ns;
    int64_t backoff_max_ns;
};

struct transfer;
struct transfer_list;
struct modbus_unit;

struct health_rules health_get_rules(struct plcvm_host *host, const struct plcvm_config *entry);

/* Maps the block's `quality`, if it has one. Returns false after reporting an error to the host. */
bool health_configure(struct plcvm_host *host, const struct plcvm_config *item,
                      struct block_health *health);

void health_succeed(const struct health_rules *rules, struct transfer *transfer);
/* Makes the block's inputs stale, and sets the time of its next attempt. */
void health_fail(const struct health_rules *rules, struct transfer *transfer, const char *problem);

/* Hands the inputs to the program, with the health of each block and of the entry. */
void health_publish(const struct transfer_list *list, const struct modbus_unit *unit);

#endif
