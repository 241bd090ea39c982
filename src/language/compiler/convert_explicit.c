/* X_TO_Y and TO_Y, between any two elementary types for which it has a meaning. */
#include <math.h>
#include <string.h>

#include "base/real_text.h"
#include "language/compiler/mixed_signs.h"

static struct value whole_number(struct compiler *compiler, int64_t number, struct span span)
{
    return value_integer(compiler->elementary[DATA_LINT], SCALAR_I64, (uint64_t)number, span);
}

static struct value round_to(struct compiler *compiler, struct value real, struct type *type)
{
    if (real.is_constant && fabs(real.real) < 0x1p63) {
        const struct value whole = whole_number(compiler, llrint(real.real), real.span);
        if (value_fits(whole, type_scalar(type)))
            return arithmetic_wrap(compiler, whole, type);
    }
    const struct operand source = value_read(compiler, real);
    return value_computed(
        type, builder_compute(compiler->builder, OP_ROUND, type_scalar(type), source), real.span);
}

/* To whole microseconds unless the type is a long one, or T#1s * REAL#0.1 would outlast T#100ms. */
struct value convert_real_to_time(struct compiler *compiler, struct value nanoseconds,
                                  struct type *type)
{
    struct type *lreal = compiler->elementary[DATA_LREAL];
    if (!nanoseconds.type)
        return nanoseconds;
    if (type_is_long_time(type))
        return round_to(compiler, nanoseconds, type);
    const struct value grain = whole_number(compiler, NS_PER_US, nanoseconds.span);
    const struct value grains =
        round_to(compiler, arithmetic(compiler, OP_DIV, lreal, nanoseconds, grain), type);
    return arithmetic(compiler, OP_MUL, type, grains, grain);
}

static struct value text_constant(struct compiler *compiler, const char *text, struct span span)
{
    const uint32_t length = (uint32_t)strlen(text);
    return value_computed(type_string(compiler, DATA_STRING, length),
                          builder_bytes(compiler->builder, text, length + 1), span);
}

static struct value format(struct compiler *compiler, struct value value)
{
    static const char *const prefixes[] = {"T#",   "LTIME#", "D#",  "LDATE#",
                                           "TOD#", "LTOD#",  "DT#", "LDT#"};
    struct builder *builder = compiler->builder;
    if (value.type->kind == DATA_BOOL)
        return operator_select(compiler, value, text_constant(compiler, "FALSE", value.span),
                               text_constant(compiler, "TRUE", value.span));
    const bool has_separate_sign = mixed_has_separate_sign(value);
    const struct operand source =
        value_read(compiler, has_separate_sign ? mixed_magnitude_of(compiler, value) : value);
    const uint32_t room = value.type->kind == DATA_LREAL ? REAL_TEXT_MAX : 2 * TIME_TEXT_MAX;
    const struct value text =
        value_temporary(compiler, type_string(compiler, DATA_STRING, room), value.span);
    if (data_kind_is_time(value.type->kind)) {
        builder_emit(builder, OP_STR_FORMAT_TIME, SCALAR_U8, text.operand, source,
                     builder_constant(builder, SCALAR_U8, type_time_form(value.type)));
        builder_emit(
            builder, OP_STR_CONCAT, SCALAR_U8, text.operand,
            text_constant(compiler, prefixes[value.type->kind - DATA_TIME], value.span).operand,
            text.operand);
    } else {
        builder_emit(builder, OP_STR_FORMAT, SCALAR_U8, text.operand, source);
    }
    if (has_separate_sign) {
        const struct value plus = text_constant(compiler, "", value.span);
        const struct value sign = operator_select(compiler, mixed_sign_of(compiler, value), plus,
                                                  text_constant(compiler, "-", value.span));
        builder_emit(builder, OP_STR_CONCAT, SCALAR_U8, text.operand, sign.operand, text.operand);
    }
    return value_computed(text.type, text.operand, value.span);
}

/* The first name that has the value, or else its number. */
static struct value format_name(struct compiler *compiler, struct value value)
{
    const struct value text =
        value_temporary(compiler, type_string(compiler, DATA_STRING, NAME_MAX_LENGTH), value.span);
    const struct operand end = builder_label(compiler->builder);
    for (const struct entity *each = value.type->members->first; each; each = each->next) {
        const struct operand next = builder_label(compiler->builder);
        const struct value differs =
            arithmetic(compiler, OP_NE, value.type, value, *each->constant);
        builder_jump_if(compiler->builder, value_read(compiler, differs), true, next);
        value_store(compiler, text, text_constant(compiler, each->name.text, value.span));
        builder_jump(compiler->builder, end);
        builder_place(compiler->builder, next);
    }
    value_store(compiler, text, format(compiler, value));
    builder_place(compiler->builder, end);
    return value_computed(text.type, text.operand, value.span);
}

