#include "drivers/ethercat/frame.h"

#include <assert.h>
#include <string.h>

#include "drivers/common/bytes.h"

enum {
    ETHERTYPE_AT = 12,
    LENGTH_AT = 14,
    TYPE_MASK = 0xF000,
    TYPE_DATAGRAMS = 0x1000,
    FIRST_DATAGRAM = EC_FRAME_HEADER + EC_DATAGRAM_OVERHEAD + EC_TAG_SIZE,
};

static const uint8_t ethertype[] = {EC_ETHERTYPE >> 8, EC_ETHERTYPE & 0xFF};

static bool is_read(enum ec_command command)
{
    return command == EC_FPRD || command == EC_BRD || command == EC_LRD;
}

static size_t wire_size(const struct ec_datagram *datagram)
{
    return EC_DATAGRAM_OVERHEAD + (size_t)datagram->size;
}

static size_t end_of(const struct ec_frame *frame)
{
    size_t end = FIRST_DATAGRAM;
    for (size_t i = 0; i < frame->count; i++)
        end += wire_size(&frame->datagrams[i]);
    return end;
}

size_t ec_frame_fit(const struct ec_datagram *datagrams, size_t count)
{
    size_t end = FIRST_DATAGRAM;
    for (size_t i = 0; i < count; i++) {
        assert(datagrams[i].size <= EC_DATA_MAX);
        end += wire_size(&datagrams[i]);
        if (end > EC_FRAME_MAX)
            return i;
    }
    return count;
}

static struct ec_datagram tag_datagram(uint32_t tag, uint8_t data[EC_TAG_SIZE])
{
    bytes_store(data, EC_TAG_SIZE, tag);
    return (struct ec_datagram){.command = EC_NOP, .data = data, .size = EC_TAG_SIZE};
}

static unsigned length_field(const struct ec_datagram *datagram, bool more)
{
    return datagram->size | (more ? EC_MORE_FOLLOWS : 0U);
}

/* The data of a read is sent as zeros, since slaves OR their data into a broadcast read. */
static void put(uint8_t *at, const struct ec_datagram *datagram, uint8_t index, bool more)
{
    at[0] = (uint8_t)datagram->command;
    at[1] = index;
    bytes_store(at + EC_DATAGRAM_ADDRESS, 4, datagram->address);
    bytes_store(at + EC_DATAGRAM_LENGTH, 2, length_field(datagram, more));
    if (!is_read(datagram->command))
        memcpy(at + EC_DATAGRAM_HEADER, datagram->data, datagram->size);
}

size_t ec_frame_build(const struct ec_frame *frame, const uint8_t source[EC_MAC_SIZE],
                      uint8_t bytes[EC_FRAME_MAX])
{
    const size_t end = end_of(frame);
    const size_t size = end < EC_FRAME_MIN ? EC_FRAME_MIN : end;
    assert(frame->count > 0 && size <= EC_FRAME_MAX);
    memset(bytes, 0, size);
    memset(bytes, 0xFF, EC_MAC_SIZE);
    memcpy(bytes + EC_MAC_SIZE, source, EC_MAC_SIZE);
    memcpy(bytes + ETHERTYPE_AT, ethertype, sizeof ethertype);
    bytes_store(bytes + LENGTH_AT, 2, TYPE_DATAGRAMS | (end - EC_FRAME_HEADER));

    uint8_t tag_data[EC_TAG_SIZE];
    const struct ec_datagram tag = tag_datagram(frame->tag, tag_data);
    put(bytes + EC_FRAME_HEADER, &tag, (uint8_t)frame->tag, true);
    uint8_t *at = bytes + FIRST_DATAGRAM;
    for (size_t i = 0; i < frame->count; i++) {
        put(at, &frame->datagrams[i], (uint8_t)frame->tag, i + 1 < frame->count);
        at += wire_size(&frame->datagrams[i]);
    }
    return size;
}

/* Every slave increments the slave part of a position or broadcast address. */
static bool echoes(const uint8_t *at, const struct ec_datagram *datagram, uint8_t index, bool more)
{
    const enum ec_command command = datagram->command;
    const bool counts = command == EC_APWR || command == EC_BRD || command == EC_BWR;
    const uint64_t changed = bytes_load(at + EC_DATAGRAM_ADDRESS, 4) ^ datagram->address;
    const uint64_t length = bytes_load(at + EC_DATAGRAM_LENGTH, 2);
    return at[0] == command && at[1] == index && (counts ? changed >> 16 : changed) == 0 &&
           (length & (EC_LENGTH_MASK | EC_MORE_FOLLOWS)) == length_field(datagram, more);
}

static bool is_reply(const struct ec_frame *frame, const uint8_t *bytes, size_t size)
{
    const size_t end = end_of(frame);
    if (size < end || memcmp(bytes + ETHERTYPE_AT, ethertype, sizeof ethertype) != 0)
        return false;
    const uint64_t header = bytes_load(bytes + LENGTH_AT, 2) & (TYPE_MASK | EC_LENGTH_MASK);
    if (header != (TYPE_DATAGRAMS | (end - EC_FRAME_HEADER)))
        return false;

    uint8_t tag_data[EC_TAG_SIZE];
    const struct ec_datagram tag = tag_datagram(frame->tag, tag_data);
    const uint8_t *at = bytes + EC_FRAME_HEADER;
    if (!echoes(at, &tag, (uint8_t)frame->tag, true) ||
        memcmp(at + EC_DATAGRAM_HEADER, tag_data, EC_TAG_SIZE) != 0)
        return false;
    at = bytes + FIRST_DATAGRAM;
    for (size_t i = 0; i < frame->count; i++) {
        if (!echoes(at, &frame->datagrams[i], (uint8_t)frame->tag, i + 1 < frame->count))
            return false;
        at += wire_size(&frame->datagrams[i]);
    }
    return true;
}

bool ec_frame_accept(const struct ec_frame *frame, const uint8_t *bytes, size_t size)
{
    if (!is_reply(frame, bytes, size))
        return false;
    const uint8_t *at = bytes + FIRST_DATAGRAM;
    for (size_t i = 0; i < frame->count; i++) {
        struct ec_datagram *datagram = &frame->datagrams[i];
        const uint8_t *data = at + EC_DATAGRAM_HEADER;
        if (is_read(datagram->command))
            memcpy(datagram->data, data, datagram->size);
        datagram->working_counter = (uint16_t)bytes_load(data + datagram->size, 2);
        at += wire_size(datagram);
    }
    return true;
}
