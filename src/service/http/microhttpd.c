#include "service/http/microhttpd.h"

#include <dlfcn.h>
#include <string.h>

#include "base/vector.h"
#include "platform/os/shared_object.h"

bool microhttpd_load(struct microhttpd *library, struct error *error)
{
    static const struct {
        const char *name;
        size_t offset;
    } functions[] = {
#define X(name) {"MHD_" #name, offsetof(struct microhttpd, name)},
        MICROHTTPD_FUNCTIONS(X)
#undef X
    };
    void *handle = shared_object_open("libmicrohttpd.so.12", RTLD_NODELETE, error);
    if (!handle && !error_is_shortage(error))
        error_append(
            error, "; install the package libmicrohttpd12 (libmicrohttpd12t64 from Debian 13 on)");
    if (!handle)
        return false;
    for (size_t i = 0; i < COUNT_OF(functions); i++) {
        void *function = dlsym(handle, functions[i].name);
        if (!function)
            return error_set(error, NULL, "libmicrohttpd is too old: it lacks %s",
                             functions[i].name);
        memcpy((char *)library + functions[i].offset, &function, sizeof function);
    }
    return true;
}
