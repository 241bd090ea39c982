#include "drivers/modbus-server/request.h"

#include <stdlib.h>
#include <string.h>

/* The part of a span that lies in one block. */
struct piece {
    const struct served_block *served;
    uint32_t first; /* counted in the block */
    uint32_t quantity;
};

enum request_framing request_frame(const uint8_t *bytes, size_t available, size_t *size)
{
    if (available < WIRE_UNIT_AT)
        return REQUEST_PARTIAL;
    const size_t total = WIRE_UNIT_AT + (size_t)wire_load(bytes + WIRE_LENGTH_AT);
    if (wire_load(bytes + WIRE_PROTOCOL_AT) != 0 || total <= WIRE_HEADER_SIZE ||
        total > WIRE_MAX_FRAME)
        return REQUEST_GARBAGE;
    if (available < total)
        return REQUEST_PARTIAL;
    *size = total;
    return REQUEST_WHOLE;
}

/* Finds the piece that starts `done` positions into the span. Returns false if nothing is mapped
 * there. */
static bool find_piece(const struct served_map *map, struct wire_span span, uint32_t done,
                       struct piece *piece)
{
    const uint32_t address = span.address + done;
    for (size_t i = 0; i < map->count; i++) {
        const struct block *block = &map->blocks[i].block;
        const uint32_t end = block->address + block->quantity;
        if (block->table != span.table || address < block->address || address >= end)
            continue;
        const uint32_t wanted = span.quantity - done;
        *piece = (struct piece){&map->blocks[i], address - block->address,
                                wanted < end - address ? wanted : end - address};
        return true;
    }
    return false;
}

static struct wire_span span_of(enum wire_table table, const uint8_t *pdu)
{
    return (struct wire_span){table, wire_load(pdu + WIRE_ADDRESS_AT),
                              wire_load(pdu + WIRE_QUANTITY_AT)};
}

static enum wire_exception read_span(const struct served_map *map, struct wire_span span,
                                     uint8_t *reply, size_t *reply_size)
{
    const uint32_t most =
        wire_holds_bits(span.table) ? WIRE_MAX_READ_BITS : WIRE_MAX_READ_REGISTERS;
    if (span.quantity == 0 || span.quantity > most)
        return WIRE_ILLEGAL_VALUE;

    const size_t data_size = wire_data_size(span.table, span.quantity);
    memset(reply + WIRE_READ_DATA_AT, 0, data_size);
    struct piece piece;
    for (uint32_t done = 0; done < span.quantity; done += piece.quantity) {
        if (!find_piece(map, span, done, &piece))
            return WIRE_ILLEGAL_ADDRESS;
        const struct block *block = &piece.served->block;
        if (block->range->is_blank)
            return WIRE_BUSY;
        block_encode(block, block->range->data, piece.first, reply + WIRE_READ_DATA_AT, done,
                     piece.quantity);
    }
    reply[WIRE_READ_SIZE_AT] = (uint8_t)data_size;
    *reply_size = WIRE_READ_DATA_AT + data_size;
    return WIRE_NO_EXCEPTION;
}

static enum wire_exception serve_read(const struct served_map *map, const uint8_t *pdu, size_t size,
                                      uint8_t *reply, size_t *reply_size)
{
    if (size != WIRE_SHORT_PDU)
        return WIRE_ILLEGAL_VALUE;
    return read_span(map, span_of((enum wire_table)(pdu[0] - WIRE_READ_COILS), pdu), reply,
                     reply_size);
}

/* The whole values that a piece touches. */
struct touched {
    uint32_t first;
    uint32_t count;
    size_t width; /* the size of each value in bytes; 1 for a bit */
};

static struct touched touched_by(struct piece piece)
{
    const struct block *block = &piece.served->block;
    const uint32_t first = piece.first / block->per_value;
    const uint32_t last = (piece.first + piece.quantity - 1) / block->per_value;
    return (struct touched){
        first, last - first + 1,
        wire_holds_bits(block->table) ? 1 : block->range->size / block->range->count};
}

/* The host accepts only whole values, so a value that is written in part is completed from its
 * current registers. */
