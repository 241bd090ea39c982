/* The names and constants of Avahi's D-Bus interface, and helpers that the daemon and plcvmctl
 * share. */
#ifndef PLCVM_NET_AVAHI_H
#define PLCVM_NET_AVAHI_H

#include <systemd/sd-bus.h>

#include "base/error.h"

#define AVAHI_NAME "org.freedesktop.Avahi"
#define AVAHI_SERVER AVAHI_NAME ".Server"
#define AVAHI_GROUP AVAHI_NAME ".EntryGroup"
#define AVAHI_BROWSER AVAHI_NAME ".ServiceBrowser"
#define AVAHI_COLLISION_ERROR AVAHI_NAME ".CollisionError"
#define AVAHI_SERVICE_TYPE "_plcvm._tcp"

enum {
    AVAHI_ANY = -1, /* interface or protocol */
    AVAHI_SERVER_RUNNING = 2,
    AVAHI_GROUP_ESTABLISHED = 2,
    AVAHI_GROUP_COLLISION = 3,
    AVAHI_GROUP_FAILURE = 4,
    AVAHI_LABEL_SIZE = 64,
    AVAHI_TXT_SIZE = 256,
};

/* Makes a method call that will not start Avahi if the administrator has stopped it. Returns a
 * negative errno value on failure, as sd-bus does. */
int avahi_new_call(sd_bus *bus, const char *path, const char *interface, const char *member,
                   sd_bus_message **call);

/* Returns the cause of a failed call, in words for a user. */
const char *avahi_explain(const sd_bus_error *error);

#endif
