/* The input is a byte of settings, a segment size, and all that a client sends to the Modbus
 * server. The stream is served twice: request by request, and through a connection in segments.
 * Both must give the same replies. */
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/vector.h"
#include "drivers/modbus-server/client.h"
#include "fuzz.h"

enum {
    ORDER_MASK = 3,
    READ_ONLY = 4,
    OUTPUTS_LOCKED = 8,
    ONE_UNIT = 16,
    QUEUE_FULL = 32,
    ODD_STRINGS = 64,
    HEADER = 2,
    /* Registers of texts, which read back as zeros behind the first zero. */
    FIRST_TEXT = 206,
    END_OF_TEXTS = FIRST_TEXT + 160,
};

struct replies {
    VECTOR(uint8_t) bytes;
};

/* Neighbours of every width, the ends of a table, and a block that may only be read. */
static struct served_block blocks[] = {
    {{WIRE_COILS, 0, 2003, 1}},
    {{WIRE_COILS, 2003, 13, 1}},
    {{WIRE_COILS, 65530, 6, 1}},
    {{WIRE_DISCRETE_INPUTS, 65526, 10, 1}, true},
    {{WIRE_INPUT_REGISTERS, 0, 126, 2}, true},
    {{WIRE_HOLDING_REGISTERS, 0, 3, 1}},
    {{WIRE_HOLDING_REGISTERS, 3, 4, 2}},
    {{WIRE_HOLDING_REGISTERS, 7, 128, 4}},
    {{WIRE_HOLDING_REGISTERS, 135, 1, 1}, true},
    {{WIRE_HOLDING_REGISTERS, 65532, 4, 4}},
    {{WIRE_COILS, 2016, 11, 1, .form = BLOCK_BOOLS}},
    {{WIRE_HOLDING_REGISTERS, 200, 3, 1, .form = BLOCK_SIGNED}},
    {{WIRE_HOLDING_REGISTERS, 203, 3, 1, .form = BLOCK_UNSIGNED}},
    {{WIRE_HOLDING_REGISTERS, FIRST_TEXT, 6, 3, .form = BLOCK_STRING}},
    {{WIRE_HOLDING_REGISTERS, FIRST_TEXT + 6, 4, 2, .form = BLOCK_WSTRING}},
    {{WIRE_HOLDING_REGISTERS, FIRST_TEXT + 10, 150, 150, .form = BLOCK_STRING}},
};
static struct plcvm_range ranges[COUNT_OF(blocks)];
static bool is_queue_full;
static unsigned write_count;

static void stage_at_once(struct plcvm_host *host, const struct plcvm_range *range, uint32_t first,
                          uint32_t count, const uint8_t *data)
{
    (void)host;
    const struct served_block *served = &blocks[range - ranges];
    if (served->read_only || count == 0 || first + count > range->count)
        fuzz_fail("%u units from %u may not be written", count, first);
    if (is_queue_full)
        return;
    write_count++;
    const size_t width = range->size / range->count;
    if (wire_holds_bits(served->block.table) && served->block.form == BLOCK_PLAIN)
        block_decode(&served->block, range->data, first, data, 0, count);
    else
        memcpy(range->data + first * width, data, count * width);
    for (size_t i = 1; block_holds_text(&served->block) && i <= count; i++)
        if (data[i * width - 1] != 0)
            fuzz_fail("a text does not end");
}

static bool submit(struct plcvm_host *host)
{
    (void)host;
    return !is_queue_full;
}

static const char *no_refusal(struct plcvm_host *host)
{
    (void)host;
    return NULL;
}

static struct plcvm_snapshot fetch_nothing(struct plcvm_host *host)
{
    (void)host;
    return (struct plcvm_snapshot){0};
}

static void log_nothing(struct plcvm_host *host, enum plcvm_level level, const char *format, ...)
{
    (void)host, (void)level, (void)format;
}

static size_t range_size(const struct block *block, bool has_odd_strings)
{
    const size_t size = wire_data_size(block->table, block->quantity);
    const size_t count = block->quantity / block->per_value;
    if (block->form == BLOCK_STRING)
        return has_odd_strings ? size : size + count;
    if (block->form == BLOCK_WSTRING)
        return size + 2 * count;
    return block->form == BLOCK_PLAIN ? size : count;
}

static struct served_map fresh_map(uint8_t settings)
{
    static struct plcvm_host host = {.stage = stage_at_once,
                                     .submit = submit,
                                     .refusal = no_refusal,
                                     .fetch = fetch_nothing,
                                     .log = log_nothing};
    static char long_text[IDENTITY_MAX_TEXT + 1];
    memset(long_text, 'x', IDENTITY_MAX_TEXT);
    for (size_t i = 0; i < COUNT_OF(blocks); i++) {
        struct block *block = &blocks[i].block;
        const size_t size = range_size(block, settings & ODD_STRINGS);
        free(ranges[i].data);
        ranges[i] = (struct plcvm_range){malloc(size), size, block->quantity / block->per_value};
        ranges[i].area = block->address == 0 ? 'Q' : 'M';
        block->range = &ranges[i];
        block->order = settings & ORDER_MASK;
        memset(ranges[i].data, block_holds_text(block) ? 0 : 0x5A, size);
    }
    is_queue_full = settings & QUEUE_FULL;
    return (struct served_map){.blocks = blocks,
                               .count = COUNT_OF(blocks),
                               .unit = settings & ONE_UNIT ? 1 : REQUEST_ANY_UNIT,
                               .read_only = settings & READ_ONLY,
                               .outputs_locked = settings & OUTPUTS_LOCKED,
                               .host = &host,
                               .identity = {{"vendor", long_text, "", [5] = long_text + 9}}};
}

