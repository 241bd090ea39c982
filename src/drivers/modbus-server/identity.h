/* Device identification: function 43 with the MEI type 14. */
#ifndef PLCVM_DRIVERS_MODBUS_SERVER_IDENTITY_H
#define PLCVM_DRIVERS_MODBUS_SERVER_IDENTITY_H

#include "drivers/common/modbus_wire.h"
#include "plcvm/driver.h"

enum {
    IDENTITY_OBJECTS = 7,    /* the basic and the regular ones */
    IDENTITY_MAX_TEXT = 244, /* so that one fits a reply */
};

/* The texts by object id, with NULL for an object that does not exist. Object 0 always exists. */
struct identity {
    const char *objects[IDENTITY_OBJECTS];
};

/* Reads the entry's `identity:`. */
void identity_configure(struct plcvm_host *host, const struct plcvm_config *config,
                        struct identity *identity);

/* Serves a request's PDU. It fills the reply's PDU except for the function code. */
enum wire_exception identity_serve(const struct identity *identity, const uint8_t *pdu, size_t size,
                                   uint8_t *reply, size_t *reply_size);

#endif
