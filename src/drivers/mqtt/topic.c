#include "drivers/mqtt/topic.h"

#include <string.h>

#include "drivers/common/entry.h"
#include "drivers/mqtt/broker_settings.h"

enum {
    MOST_UNITS = 65536,
    MOST_MEMBERS = 256,
};

/* One item of `publish:` or `subscribe:` while it is being read. */
struct topic_reader {
    struct plcvm_host *host;
    const struct plcvm_config *item;
    bool is_publishing;
    struct topic *topic;
};

static struct topic_field *add_field(const struct topic_reader *reader,
                                     const struct plcvm_config *where, const char *name,
                                     struct plcvm_range *range)
{
    if (!range)
        return NULL;
    struct topic_field *field = &reader->topic->fields[reader->topic->field_count++];
    *field = (struct topic_field){.name = name,
                                  .range = range,
                                  .is_input = !reader->is_publishing && range->is_fed,
                                  .value = entry_allocate(reader->host, where, range->size, 1)};
    return field->value ? field : NULL;
}

static struct topic_field *add_variable(const struct topic_reader *reader,
                                        const struct plcvm_config *where, const char *name)
{
    struct plcvm_host *host = reader->host;
    const struct topic *topic = reader->topic;
    /* One variable may well be published as two members. */
    const bool may_repeat = reader->is_publishing && topic->format == TOPIC_MEMBERS;
    for (size_t i = 0; !may_repeat && i < topic->field_count; i++)
        if (strcasecmp(topic->fields[i].name, name) == 0)
            host->reject(host, where, NULL, "'%s' is listed twice", name);
    return add_field(reader, where, name,
                     reader->is_publishing ? host->map_variable(host, where, name, PLCVM_OBSERVE)
                                           : host->map_incoming(host, where, name));
}

static bool add_variables(const struct topic_reader *reader, size_t count)
{
    struct plcvm_host *host = reader->host;
    for (size_t i = 0; i < count; i++) {
        const struct plcvm_config *listed = host->get_item(host, reader->item, "variables", i);
        const char *name = NULL;
        host->get_text(host, listed, NULL, &name);
        if (!name || !add_variable(reader, listed, name))
            return false;
    }
    return true;
}

static void configure_words(struct plcvm_host *host, const struct plcvm_config *where,
                            struct topic_field *field)
{
    host->get_text(host, where, "payload_on", &field->payload_on);
    host->get_text(host, where, "payload_off", &field->payload_off);
    if (!field->payload_on != !field->payload_off)
        host->reject(host, where, NULL, "'payload_on' and 'payload_off' go together");
    else if (field->payload_on && field->range->kind != PLCVM_BOOL)
        host->reject(host, where, "payload_on", "'payload_on' goes with a BOOL, which %s is not",
                     field->name);
    else if (field->payload_on && strcasecmp(field->payload_on, field->payload_off) == 0)
        host->reject(host, where, "payload_off", "'payload_on' and 'payload_off' must differ");
}

/* Checks that the published members can be combined into one JSON document. */
static void check_published_path(const struct topic_reader *reader,
                                 const struct plcvm_config *where, const struct topic_field *field)
{
    struct plcvm_host *host = reader->host;
    if (member_path_has_index(field->path))
        host->reject(host, where, "member", "a published member cannot be an element of an array");
    for (const struct topic_field *other = reader->topic->fields; other < field; other++) {
        const size_t common = member_path_common_steps(other->path, field->path);
        if (common == other->path->count || common == field->path->count)
            host->reject(host, where, "member", "the members of %s and %s overlap", other->name,
                         field->name);
    }
}

