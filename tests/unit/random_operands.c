#include "random_operands.h"

#include <math.h>

#include "base/bytes.h"
#include "random_program.h"
#include "seeded.h"

enum {
    TEXT_BYTES = 32
};

/* clang-format off */
static const char *const texts[] = {
    "", "a", "ab", "abab", "hello world", "\xE9\xFF",
    "0", "-0", "-", "-128", "128", "255", "+65535", "-32769", "4294967296",
    "-9223372036854775808", "18446744073709551615", "18446744073709551616",
    " 42\t", "4 2", "1_000", "16#FFx", "2#102", "1.5", "-2.5e3x", "1e60", "inf",
    "T#1h30m", "250ms", "2024-02-29", "06:30:00", "2024-02-29-06:30:00",
};
/* clang-format on */

static uint64_t edge_integer(uint64_t *state)
{
    static const uint32_t boundaries[] = {7, 8, 15, 16, 31, 32, 63};
    const uint64_t near = (uint64_t)seeded_below(state, 3) - 1;
    const uint64_t boundary = UINT64_C(1) << boundaries[seeded_below(state, COUNT_OF(boundaries))];
    switch (seeded_below(state, 7)) {
    case 0:
        return near;
    case 1:
        return boundary + near;
    case 2:
        return near - boundary;
    case 3:
        return (UINT64_C(8) << seeded_below(state, 4)) + near;
    case 4:
        return seeded_next(state);
    default:
        return (uint64_t)seeded_below(state, 16) - 3;
    }
}

static uint64_t edge_real(uint64_t *state, enum scalar scalar)
{
    static const double special[] = {0, -0.0, INFINITY, -INFINITY, NAN, 1e-40, 3e38, 0x1p64, 0.1};
    double value = (double)(int64_t)edge_integer(state);
    value += 0.25 * seeded_below(state, 4);
    if (seeded_below(state, 5) == 0)
        value = special[seeded_below(state, COUNT_OF(special))];
    if (seeded_below(state, 40) == 0)
        value = -NAN; /* which moves keep, and arithmetic does not give */
    const float single = (float)value;
    return scalar == SCALAR_F32 ? bytes_load((const uint8_t *)&single, sizeof single)
                                : bytes_load((const uint8_t *)&value, sizeof value);
}

/* Returns the bytes that the text takes without its zero. */
static uint32_t write_text(uint64_t *state, uint32_t width, uint8_t out[TEXT_BYTES])
{
    const char *text = texts[seeded_below(state, COUNT_OF(texts))];
    uint32_t size = 0;
    memset(out, 0, TEXT_BYTES);
    for (; *text && size + width < TEXT_BYTES; text++, size += width)
        out[size] = (uint8_t)*text;
    return size;
}

void random_program_fill(const struct program *program, uint64_t seed, uint8_t *memory)
{
    memset(memory, 0, program->memory_size);
    for (uint32_t start = RANDOM_GLOBALS; start < program->memory_size; start += RECORD_SIZE) {
        uint8_t *record = memory + start;
        for (uint32_t at = RECORD_INTEGERS; at < RECORD_F32; at += 8)
            bytes_store(record + at, 8, edge_integer(&seed));
        for (uint32_t at = RECORD_F32; at < RECORD_F64; at += 4)
            bytes_store(record + at, 4, edge_real(&seed, SCALAR_F32));
        for (uint32_t at = RECORD_F64; at < RECORD_TEXT; at += 8)
            bytes_store(record + at, 8, edge_real(&seed, SCALAR_F64));
        write_text(&seed, 1, record + RECORD_TEXT);
        write_text(&seed, 2, record + RECORD_TEXT + TEXT_BYTES);
    }
}

uint32_t random_below(struct generator *generator, uint32_t limit)
{
    return seeded_below(&generator->state, limit);
}

bool random_one_in(struct generator *generator, uint32_t count)
{
    return random_below(generator, count) == 0;
}

enum scalar random_scalar(struct generator *generator, uint32_t types)
{
    for (;;) {
        const uint32_t scalar = random_below(generator, SCALAR_COUNT);
        if (types & 1U << scalar)
            return (enum scalar)scalar;
    }
}

struct operand random_constant(struct generator *generator, enum scalar scalar)
{
    uint64_t *state = &generator->state;
    return builder_constant(&generator->builder, scalar,
                            scalar_is_real(scalar) ? edge_real(state, scalar)
                                                   : edge_integer(state));
}

