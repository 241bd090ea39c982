/* The input is a byte of settings, a request of five bytes, and all that comes back to the Modbus
 * client. An answer must match the request, and must not depend on how the bytes are split. A valid
 * reply must be found after zeros and an echo, and an echo alone must never be taken for one. */
#include <stdlib.h>
#include <string.h>

#include "drivers/modbus-client/frame.h"
#include "fuzz.h"

enum {
    ECHO_MASK = 3,
    IS_RTU = 4,
    EXPECTS_LATE = 8,
    ZEROS_SHIFT = 6,
    HEADER = 1 + WIRE_SHORT_PDU,
};

/* Parses a copy of the exact size, so that a sanitizer sees a read past its end. The result's `pdu`
 * is NULL. */
static struct reply find(const struct modbus_frame *frame, const uint8_t *bytes, size_t size,
                         bool is_final)
{
    uint8_t *copy = fuzz_copy(bytes, size);
    struct reply reply = frame_find_reply(frame, copy, size, is_final);
    const uint8_t function = frame->bytes[frame->is_rtu ? 1 : WIRE_HEADER_SIZE];
    if (reply.kind == REPLY_ANSWER &&
        (reply.end > size || reply.pdu < copy || reply.pdu + frame->reply_size > copy + reply.end ||
         reply.pdu[0] != function || reply.pdu[-1] != frame->unit))
        fuzz_fail("an answer does not fit the request");
    if (reply.kind == REPLY_EXCEPTION && reply.pdu[0] != (function | WIRE_EXCEPTION_FLAG))
        fuzz_fail("an exception is to another function");
    if (reply.kind == REPLY_GARBLED && !*reply.problem)
        fuzz_fail("a garbled reply has no cause");
    free(copy);
    reply.pdu = NULL;
    return reply;
}

/* Passes the bytes one at a time, and stops at the first definite result, as the client does. */
static struct reply find_bytewise(const struct modbus_frame *frame, const uint8_t *bytes,
                                  size_t size)
{
    for (size_t part = 0; part < size; part++) {
        const struct reply reply = find(frame, bytes, part, false);
        if (reply.kind > REPLY_PARTIAL)
            return reply;
    }
    return find(frame, bytes, size, true);
}

static void check_sound_reply(const struct modbus_frame *frame, const uint8_t *request,
                              size_t zeros)
{
    uint8_t pdu[WIRE_MAX_PDU];
    memset(pdu, 0xA5, sizeof pdu);
    memcpy(pdu, request, request[0] > WIRE_READ_INPUT_REGISTERS ? WIRE_SHORT_PDU : 1);
    if (request[0] <= WIRE_READ_INPUT_REGISTERS)
        pdu[WIRE_READ_SIZE_AT] = (uint8_t)(frame->reply_size - WIRE_READ_DATA_AT);
    struct modbus_frame answer = *frame;
    frame_request(&answer, pdu, frame->reply_size);

    uint8_t bytes[FRAME_MAX_RECEIVED] = {0};
    size_t size = zeros;
    if (frame->echo != ECHO_ABSENT) {
        memcpy(bytes + size, frame->bytes, frame->size);
        size += frame->size + zeros;
        if (find_bytewise(frame, bytes, size).kind > REPLY_GARBLED)
            fuzz_fail("an echo passes for a reply");
        if (!frame->is_rtu)
            return;
    }
    memcpy(bytes + size, answer.bytes, answer.size);
    if (find_bytewise(frame, bytes, size + answer.size).kind != REPLY_ANSWER)
        fuzz_fail("a valid reply is not found");
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const uint8_t functions[] = {16, 1, 2, 3, 4, 5, 6, 15};
    if (size < HEADER || size - HEADER > FRAME_MAX_RECEIVED)
        return 0;
    uint8_t request[WIRE_SHORT_PDU + 3] = {functions[data[1] % sizeof functions], [5] = 2};
    memcpy(request + 1, data + 2, WIRE_SHORT_PDU - 1);
    struct modbus_frame frame = {.is_rtu = data[0] & IS_RTU,
                                 .unit = 1,
                                 .transaction = 2,
                                 .reply_size = WIRE_SHORT_PDU,
                                 .echo = (enum echo)((data[0] & ECHO_MASK) % 3),
                                 .expects_late_replies = data[0] & EXPECTS_LATE};
    if (request[0] <= WIRE_READ_INPUT_REGISTERS) {
        const uint32_t quantity = 1 + (uint8_t)(data[5] - 1) % WIRE_MAX_READ_REGISTERS;
        wire_store(request + WIRE_QUANTITY_AT, quantity);
        frame.reply_size =
            WIRE_READ_DATA_AT +
            wire_data_size((enum wire_table)(request[0] - WIRE_READ_COILS), quantity);
    }
    frame_request(&frame, request,
                  request[0] > WIRE_WRITE_REGISTER ? sizeof request : WIRE_SHORT_PDU);
    check_sound_reply(&frame, request, frame.is_rtu ? data[0] >> ZEROS_SHIFT : 0);

    const struct reply whole = find(&frame, data + HEADER, size - HEADER, true);
    const struct reply cut = find_bytewise(&frame, data + HEADER, size - HEADER);
    if (whole.kind == REPLY_ANSWER && (cut.kind != REPLY_ANSWER || cut.end > whole.end))
        fuzz_fail("the answer depends on how the bytes are cut");
    return 0;
}
