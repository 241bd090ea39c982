/* Executes the string instructions. */
#include "base/encoding.h"
#include "base/literal.h"
#include "base/real_text.h"
#include "base/time_text.h"
#include "engines/interpreter/evaluate.h"
#include "engines/interpreter/string_search.h"

enum {
    LONGEST_INTEGER = 96 /* 64 binary digits, with a prefix and underscores */
};

static size_t width_of(const struct instruction *instruction)
{
    return instruction->type == SCALAR_U8 ? 1 : 2;
}

static struct string string_at(const struct instruction *instruction, uint8_t *const at[],
                               size_t index)
{
    const size_t size = instruction->operands[index].size;
    struct string string = {at[index], 0, width_of(instruction)};
    if (string.width == 1) {
        const uint8_t *zero = memchr(string.bytes, 0, size);
        string.length = zero ? (size_t)(zero - string.bytes) : size;
        return string;
    }
    while (string.length < size / 2 && bytes_load(string.bytes + 2 * string.length, 2) != 0)
        string.length++;
    return string;
}

/* Returns an integer operand, clamped to low..high. */
static size_t count_at(const struct instruction *instruction, uint8_t *const at[], size_t index,
                       size_t low, size_t high)
{
    const enum scalar scalar = instruction->operands[index].scalar;
    const uint64_t value = vm_load_integer(at[index], scalar);
    if ((scalar_is_signed(scalar) && (int64_t)value < 0) || value < low)
        return low;
    return value > high ? high : (size_t)value;
}

static struct string slice(struct string string, size_t start, size_t end)
{
    return (struct string){string.bytes + start * string.width, end - start, string.width};
}

static void store_string(const struct instruction *instruction, uint8_t *result,
                         const uint8_t *bytes, size_t size)
{
    const size_t width = width_of(instruction);
    const size_t room = instruction->operands[0].size - width;
    size = size < room ? size : room;
    memmove(result, bytes, size);
    result[size] = result[size + width - 1] = 0;
}

/* Joins the pieces in `scratch` first, because the result may be one of them. */
static void store_joined(const struct instruction *instruction, uint8_t *result, uint8_t *scratch,
                         const struct string *pieces, size_t count)
{
    const size_t width = width_of(instruction);
    const size_t room = instruction->operands[0].size - width;
    size_t used = 0;
    for (size_t i = 0; i < count; i++) {
        const size_t size =
            pieces[i].length * width < room - used ? pieces[i].length * width : room - used;
        if (size > 0)
            memcpy(scratch + used, pieces[i].bytes, size);
        used += size;
    }
    store_string(instruction, result, scratch, used);
}

static int64_t compare(struct string a, struct string b)
{
    for (size_t i = 0; i < a.length && i < b.length; i++) {
        const uint64_t left = a.width == 1 ? a.bytes[i] : bytes_load(a.bytes + 2 * i, 2);
        const uint64_t right = a.width == 1 ? b.bytes[i] : bytes_load(b.bytes + 2 * i, 2);
        if (left != right)
            return left < right ? -1 : 1;
    }
    return (a.length > b.length) - (a.length < b.length);
}

static bool is_space(uint8_t character)
{
    return character == ' ' || (character >= '\t' && character <= '\r');
}

static struct string trim(struct string text)
{
    while (text.length > 0 && is_space(text.bytes[0]))
        text = slice(text, 1, text.length);
    while (text.length > 0 && is_space(text.bytes[text.length - 1]))
        text.length--;
    return text;
}

static uint64_t parse_integer(struct string text, enum scalar scalar)
{
    const bool negative = text.length > 0 && text.bytes[0] == '-';
    const size_t start = negative || (text.length > 0 && text.bytes[0] == '+');
    if (negative && !scalar_is_signed(scalar))
        return 0;
    const uint64_t limit = vm_largest(scalar) + negative;
    uint64_t value = 0;
    for (size_t i = start; i < text.length; i++) {
        const uint64_t digit = text.bytes[i] - (uint64_t)'0';
        if (digit > 9 || value > (limit - digit) / 10)
            return 0;
        value = value * 10 + digit;
    }
    return negative ? 0 - value : value;
}

