#include "drivers/modbus-server/identity.h"

#include <string.h>

/* Offsets in a PDU. A reply begins with the same fields as its request. */
enum {
    TYPE_AT = 1,
    ACCESS_AT = 2,
    WANTED_AT = 3,
    REQUEST_SIZE = 4,
    CONFORMITY_AT = 3,
    MORE_FOLLOWS_AT = 4,
    NEXT_AT = 5,
    COUNT_AT = 6,
    OBJECTS_AT = 7,
    OBJECT_HEADER_SIZE = 2,
};

enum {
    TYPE_IDENTIFICATION = 14,
    ACCESS_BASIC = 1,
    ACCESS_ONE_OBJECT = 4,
    BASIC_OBJECTS = 3,
    /* Regular identification, as a stream or one object at a time. */
    CONFORMITY = 0x82,
    MORE_FOLLOWS = 0xFF,
};

void identity_configure(struct plcvm_host *host, const struct plcvm_config *config,
                        struct identity *identity)
{
    static const char *const keys[IDENTITY_OBJECTS] = {
        "vendor", "product_code", "revision", "url", "product", "model", "application"};
    *identity = (struct identity){
        {"plcvm", "plcvm", PLCVM_VERSION, NULL, "plcvm soft PLC", NULL, host->instance_name}};
    const struct plcvm_config *given = host->get_map(host, config, "identity");
    for (size_t i = 0; i < IDENTITY_OBJECTS; i++)
        if (host->get_text(host, given, keys[i], &identity->objects[i]) &&
            strlen(identity->objects[i]) > IDENTITY_MAX_TEXT)
            host->reject(host, given, keys[i], "'%s' may have %d bytes at most", keys[i],
                         IDENTITY_MAX_TEXT);
}

/* Appends the objects from `first` to before `end`, as far as they fit. Returns the reply's size.
 */
static size_t list_objects(const struct identity *identity, size_t first, size_t end,
                           uint8_t *reply)
{
    size_t size = OBJECTS_AT;
    reply[MORE_FOLLOWS_AT] = reply[NEXT_AT] = reply[COUNT_AT] = 0;
    for (size_t id = first; id < end; id++) {
        if (!identity->objects[id])
            continue;
        const size_t length = strnlen(identity->objects[id], IDENTITY_MAX_TEXT);
        if (size + OBJECT_HEADER_SIZE + length > WIRE_MAX_PDU) {
            reply[MORE_FOLLOWS_AT] = MORE_FOLLOWS;
            reply[NEXT_AT] = (uint8_t)id;
            break;
        }
        reply[size++] = (uint8_t)id;
        reply[size++] = (uint8_t)length;
        memcpy(reply + size, identity->objects[id], length);
        size += length;
        reply[COUNT_AT]++;
    }
    return size;
}

/* A request for the extended objects gets the regular ones, and a stream that would begin at an
 * unknown object begins at the first. */
enum wire_exception identity_serve(const struct identity *identity, const uint8_t *pdu, size_t size,
                                   uint8_t *reply, size_t *reply_size)
{
    if (size > TYPE_AT && pdu[TYPE_AT] != TYPE_IDENTIFICATION)
        return WIRE_ILLEGAL_FUNCTION;
    if (size != REQUEST_SIZE || pdu[ACCESS_AT] < ACCESS_BASIC || pdu[ACCESS_AT] > ACCESS_ONE_OBJECT)
        return WIRE_ILLEGAL_VALUE;
    const bool is_one = pdu[ACCESS_AT] == ACCESS_ONE_OBJECT;
    const size_t end = pdu[ACCESS_AT] == ACCESS_BASIC ? BASIC_OBJECTS : IDENTITY_OBJECTS;
    const size_t wanted = pdu[WANTED_AT];
    const bool is_known = wanted < end && identity->objects[wanted];
    if (is_one && !is_known)
        return WIRE_ILLEGAL_ADDRESS;
    reply[TYPE_AT] = TYPE_IDENTIFICATION;
    reply[ACCESS_AT] = pdu[ACCESS_AT];
    reply[CONFORMITY_AT] = CONFORMITY;
    *reply_size = list_objects(identity, is_known ? wanted : 0, is_one ? wanted + 1 : end, reply);
    return WIRE_NO_EXCEPTION;
}
