/* Converts a topic's values to a message, and back. */
#ifndef PLCVM_DRIVERS_MQTT_PAYLOAD_H
#define PLCVM_DRIVERS_MQTT_PAYLOAD_H

#include "drivers/mqtt/topic.h"

struct payload_problem {
    char text[256];
};

/* The caller frees the result, which is NULL if memory ran out. */
char *payload_encode(struct plcvm_host *host, const struct topic *topic, size_t *size);

/* Fills `value` and `is_given` of the topic's fields, and changes nothing in the program. */
bool payload_decode(struct plcvm_host *host, struct topic *topic, const void *payload, size_t size,
                    struct payload_problem *problem);

#endif
