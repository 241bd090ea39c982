/* Converts values to and from IEC literals, such as TRUE, -4, 16#00FF, 6.5, T#250ms, D#2024-02-29,
 * 'text', "wide". */
#ifndef PLCVM_SYMBOLS_VALUE_H
#define PLCVM_SYMBOLS_VALUE_H

#include "base/error.h"
#include "model/symbols/symbols.h"

enum value_style {
    VALUE_LITERAL,    /* reads back as the same value */
    VALUE_PLAIN_TEXT, /* the same, but quotes and dollars inside a string are not escaped */
};

/* In both functions, `bytes` are the variable's own type->size bytes, and the variable must not be
 * an aggregate. */

/* Returns printable UTF-8 for the caller to free, or NULL when memory has run out. */
char *value_format(const struct program *program, const struct variable *variable,
                   const uint8_t *bytes, enum value_style style);

/* Parses a literal into `bytes`, and refuses a value that does not fit. For a VARIABLE_BIT it
 * writes a byte in which only that bit can be set. */
bool value_parse(const struct program *program, const struct variable *variable, const char *text,
                 uint8_t *bytes, struct error *error);

#endif
