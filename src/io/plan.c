#include "io/plan.h"

#include <stdlib.h>
#include <string.h>

#include "base/number_map.h"
#include "base/text.h"
#include "io/safe_check.h"

struct feed {
    struct extent memory;
    uint16_t users;
    const struct mapping *mapping;
};

static bool refuse_mapping(const struct mapping *mapping, struct error *error)
{
    error_prefix(error, "io %s", mapping->link->host.entry_name);
    tree_locate(mapping->where, error);
    return false;
}

static bool refuse_setting(const char *section, const struct setting *setting, struct error *error)
{
    error_prefix(error, "%s", section);
    tree_locate(setting->where, error);
    return false;
}

static bool bind_variables(struct plan *plan, struct error *error)
{
    const struct settings *bindings = &plan->hub->bindings;
    for (uint32_t i = 0; i < bindings->list.count; i++) {
        const struct setting *binding = &bindings->list.items[i];
        if (!atlas_bind(&plan->atlas, binding->name, binding->value, error))
            return refuse_setting("bindings", binding, error);
    }
    return true;
}

/* Sizes of cells may differ: the ranges have none. */
static bool same_type(const struct program *left_program, const struct data_type *left,
                      const struct program *right_program, const struct data_type *right)
{
    if (left->kind != right->kind || left->low != right->low || left->high != right->high ||
        left->tick_ns != right->tick_ns || left->member_count != right->member_count)
        return false;
    if (left->kind == DATA_ARRAY)
        return same_type(left_program, &left_program->types.items[left->element], right_program,
                         &right_program->types.items[right->element]);
    for (uint32_t i = 0; left->kind == DATA_ENUM && i < left->member_count; i++) {
        const struct data_member *a = &left_program->members.items[left->first_member + i];
        const struct data_member *b = &right_program->members.items[right->first_member + i];
        if (a->value != b->value || !text_same_name(a->name, b->name))
            return false;
    }
    return true;
}

static bool check_variable(const struct plan *plan, const struct mapping *mapping,
                           const struct target *target, struct error *error)
{
    const struct program *types = plan->hub->types;
    const struct data_type *before = &types->types.items[mapping->type];
    const struct variable *variable = &target->variable;
    const enum image_area area = place_area(target->extent.first);
    if (!same_type(types, before, plan->atlas.program, variable->type) ||
        target->extent.bits != mapping->extent.bits)
        return error_set(error, NULL,
                         "the type of %s has changed, from %s to %s; that needs a restart of the "
                         "daemon",
                         target->name, before->name, variable->type->name);
    if (mapping->access != PLCVM_OBSERVE && variable->flags & VARIABLE_READ_ONLY)
        return error_set(error, NULL, "%s is read-only", target->name);
    if (mapping->is_incoming && target_is_plain_input(target) != mapping->range.is_fed)
        return error_set(
            error, NULL,
            "%s %s an input (%%I) that is not retained; that needs a restart of the daemon",
            target->name, mapping->range.is_fed ? "is no longer" : "has become");
    if (mapping->access == PLCVM_FEED && (area == IMAGE_OUTPUTS || area == IMAGE_MARKERS))
        return error_set(error, NULL, "%s lies in %s, and would be overwritten in every round",
                         target->name, area == IMAGE_OUTPUTS ? "%Q" : "%M");
    if (mapping->access == PLCVM_FEED && variable->flags & (VARIABLE_RETAIN | VARIABLE_PERSISTENT))
        return error_set(error, NULL, "%s is retained, and would be overwritten in every round",
                         target->name);
    return true;
}

/* `address` receives where in the image the range lies, if it does. */
static bool plan_mapping(struct plan *plan, const struct mapping *mapping, struct extent *address,
                         struct error *error)
{
    *address = mapping->extent;
    if (mapping->type == PROGRAM_NONE)
        return atlas_cover(&plan->atlas, mapping->extent, &plan->steps) ||
               error_out_of_memory(error);
    struct target target;
    if (!atlas_find_values(&plan->atlas, mapping->range.name, &target, error) ||
        !check_variable(plan, mapping, &target, error))
        return false;
    *address = target.extent;
    if (mapping->is_array)
        return atlas_cover_array(&plan->atlas, &target, mapping->extent.first, &plan->steps) ||
               error_out_of_memory(error);
    const struct step step = atlas_variable_step(&plan->atlas, &target, mapping->extent.first);
    return vector_push(&plan->steps.list, step) || error_out_of_memory(error);
}