static bool add_member(const struct topic_reader *reader, const struct plcvm_config *where)
{
    struct plcvm_host *host = reader->host;
    const char *member = NULL;
    const char *variable = NULL;
    host->get_text(host, where, "member", &member);
    host->get_text(host, where, "variable", &variable);
    if (!member || !variable) {
        host->reject(host, where, NULL, "a member needs 'member' and 'variable'");
        return false;
    }
    struct topic_field *field = add_variable(reader, where, variable);
    if (!field)
        return false;
    const char *cause = NULL;
    field->path = member_path_parse(member, &cause);
    if (!field->path) {
        host->reject(host, where, "member", "'%.64s' will not do as 'member': %s", member, cause);
        return false;
    }
    if (reader->is_publishing)
        check_published_path(reader, where, field);
    configure_words(host, where, field);
    return true;
}

static bool add_members(const struct topic_reader *reader, size_t count)
{
    struct plcvm_host *host = reader->host;
    bool ok = count <= MOST_MEMBERS;
    if (!ok)
        host->reject(host, reader->item, "members", "more than %d members", MOST_MEMBERS);
    for (size_t i = 0; ok && i < count; i++)
        ok = add_member(reader, host->get_item(host, reader->item, "members", i));
    return ok;
}

/* The variable is the whole payload, or one member of it. */
static bool add_only_variable(const struct topic_reader *reader, const char *name)
{
    static const char *const formats[] = {"json", "text", NULL};
    struct plcvm_host *host = reader->host;
    const char *member = NULL;
    size_t format = 0;
    const bool has_format = host->get_choice(host, reader->item, "format", formats, &format);
    if (host->get_text(host, reader->item, "member", &member)) {
        if (format != 0)
            host->reject(host, reader->item, "format", "only JSON has a 'member'");
        reader->topic->format = TOPIC_MEMBERS;
        return add_member(reader, reader->item);
    }
    struct topic_field *field = add_variable(reader, reader->item, name);
    if (!field)
        return false;
    configure_words(host, reader->item, field);
    const bool is_text = has_format ? format != 0 : field->payload_on != NULL;
    reader->topic->format = is_text ? TOPIC_TEXT : TOPIC_VALUE;
    return true;
}

static bool add_image(const struct topic_reader *reader, struct plcvm_address at, uint32_t count)
{
    struct plcvm_host *host = reader->host;
    const unsigned access = reader->is_publishing ? PLCVM_OBSERVE
                            : at.area == 'I'      ? PLCVM_FEED
                                                  : PLCVM_WRITE;
    return add_field(reader, reader->item, reader->topic->name,
                     host->map_image(host, reader->item, at, count, access)) != NULL;
}

static bool configure_fields(const struct topic_reader *reader)
{
    struct plcvm_host *host = reader->host;
    const struct plcvm_config *item = reader->item;
    struct topic *topic = reader->topic;
    struct plcvm_address at = {0};
    const char *variable = NULL;
    int64_t count = 1;
    const bool has_at = host->get_address(host, item, "at", &at);
    const bool has_count = host->get_integer(host, item, "count", 1, MOST_UNITS, &count);
    const bool has_variable = host->get_text(host, item, "variable", &variable);
    const size_t variables = entry_count_items(host, item, "variables");
    const size_t members = entry_count_items(host, item, "members");
    if (has_at + has_variable + (variables > 0) + (members > 0) != 1) {
        host->reject(host, item, NULL,
                     "a topic needs one of 'at', 'variable', 'variables' and 'members'");
        return false;
    }
    if (has_count && !has_at)
        host->reject(host, item, "count", "'count' goes with 'at'");

    topic->fields = entry_allocate(host, item, variables + members, sizeof *topic->fields);
    topic->writes = entry_allocate(host, item, variables + members, sizeof *topic->writes);
    if (!topic->fields || !topic->writes)
        return false;
    if (has_variable)
        return add_only_variable(reader, variable);
    topic->format = has_at ? TOPIC_RAW : members ? TOPIC_MEMBERS : TOPIC_OBJECT;
    if (has_at)
        return add_image(reader, at, (uint32_t)count);
    return members ? add_members(reader, members) : add_variables(reader, variables);
}

