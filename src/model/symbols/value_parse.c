/* From a literal to a value. */
#include <assert.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/bytes.h"
#include "base/encoding.h"
#include "base/literal.h"
#include "base/real_text.h"
#include "base/text.h"
#include "model/symbols/value.h"
#include "model/symbols/value_layout.h"

#define BLANKS " \t\r\n"

enum {
    QUOTED_MAX = 80, /* bytes of the text that an error repeats */
    DETAIL_MAX = 256,
};

/* What is left to read of the text, and the type it is meant for. */
struct reading {
    const struct program *program;
    const struct data_type *type;
    const char *whole;
    const char *text;
    size_t length;
    struct error *error;
};

static bool refuse(const struct reading *reading, const char *verdict, const char *detail)
{
    return error_set(reading->error, NULL, "'%.*s%s' %s %s: %s", QUOTED_MAX, reading->whole,
                     strlen(reading->whole) > QUOTED_MAX ? "..." : "", verdict, reading->type->name,
                     detail);
}

static bool refuse_shape(const struct reading *reading, const char *expected)
{
    return refuse(reading, "is not a valid", expected);
}

static bool refuse_range(const struct reading *reading, const char *low, const char *high)
{
    char detail[DETAIL_MAX];
    snprintf(detail, sizeof detail, "its range is %s..%s", low, high);
    return refuse(reading, "does not fit", detail);
}

static bool is_word(const struct reading *reading, const char *word)
{
    return text_is_name(reading->text, reading->length, word);
}

static void skip(struct reading *reading, size_t count)
{
    reading->text += count;
    reading->length -= count;
}

static bool take_prefix(struct reading *reading, const char *name, char mark)
{
    const size_t length = strlen(name);
    if (length >= reading->length || reading->text[length] != mark ||
        !text_is_name(reading->text, length, name))
        return false;
    skip(reading, length + 1);
    return true;
}

static bool take_own_prefix(struct reading *reading)
{
    return take_prefix(reading, reading->type->name, '#') ||
           take_prefix(reading, data_kind_name(reading->type->kind), '#');
}

static bool parse_bool(struct reading *reading, uint64_t *bits)
{
    take_own_prefix(reading);
    *bits = is_word(reading, "TRUE") || is_word(reading, "1");
    return *bits || is_word(reading, "FALSE") || is_word(reading, "0") ||
           refuse_shape(reading, "expected TRUE, FALSE, 1 or 0");
}

static bool fits_scalar(struct literal_integer value, enum scalar scalar)
{
    return literal_integer_fits(value, scalar_size(scalar), scalar_is_signed(scalar));
}

static uint64_t scalar_highest(enum scalar scalar)
{
    return UINT64_MAX >> (64 - scalar_size(scalar) * 8 + scalar_is_signed(scalar));
}

static int64_t scalar_lowest(enum scalar scalar)
{
    return scalar_is_signed(scalar) ? -(int64_t)scalar_highest(scalar) - 1 : 0;
}

/* The scalar of the integer type that is named in front, as in INT#5; else SCALAR_NONE. */
static enum scalar take_integer_prefix(struct reading *reading)
{
    if (take_own_prefix(reading))
        return SCALAR_NONE;
    for (enum data_kind kind = DATA_SINT; kind <= DATA_LWORD; kind++)
        if (scalar_is_integer(data_kind_scalar(kind)) &&
            take_prefix(reading, data_kind_name(kind), '#'))
            return data_kind_scalar(kind);
    return SCALAR_NONE;
}

static enum literal_status read_integer(struct reading *reading, struct literal_integer *value)
{
    const enum scalar named = take_integer_prefix(reading);
    *value = (struct literal_integer){0};
    const enum literal_status status =
        take_prefix(reading, "0", 'x') || take_prefix(reading, "0", 'X')
            ? literal_parse_digits(reading->text, reading->length, 16, &value->magnitude)
            : literal_parse_integer(reading->text, reading->length, value);
    return status == LITERAL_OK && named != SCALAR_NONE && !fits_scalar(*value, named)
               ? LITERAL_MALFORMED
               : status;
}

