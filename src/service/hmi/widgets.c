/* Walks the program's variables and makes widgets for them. It does so in passes of falling
 * importance, so that a limit cuts off what matters least. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "core/runtime/request.h"
#include "model/symbols/symbols_path.h"
#include "service/hmi/builder.h"

enum {
    MAX_STEPS = 200000,          /* in one pass; nested types can have countless paths */
    MAX_AUTOMATIC_ELEMENTS = 16, /* a longer array gets no automatic widgets */
    MAX_AUTOMATIC_BYTES = 1024,
    MAX_SETTINGS = 32, /* in one declaration; more than any compiler writes */
};

enum pass {
    PASS_ALLOWED,   /* one variable of the YAML that the HMI may write */
    PASS_DESCRIBED, /* one variable of the YAML that it may only show */
    PASS_ANNOTATED,
    PASS_SCALARS, /* automatic widgets for plain variables */
    PASS_PARTS,   /* automatic widgets for members and elements */
};

/* The settings that apply at one step of a path, including those inherited from the enclosing
 * variables. */
struct scope {
    struct widget_settings source; /* from the annotations */
    struct widget_settings yaml;
    const struct hmi_entry *entry; /* the innermost so far, or NULL */
    bool is_chosen;
    bool has_mistake;
};

struct walk {
    struct hmi_builder *builder;
    /* For each symbol and each member, the index plus 1 of its first annotation, or 0 if it has
     * none. */
    uint32_t *of_symbol;
    uint32_t *of_member;
    bool *holds_annotations; /* for each type, at any depth */

    enum pass pass;
    const struct hmi_entry *target; /* the entry that is sought in the first two passes */
    uint32_t symbol;
    uint32_t steps_left;
    uint32_t automatic_count;
    uint32_t bytes;
    bool has_failed;
};

static bool index_annotations(struct walk *walk)
{
    const struct program *program = walk->builder->program;
    walk->of_symbol = calloc((size_t)program->symbols.count + 1, sizeof *walk->of_symbol);
    walk->of_member = calloc((size_t)program->members.count + 1, sizeof *walk->of_member);
    walk->holds_annotations = calloc((size_t)program->types.count + 1, sizeof(bool));
    if (!walk->of_symbol || !walk->of_member || !walk->holds_annotations)
        return error_out_of_memory(walk->builder->error);
    for (uint32_t i = program->annotations.count; i > 0; i--) {
        const struct annotation *annotation = &program->annotations.items[i - 1];
        (annotation->is_member ? walk->of_member : walk->of_symbol)[annotation->index] = i;
    }
    for (uint32_t i = 0; i < program->types.count && program->annotations.count > 0; i++) {
        const struct data_type *type = &program->types.items[i];
        bool holds = type->kind == DATA_ARRAY && walk->holds_annotations[type->element];
        const bool has_members = type->kind == DATA_STRUCT || type->kind == DATA_BLOCK;
        for (uint32_t n = 0; has_members && !holds && n < type->member_count; n++)
            holds = walk->of_member[type->first_member + n] ||
                    walk->holds_annotations[program->members.items[type->first_member + n].type];
        walk->holds_annotations[i] = holds;
    }
    return true;
}

static bool holds_annotations(const struct walk *walk, const struct data_type *type)
{
    return walk->holds_annotations[type - walk->builder->program->types.items];
}

static void overlay(struct widget_settings *settings, const struct widget_settings *above)
{
    for (size_t key = 0; key < WIDGET_KEY_COUNT; key++)
        if (above->of[key].text)
            settings->of[key] = above->of[key];
}

static bool is_hidden(const struct widget_settings *settings)
{
    return settings->of[WIDGET_KEY_WIDGET].number == WIDGET_HIDDEN;
}

/* Applies the annotations of one declaration. A member's annotation is shared by every instance of
 * its type, so the page, the group and `hidden` of the enclosing instance take precedence. */
