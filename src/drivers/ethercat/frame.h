/* EtherCAT datagrams in Ethernet frames.
 *
 * A datagram's own index has 8 bits, too few to tell a late reply from the awaited one. So every
 * frame starts with a NOP datagram, which slaves ignore, holding a 32-bit tag. */
#ifndef PLCVM_DRIVERS_ETHERCAT_FRAME_H
#define PLCVM_DRIVERS_ETHERCAT_FRAME_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    EC_ETHERTYPE = 0x88A4,
    EC_MAC_SIZE = 6,
    EC_MAC_PASSED = 0x02, /* slaves set this in the first byte of the source */
    EC_FRAME_MIN = 60,
    EC_FRAME_MAX = 1514,
    EC_FRAME_HEADER = 16, /* Ethernet's, then length and type */

    EC_DATAGRAM_ADDRESS = 2,
    EC_DATAGRAM_LENGTH = 6,
    EC_DATAGRAM_HEADER = 10,
    EC_DATAGRAM_OVERHEAD = 12, /* the working counter follows the data */
    EC_LENGTH_MASK = 0x07FF,
    EC_MORE_FOLLOWS = 0x8000,

    EC_TAG_SIZE = 4,
    EC_DATA_MAX = EC_FRAME_MAX - EC_FRAME_HEADER - 2 * EC_DATAGRAM_OVERHEAD - EC_TAG_SIZE,
};

/* Slaves are addressed by position (AP), by station address (FP), by broadcast (B), or in the
 * logical image (L). */
enum ec_command {
    EC_NOP = 0,
    EC_APWR = 2,
    EC_FPRD = 4,
    EC_FPWR = 5,
    EC_BRD = 7,
    EC_BWR = 8,
    EC_LRD = 10,
    EC_LWR = 11,
};

struct ec_datagram {
    enum ec_command command;
    uint32_t address;
    uint8_t *data; /* sent by a write, filled by the reply to a read */
    uint16_t size; /* at most EC_DATA_MAX */
    uint16_t working_counter;
};

struct ec_frame {
    uint32_t tag;
    struct ec_datagram *datagrams;
    size_t count;
};

static inline uint32_t ec_address(uint16_t slave, uint16_t offset)
{
    return (uint32_t)offset << 16 | slave;
}

/* Returns how many of these datagrams fit into one frame. */
size_t ec_frame_fit(const struct ec_datagram *datagrams, size_t count);

/* Returns the size. */
size_t ec_frame_build(const struct ec_frame *frame, const uint8_t source[EC_MAC_SIZE],
                      uint8_t bytes[EC_FRAME_MAX]);

/* If `bytes`, which may hold anything, is the reply to this frame, copies its data and working
 * counters and returns true. Otherwise it changes nothing. */
bool ec_frame_accept(const struct ec_frame *frame, const uint8_t *bytes, size_t size);

#endif
