/* Builds the JSON schema that the request hmi.schema.get returns. */
#include <jansson.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "model/symbols/value_layout.h"
#include "platform/json/make.h"
#include "platform/json/text.h"
#include "service/hmi/builder.h"

enum {
    MAX_CHOICES = 256
};

#define COMPARE(left, right) (((left) > (right)) - ((left) < (right)))

static int compare_widgets(const void *left_pointer, const void *right_pointer)
{
    const struct hmi_widget *left = left_pointer;
    const struct hmi_widget *right = right_pointer;
    const double orders[] = {left->settings.of[WIDGET_KEY_ORDER].number,
                             right->settings.of[WIDGET_KEY_ORDER].number};
    if (orders[0] != orders[1])
        return COMPARE(orders[0], orders[1]);
    if (left->symbol != right->symbol)
        return COMPARE(left->symbol, right->symbol);
    if (left->variable.offset != right->variable.offset)
        return COMPARE(left->variable.offset, right->variable.offset);
    return strcmp(left->path, right->path);
}

static int compare_pages(const void *left_pointer, const void *right_pointer)
{
    const struct hmi_page *left = left_pointer;
    const struct hmi_page *right = right_pointer;
    return left->order != right->order ? COMPARE(left->order, right->order)
                                       : COMPARE(left->position, right->position);
}

/* Pages that the YAML does not list come after those that it does. */
static bool place_on_page(struct hmi_builder *builder, struct hmi_widget *widget)
{
    const char **id = &widget->settings.of[WIDGET_KEY_PAGE].text;
    const struct hmi_page *known = hmi_find_page(builder, *id);
    if (known) {
        *id = known->id;
        return true;
    }
    const int64_t order = text_same_name(*id, HMI_OTHER_PAGE) ? INT64_MAX : INT32_MAX;
    return vector_push(&builder->pages, (struct hmi_page){*id, NULL, order, builder->pages.count});
}

static const char *title_of(const struct hmi_page *page)
{
    if (page->title)
        return page->title;
    if (text_same_name(page->id, HMI_MAIN_PAGE))
        return "Process";
    return text_same_name(page->id, HMI_OTHER_PAGE) ? "Other" : page->id;
}

/* Names the form in which a client is to show and enter a value. */
static const char *form_of(const struct data_type *type)
{
    if (type->kind == DATA_BOOL)
        return "bool";
    if (type->kind == DATA_REAL || type->kind == DATA_LREAL)
        return "real";
    if (type->kind == DATA_TIME || type->kind == DATA_LTIME)
        return "duration";
    if (type->kind >= DATA_BYTE && type->kind <= DATA_LWORD)
        return "bits";
    if (type->kind == DATA_ENUM)
        return "enum";
    if (value_is_text(type->kind))
        return "text";
    return widget_is_quantity(type) ? "integer" : "literal";
}

static json_t *choices_json(const struct program *program, const struct hmi_widget *widget)
{
    const struct data_type *type = widget->variable.type;
    if (!widget->is_allowed || type->kind != DATA_ENUM || type->member_count == 0 ||
        type->member_count > MAX_CHOICES)
        return json_null();
    json_t *choices = json_array();
    for (uint32_t i = 0; i < type->member_count; i++)
        choices = json_make_append(
            choices, json_string(program->members.items[type->first_member + i].name));
    return choices;
}

static json_t *setting_json(const struct widget_setting *setting, enum widget_key key)
{
    if (!setting->text)
        return key == WIDGET_KEY_ORDER ? json_integer(0) : json_null();
    if (key >= WIDGET_KEY_MIN)
        return json_real(setting->number);
    return key >= WIDGET_KEY_ORDER ? json_integer((json_int_t)setting->number)
                                   : json_string(setting->text);
}

static json_t *widget_json(const struct hmi_builder *builder, const struct hmi_widget *widget)
{
    json_t *object = json_pack("{s:s, s:s, s:s, s:s, s:b, s:o}",                          //
                               "id", widget->id,                                          //
                               "path", widget->path,                                      //
                               "type", widget->variable.type->name,                       //
                               "form", form_of(widget->variable.type),                    //
                               "writable", builder->writes_enabled && widget->is_allowed, //
                               "choices", choices_json(builder->program, widget));
    for (enum widget_key key = 0; key < WIDGET_KEY_COUNT; key++) {
        if (json_object_set_new(object, widget_key_name(key),
                                setting_json(&widget->settings.of[key], key)) != 0) {
            json_decref(object);
            return NULL;
        }
    }
    return object;
}

static json_t *schema_json(const struct hmi_builder *builder)
{
    json_t *pages = json_array();
    json_t *widgets = json_array();
    for (uint32_t i = 0; i < builder->pages.count; i++) {
        const struct hmi_page *page = &builder->pages.items[i];
        const uint32_t before = (uint32_t)json_array_size(widgets);
        for (uint32_t n = 0; n < builder->widgets.count; n++)
            if (builder->widgets.items[n].settings.of[WIDGET_KEY_PAGE].text == page->id)
                widgets =
                    json_make_append(widgets, widget_json(builder, &builder->widgets.items[n]));
        if (json_array_size(widgets) > before)
            pages = json_make_append(pages, json_pack("{s:s, s:s, s:I}", "id", page->id, "title",
                                                      title_of(page), "order",
                                                      (json_int_t)json_array_size(pages)));
    }
    return json_pack("{s:s?, s:{s:s, s:s?}, s:b, s:I, s:b, s:o, s:o}",                  //
                     "title", builder->title,                                           //
                     "theme", "style", builder->theme, "accent", builder->accent,       //
                     "writes_enabled", builder->writes_enabled,                         //
                     "trend_span_ms", (json_int_t)(builder->trend_span_ns / NS_PER_MS), //
                     "truncated", builder->is_truncated,                                //
                     "pages", pages,                                                    //
                     "widgets", widgets);
}

const char *hmi_describe(struct hmi_builder *builder)
{
    if (builder->widgets.count > 0)
        qsort(builder->widgets.items, builder->widgets.count, sizeof(struct hmi_widget),
              compare_widgets);
    for (uint32_t i = 0; i < builder->widgets.count; i++)
        if (!place_on_page(builder, &builder->widgets.items[i]))
            return NULL;
    if (builder->pages.count > 0)
        qsort(builder->pages.items, builder->pages.count, sizeof(struct hmi_page), compare_pages);
    json_t *schema = schema_json(builder);
    char *text = json_text_format(schema, JSON_COMPACT);
    const char *copy = text ? arena_copy_text(builder->arena, text, strlen(text)) : NULL;
    free(text);
    json_decref(schema);
    return copy;
}