static void parse_number(struct string text, enum scalar scalar, uint8_t *result)
{
    double real = 0;
    if (scalar_is_integer(scalar))
        bytes_store(result, scalar_size(scalar), parse_integer(text, scalar));
    else if (real_text_parse((const char *)text.bytes, text.length, scalar == SCALAR_F32, &real))
        vm_store_real(result, scalar, real);
    else
        vm_store_real(result, scalar, 0);
}

/* Drops the INT# of INT#5. */
static struct string without_type(struct string text)
{
    size_t letters = 0;
    while (letters < text.length && (uint8_t)((text.bytes[letters] | ' ') - 'a') <= 'z' - 'a')
        letters++;
    const bool is_typed = letters > 0 && letters < text.length && text.bytes[letters] == '#';
    return is_typed ? slice(text, letters + 1, text.length) : text;
}

/* Parses the longest prefix of the text that is a number, by trying ever shorter ones. It starts
 * from the greatest length that a number can need. */
static void scan_number(struct string text, enum scalar scalar, uint8_t *result)
{
    const char *start = (const char *)text.bytes;
    const size_t longest = scalar_is_real(scalar) ? REAL_TEXT_MAX : LONGEST_INTEGER;
    struct literal_integer integer = {0};
    double real = 0;
    for (size_t length = text.length < longest ? text.length : longest; length > 0; length--) {
        if (scalar_is_real(scalar)
                ? real_text_parse(start, length, scalar == SCALAR_F32, &real)
                : literal_parse_integer(start, length, &integer) != LITERAL_MALFORMED)
            break;
    }
    if (scalar_is_real(scalar))
        vm_store_real(result, scalar, real);
    else
        bytes_store(result, scalar_size(scalar), literal_integer_bits(integer));
}

static enum time_form form_at(uint8_t *const at[])
{
    const uint8_t form = *at[2];
    return form <= TIME_FORM_DATE_AND_TIME ? (enum time_form)form : TIME_FORM_DURATION;
}

static int64_t parse_time(struct string text, enum time_form form)
{
    struct error ignored;
    int64_t ns = 0;
    return time_text_parse(form, (const char *)text.bytes, text.length, &ns, &ignored) ? ns : 0;
}

static void recode(const struct instruction *instruction, uint8_t *const at[], uint8_t *scratch)
{
    const size_t width = width_of(instruction);
    const size_t other = 3 - width;
    const size_t room = instruction->operands[0].size / width - 1;
    size_t length = 0;
    for (; length < room && length < instruction->operands[1].size / other; length++) {
        const uint32_t character = (uint32_t)bytes_load(at[1] + length * other, other);
        if (character == 0)
            break;
        const uint32_t byte = encoding_to_windows_1252(character);
        bytes_store(scratch + length * width, width,
                    width > 1          ? encoding_from_windows_1252((uint8_t)byte)
                    : byte > UINT8_MAX ? '?'
                                       : byte);
    }
    memcpy(at[0], scratch, length * width);
    memset(at[0] + length * width, 0, width);
}

static size_t format_number(const uint8_t *at, enum scalar scalar, char text[REAL_TEXT_MAX])
{
    if (scalar_is_real(scalar))
        return real_text_format(vm_load_real(at, scalar), scalar == SCALAR_F32, text);
    const uint64_t value = vm_load_integer(at, scalar);
    const bool negative = scalar_is_signed(scalar) && (int64_t)value < 0;
    const uint64_t magnitude = negative ? 0 - value : value;
    size_t length = 1 + (size_t)negative;
    for (uint64_t rest = magnitude / 10; rest > 0; rest /= 10)
        length++;
    text[0] = '-';
    uint64_t rest = magnitude;
    for (size_t i = length; i-- > (size_t)negative; rest /= 10)
        text[i] = (char)('0' + rest % 10);
    return length;
}