static void apply_annotations(const struct program *program, uint32_t first,
                              const struct data_type *type, struct scope *scope)
{
    const struct annotation *start = &program->annotations.items[first - 1];
    const uint32_t left = program->annotations.count - (first - 1);
    const struct annotation *end = start + (left < MAX_SETTINGS ? left : MAX_SETTINGS);
    struct widget_settings own = {0};
    /* A setting fails if the compiler marked it as a mistake, or if only a later release knows
     * it. */
    struct error ignored;
    for (const struct annotation *at = start;
         at < end && at->index == start->index && at->is_member == start->is_member; at++)
        scope->has_mistake |= !widget_set(&own, at->key, at->value, type, &ignored);
    if (scope->source.of[WIDGET_KEY_PAGE].text)
        own.of[WIDGET_KEY_PAGE].text = NULL;
    if (scope->source.of[WIDGET_KEY_GROUP].text)
        own.of[WIDGET_KEY_GROUP].text = NULL;
    if (is_hidden(&scope->source))
        own.of[WIDGET_KEY_WIDGET].text = NULL;
    overlay(&scope->source, &own);
    scope->is_chosen = true;
}

static void apply_entry(const struct hmi_builder *builder, const struct symbols_path *path,
                        struct scope *scope)
{
    for (uint32_t i = 0; i < builder->entries.count; i++) {
        const struct hmi_entry *entry = &builder->entries.items[i];
        if (entry->variable.offset == path->variable.offset &&
            entry->variable.type == path->variable.type &&
            strcmp(entry->path, symbols_path_name(path)) == 0) {
            overlay(&scope->yaml, &entry->settings);
            scope->entry = entry;
            scope->is_chosen = true;
        }
    }
}

static void set_default(struct widget_settings *settings, enum widget_key key, const char *text,
                        double number)
{
    if (!settings->of[key].text)
        settings->of[key] = (struct widget_setting){text, number};
}

static enum widget_kind choose_kind(const struct hmi_widget *widget)
{
    const struct widget_setting *of = widget->settings.of;
    const enum widget_kind wanted = (enum widget_kind)of[WIDGET_KEY_WIDGET].number;
    if (wanted != WIDGET_AUTO && widget_kind_suits(wanted, widget->variable.type))
        return wanted;
    if (widget->is_allowed)
        return WIDGET_SETPOINT;
    if (widget->variable.type->kind == DATA_BOOL)
        return WIDGET_INDICATOR;
    return of[WIDGET_KEY_MIN].text && of[WIDGET_KEY_MAX].text ? WIDGET_GAUGE : WIDGET_VALUE;
}

/* Returns false if memory runs out. */
static bool fill_defaults(struct hmi_widget *widget, struct arena *arena)
{
    struct widget_settings *settings = &widget->settings;
    const struct data_type *type = widget->variable.type;
    for (size_t key = WIDGET_KEY_MIN; key < WIDGET_KEY_COUNT && !widget_is_quantity(type); key++)
        settings->of[key].text = NULL;
    if (type->kind == DATA_SUBRANGE) {
        set_default(settings, WIDGET_KEY_MIN, arena_format(arena, "%" PRId64, type->low),
                    (double)type->low);
        set_default(settings, WIDGET_KEY_MAX, arena_format(arena, "%" PRId64, type->high),
                    (double)type->high);
    }
    const enum widget_kind kind = choose_kind(widget);
    settings->of[WIDGET_KEY_WIDGET] = (struct widget_setting){widget_kind_name(kind), kind};
    const char *path = widget->path;
    const char *dot = strrchr(path, '.');
    set_default(settings, WIDGET_KEY_LABEL, dot ? dot + 1 : path, 0);
    set_default(settings, WIDGET_KEY_GROUP,
                dot ? arena_copy_text(arena, path, (size_t)(dot - path)) : "Globals", 0);
    return settings->of[WIDGET_KEY_GROUP].text != NULL;
}

static bool has_widget(const struct hmi_builder *builder, const struct symbols_path *path)
{
    const char *name = symbols_path_name(path);
    for (uint32_t i = 0; i < builder->widgets.count; i++)
        if (text_same_name(builder->widgets.items[i].path, name))
            return true;
    return false;
}

static bool fail(struct walk *walk)
{
    walk->has_failed = true;
    return false;
}

static bool truncate_walk(struct walk *walk)
{
    walk->builder->is_truncated = true;
    return false;
}

/* Adds a widget for a value, unless it is hidden, unwanted or has one already. This and the
 * functions that call it return false to end the pass. */