static bool has_inputs(const struct topic *topic)
{
    for (size_t i = 0; i < topic->field_count; i++)
        if (topic->fields[i].is_input)
            return true;
    return false;
}

static void configure_subscription(struct plcvm_host *host, const struct plcvm_config *item,
                                   struct topic *topic)
{
    const char *valid = NULL;
    host->get_duration(host, item, "max_age", MILLISECOND, HOUR, &topic->max_age_ns);
    if (topic->max_age_ns && !has_inputs(topic))
        host->reject(host, item, "max_age", "'max_age' goes with inputs (%%I)");
    if (host->get_text(host, item, "valid", &valid) && !topic->max_age_ns)
        host->reject(host, item, "valid", "'valid' goes with 'max_age'");
    if (valid)
        topic->valid = host->map_quality(host, item, valid, 0);

    /* A retained message may set an input, which is a state. By default it may not make a write,
     * which is a command that a reconnection must not repeat. It is also refused with `max_age`,
     * since its age is unknown. */
    bool accepts = false;
    if (host->get_bool(host, item, "accept_retained", &accepts))
        topic->accepts_retained = accepts ? RETAINED_ALL : RETAINED_NOTHING;
    else if (has_inputs(topic) && !topic->max_age_ns)
        topic->accepts_retained = RETAINED_INPUTS;
}

static bool configure_topic(struct plcvm_host *host, const struct plcvm_config *item,
                            bool publishing, struct topic *topic)
{
    int64_t qos = 1;
    host->get_integer(host, item, "qos", 0, 2, &qos);
    topic->qos = (int)qos;
    broker_settings_get_topic(host, item, "topic", &topic->name);
    if (!configure_fields(&(struct topic_reader){host, item, publishing, topic}))
        return false;
    if (publishing)
        host->get_bool(host, item, "retain", &topic->retain);
    else
        configure_subscription(host, item, topic);
    if (!topic->name)
        host->reject(host, item, NULL, "'topic' is missing");
    return topic->name != NULL;
}

struct topic *topics_find(const struct topic_list *list, const char *name)
{
    for (size_t i = 0; i < list->count; i++)
        if (strcmp(list->items[i].name, name) == 0)
            return &list->items[i];
    return NULL;
}

static bool configure_list(struct plcvm_host *host, const struct plcvm_config *config,
                           bool publishing, struct topic_list *list, const struct topic_list *other)
{
    const char *key = publishing ? "publish" : "subscribe";
    const size_t count = entry_count_items(host, config, key);
    *list = (struct topic_list){entry_allocate(host, config, count, sizeof *list->items), 0};
    if (!list->items)
        return false;
    for (size_t i = 0; i < count; i++) {
        const struct plcvm_config *item = host->get_item(host, config, key, i);
        struct topic *topic = &list->items[i];
        const bool is_whole = configure_topic(host, item, publishing, topic);
        /* If a topic were both published and subscribed to, an old value would come back and
         * overwrite a newer one. */
        if (is_whole && (topics_find(list, topic->name) || topics_find(other, topic->name)))
            host->reject(host, item, "topic", "the topic %s is already in use", topic->name);
        list->count++;
        if (!is_whole)
            return false;
    }
    return true;
}

bool topics_configure(struct plcvm_host *host, const struct plcvm_config *config,
                      struct topic_list *published, struct topic_list *subscribed)
{
    return configure_list(host, config, true, published, subscribed) &&
           configure_list(host, config, false, subscribed, published);
}

void topics_free(struct topic_list *list)
{
    for (size_t i = 0; i < list->count; i++) {
        for (size_t field = 0; field < list->items[i].field_count; field++) {
            free(list->items[i].fields[field].value);
            free(list->items[i].fields[field].path);
        }
        free(list->items[i].fields);
        free(list->items[i].writes);
    }
    free(list->items);
}