static bool parse_integer(struct reading *reading, uint64_t *bits)
{
    const struct data_type *type = reading->type;
    const enum scalar scalar = value_scalar(reading->program, type);
    const bool subrange = type->kind == DATA_SUBRANGE;
    const int64_t low = subrange ? type->low : scalar_lowest(scalar);
    const uint64_t high = subrange ? (uint64_t)type->high : scalar_highest(scalar);
    const bool is_signed = scalar_is_signed(scalar);

    struct literal_integer value;
    const enum literal_status status = read_integer(reading, &value);
    if (status == LITERAL_MALFORMED)
        return refuse_shape(reading, "expected a whole number, such as 42 or 16#2A");
    *bits = literal_integer_bits(value);
    const bool within = is_signed ? (int64_t)*bits >= low && (int64_t)*bits <= (int64_t)high
                                  : (low < 0 || *bits >= (uint64_t)low) && *bits <= high;
    if (status == LITERAL_OK && fits_scalar(value, scalar) && within)
        return true;
    char bounds[2][sizeof "-9223372036854775808"];
    snprintf(bounds[0], sizeof bounds[0], "%" PRId64, low);
    if (is_signed)
        snprintf(bounds[1], sizeof bounds[1], "%" PRId64, (int64_t)high);
    else
        snprintf(bounds[1], sizeof bounds[1], "%" PRIu64, high);
    return refuse_range(reading, bounds[0], bounds[1]);
}

static bool refuse_enum(const struct reading *reading, const struct data_member *members)
{
    char detail[DETAIL_MAX] = "expected one of";
    for (uint32_t i = 0; i < reading->type->member_count; i++) {
        const size_t used = strlen(detail);
        const bool fits = used + strlen(members[i].name) + sizeof ", , ..." <= sizeof detail;
        snprintf(detail + used, sizeof detail - used, "%s %s", i > 0 ? "," : "",
                 fits ? members[i].name : "...");
        if (!fits)
            break;
    }
    return refuse_shape(reading, detail);
}

static bool parse_enum(struct reading *reading, uint64_t *bits)
{
    const struct data_type *type = reading->type;
    if (type->member_count == 0)
        return parse_integer(reading, bits);
    if (!take_prefix(reading, type->name, '#'))
        take_prefix(reading, type->name, '.');
    struct reading as_number = *reading;
    struct literal_integer number;
    const bool is_number = read_integer(&as_number, &number) == LITERAL_OK &&
                           fits_scalar(number, value_scalar(reading->program, type));
    const struct data_member *members = &reading->program->members.items[type->first_member];
    for (uint32_t i = 0; i < type->member_count; i++) {
        *bits = (uint64_t)members[i].value;
        if (is_word(reading, members[i].name) ||
            (is_number && literal_integer_bits(number) == *bits))
            return true;
    }
    return refuse_enum(reading, members);
}

static bool read_real(const struct reading *reading, bool single, double *value)
{
    char *plain = malloc(reading->length + 1);
    if (!plain)
        return error_out_of_memory(reading->error);
    size_t length = 0;
    for (const char *at = reading->text; at < reading->text + reading->length; at++)
        if (*at != '_' || length == 0 || !text_is_digit(at[-1]) || !text_is_digit(at[1]))
            plain[length++] = *at;
    const bool read = real_text_parse(plain, length, single, value);
    free(plain);
    return read || refuse_shape(reading, "expected a number, such as 6.5 or 1.2e-3");
}

static bool parse_real(struct reading *reading, uint64_t *bits)
{
    const bool single = reading->type->kind == DATA_REAL;
    if (!take_own_prefix(reading))
        take_prefix(reading, single ? "LREAL" : "REAL", '#');
    double value = 0;
    if (!read_real(reading, single, &value))
        return false;
    if (isinf(value) && strpbrk(reading->text, "123456789"))
        return single ? refuse_range(reading, "-3.4028235e38", "3.4028235e38")
                      : refuse_range(reading, "-1.7976931348623157e308", "1.7976931348623157e308");
    const float narrow = (float)value;
    *bits = single ? bytes_load((const uint8_t *)&narrow, sizeof narrow)
                   : bytes_load((const uint8_t *)&value, sizeof value);
    return true;
}

static bool parse_time(struct reading *reading, uint64_t *bits)
{
    const struct data_type *type = reading->type;
    if (!text_same_name(type->name, data_kind_name(type->kind)))
        take_prefix(reading, type->name, '#');
    int64_t ns = 0;
    if (!time_text_parse(value_time_form(type->kind), reading->text, reading->length, &ns,
                         reading->error))
        return false;
    if (ns % type->tick_ns != 0) {
        char detail[DETAIL_MAX];
        snprintf(detail, sizeof detail, "it counts in steps of %s",
                 time_text_duration(type->tick_ns).text);
        return refuse(reading, "is too fine for", detail);
    }
    const enum scalar scalar = value_scalar(reading->program, type);
    const int64_t ticks = ns / type->tick_ns;
    if (ticks < scalar_lowest(scalar) || ticks > (int64_t)scalar_highest(scalar)) {
        char bounds[2][VALUE_TIME_TEXT_MAX];
        value_time_text(type, scalar_lowest(scalar), bounds[0]);
        value_time_text(type, (int64_t)scalar_highest(scalar), bounds[1]);
        return refuse_range(reading, bounds[0], bounds[1]);
    }
    *bits = (uint64_t)ticks;
    return true;
}