/* Splits a string around the span that the operands `length, position` name. */
static void split(const struct instruction *instruction, uint8_t *const at[], size_t length_index,
                  struct string whole, struct string pieces[3])
{
    const size_t start = count_at(instruction, at, length_index + 1, 1, whole.length + 1) - 1;
    const size_t end = start + count_at(instruction, at, length_index, 0, whole.length - start);
    pieces[0] = slice(whole, 0, start);
    pieces[1] = slice(whole, start, end);
    pieces[2] = slice(whole, end, whole.length);
}

static void cut_pieces(const struct instruction *instruction, uint8_t *const at[],
                       struct string whole, struct string pieces[3])
{
    switch (instruction->opcode) {
    case OP_STR_CONCAT:
        pieces[0] = whole;
        pieces[1] = string_at(instruction, at, 2);
        break;
    case OP_STR_LEFT:
        pieces[0] = slice(whole, 0, count_at(instruction, at, 2, 0, whole.length));
        break;
    case OP_STR_RIGHT:
        pieces[0] = slice(whole, whole.length - count_at(instruction, at, 2, 0, whole.length),
                          whole.length);
        break;
    case OP_STR_MID:
        split(instruction, at, 2, whole, pieces);
        pieces[0].length = pieces[2].length = 0;
        break;
    case OP_STR_DELETE:
        split(instruction, at, 2, whole, pieces);
        pieces[1].length = 0;
        break;
    case OP_STR_REPLACE:
        split(instruction, at, 3, whole, pieces);
        pieces[1] = string_at(instruction, at, 2);
        break;
    case OP_STR_INSERT:
        pieces[0] = slice(whole, 0, count_at(instruction, at, 3, 0, whole.length));
        pieces[1] = string_at(instruction, at, 2);
        pieces[2] = slice(whole, pieces[0].length, whole.length);
        break;
    default:
        pieces[0] = whole;
    }
}

void vm_evaluate_string(const struct instruction *instruction, uint8_t *const at[],
                        uint8_t *scratch)
{
    const struct operand *result = &instruction->operands[0];
    if (instruction->opcode == OP_STR_RECODE) {
        recode(instruction, at, scratch);
        return;
    }
    if (instruction->opcode == OP_STR_FORMAT || instruction->opcode == OP_STR_FORMAT_TIME) {
        char text[REAL_TEXT_MAX];
        const enum scalar scalar = instruction->operands[1].scalar;
        const size_t length = instruction->opcode == OP_STR_FORMAT
                                  ? format_number(at[1], scalar, text)
                                  : time_text_format_in_units(
                                        form_at(at), (int64_t)vm_load_integer(at[1], scalar), text);
        store_string(instruction, at[0], (const uint8_t *)text, length);
        return;
    }
    const struct string first = string_at(instruction, at, 1);
    switch (instruction->opcode) {
    case OP_STR_COPY:
        store_string(instruction, at[0], first.bytes, first.length * first.width);
        break;
    case OP_STR_LENGTH:
        vm_store_integer(at[0], result->size, first.length);
        break;
    case OP_STR_COMPARE:
        vm_store_integer(at[0], result->size,
                         (uint64_t)compare(first, string_at(instruction, at, 2)));
        break;
    case OP_STR_FIND:
        vm_store_integer(at[0], result->size, search_string(first, string_at(instruction, at, 2)));
        break;
    case OP_STR_SCAN:
        scan_number(without_type(trim(first)), result->scalar, at[0]);
        break;
    case OP_STR_PARSE_TIME:
        vm_store_integer(at[0], result->size, (uint64_t)parse_time(trim(first), form_at(at)));
        break;
    case OP_STR_PARSE:
        parse_number(trim(first), result->scalar, at[0]);
        break;
    default: {
        struct string pieces[3] = {{0}};
        cut_pieces(instruction, at, first, pieces);
        store_joined(instruction, at[0], scratch, pieces, 3);
    }
    }
}
