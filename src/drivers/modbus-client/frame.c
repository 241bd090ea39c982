#include "drivers/modbus-client/frame.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "plcvm/driver.h"

enum {
    RTU_PDU_AT = 1,
    RTU_POLYNOMIAL = 0xA001,
    /* How many transactions a late reply may be behind. */
    MOST_LATE = 128,
};

static uint16_t checksum(const uint8_t *bytes, size_t size)
{
    unsigned sum = UINT16_MAX;
    for (size_t i = 0; i < size; i++) {
        sum ^= bytes[i];
        for (int bit = 0; bit < 8; bit++)
            sum = sum & 1 ? sum >> 1 ^ RTU_POLYNOMIAL : sum >> 1;
    }
    return (uint16_t)sum;
}

void frame_request(struct modbus_frame *frame, const uint8_t *pdu, size_t size)
{
    uint8_t *bytes = frame->bytes;
    if (frame->is_rtu) {
        bytes[0] = frame->unit;
        memcpy(bytes + RTU_PDU_AT, pdu, size);
        const uint16_t sum = checksum(bytes, RTU_PDU_AT + size);
        bytes[RTU_PDU_AT + size] = (uint8_t)sum;
        bytes[RTU_PDU_AT + size + 1] = (uint8_t)(sum >> 8);
        frame->size = size + FRAME_RTU_OVERHEAD;
        return;
    }
    wire_store(bytes + WIRE_TRANSACTION_AT, frame->transaction);
    wire_store(bytes + WIRE_PROTOCOL_AT, 0);
    wire_store(bytes + WIRE_LENGTH_AT, 1 + size);
    bytes[WIRE_UNIT_AT] = frame->unit;
    memcpy(bytes + WIRE_HEADER_SIZE, pdu, size);
    frame->size = WIRE_HEADER_SIZE + size;
}

static const uint8_t *request_pdu(const struct modbus_frame *frame)
{
    return frame->bytes + (frame->is_rtu ? RTU_PDU_AT : WIRE_HEADER_SIZE);
}

PLCVM_PRINTF(1) static struct reply garbled(const char *format, ...)
{
    struct reply reply = {.kind = REPLY_GARBLED};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reply.problem, sizeof reply.problem, format, arguments);
    va_end(arguments);
    return reply;
}

static struct reply incomplete(size_t size)
{
    return (struct reply){.kind = size > 0 ? REPLY_PARTIAL : REPLY_NONE};
}

/* Returns the size of a reply's PDU, given its first two bytes. */
static size_t pdu_size(const uint8_t *pdu)
{
    if (pdu[0] & WIRE_EXCEPTION_FLAG)
        return WIRE_EXCEPTION_PDU;
    return pdu[0] <= WIRE_READ_INPUT_REGISTERS ? WIRE_READ_DATA_AT + (size_t)pdu[WIRE_READ_SIZE_AT]
                                               : WIRE_SHORT_PDU;
}

static struct reply check_pdu(const struct modbus_frame *frame, const uint8_t *pdu, size_t end)
{
    const uint8_t *request = request_pdu(frame);
    const size_t size = pdu_size(pdu);
    if (pdu[0] == (request[0] | WIRE_EXCEPTION_FLAG))
        return (struct reply){.kind = REPLY_EXCEPTION, .pdu = pdu, .end = end};
    if (pdu[0] != request[0])
        return garbled("the reply is to function %u, not %u", pdu[0], request[0]);
    if (size != frame->reply_size)
        return garbled("the reply has %zu bytes, not %zu", size, frame->reply_size);
    if (request[0] > WIRE_READ_INPUT_REGISTERS && memcmp(pdu, request, size) != 0)
        return garbled("the reply confirms another write");
    return (struct reply){.kind = REPLY_ANSWER, .pdu = pdu, .end = end};
}

/* Returns whether the bytes equal the request, up to the length of the shorter. */
static bool begins_like_request(const struct modbus_frame *frame, const uint8_t *bytes, size_t size)
{
    return memcmp(bytes, frame->bytes, size < frame->size ? size : frame->size) == 0;
}

static bool could_be_echo(const struct modbus_frame *frame)
{
    return frame->echo != ECHO_ABSENT || !frame_reply_equals_request(*request_pdu(frame));
}

