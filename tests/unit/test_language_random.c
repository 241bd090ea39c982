/* Random integer programs, compared with an evaluator that knows only docs/programming/language.md:
 * it computes exactly, in 128 bits, and wraps where the language does. */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "base/bytes.h"
#include "seeded.h"
#include "st_program.h"
#include "suite.h"

__extension__ typedef __int128 exact;
__extension__ typedef unsigned __int128 exact_bits;

enum {
    PROGRAMS = 40,
    STATEMENTS = 150,
    DEPTH = 4,
    TYPES = 12,
    SLOTS = 3, /* variables of each type */
};

static const struct {
    const char *name;
    unsigned bits;
    bool is_signed;
} types[TYPES] = {
    {"SINT", 8, true},   {"INT", 16, true},   {"DINT", 32, true},   {"LINT", 64, true},
    {"USINT", 8, false}, {"UINT", 16, false}, {"UDINT", 32, false}, {"ULINT", 64, false},
    {"BYTE", 8, false},  {"WORD", 16, false}, {"DWORD", 32, false}, {"LWORD", 64, false},
};

/* Each function below writes some source and returns the value that it has. */
struct writer {
    FILE *out;
    uint64_t seed;
    exact variables[TYPES][SLOTS];
    bool is_unspecified; /* a narrow type's result did not fit 32 bits */
};

static unsigned below(struct writer *writer, unsigned limit)
{
    return seeded_below(&writer->seed, limit);
}

static exact wrap(exact value, unsigned type)
{
    const exact modulus = (exact)1 << types[type].bits;
    value &= modulus - 1;
    return types[type].is_signed && value >= modulus / 2 ? value - modulus : value;
}

static exact result(struct writer *writer, exact value, unsigned type)
{
    if (types[type].bits >= 32)
        return wrap(value, type);
    writer->is_unspecified |= value < INT32_MIN || value > INT32_MAX;
    return writer->is_unspecified ? 0 : value;
}

static exact literal(struct writer *writer, unsigned type)
{
    const exact near[] = {0, (exact)1 << (types[type].bits - 1), seeded_next(&writer->seed)};
    const exact centre = near[below(writer, 3)];
    const exact value = wrap(centre + below(writer, 7) - 3, type);
    fprintf(writer->out, "%s#%s%" PRIu64, types[type].name, value < 0 ? "-" : "",
            (uint64_t)(value < 0 ? -value : value));
    return value;
}

/* The same variable directly, by a computed index, or through a pointer. */
static exact *variable(struct writer *writer, unsigned type)
{
    static const char *const forms[][2] = {{"v", "]"}, {"v", " + zero]"}, {"p", "]"}};
    const unsigned slot = below(writer, SLOTS);
    const unsigned form = below(writer, 3);
    fprintf(writer->out, "%s%s[%u%s", forms[form][0], types[type].name, slot, forms[form][1]);
    return &writer->variables[type][slot];
}

static exact expression(struct writer *writer, unsigned type, unsigned depth);

static exact operand(struct writer *writer, const char *before, unsigned type, unsigned depth)
{
    fputs(before, writer->out);
    return expression(writer, type, depth);
}

static exact closed(struct writer *writer, exact value)
{
    fputc(')', writer->out);
    return value;
}

/* Any two types compare by value. */
static bool condition(struct writer *writer, unsigned depth)
{
    static const char *const signs[] = {" < ", " <= ", " = ", " <> ", " > ", " >= "};
    const unsigned sign = below(writer, 6);
    const exact a = expression(writer, below(writer, TYPES), depth);
    const exact b = operand(writer, signs[sign], below(writer, TYPES), depth);
    return (bool[]){a<b, a <= b, a == b, a != b, a> b, a >= b}[sign];
}

/* The right operand is of the same family, and may be narrower. */
static exact binary(struct writer *writer, unsigned type, unsigned depth)
{
    static const char *const signs[] = {" + ",   " - ",  " * ",  " AND ",
                                        " XOR ", " OR ", " / (", " MOD ("};
    const unsigned sign = below(writer, 8);
    const unsigned other = types[type].is_signed ? type - below(writer, type % 4 + 1) : type;
    const exact a = operand(writer, "(", type, depth);
    const exact b = operand(writer, signs[sign], other, depth);
    if (sign >= 6)
        fputs(" OR 1)", writer->out);
    const exact product = (exact)((exact_bits)a * (exact_bits)b);
    const exact values[] = {a + b, a - b, product, a & b, a ^ b, a | b, a / (b | 1), a % (b | 1)};
    return closed(writer, result(writer, values[sign], type));
}