static bool decode_piece(struct piece piece, const uint8_t *data, uint32_t at, uint8_t *values)
{
    const struct block *block = &piece.served->block;
    const struct touched touched = touched_by(piece);
    if (!wire_holds_bits(block->table))
        memcpy(values, block->range->data + touched.first * touched.width,
               touched.count * touched.width);
    return block_decode(block, values, piece.first % block->per_value, data, at, piece.quantity);
}

/* Makes all the writes or none. `values` is scratch space, large enough for any one piece. */
static enum wire_exception write_pieces(const struct served_map *map, struct wire_span span,
                                        const uint8_t *data, uint8_t *values)
{
    struct plcvm_host *host = map->host;
    struct piece piece;
    for (uint32_t done = 0; done < span.quantity && find_piece(map, span, done, &piece);
         done += piece.quantity) {
        if (decode_piece(piece, data, done, values))
            continue;
        host->log(host, PLCVM_WARNING, "refused a write: the value does not fit %s",
                  piece.served->block.range->name);
        return WIRE_ILLEGAL_VALUE;
    }
    for (uint32_t done = 0; done < span.quantity && find_piece(map, span, done, &piece);
         done += piece.quantity) {
        const struct touched touched = touched_by(piece);
        decode_piece(piece, data, done, values);
        host->stage(host, piece.served->block.range, touched.first, touched.count, values);
    }
    if (host->submit(host))
        return WIRE_NO_EXCEPTION;
    const char *refusal = host->refusal(host);
    if (refusal)
        host->log(host, PLCVM_WARNING, "refused a write: %s", refusal);
    return refusal ? WIRE_ILLEGAL_VALUE : WIRE_BUSY;
}

static enum wire_exception write_span(const struct served_map *map, struct wire_span span,
                                      const uint8_t *data)
{
    bool locked = false;
    size_t room = 1;
    struct piece piece;
    for (uint32_t done = 0; done < span.quantity; done += piece.quantity) {
        if (!find_piece(map, span, done, &piece) || piece.served->read_only)
            return WIRE_ILLEGAL_ADDRESS;
        const struct block *block = &piece.served->block;
        locked |= block->range->is_blank || (map->outputs_locked && block->range->area == 'Q');
        const struct touched touched = touched_by(piece);
        if (touched.count * touched.width > room)
            room = touched.count * touched.width;
    }
    uint8_t *values = locked ? NULL : calloc(room, 1);
    const enum wire_exception exception =
        values ? write_pieces(map, span, data, values) : WIRE_BUSY;
    free(values);
    return exception;
}

static enum wire_exception serve_single_write(const struct served_map *map, enum wire_table table,
                                              const uint8_t *pdu, size_t size)
{
    if (size != WIRE_SHORT_PDU)
        return WIRE_ILLEGAL_VALUE;
    const uint8_t *data = pdu + WIRE_QUANTITY_AT;
    if (table == WIRE_COILS && wire_load(data) != WIRE_COIL_ON && wire_load(data) != 0)
        return WIRE_ILLEGAL_VALUE;
    /* The lowest bit of a coil's first byte is its value. */
    return write_span(map, (struct wire_span){table, wire_load(pdu + WIRE_ADDRESS_AT), 1}, data);
}

static enum wire_exception serve_multiple_write(const struct served_map *map, enum wire_table table,
                                                const uint8_t *pdu, size_t size)
{
    if (size < WIRE_WRITE_DATA_AT)
        return WIRE_ILLEGAL_VALUE;
    const struct wire_span span = span_of(table, pdu);
    const uint32_t most = table == WIRE_COILS ? WIRE_MAX_WRITE_BITS : WIRE_MAX_WRITE_REGISTERS;
    const size_t data_size = wire_data_size(table, span.quantity);
    if (span.quantity == 0 || span.quantity > most || pdu[WIRE_WRITE_SIZE_AT] != data_size ||
        size != WIRE_WRITE_DATA_AT + data_size)
        return WIRE_ILLEGAL_VALUE;
    return write_span(map, span, pdu + WIRE_WRITE_DATA_AT);
}

