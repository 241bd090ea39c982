/* Device identification: function 43 with the MEI type 14. */
#ifndef PLCVM_DRIVERS_MODBUS_SERVER_IDENTITY_H
#define PLCVM_DRIVERS_MODBUS_SERVER_IDENTITY_H

#include "drivers/common/modbus_wire.h"
#include "plcvm/driver.h"

enum {
    IDENTITY_OBJECTS = 7,    /* the basic and the regular ones */
    IDENTITY_MAX_TEXT = 244, /* so that one fits a reply */
};

/* By object id. Object 0 is never NULL, which stands for one that does not exist. */
struct identity {
    const char *objects[IDENTITY_OBJECTS];
};

/* Reads the entry's `identity:`. */
void identity_configure(struct plcvm_host *host, const struct plcvm_config *config,
                        struct identity *identity);

/* Fills a reply's PDU but for its first byte. */
enum wire_exception identity_serve(const struct identity *identity, const uint8_t *pdu, size_t size,
                                   uint8_t *reply, size_t *reply_size);

#endif