static bool add_widget(struct walk *walk, const struct symbols_path *path,
                       const struct scope *scope)
{
    struct hmi_builder *builder = walk->builder;
    const struct data_type *type = path->variable.type;
    const struct widget_setting *yaml = scope->yaml.of;
    struct hmi_widget widget = {
        .variable = path->variable,
        .settings = scope->source,
        .is_allowed = scope->entry && scope->entry->allowed,
        .is_chosen = scope->is_chosen,
        .has_doubtful_bounds = scope->has_mistake && widget_is_quantity(type) &&
                               !(yaml[WIDGET_KEY_MIN].text && yaml[WIDGET_KEY_MAX].text),
        .symbol = walk->symbol,
    };
    overlay(&widget.settings, &scope->yaml);
    const bool suits_automatic = type->kind != DATA_POINTER && type->size <= MAX_AUTOMATIC_BYTES;
    if (is_hidden(&widget.settings) || path->cut ||
        !(widget.is_chosen || (walk->pass >= PASS_SCALARS && suits_automatic)) ||
        has_widget(builder, path))
        return true;
    if (builder->widgets.count == HMI_MAX_WIDGETS || type->size > REQUEST_MAX_BYTES - walk->bytes ||
        (!widget.is_chosen && walk->automatic_count++ >= HMI_MAX_AUTOMATIC))
        return truncate_walk(walk);
    walk->bytes += type->size;
    const char *name = symbols_path_name(path);
    widget.path = arena_copy_text(builder->arena, name, strlen(name));
    widget.id = hmi_id_of(builder->arena, name);
    if (!widget.path || !widget.id || !fill_defaults(&widget, builder->arena) ||
        !vector_push(&builder->widgets, widget))
        return error_out_of_memory(builder->error) || fail(walk);
    if (!scope->entry || widget_check_ranges(&widget.settings, builder->error))
        return true;
    error_prefix(builder->error, "hmi: %s", widget.path);
    const struct hmi_entry *entry = scope->entry;
    tree_locate((entry->described ? entry->described : entry->allowed)->place, builder->error);
    return fail(walk);
}

/* Returns whether the path leads to the target or lies inside it. `*is_inside` tells which. */
static bool meets_target(const struct walk *walk, const struct symbols_path *path, bool *is_inside)
{
    const char *target = walk->target->path;
    /* If the target is a row of an array, such as a[1], its elements continue before the bracket,
     * as in a[1,2]. */
    const bool is_element = target[strlen(target) - 1] == ']';
    const size_t length = strlen(target) - is_element;
    const char *name = symbols_path_name(path);
    *is_inside = path->length >= length;
    if (*is_inside)
        return strncmp(name, target, length) == 0 && strchr(is_element ? ",]" : ".[", name[length]);
    return strncmp(name, target, path->length) == 0 && strchr(".[,]", target[path->length]);
}

static bool walk_path(struct walk *walk, const struct symbols_path *path, uint32_t annotations,
                      struct scope scope);

static bool walk_elements(struct walk *walk, const struct symbols_path *path,
                          const struct scope *scope, bool seeks_target)
{
    const struct data_type *array = path->variable.type;
    const uint32_t size = path->program->types.items[array->element].size;
    uint64_t first = 0;
    uint64_t last = array->size / size - 1;
    if (seeks_target)
        first = last = (walk->target->variable.offset - path->variable.offset) / size;
    else if (!scope->is_chosen && last >= MAX_AUTOMATIC_ELEMENTS)
        return true;
    for (uint64_t position = first; position <= last && position < array->size / size; position++) {
        const struct symbols_path element = symbols_path_element(*path, position);
        if (!walk_path(walk, &element, 0, *scope))
            return false;
    }
    return true;
}

static bool walk_members(struct walk *walk, const struct symbols_path *path, struct scope scope)
{
    const struct data_type *type = path->variable.type;
    /* If a type has annotations, they alone choose which of its members get widgets. */
    scope.is_chosen &= !holds_annotations(walk, type);
    for (uint32_t i = type->first_member; i < type->first_member + type->member_count; i++) {
        const struct symbols_path member =
            symbols_path_member(*path, &path->program->members.items[i]);
        if (!walk_path(walk, &member, walk->of_member[i], scope))
            return false;
    }
    return true;
}

/* The label of an aggregate becomes the default group of its parts. */
static void pass_label_on(struct widget_settings *settings)
{
    set_default(settings, WIDGET_KEY_GROUP, settings->of[WIDGET_KEY_LABEL].text, 0);
    settings->of[WIDGET_KEY_LABEL].text = NULL;
}

