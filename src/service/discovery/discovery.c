#include "service/discovery/discovery.h"

#include <net/if.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "platform/json/make.h"
#include "platform/json/member.h"
#include "platform/net/advert.h"
#include "service/environment/allocate.h"

#define TICK_SECONDS 0.25

enum {
    RETRY_TICKS = 4,
    LONGEST_NAME = 56, /* leaves room in a label for " #9999" */
    MAX_RENAMINGS = 9999,
};

struct discovery {
    const struct environment *environment;
    const struct controller *controller;
    const struct web *web;
    ev_timer tick;
    struct advert advert;
    char id[SD_ID128_STRING_MAX];
    uint32_t renamings;
    uint32_t ticks_to_wait;
    bool is_advertised;
    struct error problem; /* as last journaled; empty if there is none */
};

static const char *name_of(const struct config *config)
{
    return config->discovery.name ? config->discovery.name : config->name;
}

bool discovery_check(const struct config *config, struct error *error)
{
    const size_t length = strlen(name_of(config));
    if (config->discovery.enabled && (length == 0 || length > LONGEST_NAME))
        return tree_error(error, config_place(config, "discovery", "name"),
                          "discovery.name: expected 1 to %d bytes", LONGEST_NAME);
    const struct tree_node *list = config->discovery.interfaces;
    if (list && !list->first)
        return tree_error(error, list->place,
                          "discovery.interfaces: name at least one, or leave the key out for all");
    uint32_t count = 0;
    for (const struct tree_node *item = list ? list->first : NULL; item; item = item->next) {
        if (!*item->text || strlen(item->text) >= IF_NAMESIZE)
            return tree_error(error, item->place, "discovery.interfaces: a name has 1 to %d bytes",
                              IF_NAMESIZE - 1);
        if (++count > ADVERT_MAX_INTERFACES)
            return tree_error(error, item->place, "discovery.interfaces: more than %d are listed",
                              ADVERT_MAX_INTERFACES);
    }
    return true;
}

/* The interfaces are looked up at each tick, since one may come and go, with a new index each
 * time. */
static void find_interfaces(const struct tree_node *list, struct advert_content *content)
{
    if (!list)
        content->interfaces[content->interface_count++] = AVAHI_ANY;
    for (const struct tree_node *item = list ? list->first : NULL; item; item = item->next) {
        const int index = (int)if_nametoindex(item->text);
        bool is_new = index > 0;
        for (uint32_t i = 0; i < content->interface_count; i++)
            is_new &= content->interfaces[i] != index;
        if (is_new)
            content->interfaces[content->interface_count++] = index;
    }
}

/* A web server that only this machine can reach is not advertised. */
static void find_web(const struct discovery *discovery, struct advert_content *content)
{
    const struct web_settings *settings = &discovery->environment->config->web;
    if (!discovery->environment->config->web_section || !web_settings_are_exposed(settings))
        return;
    json_t *web = web_json(discovery->web);
    snprintf(content->web, sizeof content->web, "%s", json_member_text(web, "url"));
    content->port = (uint16_t)json_member_integer(web, "port");
    json_decref(web);
    if (!settings->url && !(settings->hosts && settings->hosts->first) &&
        socket_address_is_wildcard(&settings->address))
        content->web_scheme = settings->certificate ? "https" : "http";
}

static void report_problem(struct discovery *discovery, const char *cause)
{
    discovery->is_advertised = false;
    discovery->ticks_to_wait = RETRY_TICKS;
    if (strcmp(cause, discovery->problem.message) == 0)
        return;
    error_format(&discovery->problem, NULL, "%s", cause);
    journal_log(&discovery->environment->journal, MESSAGE_NOT_ADVERTISED, NULL,
                "not advertised: %s; trying again every second", cause);
}

