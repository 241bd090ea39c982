/* One request to a unit and its reply, leaving nothing on the line that could pass for the next. */
#ifndef PLCVM_DRIVERS_MODBUS_CLIENT_EXCHANGE_H
#define PLCVM_DRIVERS_MODBUS_CLIENT_EXCHANGE_H

#include "drivers/modbus-client/line.h"

struct unit {
    struct plcvm_host *host;
    struct line *line;
    uint8_t id;
    int64_t timeout_ns;
    int64_t gap_ns; /* silence before each request */
    int64_t retries;
    enum echo stated_echo; /* by the entry */
    bool has_reads;

    bool has_timed_out; /* in its last exchange, so the next lets other units go first */
    bool owes_reply;    /* on RTU: a request went unanswered */
    bool is_suspect;    /* its last question failed, so it gets no retries at the others' cost */
    bool ignores_reads; /* it confirms a write to an address whose read it leaves unanswered */
    uint64_t retried;
    char problem[128];
};

struct question {
    uint8_t request[WIRE_MAX_PDU];
    size_t request_size;
    uint8_t reply[WIRE_MAX_PDU];
    size_t reply_size; /* the one expected */
};

enum unit_outcome {
    UNIT_ANSWERED,
    UNIT_REFUSED, /* with an exception */
    UNIT_BUSY,
    UNIT_ABSENT, /* says its gateway */
    UNIT_GARBLED,
    UNIT_SILENT,
    UNIT_UNREACHABLE, /* the line cannot be opened */
};

static inline bool unit_has_replied(enum unit_outcome outcome)
{
    return outcome == UNIT_ANSWERED || outcome == UNIT_REFUSED || outcome == UNIT_BUSY;
}

/* `echo` is what may be assumed of the line. What the exchange shows is noted in the line. */
enum unit_outcome exchange_run(struct unit *unit, struct question *question, enum echo echo);

#endif