static void mark(uint8_t *mask, const struct mapping *mapping, struct extent extent)
{
    const struct extent common = extent_common(mapping->extent, extent);
    bits_fill(mask + mapping->image_at, extent_bit(mapping->extent, common.first), common.bits,
              true);
}

static bool plan_mappings(struct plan *plan, struct extent *addresses, struct error *error)
{
    for (uint32_t i = 0; i < plan->hub->mappings.count; i++) {
        const struct mapping *mapping = plan->hub->mappings.items[i];
        const uint32_t first = plan->steps.list.count;
        if (!plan_mapping(plan, mapping, &addresses[i], error))
            return refuse_mapping(mapping, error);
        plan->runs[i] = (struct step_run){first, plan->steps.list.count - first};
        if (place_area(addresses[i].first) != IMAGE_OUTPUTS)
            continue;
        mark(plan->safe_mask, mapping, mapping->extent);
        for (uint32_t at = first; at < plan->steps.list.count; at++)
            mark(plan->kept, mapping, plan->steps.list.items[at].extent);
    }
    return true;
}

/* What follows from where each range lies, and from which tasks write it. */
static bool plan_origins(struct plan *plan, const struct extent *addresses, struct error *error)
{
    static const char letters[IMAGE_AREA_COUNT + 1] = {
        [IMAGE_INPUTS] = 'I', [IMAGE_OUTPUTS] = 'Q', [IMAGE_MARKERS] = 'M'};
    const struct hub *hub = plan->hub;
    plan->areas = calloc((size_t)hub->mappings.count + 1, sizeof *plan->areas);
    bool complete = plan->areas && input_aliases_find(&plan->input_aliases, hub, addresses);
    for (uint32_t i = 0; complete && i < hub->mappings.count; i++) {
        struct mapping *mapping = hub->mappings.items[i];
        plan->areas[i] = letters[place_area(addresses[i].first)];
        complete =
            !mapping->is_dated || round_dates_add(&plan->dates, plan->atlas.program, mapping,
                                                  &plan->steps.list.items[plan->runs[i].first]);
    }
    round_dates_finish(&plan->dates, plan->atlas.program);
    return complete || error_out_of_memory(error);
}

static int compare_feeds(const void *left, const void *right)
{
    const struct feed *a = left;
    const struct feed *b = right;
    if (a->memory.first != b->memory.first)
        return a->memory.first < b->memory.first ? -1 : 1;
    return a->mapping->index < b->mapping->index ? -1 : 1;
}

/* Two halves of one bound variable may well come from two ranges. */
static bool check_overlaps(const struct feed *feeds, uint32_t count, struct error *error)
{
    for (const struct feed *a = feeds; a < feeds + count; a++) {
        for (const struct feed *b = a + 1; b < feeds + count && extents_meet(a->memory, b->memory);
             b++) {
            if (!(a->users & b->users) ||
                (a->mapping->type == PROGRAM_NONE && b->mapping->type == PROGRAM_NONE))
                continue;
            error_format(error, NULL, "%s is fed already, as %s by %s (line %u)",
                         b->mapping->range.name, a->mapping->range.name,
                         a->mapping->link->host.entry_name, a->mapping->where.line);
            return refuse_mapping(b->mapping, error);
        }
    }
    return true;
}

static bool check_retained_input(const struct plan *plan, const struct mapping *mapping,
                                 const struct step *step, struct error *error)
{
    const struct symbol *symbol =
        mapping->type == PROGRAM_NONE
            ? atlas_symbol_at(&plan->atlas, step, VARIABLE_RETAIN | VARIABLE_PERSISTENT)
            : NULL;
    if (!symbol)
        return true;
    error_format(error, NULL, "%s is retained, and the inputs from %s would overwrite it",
                 symbol->name, mapping->range.name);
    return refuse_mapping(mapping, error);
}

