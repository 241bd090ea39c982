/* Turns Modbus/TCP requests into replies. Nothing here touches a socket or keeps state. */
#ifndef PLCVM_DRIVERS_MODBUS_SERVER_REQUEST_H
#define PLCVM_DRIVERS_MODBUS_SERVER_REQUEST_H

#include "drivers/common/modbus_block.h"
#include "drivers/modbus-server/identity.h"

enum {
    REQUEST_ANY_UNIT = -1
};

struct served_block {
    struct block block;
    bool read_only;
};

/* The addresses that the server offers. Its blocks do not overlap. */
struct served_map {
    struct served_block *blocks;
    size_t count;
    int unit;
    bool read_only;
    bool outputs_locked;     /* while the program is not running */
    struct plcvm_host *host; /* for writing, fetching what was written, and logging */
    struct identity identity;
};

enum request_framing {
    REQUEST_PARTIAL,
    REQUEST_WHOLE,
    REQUEST_GARBAGE, /* the stream cannot be followed any further */
};

/* Examines the start of a stream. For REQUEST_WHOLE it sets `*size` to that of the first
 * request. */
enum request_framing request_frame(const uint8_t *bytes, size_t available, size_t *size);

/* Serves a whole request, and returns the size of the reply. */
size_t request_serve(const struct served_map *map, const uint8_t *request, size_t size,
                     uint8_t reply[WIRE_MAX_FRAME]);

bool request_is_write(const uint8_t *request);

#endif
