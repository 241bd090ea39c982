#include "base/literal.h"

#include <string.h>

#include "base/text.h"
#include "base/vector.h"

enum {
    NO_DIGIT = 16
};

static const struct {
    char letter;
    uint8_t character;
} escapes[] = {{'L', '\n'}, {'N', '\n'}, {'P', '\f'},  {'R', '\r'},
               {'T', '\t'}, {'$', '$'},  {'\'', '\''}, {'"', '"'}};

static unsigned digit_value(char character)
{
    if (text_is_digit(character))
        return (unsigned)(character - '0');
    const unsigned letter = ((unsigned char)character | (unsigned)('a' - 'A')) - 'a';
    return letter < 6 ? letter + 10 : NO_DIGIT;
}

/* Digits with underscores between them. */
struct digits {
    size_t length; /* 0 if there is no digit */
    uint64_t value;
    bool too_large;
};

/* Reads as many digits as the text starts with. */
static inline struct digits take_digits(const char *text, size_t length, unsigned base)
{
    struct digits digits = {0};
    for (size_t i = 0; i < length; i++) {
        const unsigned digit = digit_value(text[i]);
        if (digit >= base && text[i] == '_' && i > 0)
            continue;
        if (digit >= base)
            break;
        /* The first test spares a division for all but huge values. */
        if (digits.value > UINT64_MAX / 16 && digits.value > (UINT64_MAX - digit) / base)
            digits.too_large = true;
        digits.value = digits.value * base + digit;
        digits.length = i + 1;
    }
    return digits;
}

static bool is_base(uint64_t base)
{
    return base == 2 || base == 8 || base == 10 || base == 16;
}

enum literal_status literal_parse_digits(const char *text, size_t length, unsigned base,
                                         uint64_t *value)
{
    const struct digits digits = take_digits(text, length, base);
    if (length == 0 || digits.length < length)
        return LITERAL_MALFORMED;
    if (digits.too_large)
        return LITERAL_TOO_LARGE;
    *value = digits.value;
    return LITERAL_OK;
}

enum literal_status literal_parse_integer(const char *text, size_t length,
                                          struct literal_integer *value)
{
    const char *end = text + length;
    const bool negative = length > 0 && *text == '-';
    text += negative || (length > 0 && *text == '+');
    uint64_t base = 10;
    const char *mark = memchr(text, '#', (size_t)(end - text));
    if (mark) {
        if (literal_parse_digits(text, (size_t)(mark - text), 10, &base) != LITERAL_OK ||
            !is_base(base))
            return LITERAL_MALFORMED;
        text = mark + 1;
        text += text < end && *text == '_'; /* the standard allows 16#_FF */
    }
    uint64_t magnitude = 0;
    const enum literal_status status =
        literal_parse_digits(text, (size_t)(end - text), (unsigned)base, &magnitude);
    if (status == LITERAL_OK)
        *value = (struct literal_integer){magnitude, negative && magnitude != 0};
    return status;
}

struct literal_integer literal_scan_integer(const char *text, size_t length)
{
    const bool negative = length > 0 && *text == '-';
    size_t at = negative || (length > 0 && *text == '+');
    struct digits digits = take_digits(text + at, length - at, 10);
    at += digits.length;
    if (at < length && text[at] == '#' && !digits.too_large && is_base(digits.value)) {
        at++;
        at += at < length && text[at] == '_';
        const struct digits based = take_digits(text + at, length - at, (unsigned)digits.value);
        digits = based.length > 0 ? based : digits;
    }
    const uint64_t magnitude = digits.too_large ? 0 : digits.value;
    return (struct literal_integer){magnitude, negative && magnitude != 0};
}

bool literal_integer_fits(struct literal_integer value, size_t size, bool is_signed)
{
    const uint64_t highest = UINT64_MAX >> (64 - size * 8 + is_signed);
    return value.negative ? is_signed && value.magnitude <= highest + 1
                          : value.magnitude <= highest;
}

size_t literal_decode_character(const char *text, size_t length, bool wide, uint32_t *character,
                                struct error *error)
{
    if (length == 0 || text[0] != '$') {
        const size_t size = text_decode_utf8(text, length, character);
        if (size == 0)
            error_format(error, NULL, "the text is not valid UTF-8");
        return size;
    }
    for (size_t i = 0; length > 1 && i < COUNT_OF(escapes); i++) {
        if (text_lower(text[1]) == text_lower(escapes[i].letter)) {
            *character = escapes[i].character;
            return 2;
        }
    }
    const size_t digits = wide ? 4 : 2;
    uint32_t code = 0;
    for (size_t i = 1; i <= digits; i++) {
        if (i >= length || digit_value(text[i]) == NO_DIGIT) {
            error_format(error, NULL,
                         "a $ must be followed by $, a quote, L, N, P, R, T or %zu hex digits",
                         digits);
            return 0;
        }
        code = code * 16 + digit_value(text[i]);
    }
    *character = code;
    return digits + 1;
}

char literal_escape_letter(uint32_t character)
{
    for (size_t i = 0; character < ' ' && i < COUNT_OF(escapes); i++)
        if (escapes[i].character == character)
            return escapes[i].letter;
    return '\0';
}
