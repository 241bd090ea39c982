/* The conversion functions. Their types come from the name, as standard.c has split it. */
#include <math.h>

#include "language/check/standard.h"

/* The argument, as the type that the function's name starts with. */
static struct value source_of(struct checker *checker, const struct standard_call *call)
{
    struct type *from = call->from;
    struct value value = standard_argument(checker, call, 0, from);
    if (!from) /* TO_REAL(a / b) is explicit, so it gets no warning about the quotient */
        value.syntax = NULL;
    if (!from || !value.type)
        return convert_untyped(checker, value, NULL);
    const struct value converted = convert_implicitly(checker, value, from, call->name);
    return type_is_integer(from) ? arithmetic_wrap(checker, converted, from) : converted;
}

static struct value convert(struct checker *checker, const struct standard_call *call)
{
    return convert_explicitly(checker, source_of(checker, call), call->to);
}

static struct value whole_part(struct checker *checker, struct value number)
{
    const struct value real =
        type_is_real(number.type)
            ? number
            : convert_to_real(checker, number, checker->types.elementary[DATA_LREAL]);
    if (real.is_constant)
        return value_real(real.type, trunc(real.real), real.span);
    const struct typed_node *source = value_read(checker, real);
    return value_computed(
        real.type, node_compute(checker, OP_TRUNC, type_scalar(real.type), source), real.span);
}

/* Without a type in its name, the result is the integer that is wanted, or else a DINT. It keeps
 * its sign even so, for `count + TRUNC(change)` and `count := MAX(TRUNC(x), 0)`. */
static struct value truncate_real(struct checker *checker, const struct standard_call *call)
{
    const struct value value = source_of(checker, call);
    if (!standard_require(checker, call, value, type_is_number, "a real"))
        return VALUE_ERROR;
    const struct value whole = whole_part(checker, value);
    if (call->to)
        return convert_explicitly(checker, whole, call->to);
    struct type *type = call->hint && type_is_integer(call->hint) && !call->hint->is_untyped
                            ? type_base(call->hint)
                            : checker->types.elementary[DATA_DINT];
    const bool needs_33_bits = type_scalar(type) == SCALAR_U32;
    struct value result = convert_explicitly(
        checker, whole,
        checker->types.elementary[type->size == 8 || needs_33_bits ? DATA_LINT : DATA_DINT]);
    if (needs_33_bits && !(result.is_constant && value_fits(result, SCALAR_U32)))
        node_check(checker, TRAP_CONVERSION, value_read(checker, result), INT32_MIN, UINT32_MAX);
    if (type->size < 8)
        result.type = type;
    return result;
}

static struct type *unsigned_of_size(struct checker *checker, enum data_kind smallest,
                                     uint32_t size)
{
    return checker->types.elementary[smallest + (unsigned)__builtin_ctz(size)];
}

/* BCD_TO_INT and INT_TO_BCD are the standard's generic forms: their INT is any integer. */
static struct value convert_bcd(struct checker *checker, const struct standard_call *call)
{
    const enum opcode opcode = (enum opcode)call->function->detail;
    const bool is_generic =
        !call->to || (opcode == OP_FROM_BCD && !call->from && call->to->kind == DATA_INT);
    struct standard_call untyped = *call;
    untyped.from = is_generic && call->from && call->from->kind == DATA_INT ? NULL : call->from;
    const struct value value = source_of(checker, &untyped);
    if (!standard_require(checker, call, value, type_is_integer, "a bit string or an integer"))
        return VALUE_ERROR;
    const bool has_hint = call->hint && type_is_integer(call->hint) && !call->hint->is_untyped;
    struct type *type =
        !is_generic ? call->to
        : has_hint  ? type_base(call->hint)
                    : unsigned_of_size(checker, opcode == OP_FROM_BCD ? DATA_USINT : DATA_BYTE,
                                       value.type->size);
    const struct value bits =
        arithmetic_wrap(checker, value, unsigned_of_size(checker, DATA_BYTE, value.type->size));
    const struct typed_node *result =
        node_compute(checker, opcode, SCALAR_U64, value_read(checker, bits));
    const struct value number =
        value_computed(checker->types.elementary[DATA_ULINT], result, call->span);
    if (is_generic && has_hint && type->size < 4) /* a narrow neighbour must not cut it short */
        return convert_integer(
            checker, arithmetic_wrap(checker, number, checker->types.elementary[DATA_DINT]), type);
    return convert_explicitly(checker, number, type);
}

static struct value is_valid_bcd(struct checker *checker, const struct standard_call *call)
{
    const struct value value = source_of(checker, call);
    if (!standard_require(checker, call, value, type_is_bits, "a bit string"))
        return VALUE_ERROR;
    const struct typed_node *bits =
        value_read(checker, arithmetic_wrap(checker, value, value.type));
    const struct typed_node *again = node_compute(
        checker, OP_TO_BCD, SCALAR_U64, node_compute(checker, OP_FROM_BCD, SCALAR_U64, bits));
    return value_computed(checker->types.elementary[DATA_BOOL],
                          node_compute(checker, OP_EQ, SCALAR_U64, bits, again), call->span);
}

static bool has_byte_order(const struct type *type)
{
    return type_scalar(type) != SCALAR_NONE;
}

/* Program memory is little-endian, so only the big-endian forms have work to do. */
static struct value change_byte_order(struct checker *checker, const struct standard_call *call)
{
    const struct value value =
        convert_untyped(checker, standard_argument(checker, call, 0, call->hint), call->hint);
    if (!standard_require(checker, call, value, has_byte_order, "a number or the like"))
        return VALUE_ERROR;
    const struct value source = value_temporary(checker, value.type, call->span);
    const struct value result = value_temporary(checker, value.type, call->span);
    value_store(checker, source, value);
    for (uint32_t i = 0, size = value.type->size; i < size; i++)
        node_assign(
            checker,
            node_field(checker, result.node, call->function->detail ? size - 1 - i : i, SCALAR_U8),
            node_field(checker, source.node, i, SCALAR_U8));
    return value_computed(value.type, result.node, call->span);
}

const struct standard_function standard_conversion_functions[] = {
    {"TO", convert, "IN", 0},
    {"TRUNC", truncate_real, "IN", 0},
    {"BCD_TO", convert_bcd, "IN", OP_FROM_BCD},
    {"TO_BCD", convert_bcd, "IN", OP_TO_BCD},
    {"IS_VALID_BCD", is_valid_bcd, "IN", 0},
    {"TO_BIG_ENDIAN", change_byte_order, "IN", true},
    {"FROM_BIG_ENDIAN", change_byte_order, "IN", true},
    {"TO_LITTLE_ENDIAN", change_byte_order, "IN", false},
    {"FROM_LITTLE_ENDIAN", change_byte_order, "IN", false},
    {0},
};
