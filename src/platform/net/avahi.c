#include "platform/net/avahi.h"

int avahi_new_call(sd_bus *bus, const char *path, const char *interface, const char *member,
                   sd_bus_message **call)
{
    const int status =
        sd_bus_message_new_method_call(bus, call, AVAHI_NAME, path, interface, member);
    return status < 0 ? status : sd_bus_message_set_auto_start(*call, 0);
}

const char *avahi_explain(const sd_bus_error *error)
{
    if (sd_bus_error_has_name(error, SD_BUS_ERROR_SERVICE_UNKNOWN) ||
        sd_bus_error_has_name(error, SD_BUS_ERROR_NAME_HAS_NO_OWNER))
        return "avahi-daemon is not running";
    return error->message ? error->message : "Avahi gave no cause";
}
