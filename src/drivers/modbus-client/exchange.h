/* Sends one request to a unit and receives its reply, leaving nothing on the line that could be
 * mistaken for the next reply. */
#ifndef PLCVM_DRIVERS_MODBUS_CLIENT_EXCHANGE_H
#define PLCVM_DRIVERS_MODBUS_CLIENT_EXCHANGE_H

#include "drivers/modbus-client/line.h"

/* A Modbus device, which the protocol addresses by its unit id. */
struct modbus_unit {
    struct plcvm_host *host;
    struct line *line;
    uint8_t id;
    int64_t timeout_ns;
    int64_t gap_ns; /* silence before each request */
    int64_t retries;
    enum echo stated_echo; /* from the entry's `echo` key */
    bool has_reads;

    /* Its last exchange timed out, so other units use the line before its next one. */
    bool has_timed_out;
    bool owes_reply; /* on RTU: a request went unanswered */
    /* Its last query failed, so it gets no retries, which would delay the other units. */
    bool is_suspect;
    /* It answers a write to some address, but not a read of it. */
    bool ignores_reads;
    uint64_t retried;
    char problem[128];
};

/* The PDU of a request, and room for that of its reply. */
struct query {
    uint8_t request[WIRE_MAX_PDU];
    size_t request_size;
    uint8_t reply[WIRE_MAX_PDU];
    size_t reply_size; /* the size that is expected */
};

enum unit_outcome {
    UNIT_ANSWERED,
    UNIT_REFUSED, /* with an exception */
    UNIT_BUSY,
    UNIT_ABSENT, /* its gateway reports that it cannot be reached */
    UNIT_GARBLED,
    UNIT_SILENT,
    UNIT_UNREACHABLE, /* the line cannot be opened */
};

static inline bool unit_has_replied(enum unit_outcome outcome)
{
    return outcome == UNIT_ANSWERED || outcome == UNIT_REFUSED || outcome == UNIT_BUSY;
}

/* Makes one exchange. `echo` says what may be assumed about the line's echo, and what the exchange
 * reveals about that is recorded in the line. */
enum unit_outcome exchange_run(struct modbus_unit *unit, struct query *query, enum echo echo);

#endif
