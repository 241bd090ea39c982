/* Avahi's names and numbers on the system bus, and what the daemon and plcvmctl both need of it. */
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

/* A call that does not start an Avahi which the administrator has stopped. Returns as sd-bus does.
 */
int avahi_new_call(sd_bus *bus, const char *path, const char *interface, const char *member,
                   sd_bus_message **call);

/* The cause of a failed call, in words for a user. */
const char *avahi_explain(const sd_bus_error *error);

#endif
