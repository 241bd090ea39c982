/* Sends datagrams round the chain, in as many frames as they need, and collects the replies. */
#ifndef PLCVM_DRIVERS_ETHERCAT_BUS_H
#define PLCVM_DRIVERS_ETHERCAT_BUS_H

#include "drivers/ethercat/frame.h"

#define EC_MICROSECOND INT64_C(1000)
#define EC_MILLISECOND INT64_C(1000000)
#define EC_SECOND INT64_C(1000000000)

/* The master's only access to the network and to the clock, so that a mock can replace both. */
struct ec_port {
    void *context;
    /* It reports no error, since the master treats a frame that cannot be sent as lost. */
    void (*send)(void *context, const uint8_t *frame, size_t size);
    /* Returns the size, or 0 if the deadline has come and no frame is waiting. */
    size_t (*receive)(void *context, uint8_t frame[EC_FRAME_MAX], int64_t deadline_ns);
    int64_t (*now)(void *context);
    uint8_t mac[EC_MAC_SIZE];
};

struct ec_bus {
    struct ec_port port;
    uint32_t next_tag;
};

static inline int64_t ec_bus_now(const struct ec_bus *bus)
{
    return bus->port.now(bus->port.context);
}

/* Returns false if a frame did not come back in time. The data of reads is then unusable. */
bool ec_bus_transfer(struct ec_bus *bus, struct ec_datagram *datagrams, size_t count,
                     int64_t timeout_ns);

#endif