static bool is_late(const struct modbus_frame *frame, const uint8_t *header)
{
    const uint16_t behind = (uint16_t)(frame->transaction - wire_load(header));
    return frame->expects_late_replies && behind > 0 && behind <= MOST_LATE;
}

static struct reply find_on_tcp(const struct modbus_frame *frame, const uint8_t *bytes, size_t size)
{
    if (could_be_echo(frame) && begins_like_request(frame, bytes, size)) {
        if (size < frame->size)
            return incomplete(size);
        struct reply reply = garbled("the reply is an echo of the request");
        reply.has_echo = true;
        return reply;
    }
    for (size_t at = 0, end = 0;; at = end) {
        if (size - at < WIRE_HEADER_SIZE + WIRE_EXCEPTION_PDU)
            return incomplete(size - at);
        const uint8_t *header = bytes + at;
        const uint8_t *pdu = header + WIRE_HEADER_SIZE;
        const bool is_passed_over = is_late(frame, header);
        if (!is_passed_over && wire_load(header + WIRE_TRANSACTION_AT) != frame->transaction)
            return garbled("the reply is to another transaction");
        if (pdu_size(pdu) > WIRE_MAX_PDU)
            return garbled("the reply is damaged (too long)");
        if (wire_load(header + WIRE_PROTOCOL_AT) != 0 ||
            wire_load(header + WIRE_LENGTH_AT) != 1 + pdu_size(pdu))
            return garbled("the reply's header is wrong");
        end = at + WIRE_HEADER_SIZE + pdu_size(pdu);
        if (end > size)
            return incomplete(size - at);
        if (!is_passed_over)
            return header[WIRE_UNIT_AT] == frame->unit ? check_pdu(frame, pdu, end)
                                                       : garbled("the reply is from another unit");
    }
}

/* An RS-485 transceiver can produce a zero byte when it changes direction. No frame starts with
 * one, since no unit has the id 0. */
static size_t skip_zeros(const uint8_t *bytes, size_t at, size_t size)
{
    while (at < size && bytes[at] == 0)
        at++;
    return at;
}

/* A valid frame from another unit is a late reply. It is skipped, since this unit's reply may still
 * follow. */
static struct reply find_rtu_frame(const struct modbus_frame *frame, const uint8_t *bytes,
                                   size_t at, size_t size, bool is_final)
{
    bool has_other = false;
    for (at = skip_zeros(bytes, at, size); at < size;) {
        const bool is_own = bytes[at] == frame->unit;
        has_other = !is_own;
        if (size - at < FRAME_RTU_OVERHEAD + WIRE_EXCEPTION_PDU)
            break;
        const uint8_t *pdu = bytes + at + RTU_PDU_AT;
        const size_t end = at + FRAME_RTU_OVERHEAD + pdu_size(pdu);
        if (end > size)
            break;
        /* The checksum of a frame including its own checksum is zero. */
        if (checksum(bytes + at, end - at) != 0)
            return is_own ? garbled("the reply is damaged (Invalid CRC)")
                          : garbled("the reply is from another unit");
        if (is_own)
            return check_pdu(frame, pdu, end);
        at = skip_zeros(bytes, end, size);
    }
    return has_other && is_final ? garbled("the reply is from another unit")
                                 : incomplete(size - at);
}

static struct reply find_on_rtu(const struct modbus_frame *frame, const uint8_t *bytes, size_t size,
                                bool is_final)
{
    size_t at = skip_zeros(bytes, 0, size);
    const bool may_be_echo =
        could_be_echo(frame) && begins_like_request(frame, bytes + at, size - at);
    const bool has_echo = may_be_echo && size - at >= frame->size;
    /* A short reply, including its checksum, can happen to equal the start of its request. */
    const bool awaits_echo =
        frame->echo == ECHO_PRESENT || (frame->echo == ECHO_UNKNOWN && !is_final);
    if (has_echo)
        at += frame->size;
    struct reply reply = find_rtu_frame(frame, bytes, at, size, is_final);
    if (may_be_echo && !has_echo && (awaits_echo || (reply.kind == REPLY_GARBLED && !is_final)))
        return incomplete(size - at);
    reply.has_echo = has_echo;
    return reply;
}

struct reply frame_find_reply(const struct modbus_frame *frame, const uint8_t *bytes, size_t size,
                              bool is_final)
{
    return frame->is_rtu ? find_on_rtu(frame, bytes, size, is_final)
                         : find_on_tcp(frame, bytes, size);
}