static exact shift(struct writer *writer, unsigned type, unsigned depth)
{
    static const char *const names[] = {"SHL(", "SHR(", "ROL(", "ROR("};
    const unsigned name = below(writer, 4);
    const unsigned width = types[type].bits;
    const unsigned count = below(writer, width + 3);
    const exact_bits bits =
        (exact_bits)wrap(operand(writer, names[name], type, depth), 8 + type % 4);
    fprintf(writer->out, below(writer, 2) ? ", %u)" : ", %u + zero)", count);
    const unsigned left = (name == 2 ? count : 2 * width - count) % width;
    const exact_bits rotated = bits << left | bits >> (width - left);
    return wrap((exact)(name == 0 ? bits << count : name == 1 ? bits >> count : rotated), type);
}

static exact choice(struct writer *writer, unsigned type, unsigned depth)
{
    static const char *const names[] = {"MIN(", "MAX(", "LIMIT(", "MUX("};
    const unsigned name = below(writer, 4);
    const exact a = operand(writer, names[name], name == 3 ? below(writer, TYPES) : type, depth);
    const exact b = operand(writer, ", ", type, depth);
    const exact c = operand(writer, ", ", type, depth);
    const exact low = a < b ? a : b;
    const exact high = a < b ? b : a;
    const exact values[] = {low < c ? low : c, high > c ? high : c, high < c ? high : c,
                            a <= 0 ? b : c};
    return closed(writer, values[name]);
}

static exact selection(struct writer *writer, unsigned type, unsigned depth)
{
    fputs("SEL(", writer->out);
    const bool holds = condition(writer, depth);
    const exact a = operand(writer, ", ", type, depth);
    const exact b = operand(writer, ", ", type, depth);
    return closed(writer, holds ? b : a);
}

static exact unary(struct writer *writer, unsigned type, unsigned depth)
{
    static const char *const names[] = {"(NOT ", "(- ", "ABS("};
    const unsigned name = below(writer, 3);
    const exact a = operand(writer, names[name], type, depth);
    return closed(writer,
                  name == 0 ? wrap(~a, type) : result(writer, name == 1 || a < 0 ? -a : a, type));
}

static exact conversion(struct writer *writer, unsigned type, unsigned depth)
{
    const unsigned from = below(writer, TYPES);
    fprintf(writer->out, "%s_TO_%s", types[from].name, types[type].name);
    return closed(writer, wrap(wrap(operand(writer, "(", from, depth), from), type));
}

/* Calls nest in each other's arguments, though a function has only one frame. */
static exact call(struct writer *writer, unsigned type, unsigned depth)
{
    fprintf(writer->out, "minus%s", types[type].name);
    const exact a = operand(writer, "(", type, depth);
    const exact b = operand(writer, ", ", type, depth);
    return closed(writer, wrap(a - b, type));
}

static exact expression(struct writer *writer, unsigned type, unsigned depth)
{
    static exact (*const forms[])(struct writer *, unsigned, unsigned) = {
        binary, binary, binary, binary, shift, choice, selection, unary, conversion, call};
    if (depth > 0 && below(writer, 5) > 0)
        return forms[below(writer, COUNT_OF(forms))](writer, type, depth - 1);
    return below(writer, 2) ? literal(writer, type) : *variable(writer, type);
}

static void assignment(struct writer *writer, bool runs)
{
    const unsigned type = below(writer, TYPES);
    exact *target = variable(writer, type);
    const exact value = operand(writer, " := ", type, 1 + below(writer, DEPTH));
    fputs("; ", writer->out);
    *target = runs ? wrap(value, type) : *target;
}

static void branch(struct writer *writer)
{
    fputs("IF ", writer->out);
    const bool holds = condition(writer, 2);
    fputs(" THEN ", writer->out);
    assignment(writer, holds);
    fputs("ELSE ", writer->out);
    assignment(writer, !holds);
    fputs("END_IF", writer->out);
}

static void cases(struct writer *writer)
{
    const exact selector = operand(writer, "CASE ", below(writer, 4), 2) % 13;
    bool taken = false;
    fputs(" MOD 13 OF ", writer->out);
    for (int low = -12, high = 0; low < 12; low = high + 1 + (int)below(writer, 3)) {
        high = low + (int)below(writer, 3);
        fprintf(writer->out, "%d..%d: ", low, high);
        assignment(writer, selector >= low && selector <= high);
        taken |= selector >= low && selector <= high;
    }
    fputs("ELSE ", writer->out);
    assignment(writer, !taken);
    fputs("END_CASE", writer->out);
}

