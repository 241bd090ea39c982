#include "tools/client/browse.h"

#include <errno.h>
#include <net/if.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "base/time_text.h"
#include "base/vector.h"
#include "platform/net/avahi.h"
#include "platform/os/monotonic_clock.h"

#define CALL_TIMEOUT_US UINT64_C(10000000)
/* Avahi itself gives up on a service after five seconds. */
#define RESOLVING_NS (6 * NS_PER_SECOND)

enum {
    MOST_ANNOUNCEMENTS = 4096,
    MOST_RESOLVING = 64, /* the bus limits a client's unanswered calls to 128 */
};

struct browser {
    sd_bus *bus;
    sd_bus_message *created; /* Avahi's reply, which has its bus name and the browser's path */
    const char *path;
    json_t *found;
    VECTOR(sd_bus_message *) announcements;
    uint32_t asked;
    uint32_t answered;
};

static json_t *printable(const void *bytes, size_t size)
{
    char text[AVAHI_TXT_SIZE];
    const size_t length = size < sizeof text ? size : sizeof text;
    memcpy(text, bytes, length);
    text_make_printable(text, length);
    return json_stringn(text, length);
}

static void read_txt(sd_bus_message *reply, json_t *runtime)
{
    static const char *const keys[] = {"state", "web", "version"};
    const void *bytes = NULL;
    size_t size = 0;
    if (sd_bus_message_enter_container(reply, 'a', "ay") <= 0)
        return;
    while (sd_bus_message_read_array(reply, 'y', &bytes, &size) > 0) {
        const char *text = bytes;
        const char *equals = size > 0 ? memchr(text, '=', size) : NULL;
        const size_t length = equals ? (size_t)(equals - text) : 0;
        for (size_t i = 0; equals && i < COUNT_OF(keys); i++)
            if (text_is_name(text, length, keys[i]))
                json_object_set_new(runtime, keys[i], printable(equals + 1, size - length - 1));
    }
}

/* Adds an address unless it is listed already, with IPv4 addresses first. A link-local address gets
 * its interface, without which it is useless. */
static void add_address(json_t *addresses, const char *address, int32_t index)
{
    char interface[IF_NAMESIZE] = "";
    const bool is_scoped =
        text_starts_with_name(address, "fe80:") && if_indextoname((unsigned)index, interface);
    char text[AVAHI_TXT_SIZE];
    snprintf(text, sizeof text, "%s%s%s", address, is_scoped ? "%" : "", interface);
    json_t *added = printable(text, strlen(text));
    bool is_new = true;
    for (size_t i = 0; i < json_array_size(addresses); i++)
        is_new &= !json_equal(json_array_get(addresses, i), added);
    if (is_new)
        json_array_insert(addresses, strchr(text, ':') ? json_array_size(addresses) : 0, added);
    json_decref(added);
}

static int on_resolved(sd_bus_message *reply, void *context, sd_bus_error *unused)
{
    (void)unused;
    struct browser *browser = context;
    browser->answered++;
    int32_t index = 0;
    const char *name = NULL;
    const char *host = NULL;
    const char *address = NULL;
    if (sd_bus_message_is_method_error(reply, NULL) ||
        sd_bus_message_read(reply, "iissssisq", &index, NULL, &name, NULL, NULL, &host, NULL,
                            &address, NULL) < 0)
        return 0;
    json_t *runtime = json_object_get(browser->found, name);
    if (!runtime) {
        runtime = json_pack("{s:o, s:s, s:n, s:n, s:n, s:o, s:[]}", "name",
                            printable(name, strlen(name)), "source", "mdns", "state", "web",
                            "version", "host", printable(host, strlen(host)), "addresses");
        if (json_object_set_new(browser->found, name, runtime) != 0)
            return 0;
    }
    add_address(json_object_get(runtime, "addresses"), address, index);
    read_txt(reply, runtime);
    return 0;
}