/* Gives the value extended to 64 bits. */
static bool parse_scalar(struct reading *reading, uint64_t *bits)
{
    skip(reading, strspn(reading->text, BLANKS));
    while (reading->length > 0 && strchr(BLANKS, reading->text[reading->length - 1]))
        reading->length--;
    const enum data_kind kind = reading->type->kind;
    *bits = 0;
    if (kind == DATA_BOOL)
        return parse_bool(reading, bits);
    if (kind == DATA_ENUM)
        return parse_enum(reading, bits);
    if (kind == DATA_REAL || kind == DATA_LREAL)
        return parse_real(reading, bits);
    if (data_kind_is_time(kind))
        return parse_time(reading, bits);
    return (kind == DATA_POINTER && is_word(reading, "NULL")) || parse_integer(reading, bits);
}

/* Returns the quote that surrounded the text, or 0: then it stands for itself, dollars and all. */
static char take_quotes(struct reading *reading)
{
    struct reading inside = *reading;
    take_own_prefix(&inside);
    const char quote = inside.text[0];
    if ((quote != '\'' && quote != '"') || inside.length < 2 ||
        inside.text[inside.length - 1] != quote)
        return '\0';
    skip(&inside, 1);
    inside.length--;
    *reading = inside;
    return quote;
}

static bool take_character(struct reading *reading, char quote, uint32_t *code)
{
    struct error cause;
    size_t size = 1;
    if (quote == '\0' && reading->text[0] == '$')
        *code = '$';
    else
        size = literal_decode_character(reading->text, reading->length, quote == '"', code, &cause);
    if (size == 0)
        return refuse_shape(reading, cause.message);
    skip(reading, size);
    const bool is_narrow = value_character_size(reading->type) == 1;
    *code = is_narrow ? encoding_to_windows_1252(*code) : *code;
    if (is_narrow && *code > UINT8_MAX)
        return refuse(reading, "does not fit", "it holds only the characters of Windows-1252");
    if (*code == 0 && (reading->type->kind == DATA_STRING || reading->type->kind == DATA_WSTRING))
        return refuse(reading, "does not fit", "a zero character would end it");
    return true;
}

/* Fills zeroed bytes. */
static bool encode_text(struct reading *reading, uint8_t *bytes)
{
    const size_t size = value_character_size(reading->type);
    const uint32_t capacity = value_capacity(reading->type);
    const char quote = take_quotes(reading);
    if (reading->length == 0 && data_kind_scalar(reading->type->kind) != SCALAR_NONE)
        return refuse_shape(reading, "expected one character");
    for (size_t count = 0; reading->length > 0;) {
        uint32_t code = 0;
        if (!take_character(reading, quote, &code))
            return false;
        const bool pair = code > UINT16_MAX;
        if (count + pair >= capacity) {
            char detail[DETAIL_MAX];
            snprintf(detail, sizeof detail, "it holds %" PRIu32 " character%s", capacity,
                     text_plural(capacity));
            return refuse(reading, "is too long for", detail);
        }
        if (pair)
            bytes_store(bytes + size * count++, size, 0xD800 | (code - 0x10000) >> 10);
        bytes_store(bytes + size * count++, size, pair ? 0xDC00 | (code & 0x3FF) : code);
    }
    return true;
}

static bool parse_text(struct reading *reading, uint8_t *bytes)
{
    uint8_t *draft = calloc(1, reading->type->size);
    if (!draft)
        return error_out_of_memory(reading->error);
    const bool encoded = encode_text(reading, draft);
    if (encoded)
        memcpy(bytes, draft, reading->type->size);
    free(draft);
    return encoded;
}

bool value_parse(const struct program *program, const struct variable *variable, const char *text,
                 uint8_t *bytes, struct error *error)
{
    const struct data_type *type = variable->type;
    assert(!data_kind_is_aggregate(type->kind));
    struct reading reading = {program, type, text, text, strlen(text), error};
    if (value_is_text(type->kind))
        return parse_text(&reading, bytes);
    uint64_t bits = 0;
    if (!parse_scalar(&reading, &bits))
        return false;
    if (variable->flags & VARIABLE_BIT)
        bits <<= variable->bit;
    bytes_store(bytes, type->size, bits);
    return true;
}
