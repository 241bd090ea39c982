/* The ranges that a driver asks for. What depends on the program is checked with each plan. */
#include <string.h>

#include "io/atlas.h"
#include "io/hub_parts.h"
#include "io/reading.h"
#include "io/value_check.h"
#include "program/value_layout.h"

enum {
    MAX_MAPPINGS = 16384,
    MAX_MAPPED_BYTES = 16 << 20,
    MAX_VARIABLE_BITS = 8 * (4 << 20), /* of all together */
};

static bool check_access(unsigned access, struct error *error)
{
    if (access == PLCVM_FEED ||
        (access != 0 && !(access & ~(unsigned)(PLCVM_OBSERVE | PLCVM_WRITE))))
        return true;
    return error_set(error, NULL, "the driver asks for an access that does not exist (%u)", access);
}

static bool check_feed(const struct hub *hub, const struct mapping *mapping, struct error *error)
{
    const enum image_area area = place_area(mapping->extent.first);
    if (mapping->access != PLCVM_FEED || area == IMAGE_AREA_COUNT)
        return true;
    if (area != IMAGE_INPUTS)
        return error_set(error, NULL, "%s would be overwritten in every round; use an input (%%I)",
                         mapping->range.name);
    for (uint32_t i = 0; i < hub->mappings.count; i++) {
        const struct mapping *other = hub->mappings.items[i];
        if (other->access == PLCVM_FEED && extents_meet(other->extent, mapping->extent))
            return error_set(error, NULL,
                             "the inputs from %s overlap those from %s, which %s feeds (line %u)",
                             mapping->range.name, other->range.name, other->link->host.entry_name,
                             other->where.line);
    }
    return true;
}

static struct mapping *add_mapping(struct link *link, const struct tree_node *where,
                                   struct mapping draft, struct error *error)
{
    struct hub *hub = link->hub;
    if (!check_access(draft.access, error) || !check_feed(hub, &draft, error))
        return NULL;
    if (hub->mappings.count == MAX_MAPPINGS) {
        error_format(error, NULL, "more than %d ranges are mapped", MAX_MAPPINGS);
        return NULL;
    }
    if (extent_size(draft.extent) > MAX_MAPPED_BYTES - hub->mapped_bytes) {
        error_format(error, NULL, "more than %d MiB are mapped", MAX_MAPPED_BYTES >> 20);
        return NULL;
    }
    hub->mapped_bytes += extent_size(draft.extent);
    draft.link = link;
    draft.range.is_fed = draft.access == PLCVM_FEED;
    draft.range.type = arena_format(&hub->arena, "%s", draft.range.type ? draft.range.type : "");
    draft.where = hub_keep_place(hub, (where ? where : link->reading->entry)->place);
    draft.index = hub->mappings.count;
    draft.range.size = (draft.extent.bits + 7) / 8;
    draft.range.data = arena_allocate(&hub->arena, draft.range.size, 1);
    draft.range.name = arena_format(&hub->arena, "%s", draft.range.name);
    struct mapping *mapping = arena_allocate(&hub->arena, 1, sizeof *mapping);
    if (!mapping || !draft.range.data || !draft.range.name || !draft.range.type ||
        !vector_reserve(&hub->mappings, 1) || !vector_push(&link->mappings, mapping)) {
        (void)error_out_of_memory(error);
        return NULL;
    }
    *mapping = draft;
    hub->mappings.items[hub->mappings.count++] = mapping;
    return mapping;
}

static struct plcvm_range *map_image(struct plcvm_host *host, const struct plcvm_config *where,
                                     struct plcvm_address first, uint32_t count, unsigned access)
{
    struct link *link = link_of(host);
    char name[ADDRESS_TEXT_MAX];
    address_format(first, name);
    struct mapping draft = {.range = {.count = count, .kind = PLCVM_RAW, .name = name},
                            .access = access,
                            .unit_bits = address_unit_bits(first),
                            .type = PROGRAM_NONE};
    struct error cause = {0};
    struct mapping *mapping = NULL;
    if (link->reading &&
        address_extent(first, count, link->hub->separate_areas, &draft.extent, &cause))
        mapping = add_mapping(link, reading_node(where), draft, &cause);
    if (!mapping)
        reading_refuse(link, reading_node(where), &cause);
    return (struct plcvm_range *)mapping;
}

