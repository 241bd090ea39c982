/* Advertising takes these calls to Avahi, in order: GetState, GetHostNameFqdn, EntryGroupNew,
 * AddService for each interface, and Commit. */
#include "platform/net/advert.h"

#include <poll.h>
#include <stdio.h>
#include <string.h>

#include "base/vector.h"

#define OWNER_RULE                                                                  \
    "type='signal',sender='org.freedesktop.DBus',interface='org.freedesktop.DBus'," \
    "member='NameOwnerChanged',arg0='" AVAHI_NAME "'"
#define STATE_RULE "type='signal',sender='" AVAHI_NAME "',member='StateChanged'"

enum {
    MESSAGES_PER_ITERATION = 32
};

static bool is_over(const struct advert *advert)
{
    return advert->phase == ADVERT_COLLIDED || advert->phase == ADVERT_FAILED;
}

static void end(struct advert *advert, enum advert_phase phase, const char *cause)
{
    if (is_over(advert))
        return;
    advert->phase = phase;
    error_format(&advert->problem, NULL, "%s", cause);
}

static bool check(struct advert *advert, int status)
{
    if (status < 0 && !is_over(advert)) {
        advert->phase = ADVERT_FAILED;
        error_format_errno(&advert->problem, NULL, -status, "cannot use the system bus");
    }
    return !is_over(advert);
}

static bool check_reply(struct advert *advert, sd_bus_message *reply)
{
    const sd_bus_error *error = sd_bus_message_get_error(reply);
    if (error)
        end(advert,
            sd_bus_error_has_name(error, AVAHI_COLLISION_ERROR) ? ADVERT_COLLIDED : ADVERT_FAILED,
            avahi_explain(error));
    return !is_over(advert);
}

static int on_done(sd_bus_message *reply, void *context, sd_bus_error *unused)
{
    (void)unused;
    check_reply(context, reply);
    return 0;
}

/* Sends a call and releases it. `status` is the result of building the call, which is not sent if
 * that failed. */
static void send_call(struct advert *advert, int status, sd_bus_message *call,
                      sd_bus_message_handler_t on_reply)
{
    if (check(advert, status))
        check(advert, sd_bus_call_async(advert->bus, NULL, call, on_reply, advert, 0));
    sd_bus_message_unref(call);
}

static void ask(struct advert *advert, const char *path, const char *interface, const char *member,
                sd_bus_message_handler_t on_reply)
{
    sd_bus_message *call = NULL;
    const int status = avahi_new_call(advert->bus, path, interface, member, &call);
    send_call(advert, status, call, on_reply);
}

static int append_txt(sd_bus_message *call, const struct advert_content *content)
{
    const char *const pairs[][2] = {{"txtvers", "1"},           {"id", content->id},
                                    {"name", content->name},    {"state", content->state},
                                    {"version", PLCVM_VERSION}, {"web", content->web}};
    int status = sd_bus_message_open_container(call, 'a', "ay");
    for (size_t i = 0; status >= 0 && i < COUNT_OF(pairs); i++) {
        char text[AVAHI_TXT_SIZE];
        const size_t length =
            (size_t)snprintf(text, sizeof text, "%s=%s", pairs[i][0], pairs[i][1]);
        if (*pairs[i][1] && length < sizeof text)
            status = sd_bus_message_append_array(call, 'y', text, length);
    }
    return status < 0 ? status : sd_bus_message_close_container(call);
}

static void send_service(struct advert *advert, bool is_new)
{
    const struct advert_content *content = &advert->content;
    for (uint32_t i = 0; i < content->interface_count; i++) {
        sd_bus_message *call = NULL;
        int status = avahi_new_call(advert->bus, advert->group, AVAHI_GROUP,
                                    is_new ? "AddService" : "UpdateServiceTxt", &call);
        if (status >= 0)
            status = sd_bus_message_append(call, "iiusss", content->interfaces[i], AVAHI_ANY, 0U,
                                           content->label, AVAHI_SERVICE_TYPE, "");
        if (status >= 0 && is_new)
            status = sd_bus_message_append(call, "sq", "", content->port);
        if (status >= 0)
            status = append_txt(call, content);
        send_call(advert, status, call, on_done);
    }
}

static int on_group(sd_bus_message *reply, void *context, sd_bus_error *unused)
{
    (void)unused;
    struct advert *advert = context;
    const char *path = NULL;
    if (!check_reply(advert, reply) || !check(advert, sd_bus_message_read(reply, "o", &path)))
        return 0;
    snprintf(advert->group, sizeof advert->group, "%s", path);
    send_service(advert, true);
    ask(advert, advert->group, AVAHI_GROUP, "Commit", on_done);
    return 0;
}