/* Returns a random live register, or an operand with SPACE_NONE if there is none. */
static struct operand live_register(struct generator *generator, enum scalar scalar)
{
    struct operand found = {0};
    for (uint32_t i = 0; i < generator->live.count; i++)
        if (generator->live.items[i].scalar == scalar &&
            (found.space == SPACE_NONE || random_one_in(generator, 2)))
            found = generator->live.items[i];
    return found;
}

struct operand random_fixed_record(struct generator *generator)
{
    const uint32_t choice = random_below(generator, 9);
    if (choice < 4)
        return operand_block(SPACE_MEMORY, RANDOM_GLOBALS + choice * RECORD_SIZE, RECORD_SIZE);
    if (choice == 4)
        return operand_block(SPACE_MEMORY, RANDOM_OWN + RECORD_SIZE, RECORD_SIZE);
    const bool on_self = choice > 5 && generator->builder.function.self_size > 0;
    return operand_block(on_self ? SPACE_SELF : SPACE_FRAME, 0, RECORD_SIZE);
}

struct operand random_record(struct generator *generator)
{
    const struct operand reference = live_register(generator, SCALAR_NONE);
    if (reference.space != SPACE_NONE && random_one_in(generator, 2))
        return operand_part(reference, 0, RECORD_SIZE);
    return random_fixed_record(generator);
}

struct operand random_block(struct generator *generator, uint32_t size)
{
    const uint32_t offset = random_below(generator, RECORD_COUNTERS - size + 1);
    return operand_part(random_record(generator), offset, size);
}

struct operand random_place(struct generator *generator, enum scalar scalar)
{
    if (random_one_in(generator, 30))
        return operand_field(random_block(generator, scalar_size(scalar)), 0, scalar);
    uint32_t offset = RECORD_INTEGERS + 8 * random_below(generator, RECORD_F32 / 8);
    if (scalar_is_real(scalar))
        offset = (scalar == SCALAR_F32 ? RECORD_F32 : RECORD_F64) +
                 scalar_size(scalar) * random_below(generator, 4);
    return operand_field(random_record(generator), offset, scalar);
}

struct operand random_source(struct generator *generator, enum scalar scalar)
{
    const struct operand held = live_register(generator, scalar);
    if (held.space != SPACE_NONE && random_one_in(generator, 2))
        return held;
    return random_one_in(generator, 3) ? random_constant(generator, scalar)
                                       : random_place(generator, scalar);
}

static struct operand random_string(struct generator *generator, uint32_t width, bool is_written)
{
    if (!is_written && random_one_in(generator, 2)) {
        uint8_t text[TEXT_BYTES];
        const uint32_t size = write_text(&generator->state, width, text);
        const bool ended = size == 0 || random_one_in(generator, 2);
        return builder_bytes(&generator->builder, text, ended ? size + width : size);
    }
    const uint32_t size = width * (1 + random_below(generator, TEXT_BYTES / width));
    if (random_one_in(generator, 8))
        return random_block(generator, size);
    return operand_part(random_record(generator), RECORD_TEXT + (width - 1) * TEXT_BYTES, size);
}

static enum scalar scalar_for(struct generator *generator, char role, enum scalar type)
{
    if (role == 'n' || role == 'N')
        return random_scalar(generator, TYPES_ANY);
    if (role == 'r')
        return random_scalar(generator, TYPES_REAL);
    const bool is_value = role == 'v' || role == 'V';
    if (is_value && (scalar_is_real(type) || random_one_in(generator, 3)))
        return type;
    return random_scalar(generator, TYPES_ANY_INTEGER);
}

struct operand random_operand(struct generator *generator, char role, enum scalar type)
{
    switch (role) {
    case 'k':
        return random_constant(generator, type);
    case 't':
        return operand_number(1 + random_below(generator, TRAP_COUNT - 1));
    case 's':
    case 'S':
        return random_string(generator, scalar_size(type), role == 'S');
    case 'a':
    case 'b':
    case 'B':
        return random_block(generator, 1 + random_below(generator, 24));
    default:
        break;
    }
    const enum scalar scalar = scalar_for(generator, role, type);
    if (!role_is_written(role))
        return random_source(generator, scalar);
    return random_one_in(generator, 2) ? builder_register(&generator->builder, scalar)
                                       : random_place(generator, scalar);
}