/* Returns its index in `to`, or PROGRAM_NONE when memory has run out. */
static uint32_t copy_type(struct program *to, const struct program *from,
                          const struct data_type *type)
{
    struct data_type copy = *type;
    copy.name = arena_format(&to->names, "%s", type->name);
    copy.first_member = to->members.count;
    if (type->kind == DATA_ENUM || type->kind == DATA_SUBRANGE || type->kind == DATA_ARRAY)
        copy.element = copy_type(to, from, &from->types.items[type->element]);
    else
        copy.element = 0;
    for (uint32_t i = 0; type->kind == DATA_ENUM && i < type->member_count; i++) {
        struct data_member member = from->members.items[type->first_member + i];
        member.name = arena_format(&to->names, "%s", member.name);
        if (!member.name || !vector_push(&to->members, member))
            return PROGRAM_NONE;
    }
    const bool copied = copy.name && copy.element != PROGRAM_NONE && vector_push(&to->types, copy);
    return copied ? to->types.count - 1 : PROGRAM_NONE;
}

static enum plcvm_value_kind value_kind(enum data_kind kind)
{
    if (kind == DATA_BOOL)
        return PLCVM_BOOL;
    if (kind == DATA_REAL || kind == DATA_LREAL)
        return PLCVM_REAL;
    if (value_is_text(kind))
        return PLCVM_TEXT;
    return kind == DATA_ENUM || data_kind_is_time(kind) ? PLCVM_LITERAL : PLCVM_INTEGER;
}

static const char *type_name(const struct program *program, const struct data_type *type)
{
    return type->kind == DATA_ENUM ? type->name
                                   : data_kind_name(value_base_type(program, type)->kind);
}

static void describe_enumeration(const struct program *program, const struct data_type *type,
                                 struct plcvm_range *range)
{
    range->is_enumeration = true;
    for (uint32_t i = 0; i < type->member_count; i++) {
        const int64_t value = program->members.items[type->first_member + i].value;
        range->least = i == 0 || value < range->least ? value : range->least;
        range->most = i == 0 || value > range->most ? value : range->most;
    }
}

static struct mapping *add_variable(struct link *link, const struct tree_node *where,
                                    const char *name, unsigned access, bool as_values,
                                    struct error *error)
{
    struct hub *hub = link->hub;
    const struct atlas without_addresses = {.program = link->reading->program};
    struct target target;
    if (*name == '%') {
        error_format(error, NULL, "expected the name of a variable, not an address");
        return NULL;
    }
    if (!(as_values ? atlas_find_values : atlas_find)(&without_addresses, name, &target, error))
        return NULL;
    const struct program *program = without_addresses.program;
    const bool is_array = target.variable.type->kind == DATA_ARRAY;
    const struct data_type *element = step_element_type(program, target.variable.type);
    const struct data_type *shown = as_values ? value_base_type(program, element) : element;
    const uint32_t unit_bits = is_array ? step_element_bits(program, element) : target.extent.bits;
    struct mapping draft = {
        .range = {.count = target.extent.bits / unit_bits,
                  .kind = value_kind(shown->kind),
                  .name = target.name,
                  .type = type_name(program, shown)},
        .access = access,
        .extent = {hub->next_place, target.extent.bits},
        .unit_bits = unit_bits,
        .type = copy_type(hub->types, program, target.variable.type),
        .is_array = is_array,
    };
    if (as_values && element->kind == DATA_ENUM)
        describe_enumeration(program, element, &draft.range);
    hub->next_place += extent_size(draft.extent) * 8;
    if (draft.type == PROGRAM_NONE)
        (void)error_out_of_memory(error);
    else if (hub->next_place - FIRST_VARIABLE_PLACE > MAX_VARIABLE_BITS)
        error_format(error, NULL, "the mapped variables take more than 4 MiB");
    else
        return add_mapping(link, where, draft, error);
    return NULL;
}

static struct plcvm_range *map_by_name(struct link *link, const struct plcvm_config *where,
                                       const char *name, unsigned access, bool as_values)
{
    if (!link->reading || link->reading->has_failed)
        return NULL;
    struct error cause;
    struct mapping *mapping =
        add_variable(link, reading_node(where), name, access, as_values, &cause);
    if (!mapping)
        reading_refuse(link, reading_node(where), &cause);
    return (struct plcvm_range *)mapping;
}

static struct plcvm_range *map_variable(struct plcvm_host *host, const struct plcvm_config *where,
                                        const char *name, unsigned access)
{
    return map_by_name(link_of(host), where, name, access, false);
}

static struct plcvm_range *map_values(struct plcvm_host *host, const struct plcvm_config *where,
                                      const char *name, unsigned access)
{
    return map_by_name(link_of(host), where, name, access, true);
}

/* A wrong binding is left out here, since the plan reports it with its own place. */
static bool find_with_address(struct link *link, const char *name, struct target *target,
                              struct error *error)
{
    struct atlas *atlas = &link->reading->atlas;
    const struct settings *bindings = &link->hub->bindings;
    if (!atlas->program) {
        if (!atlas_init(atlas, link->reading->program, error))
            return false;
        for (uint32_t i = 0; i < bindings->list.count; i++)
            (void)atlas_bind(atlas, bindings->list.items[i].name, bindings->list.items[i].value,
                             error);
    }
    return atlas_find(atlas, name, target, error);
}

