#include "language/check/annotations.h"

#include "language/checked/variables.h"
#include "model/program/widget.h"

/* A pointer whose target is still to be looked at. Following it at once could nest without limit.
 */
struct pending_pointer {
    struct pending_pointer *next;
    const struct type *type;
};

struct search {
    struct checker *checker;
    struct pending_pointer *pointers;
};

static struct entity_setting **add(struct checker *checker, struct entity_setting **end,
                                   const char *key, const char *value)
{
    *end = checker_new(checker, struct entity_setting);
    **end = (struct entity_setting){.key = key, .value = value};
    return &(*end)->next;
}

static void check_variable(struct checker *checker, struct entity *variable)
{
    const struct ast_annotation *written =
        variable->declaration ? variable->declaration->annotation : NULL;
    if (!written || variable->settings)
        return;
    const struct data_type type = {.name = variable->type->name,
                                   .kind = (uint8_t)variable->type->kind};
    struct widget_settings settings = {0};
    struct error error;
    bool has_mistake = written->is_cut_short;
    for (const struct ast_setting *setting = written->settings; setting; setting = setting->next) {
        if (!widget_set(&settings, setting->key, setting->value, &type, &error)) {
            report_warning(checker, WARNING_HMI, setting->span, "@hmi: %s", error.message);
            has_mistake = true;
        }
    }
    if (!widget_check_ranges(&settings, &error)) {
        report_warning(checker, WARNING_HMI, written->span, "@hmi: %s", error.message);
        for (size_t key = WIDGET_KEY_MIN; key < WIDGET_KEY_COUNT; key++)
            settings.of[key].text = NULL;
        has_mistake = true;
    }
    struct entity_setting **end = &variable->settings;
    for (enum widget_key key = 0; key < WIDGET_KEY_COUNT; key++)
        if (settings.of[key].text)
            end = add(checker, end, widget_key_name(key), settings.of[key].text);
    if (has_mistake)
        end = add(checker, end, WIDGET_MISTAKE_KEY, "");
    if (!variable->settings) /* a bare @hmi still puts its variable on the page */
        add(checker, end, widget_key_name(WIDGET_KEY_WIDGET), widget_kind_name(WIDGET_AUTO));
}

static void check_type(struct search *search, struct type *type);

static void check_member(struct entity *member, const char *method, void *data)
{
    (void)method;
    struct search *search = data;
    check_type(search, member->type);
    check_variable(search->checker, member);
}

static void check_type(struct search *search, struct type *type)
{
    while (type && type->parent)
        type = type->parent;
    if (!type || type->has_checked_annotations)
        return;
    type->has_checked_annotations = true;
    if (type->kind == DATA_POINTER) {
        struct pending_pointer *pointer = checker_new(search->checker, struct pending_pointer);
        *pointer = (struct pending_pointer){search->pointers, type};
        search->pointers = pointer;
        return;
    }
    check_type(search, type->element);
    variables_list_members(type, check_member, search);
}

static void check_symbol(const struct listed_symbol *symbol, void *data)
{
    check_member(symbol->variable, NULL, data);
}

static void check_local(const struct entity *variable, void *data)
{
    check_type(data, variable->type);
}

void annotations_check(struct checker *checker)
{
    const struct checked_program *program = checker->program;
    struct search search = {.checker = checker};
    variables_list_symbols(program, check_symbol, &search);
    for (uint32_t i = 0; i < program->sequences.types.count; i++)
        check_type(&search, program->sequences.types.items[i].variables);
    for (uint32_t i = 0; i < program->reached_count; i++)
        check_type(&search,
                   variables_list_locals(&program->routines.items[i], check_local, &search));
    while (search.pointers) {
        const struct type *pointer = search.pointers->type;
        search.pointers = search.pointers->next;
        check_type(&search, pointer->element);
    }
}