static bool check_feeds(const struct plan *plan, struct error *error)
{
    struct feed *feeds = calloc((size_t)plan->steps.list.count + 1, sizeof *feeds);
    if (!feeds)
        return error_out_of_memory(error);
    uint32_t count = 0;
    bool sound = true;
    for (uint32_t i = 0; i < plan->hub->mappings.count; i++) {
        const struct mapping *mapping = plan->hub->mappings.items[i];
        const struct step_run run = plan->runs[i];
        for (uint32_t at = 0; sound && mapping->access == PLCVM_FEED && at < run.count; at++) {
            const struct step *step = &plan->steps.list.items[run.first + at];
            feeds[count++] = (struct feed){step_memory(step), step->users, mapping};
            sound = check_retained_input(plan, mapping, step, error);
        }
    }
    qsort(feeds, count, sizeof *feeds, compare_feeds);
    sound = sound && check_overlaps(feeds, count, error);
    free(feeds);
    return sound;
}

/* One output has many names. `lines` holds where each was set. A part may still differ from the
 * whole, as a bit from its byte. */
static bool check_set_once(struct number_map *lines, const struct target *target,
                           const struct setting *setting, struct error *error)
{
    const uint64_t key = (uint64_t)target->extent.first << 32 | target->extent.bits;
    uint32_t line = 0;
    if (number_map_get(lines, key, &line))
        return error_set(error, NULL, "duplicate output %s, first set on line %u", target->name,
                         line);
    return number_map_put(lines, key, setting->where.line) || error_out_of_memory(error);
}

static bool plan_safe_output(struct plan *plan, const struct setting *setting,
                             const struct extent *addresses, struct number_map *lines,
                             struct error *error)
{
    struct target target;
    if (!atlas_find(&plan->atlas, setting->name, &target, error))
        return false;
    if (place_area(target.extent.first) != IMAGE_OUTPUTS)
        return error_set(error, NULL, "%s is no output (%%Q)", target.name);
    if (!check_set_once(lines, &target, setting, error))
        return false;
    uint8_t *bytes = atlas_parse_value(&plan->atlas, &target, setting->value, NULL, error);
    if (!bytes)
        return error_locate(error, "%s", target.name);
    for (uint32_t i = 0; i < plan->hub->mappings.count; i++) {
        const struct mapping *mapping = plan->hub->mappings.items[i];
        const struct extent common = extent_common(addresses[i], target.extent);
        bits_copy(plan->safe_values + mapping->image_at,
                  mapping->extent.first % 8 + common.first - addresses[i].first, bytes,
                  extent_bit(target.extent, common.first), common.bits);
    }
    free(bytes);
    return true;
}

static bool plan_safe_outputs(struct plan *plan, const struct extent *addresses,
                              struct error *error)
{
    const struct settings *outputs = &plan->hub->safe_outputs;
    struct number_map lines = {0};
    bool sound = true;
    for (uint32_t i = 0; sound && i < outputs->list.count; i++)
        sound = plan_safe_output(plan, &outputs->list.items[i], addresses, &lines, error) ||
                refuse_setting("safe_outputs", &outputs->list.items[i], error);
    number_map_free(&lines);
    uint32_t misfit = 0;
    return sound && (safe_check(&plan->atlas, outputs, &misfit, error) ||
                     refuse_setting("safe_outputs", &outputs->list.items[misfit], error));
}

static bool check_layout(const struct hub *hub, const struct program *program, struct error *error)
{
    if (program->separate_areas == hub->separate_areas || hub->mappings.count == 0)
        return true;
    return error_set(error, NULL,
                     "the new program has another layout of the process image; that needs a "
                     "restart of the daemon");
}

static bool fill(struct plan *plan, const struct program *program, struct error *error)
{
    const struct hub *hub = plan->hub;
    struct extent *addresses = calloc((size_t)hub->mappings.count + 1, sizeof *addresses);
    plan->runs = calloc((size_t)hub->mappings.count + 1, sizeof *plan->runs);
    plan->kept = calloc((size_t)hub->image_size + 1, 3);
    if (!addresses || !plan->runs || !plan->kept) {
        free(addresses);
        return error_out_of_memory(error);
    }
    plan->safe_values = plan->kept + hub->image_size;
    plan->safe_mask = plan->safe_values + hub->image_size;
    const bool filled = check_layout(hub, program, error) &&
                        atlas_init(&plan->atlas, program, error) && bind_variables(plan, error) &&
                        plan_mappings(plan, addresses, error) && check_feeds(plan, error) &&
                        plan_origins(plan, addresses, error) &&
                        plan_safe_outputs(plan, addresses, error);
    free(addresses);
    return filled;
}

