/* Builds the TCP or RTU frame of a request, and finds the reply among the bytes that come back. A
 * reply is accepted only if it matches the request in every field. Nothing here does any I/O. */
#ifndef PLCVM_DRIVERS_MODBUS_CLIENT_FRAME_H
#define PLCVM_DRIVERS_MODBUS_CLIENT_FRAME_H

#include "drivers/common/modbus_wire.h"

enum {
    /* A reply may follow zero bytes, an echo, and late replies to other requests. */
    FRAME_MAX_RECEIVED = 4 * WIRE_MAX_FRAME,
    FRAME_RTU_OVERHEAD = 3, /* the unit and the checksum */
};

/* Whether a line returns a copy of what is sent on it, as some RS-485 adapters do. */
enum echo {
    ECHO_UNKNOWN,
    ECHO_ABSENT,
    ECHO_PRESENT,
};

struct modbus_frame {
    bool is_rtu;
    uint8_t unit; /* not 0 on RTU */
    uint16_t transaction;
    size_t reply_size; /* of the PDU that is expected */
    /* Unless this is ECHO_ABSENT, the first copy of the request is never taken for a reply. */
    enum echo echo;
    bool expects_late_replies; /* on TCP, replies to earlier transactions are skipped */

    uint8_t bytes[WIRE_MAX_FRAME];
    size_t size;
};

enum reply_kind {
    REPLY_NONE, /* nothing has come, apart from bytes that are skipped */
    REPLY_PARTIAL,
    REPLY_GARBLED,
    REPLY_EXCEPTION,
    REPLY_ANSWER,
};

struct reply {
    enum reply_kind kind;
    /* Points into the received bytes for an answer or an exception. Otherwise it is NULL. */
    const uint8_t *pdu;
    size_t end; /* the offset after its frame, if `pdu` is set */
    bool has_echo;
    char problem[64]; /* for REPLY_GARBLED */
};

/* Fills `bytes` and `size` from the other members and a request's PDU. */
void frame_request(struct modbus_frame *frame, const uint8_t *pdu, size_t size);

/* Examines all the bytes that have come since the request. `is_final` says that no more will be
 * awaited. */
struct reply frame_find_reply(const struct modbus_frame *frame, const uint8_t *bytes, size_t size,
                              bool is_final);

/* The replies to these functions cannot be told from an echo. */
static inline bool frame_reply_equals_request(uint8_t function)
{
    return function == WIRE_WRITE_COIL || function == WIRE_WRITE_REGISTER;
}

#endif
