/* The reference evaluator's strings, as wide C strings. Reals, literals and times are converted by
 * the functions in src/base. */
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <wchar.h>

#include "base/bytes.h"
#include "base/encoding.h"
#include "base/literal.h"
#include "base/real_text.h"
#include "reference.h"
#include "suite.h"

enum {
    LONGEST = REAL_TEXT_MAX
};

static int64_t decode(struct datum string, uint32_t width, wchar_t text[LONGEST])
{
    if (string.size >= LONGEST)
        ck_abort_msg("the reference evaluator takes only short strings");
    wmemset(text, 0, LONGEST);
    for (uint32_t i = 0; i < string.size / width; i++)
        text[i] = (wchar_t)bytes_load(string.bytes + i * width, width);
    return (int64_t)wcslen(text);
}

static uint64_t encode(struct datum string, uint32_t width, const wchar_t *text)
{
    uint32_t at = 0;
    for (; *text && at + width < string.size; at += width, text++)
        bytes_store(string.bytes + at, width, width == 1 && *text > 0xFF ? '?' : (uint64_t)*text);
    bytes_store(string.bytes + at, width, 0);
    return 0;
}

static uint64_t recode(struct datum string, uint32_t width, wchar_t *text)
{
    for (wchar_t *at = text; *at; at++)
        *at = (wchar_t)(width == 1 ? encoding_to_windows_1252((uint32_t)*at)
                                   : encoding_from_windows_1252((uint8_t)*at));
    return encode(string, width, text);
}

static int64_t clamp(struct datum integer, int64_t low, int64_t high)
{
    const int64_t value = (int64_t)integer.bits;
    if (value > high || (value < 0 && !scalar_is_signed(integer.scalar)))
        return high;
    return value < low ? low : value;
}

static enum time_form form_of(struct datum constant)
{
    return constant.bits > TIME_FORM_DATE_AND_TIME ? TIME_FORM_DURATION
                                                   : (enum time_form)constant.bits;
}

static uint64_t format(enum opcode opcode, const struct datum *operands)
{
    const struct datum number = operands[1];
    char text[LONGEST];
    wchar_t wide[LONGEST];
    if (opcode == OP_STR_FORMAT_TIME)
        time_text_format_in_units(form_of(operands[2]), (int64_t)number.bits, text);
    else if (scalar_is_real(number.scalar))
        real_text_format(reference_real(number), number.scalar == SCALAR_F32, text);
    else if (scalar_is_signed(number.scalar))
        snprintf(text, sizeof text, "%" PRId64, (int64_t)number.bits);
    else
        snprintf(text, sizeof text, "%" PRIu64, number.bits);
    swprintf(wide, LONGEST, L"%s", text);
    return encode(operands[0], 1, wide);
}

static uint64_t parse_decimal(const char *text, enum scalar scalar)
{
    const bool is_signed = scalar_is_signed(scalar);
    char *end = NULL;
    errno = 0;
    const uint64_t value = is_signed ? (uint64_t)strtoll(text, &end, 10) : strtoull(text, &end, 10);
    const bool fits = errno == 0 && (is_signed || text[0] != '-') &&
                      bytes_extend(value, scalar_size(scalar), is_signed) == value;
    return fits && *end == '\0' ? value : 0;
}

/* Parses the longest prefix of the text that is a number. */
static uint64_t scan(const char *text, size_t shortest, enum scalar scalar)
{
    uint64_t result = 0;
    for (size_t length = shortest; length <= strlen(text); length++) {
        double real = 0;
        struct literal_integer integer = {0};
        if (scalar_is_real(scalar) && real_text_parse(text, length, scalar == SCALAR_F32, &real))
            result = reference_real_bits(scalar, real);
        if (scalar_is_integer(scalar) &&
            literal_parse_integer(text, length, &integer) != LITERAL_MALFORMED)
            result = literal_integer_bits(integer);
    }
    return result;
}

