/* One attempt to advertise a service through Avahi, on a D-Bus connection of its own. Avahi
 * withdraws the service when that connection closes, so the caller recovers from any problem by
 * making a new attempt. None of these functions blocks. */
#ifndef PLCVM_NET_ADVERT_H
#define PLCVM_NET_ADVERT_H

#include <ev.h>

#include "platform/net/avahi.h"

enum {
    ADVERT_MAX_INTERFACES = 16
};

struct advert_content {
    char label[AVAHI_LABEL_SIZE]; /* unique on the network */
    int interfaces[ADVERT_MAX_INTERFACES];
    uint32_t interface_count;
    const char *id; /* lets Avahi tell apart two like runtimes on one machine */
    const char *name;
    const char *state;
    uint16_t port;
    char web[AVAHI_TXT_SIZE]; /* a URL, or empty */
    const char *web_scheme;   /* if set, the URL is made of this, Avahi's host name and the port */
};

enum advert_phase {
    ADVERT_PENDING,
    ADVERT_ESTABLISHED,
    ADVERT_COLLIDED,
    ADVERT_FAILED,
};

struct advert {
    struct advert_content content;
    enum advert_phase phase;
    struct error problem;

    struct ev_loop *loop;
    ev_io watcher;
    sd_bus *bus;     /* NULL when closed */
    char owner[64];  /* Avahi's unique name on the bus */
    char group[128]; /* the entry group's path */
};

/* Starts the attempt. A failure sets `phase` and `problem`, either at once or later. */
void advert_open(struct advert *advert, struct ev_loop *loop, const struct advert_content *content);
void advert_close(struct advert *advert);

/* Must be called periodically. It detects calls that have timed out, and advertises `state` if that
 * has changed. */
void advert_poll(struct advert *advert, const char *state);

#endif
