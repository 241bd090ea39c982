/* Converts a mapped variable's value to text and back, for a driver's `format` and `parse`. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/bytes.h"
#include "base/literal.h"
#include "base/text.h"
#include "core/io/io_host_parts.h"
#include "model/symbols/value.h"
#include "model/symbols/value_layout.h"

enum {
    REPLACEMENT_CHARACTER = 0xFFFD
};

static bool is_one_value(const struct plcvm_range *range)
{
    return range->kind != PLCVM_RAW && !((const struct mapping *)range)->is_array;
}

/* Returns the variable's type with the size of the range, although the program may keep the value
 * in a wider cell. */
static struct data_type type_of(const struct io_host *io_host, const struct plcvm_range *range)
{
    struct data_type type = io_host->types->types.items[((const struct mapping *)range)->type];
    type.size = (uint32_t)range->size;
    return type;
}

/* Turns a string literal into plain UTF-8. This works in place, since no character takes more bytes
 * than its escape. */
static void unquote(char *literal)
{
    const bool wide = *literal == '"';
    const char *end = literal + strlen(literal) - 1;
    char *out = literal;
    struct error ignored;
    for (const char *at = literal + 1; at < end;) {
        uint32_t code = REPLACEMENT_CHARACTER;
        const size_t taken =
            literal_decode_character(at, (size_t)(end - at), wide, &code, &ignored);
        if (taken == 0)
            break;
        at += taken;
        out +=
            text_encode_utf8(code >= 0xD800 && code < 0xE000 ? REPLACEMENT_CHARACTER : code, out);
    }
    *out = '\0';
}

static size_t format_integer(const struct program *types, const struct data_type *type,
                             const uint8_t *bytes, char *text, size_t size)
{
    const uint64_t bits = bytes_load(bytes, type->size);
    if (scalar_is_signed(value_scalar(types, type)))
        return (size_t)snprintf(text, size, "%" PRId64,
                                (int64_t)bytes_extend(bits, type->size, true));
    return (size_t)snprintf(text, size, "%" PRIu64, bits);
}

static size_t format(struct plcvm_host *host, const struct plcvm_range *range, char *text,
                     size_t size)
{
    const struct io_host *io_host = driver_instance_of(host)->io_host;
    char *literal = NULL;
    if (is_one_value(range)) {
        const struct data_type type = type_of(io_host, range);
        if (range->kind == PLCVM_INTEGER)
            return format_integer(io_host->types, &type, range->data, text, size);
        literal = value_format(io_host->types, &(struct variable){.type = &type}, range->data,
                               VALUE_LITERAL);
    }
    if (literal && range->kind == PLCVM_TEXT)
        unquote(literal);
    const int length = snprintf(text, size, "%s", literal ? literal : "");
    free(literal);
    return (size_t)length;
}

/* Turns plain text into a string literal, which the caller frees. */
static char *quote(const char *text, bool wide)
{
    const char mark = wide ? '"' : '\'';
    char *literal = malloc(strlen(text) * strlen("$FFFF") + sizeof "''");
    if (!literal)
        return NULL;
    char *out = literal;
    *out++ = mark;
    for (; *text; text++) {
        const unsigned char byte = (unsigned char)*text;
        if (byte < ' ' || byte == '$' || *text == mark || byte == 0x7F)
            out += snprintf(out, sizeof "$FFFF", "$%0*X", wide ? 4 : 2, byte);
        else
            *out++ = *text;
    }
    *out++ = mark;
    *out = '\0';
    return literal;
}

static const char *parse(struct plcvm_host *host, const struct plcvm_range *range, const char *text,
                         uint8_t *data)
{
    struct driver_instance *instance = driver_instance_of(host);
    if (range->kind == PLCVM_RAW)
        return "a part of the process image has no type";
    if (!is_one_value(range))
        return "an array has no text";
    const struct data_type type = type_of(instance->io_host, range);
    char *literal = NULL;
    if (range->kind == PLCVM_TEXT && !(literal = quote(text, value_character_size(&type) > 1)))
        return "out of memory";
    const bool parsed = value_parse(instance->io_host->types, &(struct variable){.type = &type},
                                    literal ? literal : text, data, &instance->parse_error);
    free(literal);
    return parsed ? NULL : instance->parse_error.message;
}

void driver_install_text_functions(struct plcvm_host *host)
{
    host->format = format;
    host->parse = parse;
}