static uint64_t parse(enum opcode opcode, const struct datum *operands)
{
    static const char spaces[] = " \t\n\v\f\r";
    const enum scalar scalar = operands[0].scalar;
    char whole[LONGEST];
    snprintf(whole, sizeof whole, "%.*s", (int)operands[1].size, (const char *)operands[1].bytes);
    char *text = whole + strspn(whole, spaces);
    size_t length = strlen(text);
    while (length > 0 && strchr(spaces, text[length - 1]))
        text[--length] = '\0';
    if (opcode == OP_STR_PARSE_TIME) {
        struct error error;
        int64_t ns = 0;
        return time_text_parse(form_of(operands[2]), text, length, &ns, &error) ? (uint64_t)ns : 0;
    }
    if (opcode == OP_STR_PARSE && scalar_is_integer(scalar))
        return parse_decimal(text, scalar);
    int type_length = 0;
    if (opcode == OP_STR_SCAN)
        (void)sscanf(text, "%*[A-Za-z]#%n", &type_length);
    return scan(text + type_length, opcode == OP_STR_PARSE ? length : 0, scalar);
}

/* The characters from `begin` up to `end`, counted from 0. */
struct span {
    int64_t begin;
    int64_t end;
};

static struct span span_of(enum opcode opcode, const struct datum *operands, int64_t length)
{
    switch (opcode) {
    case OP_STR_COPY:
        return (struct span){0, length};
    case OP_STR_CONCAT:
        return (struct span){length, length};
    case OP_STR_LEFT:
        return (struct span){0, clamp(operands[2], 0, length)};
    case OP_STR_RIGHT:
        return (struct span){length - clamp(operands[2], 0, length), length};
    case OP_STR_INSERT:
        return (struct span){clamp(operands[3], 0, length), clamp(operands[3], 0, length)};
    case OP_STR_MID:
    case OP_STR_DELETE:
    case OP_STR_REPLACE: {
        const struct datum *count = &operands[opcode == OP_STR_REPLACE ? 3 : 2];
        const int64_t begin = clamp(count[1], 1, length + 1) - 1;
        return (struct span){begin, begin + clamp(*count, 0, length - begin)};
    }
    default:
        ck_abort_msg("the reference evaluator lacks %s", opcode_info(opcode)->name);
        return (struct span){0};
    }
}

uint64_t reference_string(const struct instruction *instruction, const struct datum *operands)
{
    const enum opcode opcode = instruction->opcode;
    const uint32_t width = scalar_size(instruction->type);
    if (opcode == OP_STR_FORMAT || opcode == OP_STR_FORMAT_TIME)
        return format(opcode, operands);
    if (opcode == OP_STR_PARSE || opcode == OP_STR_SCAN || opcode == OP_STR_PARSE_TIME)
        return parse(opcode, operands);

    wchar_t first[LONGEST];
    wchar_t second[LONGEST] = L"";
    const int64_t length = decode(operands[1], opcode == OP_STR_RECODE ? 3 - width : width, first);
    if (opcode_info(opcode)->roles[2] == 's')
        decode(operands[2], width, second);
    if (opcode == OP_STR_RECODE)
        return recode(operands[0], width, first);
    if (opcode == OP_STR_LENGTH)
        return (uint64_t)length;
    if (opcode == OP_STR_COMPARE)
        return wcscmp(first, second) < 0 ? UINT64_MAX : wcscmp(first, second) > 0;
    if (opcode == OP_STR_FIND)
        return second[0] && wcsstr(first, second) ? (uint64_t)(wcsstr(first, second) - first) + 1
                                                  : 0;

    /* The rest either keep a span, or put the second string in its place. */
    const struct span span = span_of(opcode, operands, length);
    wchar_t result[2 * LONGEST] = L"";
    if (opcode == OP_STR_COPY || opcode == OP_STR_LEFT || opcode == OP_STR_RIGHT ||
        opcode == OP_STR_MID)
        wcsncat(result, first + span.begin, (size_t)(span.end - span.begin));
    else
        wcscat(wcscat(wcsncat(result, first, (size_t)span.begin), second), first + span.end);
    return encode(operands[0], width, result);
}