static bool walk_path(struct walk *walk, const struct symbols_path *path, uint32_t annotations,
                      struct scope scope)
{
    const struct data_type *type = path->variable.type;
    bool is_inside = true;
    if (walk->target && !meets_target(walk, path, &is_inside))
        return true;
    if (walk->steps_left-- == 0)
        return truncate_walk(walk);
    const bool is_sought =
        walk->target && (!is_inside || path->length == strlen(walk->target->path));
    if (type->size == 0 || (path->variable.flags & VARIABLE_NOT_LISTED && !is_sought))
        return true;
    if (annotations)
        apply_annotations(path->program, annotations, type, &scope);
    apply_entry(walk->builder, path, &scope);
    if (!data_kind_is_aggregate(type->kind))
        return !is_inside || add_widget(walk, path, &scope);

    const bool may_have_widgets =
        walk->pass == PASS_PARTS || scope.is_chosen || holds_annotations(walk, type);
    const bool hides_all =
        is_hidden(scope.yaml.of[WIDGET_KEY_WIDGET].text ? &scope.yaml : &scope.source);
    if (is_inside && (walk->pass == PASS_SCALARS || !may_have_widgets || hides_all))
        return true;
    pass_label_on(&scope.source);
    pass_label_on(&scope.yaml);
    return type->kind == DATA_ARRAY ? walk_elements(walk, path, &scope, !is_inside)
                                    : walk_members(walk, path, scope);
}

static void run_pass(struct walk *walk, enum pass pass, const struct hmi_entry *target)
{
    const struct program *program = walk->builder->program;
    char buffer[SYMBOLS_NAME_MAX];
    walk->pass = pass;
    walk->target = target;
    walk->steps_left = target ? MAX_STEPS / 10 : MAX_STEPS + program->symbols.count;
    for (walk->symbol = 0; walk->symbol < program->symbols.count && !walk->has_failed;
         walk->symbol++) {
        const struct symbol *symbol = &program->symbols.items[walk->symbol];
        if (target && !text_starts_with_name(target->path, symbol->name))
            continue;
        const struct symbols_path path = symbols_path_of(program, symbol, buffer);
        if (!walk_path(walk, &path, walk->of_symbol[walk->symbol], (struct scope){0}))
            break;
    }
}

static bool add_allowed(struct walk *walk, const struct hmi_entry *entry)
{
    struct hmi_builder *builder = walk->builder;
    const uint32_t index = builder->widgets.count;
    run_pass(walk, PASS_ALLOWED, entry);
    if (walk->has_failed)
        return false;
    if (builder->widgets.count == index)
        return tree_error(builder->error, entry->allowed->place,
                          "hmi.write.allow: %s has no widget: it is hidden, or too large",
                          entry->path);
    return !builder->widgets.items[index].has_doubtful_bounds ||
           tree_error(builder->error, entry->allowed->place,
                      "hmi.write.allow: the @hmi annotation of %s has a mistake, so its bounds are "
                      "in doubt; see plcvmc's warning, or set min and max under hmi.widgets",
                      entry->path);
}

static bool run_passes(struct walk *walk)
{
    struct hmi_builder *builder = walk->builder;
    for (uint32_t i = 0; i < builder->entries.count; i++)
        if (builder->entries.items[i].allowed && !add_allowed(walk, &builder->entries.items[i]))
            return false;
    for (uint32_t i = 0; i < builder->entries.count; i++)
        if (!builder->entries.items[i].allowed)
            run_pass(walk, PASS_DESCRIBED, &builder->entries.items[i]);
    if (builder->program->annotations.count > 0)
        run_pass(walk, PASS_ANNOTATED, NULL);
    const bool has_chosen = builder->widgets.count > 0;
    if (builder->is_automatic) {
        run_pass(walk, PASS_SCALARS, NULL);
        run_pass(walk, PASS_PARTS, NULL);
    }
    for (uint32_t i = 0; i < builder->widgets.count; i++) {
        struct hmi_widget *widget = &builder->widgets.items[i];
        set_default(&widget->settings, WIDGET_KEY_PAGE,
                    has_chosen && !widget->is_chosen ? HMI_OTHER_PAGE : HMI_MAIN_PAGE, 0);
    }
    return !walk->has_failed;
}

bool hmi_find_widgets(struct hmi_builder *builder)
{
    struct walk walk = {.builder = builder};
    const bool found = index_annotations(&walk) && run_passes(&walk);
    free(walk.of_symbol);
    free(walk.of_member);
    free(walk.holds_annotations);
    return found;
}
