/* A topic under `publish:` or `subscribe:`, and the values that its messages carry. */
#ifndef PLCVM_DRIVERS_MQTT_TOPIC_H
#define PLCVM_DRIVERS_MQTT_TOPIC_H

#include "drivers/mqtt/member_path.h"
#include "plcvm/driver.h"

enum topic_format {
    TOPIC_RAW,     /* bytes of the process image */
    TOPIC_VALUE,   /* one variable as a JSON value */
    TOPIC_TEXT,    /* one variable as plain text */
    TOPIC_OBJECT,  /* variables as the members of a JSON object, which has no others */
    TOPIC_MEMBERS, /* variables anywhere in a device's JSON */
};

/* What a subscription takes from a message that the broker has retained. */
enum retained_rule {
    RETAINED_NOTHING,
    RETAINED_INPUTS,
    RETAINED_ALL,
};

struct topic_field {
    const char *name; /* as the configuration spells it */
    struct plcvm_range *range;
    struct member_path *path; /* for TOPIC_MEMBERS */
    const char *payload_on;   /* a device's own words for a BOOL; or both NULL */
    const char *payload_off;
    bool is_input;    /* it is fed before every round, not written once */
    uint8_t *value;   /* the last one published, or the one being received */
    bool is_given;    /* by the message being received */
    int64_t heard_ns; /* for an input, its last message on this connection; or 0 */
};

struct topic {
    const char *name;
    enum topic_format format;
    int qos;
    bool retain; /* publishes retained messages */
    enum retained_rule accepts_retained;
    struct topic_field *fields;
    size_t field_count;
    struct plcvm_write *writes; /* room for all fields */

    int64_t max_age_ns;        /* of inputs; 0 for no limit */
    struct plcvm_range *valid; /* or NULL */

    bool is_published; /* on this connection */
    int64_t published_ns;
};

struct topic_list {
    struct topic *items;
    size_t count;
};

/* The caller frees both lists, also after a failure. */
bool topics_configure(struct plcvm_host *host, const struct plcvm_config *config,
                      struct topic_list *published, struct topic_list *subscribed);
void topics_free(struct topic_list *list);

struct topic *topics_find(const struct topic_list *list, const char *name);

#endif
