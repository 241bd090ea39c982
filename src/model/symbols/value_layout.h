/* How a type's values lie in memory: what printing and reading them have in common. */
#ifndef PLCVM_SYMBOLS_VALUE_LAYOUT_H
#define PLCVM_SYMBOLS_VALUE_LAYOUT_H

#include "model/program/program.h"

enum {
    VALUE_TIME_TEXT_MAX = 64
};

/* The elementary type under an ENUM or SUBRANGE; any other type is its own. */
const struct data_type *value_base_type(const struct program *program,
                                        const struct data_type *type);

/* What the low bytes of a type hold, if it is no string or aggregate. */
enum scalar value_scalar(const struct program *program, const struct data_type *type);

static inline bool value_is_text(enum data_kind kind)
{
    return kind == DATA_CHAR || kind == DATA_WCHAR || kind == DATA_STRING || kind == DATA_WSTRING;
}

/* Of a text kind: the bytes in one character, and how many characters it holds. */
uint32_t value_character_size(const struct data_type *type);
uint32_t value_capacity(const struct data_type *type);

/* Of a time kind: its form, and a count of its ticks as a literal. */
enum time_form value_time_form(enum data_kind kind);
void value_time_text(const struct data_type *type, int64_t ticks, char out[VALUE_TIME_TEXT_MAX]);

#endif
