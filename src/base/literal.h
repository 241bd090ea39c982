/* Parses integer and string literals in the syntax of IEC 61131-3. */
#ifndef PLCVM_BASE_LITERAL_H
#define PLCVM_BASE_LITERAL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

enum literal_status {
    LITERAL_OK,
    LITERAL_MALFORMED,
    LITERAL_TOO_LARGE, /* well formed, but over 64 bits */
};

struct literal_integer {
    uint64_t magnitude;
    bool negative; /* false if the magnitude is 0 */
};

/* Reads the whole text as digits in a base up to 16, with underscores between them. */
enum literal_status literal_parse_digits(const char *text, size_t length, unsigned base,
                                         uint64_t *value);

/* Reads the whole text as [sign] [2# | 8# | 10# | 16#] digits, without a type prefix. */
enum literal_status literal_parse_integer(const char *text, size_t length,
                                          struct literal_integer *value);

/* Reads the longest start of the text that has the syntax of literal_parse_integer. The result is 0
 * if there is none, or if it is too large. */
struct literal_integer literal_scan_integer(const char *text, size_t length);

/* Whether the value fits an integer of `size` bytes, where `size` is from 1 to 8. */
bool literal_integer_fits(struct literal_integer value, size_t size, bool is_signed);

/* Returns the value in two's complement. */
static inline uint64_t literal_integer_bits(struct literal_integer value)
{
    return value.negative ? 0 - value.magnitude : value.magnitude;
}

/* Decodes one character of the text between a string's quotes. The character is UTF-8, or one of $$
 * $' $" $L $N $P $R $T, or $ and a code of two hex digits (four if `wide`). Returns the number of
 * bytes consumed, or 0 after setting the error. */
size_t literal_decode_character(const char *text, size_t length, bool wide, uint32_t *character,
                                struct error *error);

/* Returns the letter that stands for a control character after a $, or 0 if there is none. */
char literal_escape_letter(uint32_t character);

#endif