static void append(struct replies *replies, const uint8_t *bytes, size_t size)
{
    if (!vector_reserve(&replies->bytes, size))
        fuzz_fail("out of memory");
    memcpy(replies->bytes.items + replies->bytes.count, bytes, size);
    replies->bytes.count += (uint32_t)size;
}

static void check_reads_back(const struct served_map *map, const uint8_t *request)
{
    const uint8_t function = request[WIRE_HEADER_SIZE];
    const uint8_t *pdu = request + WIRE_HEADER_SIZE +
                         (function == WIRE_WRITE_AND_READ ? WIRE_WRITE_AND_READ_SHIFT : 0);
    const bool is_bits = function == WIRE_WRITE_COIL || function == WIRE_WRITE_COILS;
    const bool is_single = function == WIRE_WRITE_COIL || function == WIRE_WRITE_REGISTER;
    const unsigned address = wire_load(pdu + WIRE_ADDRESS_AT);
    const unsigned quantity = is_single ? 1 : wire_load(pdu + WIRE_QUANTITY_AT);
    const uint8_t *written = pdu + (is_single ? WIRE_QUANTITY_AT : WIRE_WRITE_DATA_AT);
    uint8_t read[WIRE_HEADER_SIZE + WIRE_SHORT_PDU];
    uint8_t reply[WIRE_MAX_FRAME];
    memcpy(read, request, sizeof read);
    read[WIRE_HEADER_SIZE] = is_bits ? WIRE_READ_COILS : WIRE_READ_HOLDING_REGISTERS;
    wire_store(read + WIRE_HEADER_SIZE + WIRE_ADDRESS_AT, address);
    wire_store(read + WIRE_HEADER_SIZE + WIRE_QUANTITY_AT, quantity);
    request_serve(map, read, sizeof read, reply);
    const uint8_t *found = reply + WIRE_HEADER_SIZE + WIRE_READ_DATA_AT;
    for (unsigned bit = 0; bit < (is_bits ? quantity : 16 * quantity); bit++) {
        const unsigned at = address + bit / 16;
        const bool is_cut = !is_bits && at >= FIRST_TEXT && at < END_OF_TEXTS && !found[bit / 8];
        if (!is_cut && (found[bit / 8] ^ written[bit / 8]) >> bit % 8 & 1)
            fuzz_fail("what was written does not read back");
    }
}

static void serve(const struct served_map *map, const uint8_t *request, size_t size,
                  struct replies *replies)
{
    uint8_t reply[WIRE_MAX_FRAME];
    write_count = 0;
    const size_t reply_size = request_serve(map, request, size, reply);
    size_t framed = 0;
    if (request_frame(reply, reply_size, &framed) != REQUEST_WHOLE || framed != reply_size ||
        wire_load(reply) != wire_load(request) || reply[WIRE_UNIT_AT] != request[WIRE_UNIT_AT] ||
        (reply[WIRE_HEADER_SIZE] ^ request[WIRE_HEADER_SIZE]) & ~WIRE_EXCEPTION_FLAG)
        fuzz_fail("a reply's header does not match the request");
    const bool is_refused = reply[WIRE_HEADER_SIZE] & WIRE_EXCEPTION_FLAG;
    if (is_refused && reply_size != WIRE_HEADER_SIZE + WIRE_EXCEPTION_PDU)
        fuzz_fail("an exception has %zu bytes", reply_size);
    if ((write_count > 0) != (!is_refused && request_is_write(request) && !map->read_only))
        fuzz_fail("%u writes do not go with the reply", write_count);
    if (write_count > 0)
        check_reads_back(map, request);
    append(replies, reply, reply_size);
}

static void serve_each(const struct served_map *map, const uint8_t *stream, size_t size,
                       struct replies *replies)
{
    for (size_t whole = 0; request_frame(stream, size, &whole) == REQUEST_WHOLE;
         stream += whole, size -= whole) {
        uint8_t *request = fuzz_copy(stream, whole);
        serve(map, request, whole, replies);
        free(request);
    }
}

static void serve_connection(const struct served_map *map, const uint8_t *stream, size_t size,
                             size_t segment, struct replies *replies)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends) != 0)
        fuzz_fail("cannot make a pair of sockets");
    struct client client = {.socket = ends[1]};
    for (bool is_open = true; is_open;) {
        if (size == 0) {
            shutdown(ends[0], SHUT_WR);
        } else if (client_events(&client) == POLLIN) {
            const ssize_t sent = send(ends[0], stream, size < segment ? size : segment, 0);
            stream += sent > 0 ? sent : 0;
            size -= sent > 0 ? (size_t)sent : 0;
        }
        is_open = client_serve(&client, map, 0);
        uint8_t bytes[sizeof client.replies];
        const ssize_t count = recv(ends[0], bytes, sizeof bytes, 0);
        if (count > 0)
            append(replies, bytes, (size_t)count);
    }
    close(ends[0]);
    close(ends[1]);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size < HEADER)
        return 0;
    struct replies direct = {0};
    struct replies connected = {0};
    struct served_map map = fresh_map(data[0]);
    serve_each(&map, data + HEADER, size - HEADER, &direct);
    map = fresh_map(data[0]);
    serve_connection(&map, data + HEADER, size - HEADER, 1 + 2 * (size_t)data[1], &connected);
    if (direct.bytes.count != connected.bytes.count ||
        (direct.bytes.count > 0 &&
         memcmp(direct.bytes.items, connected.bytes.items, direct.bytes.count) != 0))
        fuzz_fail("the replies depend on how the stream is cut");
    free(direct.bytes.items);
    free(connected.bytes.items);
    return 0;
}
