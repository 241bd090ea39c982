/* Tests the Modbus server's framing and replies, byte for byte. */
#include <stdlib.h>

#include "drivers/common/endpoint.h"
#include "drivers/modbus-server/request.h"
#include "seeded.h"
#include "suite.h"

static uint8_t coils[256], inputs[2], words[256], doubles[8], longs[256], locked[2];
static struct plcvm_range ranges[] = {
    {coils, sizeof coils, 2048, PLCVM_RAW, .name = "%QX0.0", .area = 'Q'},
    {inputs, sizeof inputs, 10, PLCVM_RAW, .name = "%IX0.0"},
    {words, sizeof words, 128, PLCVM_RAW, .name = "%QW0", .area = 'Q'},
    {doubles, sizeof doubles, 2, PLCVM_RAW, .name = "%MD0"},
    {longs, sizeof longs, 32, PLCVM_RAW, .name = "%ML0"},
    {locked, sizeof locked, 1, PLCVM_RAW, .name = "%MW0"},
};
static struct served_block blocks[] = {
    {{WIRE_COILS, 0, 2048, 1, BLOCK_ABCD, &ranges[0], BLOCK_PLAIN}, false},
    {{WIRE_DISCRETE_INPUTS, 65526, 10, 1, BLOCK_ABCD, &ranges[1], BLOCK_PLAIN}, true},
    {{WIRE_HOLDING_REGISTERS, 0, 128, 1, BLOCK_ABCD, &ranges[2], BLOCK_PLAIN}, false},
    {{WIRE_HOLDING_REGISTERS, 128, 4, 2, BLOCK_ABCD, &ranges[3], BLOCK_PLAIN}, false},
    {{WIRE_HOLDING_REGISTERS, 132, 128, 4, BLOCK_ABCD, &ranges[4], BLOCK_PLAIN}, false},
    {{WIRE_HOLDING_REGISTERS, 260, 1, 1, BLOCK_ABCD, &ranges[5], BLOCK_PLAIN}, true},
};
static unsigned writes;
static bool queue_is_full;

static void stage_at_once(struct plcvm_host *host, const struct plcvm_range *range, uint32_t first,
                          uint32_t count, const uint8_t *data)
{
    (void)host;
    if (queue_is_full)
        return;
    if (count == 0 || first + count > range->count)
        ck_abort_msg("%u units from %u are not in %s", count, first, range->name);
    writes++;
    const size_t width = range->size / range->count;
    if (range->data == coils)
        block_decode(&blocks[0].block, coils, first, data, 0, count);
    else
        memcpy(range->data + first * width, data, count * width);
}