static int on_item(sd_bus_message *signal, void *context, sd_bus_error *unused)
{
    (void)unused;
    struct browser *browser = context;
    const char *sender = sd_bus_message_get_sender(signal);
    if (sender && browser->path && strcmp(sd_bus_message_get_path(signal), browser->path) == 0 &&
        strcmp(sender, sd_bus_message_get_sender(browser->created)) == 0 &&
        browser->announcements.count < MOST_ANNOUNCEMENTS &&
        vector_push(&browser->announcements, signal))
        sd_bus_message_ref(signal);
    return 0;
}

static int resolve_next(struct browser *browser)
{
    sd_bus_message *announcement = browser->announcements.items[browser->asked++];
    sd_bus_message *call = NULL;
    int32_t index = 0;
    int32_t protocol = 0;
    const char *name = NULL;
    const char *domain = NULL;
    int status = sd_bus_message_rewind(announcement, true);
    if (status >= 0)
        status =
            sd_bus_message_read(announcement, "iisss", &index, &protocol, &name, NULL, &domain);
    if (status >= 0)
        status = avahi_new_call(browser->bus, "/", AVAHI_SERVER, "ResolveService", &call);
    if (status >= 0)
        status = sd_bus_message_append(call, "iisssiu", index, protocol, name, AVAHI_SERVICE_TYPE,
                                       domain, AVAHI_ANY, 0U);
    if (status >= 0)
        status = sd_bus_call_async(browser->bus, NULL, call, on_resolved, browser, CALL_TIMEOUT_US);
    sd_bus_message_unref(call);
    return status;
}

static int create_browser(struct browser *browser, sd_bus_error *refusal)
{
    sd_bus_message *call = NULL;
    int status = sd_bus_match_signal(browser->bus, NULL, NULL, NULL, AVAHI_BROWSER, "ItemNew",
                                     on_item, browser);
    if (status >= 0)
        status = avahi_new_call(browser->bus, "/", AVAHI_SERVER, "ServiceBrowserNew", &call);
    if (status >= 0)
        status =
            sd_bus_message_append(call, "iissu", AVAHI_ANY, AVAHI_ANY, AVAHI_SERVICE_TYPE, "", 0U);
    if (status >= 0)
        status = sd_bus_call(browser->bus, call, CALL_TIMEOUT_US, refusal, &browser->created);
    sd_bus_message_unref(call);
    return status < 0 ? status : sd_bus_message_read(browser->created, "o", &browser->path);
}

static int listen_for(struct browser *browser, int seconds)
{
    const int64_t end_ns = monotonic_now() + seconds * NS_PER_SECOND;
    int status = 0;
    while (status >= 0 || status == -EINTR) {
        const bool is_resolving = browser->answered < browser->announcements.count;
        const int64_t left_ns = end_ns + (is_resolving ? RESOLVING_NS : 0) - monotonic_now();
        if (left_ns <= 0)
            return 0;
        if (browser->asked < browser->announcements.count &&
            browser->asked - browser->answered < MOST_RESOLVING)
            status = resolve_next(browser);
        else if ((status = sd_bus_process(browser->bus, NULL)) == 0)
            status = sd_bus_wait(browser->bus, (uint64_t)(left_ns / NS_PER_US) + 1);
    }
    return status;
}

bool ctl_browse(int seconds, json_t *found, struct error *error)
{
    struct browser browser = {.found = found};
    sd_bus_error refusal = SD_BUS_ERROR_NULL;
    int status = sd_bus_open_system(&browser.bus);
    if (status >= 0)
        status = create_browser(&browser, &refusal);
    if (status >= 0)
        status = listen_for(&browser, seconds);
    if (sd_bus_error_is_set(&refusal))
        error_format(error, NULL, "%s", avahi_explain(&refusal));
    else if (status < 0)
        error_format_errno(error, NULL, -status, "cannot use the system bus");

    sd_bus_error_free(&refusal);
    for (uint32_t i = 0; i < browser.announcements.count; i++)
        sd_bus_message_unref(browser.announcements.items[i]);
    free(browser.announcements.items);
    sd_bus_message_unref(browser.created);
    sd_bus_close_unref(browser.bus);
    return status >= 0 || error_locate(error, "cannot search the network");
}
