/* A request in its TCP or RTU frame, and what the bytes that come back amount to. A reply is
 * believed only if it fits the request in every field. Nothing here touches a line. */
#ifndef PLCVM_DRIVERS_MODBUS_CLIENT_FRAME_H
#define PLCVM_DRIVERS_MODBUS_CLIENT_FRAME_H

#include "drivers/common/modbus_wire.h"

enum {
    /* A reply may follow zero bytes, an echo, and late replies to other requests. */
    FRAME_MAX_RECEIVED = 4 * WIRE_MAX_FRAME,
    FRAME_RTU_OVERHEAD = 3, /* the unit and the checksum */
};

/* Whether a line gives back what is sent on it. */
enum echo {
    ECHO_UNKNOWN,
    ECHO_ABSENT,
    ECHO_PRESENT,
};

struct frame {
    bool is_rtu;
    uint8_t unit; /* not 0 on RTU */
    uint16_t transaction;
    size_t reply_size; /* of the PDU that is expected */
    /* Unless it is absent, the first copy of the request is never taken for a reply. */
    enum echo echo;
    bool expects_late_replies; /* on TCP: to earlier transactions, which are passed over */

    uint8_t bytes[WIRE_MAX_FRAME];
    size_t size;
};

enum reply_kind {
    REPLY_NONE, /* nothing has come but what is passed over */
    REPLY_PARTIAL,
    REPLY_GARBLED,
    REPLY_EXCEPTION,
    REPLY_ANSWER,
};

struct reply {
    enum reply_kind kind;
    const uint8_t *pdu; /* of an answer or exception, among the received bytes; or else NULL */
    size_t end;         /* of its frame, likewise */
    bool has_echo;
    char problem[64]; /* of a garbled one */
};

/* Fills `bytes` and `size` from the other members and a request's PDU. */
void frame_request(struct frame *frame, const uint8_t *pdu, size_t size);

/* Looks at all that has come since the request. `is_final` says that the time for more is over. */
struct reply frame_find_reply(const struct frame *frame, const uint8_t *bytes, size_t size,
                              bool is_final);

/* The replies to these functions cannot be told from an echo. */
static inline bool frame_reply_equals_request(uint8_t function)
{
    return function == WIRE_WRITE_COIL || function == WIRE_WRITE_REGISTER;
}

#endif