static bool submit(struct plcvm_host *host)
{
    (void)host;
    return !queue_is_full;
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

static struct plcvm_host host = {
    .stage = stage_at_once, .submit = submit, .refusal = no_refusal, .fetch = fetch_nothing};
static struct served_map map;

static void reset_server(void)
{
    for (size_t i = 0; i < sizeof blocks / sizeof *blocks; i++) {
        memset(ranges[i].data, 0, ranges[i].size);
        blocks[i].block.order = BLOCK_ABCD;
    }
    map = (struct served_map){blocks, sizeof blocks / sizeof *blocks, REQUEST_ANY_UNIT,
                              .host = &host, .identity = {{"A", "BC", "1", [4] = "D"}}};
    writes = 0;
    queue_is_full = false;
}

static size_t from_hex(const char *text, uint8_t *bytes)
{
    size_t size = 0;
    for (; *text; text += 2 + (text[2] == ' '))
        bytes[size++] = (uint8_t)strtoul((char[]){text[0], text[1], '\0'}, NULL, 16);
    return size;
}

/* The request lies in memory of its exact size, so that a sanitizer sees a read past it. */
static size_t serve(const uint8_t *pdu, size_t pdu_size, uint8_t reply[WIRE_MAX_FRAME])
{
    const uint8_t header[WIRE_HEADER_SIZE] = {0xBE, 0xEF, 0, 0, 0, (uint8_t)(pdu_size + 1), 7};
    uint8_t *request = malloc(sizeof header + pdu_size);
    if (!request)
        abort();
    memcpy(request, header, sizeof header);
    memcpy(request + sizeof header, pdu, pdu_size);
    const size_t size = request_serve(&map, request, sizeof header + pdu_size, reply);
    free(request);

    size_t framed = 0;
    if (request_frame(reply, size, &framed) != REQUEST_WHOLE || framed != size ||
        wire_load(reply) != 0xBEEF || reply[WIRE_UNIT_AT] != 7)
        ck_abort_msg("the reply to function %u has a wrong header", pdu[0]);
    return size - WIRE_HEADER_SIZE;
}

static void expect(const char *request, const char *reply)
{
    uint8_t pdu[WIRE_MAX_PDU];
    uint8_t wanted[WIRE_MAX_PDU];
    uint8_t got[WIRE_MAX_FRAME];
    const size_t size = serve(pdu, from_hex(request, pdu), got);
    ck_assert_msg(size == from_hex(reply, wanted), "%s: a reply of %zu bytes", request, size);
    ck_assert_mem_eq(got + WIRE_HEADER_SIZE, wanted, size);
}

START_TEST(a_request_is_whole_only_with_its_last_byte)
{
    uint8_t stream[32];
    const size_t available = from_hex("0001 0000 0006 01 03 0000 0001 0002 0000", stream);
    size_t size = 0;
    for (size_t part = 0; part < 12; part++)
        ck_assert_int_eq(request_frame(stream, part, &size), REQUEST_PARTIAL);
    ck_assert_int_eq(request_frame(stream, available, &size), REQUEST_WHOLE);
    ck_assert_uint_eq(size, 12);
}
END_TEST

START_TEST(a_wrong_protocol_or_length_is_garbage)
{
    static const char *const headers[] = {"0001 0001 0006", "0001 0000 0000", "0001 0000 0001",
                                          "0001 0000 00FF", "0001 0000 FFFF"};
    for (size_t i = 0; i < sizeof headers / sizeof *headers; i++) {
        uint8_t stream[8];
        size_t size = 0;
        ck_assert_int_eq(request_frame(stream, from_hex(headers[i], stream), &size),
                         REQUEST_GARBAGE);
    }
}
END_TEST

START_TEST(bits_are_packed_from_any_address)
{
    expect("0F 0013 000A 02 CD01", "0F 0013 000A");
    ck_assert_mem_eq(coils, "\x00\x00\x68\x0E\x00", 5);
    expect("01 0013 000A", "01 02 CD01");
    expect("05 0014 FF00", "05 0014 FF00");
    expect("05 0013 0000", "05 0013 0000");
    expect("01 0013 0003", "01 01 06");
    inputs[1] = 0x02;
    expect("02 FFFF 0001", "02 01 01");
}
END_TEST

START_TEST(each_order_has_its_wire_bytes)
{
    static const char *const replies[][2] = {
        [BLOCK_ABCD] = {"03 04 47F1 2000", "03 08 0102 0304 0506 0708"},
        [BLOCK_CDAB] = {"03 04 2000 47F1", "03 08 0708 0506 0304 0102"},
        [BLOCK_BADC] = {"03 04 F147 0020", "03 08 0201 0403 0605 0807"},
        [BLOCK_DCBA] = {"03 04 0020 F147", "03 08 0807 0605 0403 0201"},
    };
    memcpy(doubles + 4, &(float){123456.0F}, 4);
    memcpy(longs + 8, &(uint64_t){0x0102030405060708}, 8);
    blocks[3].block.order = blocks[4].block.order = (enum block_order)_i;
    expect("03 0082 0002", replies[_i][0]);
    expect("03 0088 0004", replies[_i][1]);
}
END_TEST

START_TEST(a_request_may_cross_blocks_and_cover_part_of_a_value)
{
    memset(doubles, 0xEE, sizeof doubles);
    expect("10 007F 0002 04 1234 5678", "10 007F 0002");
    expect("06 0083 9ABC", "06 0083 9ABC");
    expect("03 007F 0005", "03 0A 1234 5678 EEEE EEEE 9ABC");
    ck_assert_mem_eq(doubles, "\xEE\xEE\x78\x56\xBC\x9A\xEE\xEE", 8);
}
END_TEST

START_TEST(function_23_writes_before_it_reads)
{
    expect("17 0001 0003 0002 0001 02 1234", "17 06 0000 1234 0000");
    map.read_only = true;
    expect("17 0001 0003 0002 0001 02 5678", "97 01");
}
END_TEST

START_TEST(the_identification_comes_as_a_stream_or_one_by_one)
{
    expect("2B 0E 01 00", "2B 0E 01 82 00 00 03 000141 01024243 020131");
    expect("2B 0E 01 04", "2B 0E 01 82 00 00 03 000141 01024243 020131");
    expect("2B 0E 02 02", "2B 0E 02 82 00 00 02 020131 040144");
    expect("2B 0E 03 04", "2B 0E 03 82 00 00 01 040144");
    expect("2B 0E 04 01", "2B 0E 04 82 00 00 01 01024243");

    char longest[IDENTITY_MAX_TEXT + 1] = "";
    memset(longest, 'x', IDENTITY_MAX_TEXT);
    map.identity.objects[1] = longest;
    expect("2B 0E 01 00", "2B 0E 01 82 FF 01 01 000141");
    uint8_t reply[WIRE_MAX_FRAME];
    ck_assert_uint_eq(serve((const uint8_t[]){0x2B, 0x0E, 1, 1}, 4, reply), WIRE_MAX_PDU);
    ck_assert_mem_eq(reply + WIRE_HEADER_SIZE + 4, "\xFF\x02\x01\x01\xF4", 5);
}
END_TEST

START_TEST(bad_requests_get_their_exception_and_change_nothing)
{
    static const char *const cases[][2] = {
        {"00", "80 01"},
        {"2B 0D 01 00", "AB 01"},
        {"2B", "AB 03"},
        {"2B 0E 00 00", "AB 03"},
        {"2B 0E 05 00", "AB 03"},
        {"2B 0E 01 00 00", "AB 03"},
        {"2B 0E 04 03", "AB 02"},
        {"2B 0E 04 80", "AB 02"},
        {"17 0000 0001 0000 0001", "97 03"},
        {"17 0000 007E 0000 0001 02 0001", "97 03"},
        {"17 0000 0001 0000 0000 00", "97 03"},
        {"17 0000 0001 0000 0002 02 0001", "97 03"},
        {"17 0104 0002 0000 0001 02 0001", "97 02"},
        {"17 0000 0001 0104 0001 02 0001", "97 02"},
        {"83 0000 0001", "83 01"},
        {"03", "83 03"},
        {"03 0000 0001 00", "83 03"},
        {"03 0000 0000", "83 03"},
        {"03 0000 007E", "83 03"},
        {"03 FFFF FFFF", "83 03"},
        {"01 0000 07D1", "81 03"},
        {"03 0104 0002", "83 02"},
        {"04 0000 0001", "84 02"},
        {"02 FFFF 0002", "82 02"},
        {"05 0000 0001", "85 03"},
        {"05 0800 FF00", "85 02"},
        {"06 0000 00", "86 03"},
        {"06 0104 0001", "86 02"},
        {"0F 0000 0009 01 FF", "8F 03"},
        {"0F 07FF 0002 01 03", "8F 02"},
        {"10 0000 0001", "90 03"},
        {"10 0000 0000 00", "90 03"},
        {"10 0000 0002 04 0001", "90 03"},
        {"10 0000 0001 04 0001 0002", "90 03"},
        {"10 0103 0002 04 0001 0002", "90 02"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        expect(cases[i][0], cases[i][1]);
    ck_assert_uint_eq(writes, 0);
}
END_TEST

START_TEST(the_largest_requests_are_served)
{
    uint8_t pdu[WIRE_MAX_PDU] = {0};
    uint8_t reply[WIRE_MAX_FRAME];
    ck_assert_uint_eq(serve(pdu, from_hex("01 0001 07D0", pdu), reply), 252);
    ck_assert_uint_eq(serve(pdu, from_hex("03 0001 007D", pdu), reply), 252);
    ck_assert_uint_eq(serve(pdu, from_hex("10 0087 007B F6", pdu) + 246, reply), 5);
    ck_assert_uint_eq(serve(pdu, from_hex("0F 0001 07B0 F6", pdu) + 246, reply), 5);
    ck_assert_uint_eq(serve(pdu, from_hex("0F 0001 07B1 F7", pdu) + 247, reply), 2);
}
END_TEST

START_TEST(writes_are_refused_when_they_cannot_be_taken)
{
    map.outputs_locked = true;
    expect("05 0000 FF00", "85 06");
    expect("10 007F 0002 04 0001 0002", "90 06");
    queue_is_full = true;
    expect("06 0080 0001", "86 06");
    map.read_only = true;
    expect("06 0080 0001", "86 01");
    expect("03 0080 0001", "03 02 0000");
    map.unit = 8;
    expect("03 0080 0001", "83 0B");
    ck_assert_uint_eq(writes, 0);
}
END_TEST

START_TEST(random_writes_read_back_and_random_damage_is_survived)
{
    uint64_t seed = 1;
    unsigned accepted = 0;
    for (int round = 0; round < 20000; round++) {
        uint8_t pdu[WIRE_MAX_PDU];
        uint8_t reply[WIRE_MAX_FRAME];
        for (size_t i = 0; i < sizeof pdu; i++)
            pdu[i] = (uint8_t)seeded_next(&seed);
        const size_t quantity = 1 + seeded_below(&seed, WIRE_MAX_WRITE_REGISTERS);
        blocks[4].block.order = (enum block_order)seeded_below(&seed, 4);
        pdu[0] = WIRE_WRITE_REGISTERS;
        wire_store(pdu + WIRE_ADDRESS_AT, seeded_below(&seed, 270));
        wire_store(pdu + WIRE_QUANTITY_AT, quantity);
        pdu[WIRE_WRITE_SIZE_AT] = (uint8_t)(quantity * 2);
        if (serve(pdu, WIRE_WRITE_DATA_AT + quantity * 2, reply) == WIRE_SHORT_PDU) {
            accepted++;
            pdu[0] = WIRE_READ_HOLDING_REGISTERS;
            serve(pdu, WIRE_SHORT_PDU, reply);
            ck_assert_mem_eq(reply + WIRE_HEADER_SIZE + WIRE_READ_DATA_AT, pdu + WIRE_WRITE_DATA_AT,
                             quantity * 2);
        }
        pdu[0] = (uint8_t)seeded_below(&seed, 18);
        pdu[seeded_below(&seed, 8)] = (uint8_t)seeded_next(&seed);
        serve(pdu, 1 + seeded_below(&seed, round % 2 ? 8 : WIRE_MAX_PDU), reply);
    }
    ck_assert_uint_gt(accepted, 10000);
}
END_TEST

START_TEST(endpoints_are_parsed_and_loopback_is_told_by_spelling)
{
    static const char *const wrong[] = {"",     ":502", "a:",   "a:0",    "a:65536", "a:-1",
                                        "a:5x", "::1",  "[::1", "[::1]5", "a b",     "mqtt://a"};
    static const char *const local[] = {"127.0.0.1", "127.8.0.1:1", "[::1]:1883", "LocalHost"};
    static const char *const remote[] = {"0.0.0.0", "192.0.2.1", "[::]", "127.0.0.1.example",
                                         "localhost.example"};
    struct endpoint endpoint;
    for (size_t i = 0; i < sizeof wrong / sizeof *wrong; i++)
        ck_assert_msg(!endpoint_parse(wrong[i], 502, &endpoint), "%s", wrong[i]);
    for (size_t i = 0; i < sizeof local / sizeof *local; i++)
        ck_assert(endpoint_parse(local[i], 502, &endpoint) && endpoint_is_loopback(&endpoint));
    for (size_t i = 0; i < sizeof remote / sizeof *remote; i++)
        ck_assert(endpoint_parse(remote[i], 502, &endpoint) && !endpoint_is_loopback(&endpoint));
    ck_assert(endpoint_parse("[::1]", 502, &endpoint));
    ck_assert_str_eq(endpoint.host, "::1");
    ck_assert_str_eq(endpoint.text, "[::1]:502");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, reset_server, NULL);
    tcase_add_test(tests, a_request_is_whole_only_with_its_last_byte);
    tcase_add_test(tests, a_wrong_protocol_or_length_is_garbage);
    tcase_add_test(tests, bits_are_packed_from_any_address);
    tcase_add_loop_test(tests, each_order_has_its_wire_bytes, BLOCK_ABCD, BLOCK_DCBA + 1);
    tcase_add_test(tests, a_request_may_cross_blocks_and_cover_part_of_a_value);
    tcase_add_test(tests, function_23_writes_before_it_reads);
    tcase_add_test(tests, the_identification_comes_as_a_stream_or_one_by_one);
    tcase_add_test(tests, bad_requests_get_their_exception_and_change_nothing);
    tcase_add_test(tests, the_largest_requests_are_served);
    tcase_add_test(tests, writes_are_refused_when_they_cannot_be_taken);
    tcase_add_test(tests, random_writes_read_back_and_random_damage_is_survived);
    tcase_add_test(tests, endpoints_are_parsed_and_loopback_is_told_by_spelling);
}
