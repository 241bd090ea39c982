#include "model/symbols/value_layout.h"

#include <inttypes.h>
#include <stdio.h>

static const struct {
    const char *prefix;
    enum time_form form;
} time_kinds[DATA_KIND_COUNT] = {
    [DATA_TIME] = {"T", TIME_FORM_DURATION},     [DATA_LTIME] = {"LTIME", TIME_FORM_DURATION},
    [DATA_DATE] = {"D", TIME_FORM_DATE},         [DATA_LDATE] = {"LDATE", TIME_FORM_DATE},
    [DATA_TOD] = {"TOD", TIME_FORM_TIME_OF_DAY}, [DATA_LTOD] = {"LTOD", TIME_FORM_TIME_OF_DAY},
    [DATA_DT] = {"DT", TIME_FORM_DATE_AND_TIME}, [DATA_LDT] = {"LDT", TIME_FORM_DATE_AND_TIME},
};

const struct data_type *value_base_type(const struct program *program, const struct data_type *type)
{
    while (type->kind == DATA_ENUM || type->kind == DATA_SUBRANGE)
        type = &program->types.items[type->element];
    return type;
}

enum scalar value_scalar(const struct program *program, const struct data_type *type)
{
    if (data_kind_is_time(type->kind) && type->size < sizeof(int64_t))
        return type->kind == DATA_TIME ? SCALAR_I32 : SCALAR_U32;
    return data_kind_scalar(value_base_type(program, type)->kind);
}

uint32_t value_character_size(const struct data_type *type)
{
    return type->kind == DATA_WCHAR || type->kind == DATA_WSTRING ? 2 : 1;
}

uint32_t value_capacity(const struct data_type *type)
{
    return type->kind == DATA_CHAR || type->kind == DATA_WCHAR ? 1 : (uint32_t)type->high;
}

enum time_form value_time_form(enum data_kind kind)
{
    return time_kinds[kind].form;
}

void value_time_text(const struct data_type *type, int64_t ticks, char out[VALUE_TIME_TEXT_MAX])
{
    const char *prefix = time_kinds[type->kind].prefix;
    const enum time_form form = value_time_form(type->kind);
    int64_t ns = 0;
    if (!__builtin_mul_overflow(ticks, type->tick_ns, &ns)) {
        char text[TIME_TEXT_MAX];
        time_text_format(form, ns, text);
        snprintf(out, VALUE_TIME_TEXT_MAX, "%s#%s", prefix, text);
    } else if (form == TIME_FORM_DURATION && type->tick_ns == NS_PER_MS) {
        snprintf(out, VALUE_TIME_TEXT_MAX, "%s#%" PRId64 "ms", prefix, ticks);
    } else { /* past 292 years there is no valid literal, so show the exact product */
        snprintf(out, VALUE_TIME_TEXT_MAX, "%s#%" PRId64 "*%" PRId64 "ns", prefix, ticks,
                 type->tick_ns);
    }
}
