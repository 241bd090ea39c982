/* Rates the chain's health by how long it takes to get a good exchange, counting the bad ones
 * before it. */
#ifndef PLCVM_DRIVERS_ETHERCAT_HEALTH_H
#define PLCVM_DRIVERS_ETHERCAT_HEALTH_H

#include <stdbool.h>
#include <stdint.h>

enum ec_health_status {
    EC_HEALTHY,
    EC_DEGRADED,
    EC_LOST,
};

struct ec_health {
    int64_t degraded_after_ns;
    int64_t timeout_ns;
    enum ec_health_status status;
    uint64_t bad_in_a_row;
    int64_t waiting_since_ns; /* the start of the first exchange after a good one */
    int64_t overdue_ns;       /* the end of the last one that was overdue */
};

/* Records an exchange and returns the new status. */
enum ec_health_status ec_health_note(struct ec_health *health, bool is_good, int64_t start_ns,
                                     int64_t end_ns);

#endif
