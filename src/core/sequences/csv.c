#include "core/sequences/csv.h"

#include <stdbool.h>
#include <string.h>

#include "base/text.h"

static bool is_unsigned_number(const char *text)
{
    const char *end = text + strspn(text, "0123456789.");
    if (*end == 'E' || *end == 'e') {
        end += end[1] == '+' || end[1] == '-' ? 2 : 1;
        end += strspn(end, "0123456789");
    }
    return text_is_digit(text[0]) && *end == '\0';
}

static bool looks_like_formula(const char *text)
{
    const bool is_number = text[0] != '\0' && is_unsigned_number(text + 1);
    return text[0] != '\0' && (strchr("=@\t\r", text[0]) || (strchr("+-", text[0]) && !is_number));
}

static size_t count_quotes(const char *text)
{
    size_t count = 0;
    for (; *text; text++)
        count += *text == '"';
    return count;
}

void csv_make_field(char *text, size_t size)
{
    text[size > csv_field_room(0) ? size - 1 - csv_field_room(0) : 0] = '\0';
    size_t length = strlen(text);
    size_t quotes = count_quotes(text);
    while (length > 0 && length + quotes + csv_field_room(0) >= size) {
        quotes -= text[--length] == '"';
        text[length] = '\0';
    }
    const bool is_guarded = looks_like_formula(text);
    if (!is_guarded && !strpbrk(text, "\",;\t\r\n"))
        return;
    char *out = text + length + quotes + is_guarded + 2;
    *out = '\0';
    *--out = '"';
    while (length > 0) {
        const char character = text[--length];
        *--out = character;
        if (character == '"')
            *--out = '"';
    }
    if (is_guarded)
        *--out = '\'';
    *--out = '"';
}