static struct value text_is(struct compiler *compiler, struct value text, const char *word)
{
    return operator_apply(compiler, OPERATOR_EQ, text, text_constant(compiler, word, text.span),
                          NULL, text.span);
}

static struct value parse(struct compiler *compiler, struct value text, struct type *type)
{
    struct builder *builder = compiler->builder;
    text = convert_to_string(compiler, text, type->kind == DATA_WCHAR);
    if (!text.type)
        return text;
    if (type->kind == DATA_BOOL) {
        const struct value either =
            arithmetic(compiler, OP_OR, type, text_is(compiler, text, "TRUE"),
                       text_is(compiler, text, "true"));
        return arithmetic(compiler, OP_OR, type, either, text_is(compiler, text, "1"));
    }
    const struct operand source = value_read(compiler, text);
    if (type_is_character(type))
        return value_computed(type, operand_field(source, 0, type_scalar(type)), text.span);
    const struct operand result = builder_register(builder, type_scalar(type));
    if (data_kind_is_time(type->kind))
        builder_emit(builder, OP_STR_PARSE_TIME, SCALAR_U8, result, source,
                     builder_constant(builder, SCALAR_U8, type_time_form(type)));
    else
        builder_emit(builder, OP_STR_SCAN, SCALAR_U8, result, source);
    return value_computed(type, result, text.span);
}

static struct value between_times(struct compiler *compiler, struct value value, struct type *type)
{
    const enum time_form to = type_time_form(type);
    if (type_time_form(value.type) != TIME_FORM_DATE_AND_TIME ||
        (to != TIME_FORM_DATE && to != TIME_FORM_TIME_OF_DAY))
        return arithmetic_wrap(compiler, value, type);
    /* The remainder is taken twice, so that it is positive before 1970 too. */
    const struct value day = whole_number(compiler, NS_PER_DAY, value.span);
    value = value_snapshot(compiler, value);
    struct value clock =
        arithmetic(compiler, OP_ADD, type, arithmetic(compiler, OP_MOD, type, value, day), day);
    clock = arithmetic(compiler, OP_MOD, type, clock, day);
    return to == TIME_FORM_DATE ? arithmetic(compiler, OP_SUB, type, value, clock) : clock;
}

static struct value from_time(struct compiler *compiler, struct value value, struct type *type)
{
    if (data_kind_is_time(type->kind))
        return between_times(compiler, value, type);
    const struct value tick = whole_number(compiler, type_tick_ns(value.type), value.span);
    if (type_is_real(type))
        return convert_to_real(
            compiler, arithmetic(compiler, OP_DIV, compiler->elementary[DATA_LREAL], value, tick),
            type);
    return arithmetic_wrap(compiler, arithmetic(compiler, OP_DIV, tick.type, value, tick), type);
}

static struct value to_time(struct compiler *compiler, struct value value, struct type *type)
{
    const struct value tick = whole_number(compiler, type_tick_ns(type), value.span);
    if (type_is_real(value.type))
        return convert_real_to_time(
            compiler, arithmetic(compiler, OP_MUL, compiler->elementary[DATA_LREAL], value, tick),
            type);
    return arithmetic(compiler, OP_MUL, type, value, tick);
}

struct value convert_explicitly(struct compiler *compiler, struct value value, struct type *type)
{
    const struct type *from = value.type;
    if (!from)
        return value;
    if (data_kind_is_aggregate(from->kind)) {
        report(compiler, value.span, "there is no conversion from %s to %s", from->name,
               type->name);
        return VALUE_ERROR;
    }
    if (type_is_string(type) && from->converts_to_names)
        return convert_to_string(compiler, format_name(compiler, value), type_is_wide(type));
    if (type_is_string(type))
        return convert_to_string(
            compiler,
            type_is_string(from) || type_is_character(from) ? value : format(compiler, value),
            type_is_wide(type));
    if (type_is_string(from))
        return parse(compiler, value, type);
    if (type->kind == DATA_BOOL)
        return arithmetic(compiler, OP_NE, value.type, value,
                          whole_number(compiler, 0, value.span));
    if (data_kind_is_time(from->kind))
        return from_time(compiler, value, type);
    if (data_kind_is_time(type->kind))
        return to_time(compiler, value, type);
    if (type_is_real(type))
        return convert_to_real(compiler, value, type);
    return type_is_real(from) ? round_to(compiler, value, type)
                              : arithmetic_wrap(compiler, value, type);
}