static enum wire_exception serve_write(const struct served_map *map, const uint8_t *pdu,
                                       size_t size, uint8_t *reply, size_t *reply_size)
{
    const bool coils = pdu[0] == WIRE_WRITE_COIL || pdu[0] == WIRE_WRITE_COILS;
    const bool single = pdu[0] == WIRE_WRITE_COIL || pdu[0] == WIRE_WRITE_REGISTER;
    const enum wire_table table = coils ? WIRE_COILS : WIRE_HOLDING_REGISTERS;
    const enum wire_exception exception = single ? serve_single_write(map, table, pdu, size)
                                                 : serve_multiple_write(map, table, pdu, size);
    if (exception == WIRE_NO_EXCEPTION) {
        memcpy(reply, pdu, WIRE_SHORT_PDU);
        *reply_size = WIRE_SHORT_PDU;
    }
    return exception;
}

/* The read is tried first, so that a request whose read is invalid writes nothing. It is repeated
 * after the write, so that the reply shows the new values. */
static enum wire_exception serve_write_and_read(const struct served_map *map, const uint8_t *pdu,
                                                size_t size, uint8_t *reply, size_t *reply_size)
{
    if (size < WIRE_WRITE_AND_READ_SHIFT + WIRE_WRITE_DATA_AT)
        return WIRE_ILLEGAL_VALUE;
    const struct wire_span read = span_of(WIRE_HOLDING_REGISTERS, pdu);
    size_t tried_size = 0;
    enum wire_exception exception = read_span(map, read, reply, &tried_size);
    if (!exception)
        exception =
            serve_multiple_write(map, WIRE_HOLDING_REGISTERS, pdu + WIRE_WRITE_AND_READ_SHIFT,
                                 size - WIRE_WRITE_AND_READ_SHIFT);
    if (exception)
        return exception;
    map->host->fetch(map->host);
    return read_span(map, read, reply, reply_size);
}

bool request_is_write(const uint8_t *request)
{
    const uint8_t function = request[WIRE_HEADER_SIZE];
    return function == WIRE_WRITE_COIL || function == WIRE_WRITE_REGISTER ||
           function == WIRE_WRITE_COILS || function == WIRE_WRITE_REGISTERS ||
           function == WIRE_WRITE_AND_READ;
}

/* On TCP the units 0 and 255 mean the server itself, as opposed to a device behind it. */
static bool is_served_unit(const struct served_map *map, uint8_t unit)
{
    return map->unit == REQUEST_ANY_UNIT || unit == map->unit || unit == 0 || unit == UINT8_MAX;
}

size_t request_serve(const struct served_map *map, const uint8_t *request, size_t size,
                     uint8_t reply[WIRE_MAX_FRAME])
{
    const uint8_t *pdu = request + WIRE_HEADER_SIZE;
    uint8_t *answer = reply + WIRE_HEADER_SIZE;
    size_t answer_size = WIRE_EXCEPTION_PDU;

    enum wire_exception exception = WIRE_ILLEGAL_FUNCTION;
    const size_t pdu_size = size - WIRE_HEADER_SIZE;
    if (!is_served_unit(map, request[WIRE_UNIT_AT]))
        exception = WIRE_NO_SUCH_UNIT;
    else if (pdu[0] >= WIRE_READ_COILS && pdu[0] <= WIRE_READ_INPUT_REGISTERS)
        exception = serve_read(map, pdu, pdu_size, answer, &answer_size);
    else if (pdu[0] == WIRE_ENCAPSULATED)
        exception = identity_serve(&map->identity, pdu, pdu_size, answer, &answer_size);
    else if (pdu[0] == WIRE_WRITE_AND_READ && !map->read_only)
        exception = serve_write_and_read(map, pdu, pdu_size, answer, &answer_size);
    else if (request_is_write(request) && !map->read_only)
        exception = serve_write(map, pdu, pdu_size, answer, &answer_size);

    memcpy(reply, request, WIRE_HEADER_SIZE + 1);
    wire_store(reply + WIRE_LENGTH_AT, 1 + answer_size);
    if (exception != WIRE_NO_EXCEPTION) {
        answer[0] |= WIRE_EXCEPTION_FLAG;
        answer[1] = (uint8_t)exception;
    }
    return WIRE_HEADER_SIZE + answer_size;
}