static void begin(struct discovery *discovery, struct advert_content *content)
{
    if (content->interface_count == 0) {
        report_problem(discovery, "none of discovery.interfaces exists");
        return;
    }
    if (discovery->renamings == 0)
        snprintf(content->label, sizeof content->label, "%s", content->name);
    else
        snprintf(content->label, sizeof content->label, "%s #%u", content->name,
                 discovery->renamings + 1);
    find_web(discovery, content);
    advert_open(&discovery->advert, discovery->environment->loop, content);
    if (!discovery->advert.bus)
        report_problem(discovery, discovery->advert.problem.message);
}

static void update(struct discovery *discovery, const struct advert_content *wanted)
{
    struct advert *advert = &discovery->advert;
    advert_poll(advert, wanted->state);
    if (advert->phase == ADVERT_FAILED) {
        report_problem(discovery, advert->problem.message);
    } else if (advert->phase == ADVERT_COLLIDED) {
        /* A name that was ours is probed for again, since Avahi takes the echo of our own earlier
         * record for another host's. */
        if (!discovery->is_advertised)
            discovery->renamings = (discovery->renamings + 1) % MAX_RENAMINGS;
    } else if (memcmp(wanted->interfaces, advert->content.interfaces, sizeof wanted->interfaces) ==
               0) {
        if (advert->phase == ADVERT_ESTABLISHED && !discovery->is_advertised) {
            discovery->is_advertised = true;
            discovery->problem.message[0] = '\0';
            journal_log(&discovery->environment->journal, MESSAGE_ADVERTISED, NULL,
                        "advertised as '%s'%s", advert->content.label,
                        discovery->renamings ? ", since another runtime has its name" : "");
        }
        return;
    }
    discovery->is_advertised = false;
    advert_close(advert);
}

static void on_tick(struct ev_loop *loop, ev_timer *timer, int events)
{
    (void)loop, (void)events;
    struct discovery *discovery = timer->data;
    if (discovery->ticks_to_wait > 0 && --discovery->ticks_to_wait > 0)
        return;
    struct advert_content wanted = {
        .id = discovery->id,
        .name = name_of(discovery->environment->config),
        .state = scheduler_state_name(controller_state(discovery->controller))};
    find_interfaces(discovery->environment->config->discovery.interfaces, &wanted);
    if (discovery->advert.bus)
        update(discovery, &wanted);
    else
        begin(discovery, &wanted);
}

bool discovery_start(struct discovery *discovery, struct error *error)
{
    if (!discovery->environment->config->discovery.enabled)
        return true;
    sd_id128_t id;
    const int status = sd_id128_randomize(&id);
    if (status < 0)
        return error_set_errno(error, NULL, -status, "cannot get random numbers");
    sd_id128_to_string(id, discovery->id);
    ev_timer_init(&discovery->tick, on_tick, TICK_SECONDS, TICK_SECONDS);
    discovery->tick.data = discovery;
    ev_timer_start(discovery->environment->loop, &discovery->tick);

    return true;
}

void discovery_destroy(struct discovery *discovery)
{
    if (!discovery)
        return;
    ev_timer_stop(discovery->environment->loop, &discovery->tick);
    advert_close(&discovery->advert);
    free(discovery);
}

static json_t *discovery_json(void *context)
{
    const struct discovery *discovery = context;
    if (!discovery->environment->config->discovery.enabled)
        return json_null();
    const char *problem = discovery->problem.message;
    return json_pack("{s:o, s:o}", "advertised_as",
                     discovery->is_advertised ? json_make_text(discovery->advert.content.label)
                                              : json_null(),
                     "problem", json_make_text_or_null(problem));
}

struct discovery *discovery_create(const struct environment *environment,
                                   const struct controller *controller,
                                   struct status_registry *status, const struct web *web,
                                   struct error *error)
{
    static const struct status_member members[] = {{"discovery", discovery_json}, {0}};
    struct discovery *discovery = allocate_zeroed(sizeof *discovery, error);
    if (!discovery)
        return NULL;
    discovery->environment = environment;
    discovery->controller = controller;
    discovery->web = web;
    status_registry_add_members(status, members, discovery);
    return discovery;
}