/* It counts its turns and sums its counter, with both ends anywhere in a SINT or USINT. */
static void loop(struct writer *writer)
{
    const unsigned type = 4 * below(writer, 2);
    const exact step = (exact)(1 + below(writer, 90)) * (below(writer, 2) ? 1 : -1);
    fprintf(writer->out, "FOR i%s := ", types[type].name);
    const exact first = literal(writer, type);
    fputs(" TO ", writer->out);
    const exact last = below(writer, 2) ? literal(writer, type) : *variable(writer, type);
    fprintf(writer->out, " BY %d%s DO vLINT[0] := vLINT[0] + i%s + 1000; END_FOR", (int)step,
            below(writer, 2) ? " + zero" : "", types[type].name);
    for (exact i = first; step > 0 ? i <= last : i >= last; i += step)
        writer->variables[3][0] = wrap(writer->variables[3][0] + i + 1000, 3);
}

/* Writes statement `number` as a branch of a CASE, so that each scan runs one. */
static void statement(struct writer *writer, unsigned number)
{
    const struct writer before = *writer;
    const long start = ftell(writer->out);
    do {
        const uint64_t seed = writer->seed;
        *writer = before;
        writer->seed = seed;
        ck_assert_int_eq(fseek(writer->out, start, SEEK_SET), 0);
        fprintf(writer->out, "%u: ", number);
        const unsigned form = below(writer, 12);
        if (form > 2)
            assignment(writer, true);
        else
            (void (*const[])(struct writer *)){branch, cases, loop}[form](writer);
    } while (writer->is_unspecified);
    fputc('\n', writer->out);
}

static void declarations(struct writer *writer)
{
    for (unsigned type = 0; type < TYPES; type++) {
        const char *name = types[type].name;
        fprintf(
            writer->out,
            "FUNCTION minus%s : %s VAR_INPUT a, b : %s; END_VAR minus%s := a - b; END_FUNCTION "
            "VAR_GLOBAL i%s : %s; p%s : POINTER TO %s := ADR(v%s); v%s : ARRAY[0..%d] OF %s := ",
            name, name, name, name, name, name, name, name, name, name, SLOTS - 1, name);
        for (unsigned slot = 0; slot < SLOTS; slot++) {
            fputs(slot == 0 ? "[" : ", ", writer->out);
            writer->variables[type][slot] = literal(writer, type);
        }
        fputs("]; END_VAR\n", writer->out);
    }
    fputs("PROGRAM main VAR zero : SINT; scan : INT; END_VAR CASE scan OF\n", writer->out);
}

static bool agrees(struct st_program *st, const struct writer *model)
{
    for (unsigned type = 0; type < TYPES; type++) {
        char name[16];
        struct variable array;
        snprintf(name, sizeof name, "v%s", types[type].name);
        const uint8_t *bytes = st_program_bytes(st, name, &array);
        const uint32_t size = types[type].bits / 8;
        for (size_t slot = 0; slot < SLOTS; slot++)
            if (wrap(bytes_load(bytes + slot * size, size), type) != model->variables[type][slot])
                return false;
    }
    return true;
}

START_TEST(programs_compute_what_the_language_says)
{
    static struct writer after[STATEMENTS];
    long starts[STATEMENTS + 1];
    char *text = NULL;
    size_t size = 0;
    struct writer writer = {.out = open_memstream(&text, &size), .seed = (uint64_t)_i};
    declarations(&writer);
    for (unsigned i = 0; i < STATEMENTS; i++) {
        starts[i] = ftell(writer.out);
        statement(&writer, i);
        after[i] = writer;
    }
    starts[STATEMENTS] = ftell(writer.out);
    fputs("END_CASE scan := scan + 1; END_PROGRAM\n", writer.out);
    fclose(writer.out);

    struct st_program st;
    st_program_compile(&st, "random.st", text, size);
    diagnostics_print(&st.diagnostics, stderr, false);
    ck_assert_ptr_nonnull(st.program);
    for (unsigned i = 0; i < STATEMENTS; i++) {
        st_program_scan(&st, 1);
        if (st.fault || !agrees(&st, &after[i]))
            ck_abort_msg("this went wrong: %.*s",
                         (int)fmin(3000, (double)(starts[i + 1] - starts[i])), text + starts[i]);
    }
    st_program_free(&st);
    free(text);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, programs_compute_what_the_language_says, 0, PROGRAMS);
}
