#include "drivers/ethercat/health.h"

/* The chain stays degraded for this long after an overdue exchange, so that a loose plug does not
 * fill the journal. */
#define RECOVERY_NS INT64_C(1000000000)

enum ec_health_status ec_health_note(struct ec_health *health, bool is_good, int64_t start_ns,
                                     int64_t end_ns)
{
    if (health->bad_in_a_row == 0)
        health->waiting_since_ns = start_ns;
    health->bad_in_a_row = is_good ? 0 : health->bad_in_a_row + 1;
    const int64_t waited_ns = end_ns - health->waiting_since_ns;
    const bool is_overdue = waited_ns > health->degraded_after_ns;
    if (is_overdue)
        health->overdue_ns = end_ns;

    /* A single bad exchange never counts as lost, since it may have been long only because the
     * thread was delayed. */
    if (waited_ns >= health->timeout_ns && health->bad_in_a_row > 1)
        health->status = EC_LOST;
    else if (is_overdue)
        health->status = EC_DEGRADED;
    else if (end_ns - health->overdue_ns >= RECOVERY_NS)
        health->status = EC_HEALTHY;
    return health->status;
}
