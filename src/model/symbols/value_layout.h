/* Describes how a type's values are stored in memory. Formatting, parsing and migration share these
 * functions. */
#ifndef PLCVM_SYMBOLS_VALUE_LAYOUT_H
#define PLCVM_SYMBOLS_VALUE_LAYOUT_H

#include "model/program/program.h"

enum {
    VALUE_TIME_TEXT_MAX = 64
};

/* Returns the elementary type under an ENUM or SUBRANGE, and any other type unchanged. */
const struct data_type *value_base_type(const struct program *program,
                                        const struct data_type *type);

/* Returns the scalar in the low bytes of a type, which must not be a string or an aggregate. */
enum scalar value_scalar(const struct program *program, const struct data_type *type);

static inline bool value_is_text(enum data_kind kind)
{
    return kind == DATA_CHAR || kind == DATA_WCHAR || kind == DATA_STRING || kind == DATA_WSTRING;
}

/* For a text kind, these return the size of one character, and how many characters the type
 * holds. */
uint32_t value_character_size(const struct data_type *type);
uint32_t value_capacity(const struct data_type *type);

/* For a time kind, these give the form of its literals, and the literal for a count of its
 * ticks. */
enum time_form value_time_form(enum data_kind kind);
void value_time_text(const struct data_type *type, int64_t ticks, char out[VALUE_TIME_TEXT_MAX]);

#endif