static struct plcvm_range *map_incoming(struct plcvm_host *host, const struct plcvm_config *where,
                                        const char *name)
{
    struct link *link = link_of(host);
    if (!link->reading || link->reading->has_failed)
        return NULL;
    struct target target;
    struct error cause;
    if (!find_with_address(link, name, &target, &cause)) {
        reading_refuse(link, reading_node(where), &cause);
        return NULL;
    }
    const bool is_input = target_is_plain_input(&target);
    for (uint32_t i = 0; is_input && i < link->mappings.count; i++) {
        struct mapping *earlier = link->mappings.items[i];
        if (earlier->is_incoming && strcmp(earlier->range.name, target.name) == 0)
            return &earlier->range;
    }
    struct mapping *mapping =
        (struct mapping *)map_variable(host, where, name, is_input ? PLCVM_FEED : PLCVM_WRITE);
    if (mapping)
        mapping->is_incoming = true;
    return (struct plcvm_range *)mapping;
}

static struct plcvm_range *map_dated(struct plcvm_host *host, const struct plcvm_config *where,
                                     const char *name)
{
    struct mapping *mapping = (struct mapping *)map_variable(host, where, name, PLCVM_OBSERVE);
    if (mapping)
        mapping->is_dated = true;
    return (struct plcvm_range *)mapping;
}

static struct plcvm_range *map_age(struct plcvm_host *host, const struct plcvm_config *where,
                                   const char *name)
{
    struct mapping *mapping = (struct mapping *)map_variable(host, where, name, PLCVM_FEED);
    if (!mapping)
        return NULL;
    const struct data_type *type = &link_of(host)->hub->types->types.items[mapping->type];
    if ((type->kind != DATA_TIME && type->kind != DATA_LTIME) ||
        mapping->range.size != sizeof(int64_t)) {
        host->reject(host, where, NULL, "%s must be a TIME or LTIME of 64 bits to hold an age",
                     mapping->range.name);
        return NULL;
    }
    mapping->age_tick_ns = type->tick_ns;
    return &mapping->range;
}

static struct plcvm_range *map_quality(struct plcvm_host *host, const struct plcvm_config *where,
                                       const char *name, uint8_t when_failed)
{
    struct mapping *mapping = (struct mapping *)map_variable(host, where, name, PLCVM_FEED);
    if (!mapping)
        return NULL;
    if (mapping->range.kind > PLCVM_INTEGER) {
        host->reject(host, where, NULL, "%s is neither a BOOL nor an integer", mapping->range.name);
        return NULL;
    }
    mapping->is_quality = true;
    mapping->when_failed = mapping->range.kind == PLCVM_BOOL ? 0 : when_failed;
    return &mapping->range;
}

static bool fits(struct plcvm_host *host, const struct plcvm_range *range, const uint8_t *data)
{
    const struct program *types = link_of(host)->hub->types;
    const struct mapping *mapping = (const struct mapping *)range;
    if (mapping->type == PROGRAM_NONE)
        return true;
    struct variable value = {.type = step_element_type(types, &types->types.items[mapping->type])};
    if (value.type->kind != DATA_ENUM && value.type->kind != DATA_SUBRANGE)
        return true;
    for (; value.offset < range->size; value.offset += mapping->unit_bits / 8)
        if (!value_check_key_fits(types, &value, value_check_key(types, &value, data)))
            return false;
    return true;
}

void reading_map_health(struct link *link)
{
    struct plcvm_host *host = &link->host;
    const struct plcvm_config *entry = reading_config(link->reading->entry);
    const char *name = NULL;
    if (!host->get_text(host, entry, "health", &name))
        return;
    const struct plcvm_config *where = reading_config(tree_find(link->reading->entry, "health"));
    struct plcvm_address address;
    struct plcvm_range *range = NULL;
    if (*name != '%')
        range = map_variable(host, where, name, PLCVM_FEED);
    else if (host->get_address(host, entry, "health", &address))
        range = map_image(host, where, address, 1, PLCVM_FEED);
    if (range && range->kind > PLCVM_INTEGER)
        host->reject(host, entry, "health", "%s is neither a BOOL nor an integer", range->name);
    link->health_mapping = (struct mapping *)range;
}

void link_offer_mapping(struct plcvm_host *host)
{
    host->map_image = map_image;
    host->map_variable = map_variable;
    host->map_values = map_values;
    host->map_incoming = map_incoming;
    host->map_dated = map_dated;
    host->fits = fits;
    host->map_age = map_age;
    host->map_quality = map_quality;
}