static int on_host_name(sd_bus_message *reply, void *context, sd_bus_error *unused)
{
    (void)unused;
    struct advert *advert = context;
    struct advert_content *content = &advert->content;
    const char *host = NULL;
    if (!check_reply(advert, reply) || !check(advert, sd_bus_message_read(reply, "s", &host)))
        return 0;
    if (content->web_scheme)
        snprintf(content->web, sizeof content->web, "%s://%s:%u/", content->web_scheme, host,
                 content->port);
    ask(advert, "/", AVAHI_SERVER, "EntryGroupNew", on_group);
    return 0;
}

static int on_server_state(sd_bus_message *reply, void *context, sd_bus_error *unused)
{
    (void)unused;
    struct advert *advert = context;
    int32_t state = 0;
    if (!check_reply(advert, reply) || !check(advert, sd_bus_message_read(reply, "i", &state)))
        return 0;
    const char *owner = sd_bus_message_get_sender(reply);
    snprintf(advert->owner, sizeof advert->owner, "%s", owner ? owner : "");
    if (state == AVAHI_SERVER_RUNNING)
        ask(advert, "/", AVAHI_SERVER, "GetHostNameFqdn", on_host_name);
    else
        end(advert, ADVERT_FAILED, "Avahi has not yet settled on a host name");
    return 0;
}

static int on_state_changed(sd_bus_message *signal, void *context, sd_bus_error *unused)
{
    (void)unused;
    struct advert *advert = context;
    const char *sender = sd_bus_message_get_sender(signal);
    int32_t state = 0;
    const char *cause = NULL;
    if (!sender || strcmp(sender, advert->owner) != 0 ||
        sd_bus_message_read(signal, "is", &state, &cause) < 0)
        return 0;
    if (strcmp(sd_bus_message_get_path(signal), advert->group) != 0) {
        if (state != AVAHI_SERVER_RUNNING)
            end(advert, ADVERT_FAILED, "Avahi is changing the host name");
    } else if (state == AVAHI_GROUP_COLLISION || state == AVAHI_GROUP_FAILURE) {
        end(advert, state == AVAHI_GROUP_COLLISION ? ADVERT_COLLIDED : ADVERT_FAILED, cause);
    } else if (state == AVAHI_GROUP_ESTABLISHED && !is_over(advert)) {
        advert->phase = ADVERT_ESTABLISHED;
    }
    return 0;
}

static int on_owner_changed(sd_bus_message *signal, void *context, sd_bus_error *unused)
{
    (void)signal, (void)unused;
    struct advert *advert = context;
    if (*advert->owner)
        end(advert, ADVERT_FAILED, "avahi-daemon has ended");
    return 0;
}

/* Processes a limited number of messages, so as not to stall the event loop. If more are waiting,
 * it also watches for EV_WRITE, which fires at once and so continues the work. */
static void process_messages(struct advert *advert)
{
    ev_io_stop(advert->loop, &advert->watcher);
    int status = 1;
    for (int i = 0; i < MESSAGES_PER_ITERATION && status > 0 && !is_over(advert); i++)
        status = sd_bus_process(advert->bus, NULL);
    if (!check(advert, status))
        return;
    const int events = sd_bus_get_events(advert->bus);
    const int descriptor = sd_bus_get_fd(advert->bus);
    if (!check(advert, events) || !check(advert, descriptor))
        return;
    ev_io_set(&advert->watcher, descriptor,
              status > 0 || events & POLLOUT ? EV_READ | EV_WRITE : EV_READ);
    ev_io_start(advert->loop, &advert->watcher);
}

static void on_traffic(struct ev_loop *loop, ev_io *watcher, int events)
{
    (void)loop, (void)events;
    process_messages(watcher->data);
}

void advert_open(struct advert *advert, struct ev_loop *loop, const struct advert_content *content)
{
    *advert = (struct advert){.content = *content, .loop = loop};
    ev_init(&advert->watcher, on_traffic);
    advert->watcher.data = advert;
    if (!check(advert, sd_bus_open_system(&advert->bus)) ||
        !check(advert, sd_bus_add_match_async(advert->bus, NULL, OWNER_RULE, on_owner_changed,
                                              on_done, advert)) ||
        !check(advert, sd_bus_add_match_async(advert->bus, NULL, STATE_RULE, on_state_changed,
                                              on_done, advert)))
        return;
    ask(advert, "/", AVAHI_SERVER, "GetState", on_server_state);
    process_messages(advert);
}

void advert_close(struct advert *advert)
{
    if (advert->bus)
        ev_io_stop(advert->loop, &advert->watcher);
    advert->bus = sd_bus_close_unref(advert->bus);
}

void advert_poll(struct advert *advert, const char *state)
{
    if (!advert->bus)
        return;
    if (advert->phase == ADVERT_ESTABLISHED && strcmp(state, advert->content.state) != 0) {
        advert->content.state = state;
        send_service(advert, false);
    }
    process_messages(advert);
}