/* With the hub's mutex held, as in the next. */
static void leave_hub(const struct plan *plan)
{
    struct plan **link = &plan->hub->plans;
    while (*link && *link != plan)
        link = &(*link)->next;
    if (*link)
        *link = plan->next;
}

static void put_in_use(struct plan *plan)
{
    struct hub *hub = plan->hub;
    leave_hub(plan);
    plan->next = hub->plans;
    hub->plans = plan;
    memcpy(hub->safe_values, plan->safe_values, hub->image_size);
    memcpy(hub->safe_mask, plan->safe_mask, hub->image_size);
    for (uint32_t i = 0; i < hub->mappings.count; i++)
        atomic_store(&hub->mappings.items[i]->area, plan->areas[i]);
    for (uint32_t i = 0; i < hub->links.count; i++) {
        struct link *link = hub->links.items[i];
        bool has_outputs = false;
        for (uint32_t at = 0; at < link->mappings.count; at++) {
            const struct mapping *mapping = link->mappings.items[at];
            has_outputs |= mapping->access & PLCVM_OBSERVE && plan->safe_mask[mapping->image_at];
        }
        atomic_store(&link->has_outputs, has_outputs);
    }
}

const struct plan *plan_in_use(struct hub *hub)
{
    pthread_mutex_lock(&hub->mutex);
    const struct plan *plan = hub->plans;
    pthread_mutex_unlock(&hub->mutex);
    return plan;
}

static void follow(struct attachment *attachment, struct attachment *previous)
{
    (void)previous;
    struct plan *plan = (struct plan *)attachment;
    pthread_mutex_lock(&plan->hub->mutex);
    put_in_use(plan);
    pthread_mutex_unlock(&plan->hub->mutex);
}

static void destroy(struct attachment *attachment)
{
    struct plan *plan = (struct plan *)attachment;
    pthread_mutex_lock(&plan->hub->mutex);
    leave_hub(plan);
    pthread_mutex_unlock(&plan->hub->mutex);
    force_table_destroy(plan->offered_forces);
    atlas_free(&plan->atlas);
    free(plan->steps.list.items);
    range_checks_free(&plan->checks);
    free(plan->unassigned.list.items);
    free(plan->runs);
    free(plan->areas);
    free(plan->input_aliases.list.items);
    free(plan->dates.sources.items);
    free(plan->kept);
    free(plan);
}

/* From here on, a force that is added or released reaches this plan too. */
static bool join_hub(struct plan *plan, struct error *error)
{
    struct hub *hub = plan->hub;
    pthread_mutex_lock(&hub->mutex);
    struct force_table *forces = force_table_create(plan, error);
    if (forces)
        force_table_offer(plan, forces);
    if (forces && hub->plans) {
        plan->next = hub->plans->next;
        hub->plans->next = plan;
    } else if (forces) {
        put_in_use(plan);
    }
    pthread_mutex_unlock(&hub->mutex);
    return forces != NULL;
}

bool hub_check(struct hub *hub, const struct program *program, struct error *error)
{
    struct plan *plan = calloc(1, sizeof *plan);
    if (!plan)
        return error_out_of_memory(error);
    plan->hub = hub;
    const bool fits = fill(plan, program, error);
    destroy(&plan->attachment);
    return fits;
}

bool hub_attach(struct hub *hub, struct application *application, struct error *error)
{
    struct plan *plan = calloc(1, sizeof *plan);
    if (!plan)
        return error_out_of_memory(error);
    plan->attachment =
        (struct attachment){.take_over = plan_take_over, .follow = follow, .destroy = destroy};
    plan->hub = hub;
    plan->application = application;
    if (!fill(plan, application->program, error) || !range_checks_init(plan, error) ||
        !unassigned_outputs_find(plan, error) || !join_hub(plan, error)) {
        destroy(&plan->attachment);
        return false;
    }
    plan_open_port(plan);
    application->attachments[ATTACHMENT_IO] = &plan->attachment;
    for (uint32_t i = 0; i < application->program->resources.count; i++)
        scheduler_connect(application->schedulers[i], &plan->port);
    return true;
}
