#include "random_idioms.h"

static void store(struct generator *generator, struct operand value)
{
    const enum scalar scalar = scalar_is_real(value.scalar) || random_one_in(generator, 2)
                                   ? value.scalar
                                   : random_scalar(generator, TYPES_ANY_INTEGER);
    builder_move(&generator->builder, random_place(generator, scalar), value);
}

static void multiply_and_add(struct generator *generator)
{
    struct builder *builder = &generator->builder;
    const enum scalar type = random_scalar(generator, TYPES_NUMBER);
    const struct operand sum = random_place(generator, type);
    const struct operand a = random_operand(generator, 'v', type);
    const struct operand b = random_operand(generator, 'v', type);
    const bool accumulates = random_one_in(generator, 2);
    const struct operand c = accumulates ? sum : random_operand(generator, 'v', type);
    const struct operand product = builder_compute(builder, OP_MUL, type, a, b);
    const struct operand result = random_one_in(generator, 2)
                                      ? builder_compute(builder, OP_ADD, type, product, c)
                                      : builder_compute(builder, OP_ADD, type, c, product);
    if (accumulates)
        builder_move(builder, sum, result);
    else
        store(generator, result);
}

static void divide_by_constant(struct generator *generator)
{
    struct builder *builder = &generator->builder;
    const uint32_t large = INT32_MAX >> random_below(generator, 30);
    const uint32_t divisor = random_one_in(generator, 2) ? large + random_below(generator, 3)
                                                         : 1 + random_below(generator, large);
    const enum opcode opcode = random_one_in(generator, 2) ? OP_DIV : OP_MOD;
    const struct operand dividend = random_operand(generator, 'v', SCALAR_I32);
    store(generator, builder_compute(builder, opcode, SCALAR_I32, dividend,
                                     builder_constant(builder, SCALAR_I32, divisor)));
}

static void shift_narrow(struct generator *generator)
{
    struct builder *builder = &generator->builder;
    const enum opcode opcode = random_one_in(generator, 2) ? OP_SHL : OP_SHR;
    const enum scalar type = random_scalar(generator, TYPES_BITS);
    const struct operand value =
        random_place(generator, random_scalar(generator, TYPES_ANY_INTEGER));
    store(generator, builder_compute(builder, opcode, type, value,
                                     builder_constant(builder, type, random_below(generator, 36))));
}

static void negate_comparison(struct generator *generator)
{
    struct builder *builder = &generator->builder;
    const enum opcode opcode = (enum opcode)(OP_EQ + random_below(generator, 4));
    const enum scalar type = random_scalar(generator, TYPES_NUMBER);
    const struct operand a = random_place(generator, type);
    const struct operand b = random_operand(generator, 'v', type);
    const struct operand holds = builder_compute(builder, opcode, type, a, b);
    if (random_one_in(generator, 3))
        builder_move(builder, a, b);
    store(generator, builder_compute(builder, OP_EQ, SCALAR_I32, holds,
                                     builder_constant(builder, SCALAR_I32, 0)));
}

static bool reads_only_live(const struct generator *generator,
                            const struct instruction *instruction)
{
    for (size_t i = 1; i < INSTRUCTION_OPERANDS; i++) {
        bool is_live = !operand_uses_register(&instruction->operands[i]);
        for (uint32_t n = 0; n < generator->live.count; n++)
            is_live |= generator->live.items[n].reg == instruction->operands[i].reg;
        if (!is_live)
            return false;
    }
    return true;
}

/* Repeats an earlier computation, whose operands the instructions in between may or may not have
 * changed. */
static void repeat_earlier(struct generator *generator)
{
    struct builder *builder = &generator->builder;
    for (uint32_t back = 1; back <= builder->function.count && back < 30; back++) {
        struct instruction again =
            builder->program->code.items[builder->program->code.count - back];
        struct operand *result = &again.operands[0];
        if (result->space != SPACE_REGISTER || !reads_only_live(generator, &again) ||
            random_one_in(generator, 2))
            continue;
        result->reg = builder_reference(builder, 0).reg;
        builder_append(builder, &again);
        store(generator, result->scalar ? *result : operand_field(*result, 0, SCALAR_U8));
    }
}

static void index_by_variable(struct generator *generator)
{
    struct builder *builder = &generator->builder;
    const struct operand array = random_block(generator, 32);
    const struct operand index =
        random_place(generator, random_one_in(generator, 2) ? SCALAR_I16 : SCALAR_I32);
    for (uint32_t turn = 0; turn < 3; turn++) {
        if (turn == 0 || random_one_in(generator, 2))
            builder_move(builder, index,
                         builder_constant(builder, index.scalar, random_below(generator, 8)));
        store(generator, operand_field(builder_index(builder, array, index, 0, 4), 0, SCALAR_U32));
    }
}

/* Indexes two dimensions, either as the compiler does or as IronPLC does. One index in thirty is
 * just out of bounds. */
static void index_twice(struct generator *generator)
{
    struct builder *builder = &generator->builder;
    const enum scalar scalar = random_one_in(generator, 2) ? SCALAR_I16 : SCALAR_I32;
    const struct operand array = random_block(generator, 48);
    struct operand indexes[2];
    for (uint32_t i = 0; i < 2; i++) {
        const uint32_t value = random_one_in(generator, 30) ? 3 : random_below(generator, 3);
        indexes[i] = random_place(generator, scalar);
        builder_move(builder, indexes[i], builder_constant(builder, scalar, value));
    }
    struct operand element;
    if (random_one_in(generator, 2)) {
        const struct operand row = builder_index(builder, array, indexes[0], 0, 16);
        element = builder_index(builder, operand_part(row, 4, 12), indexes[1], 0, 4);
    } else {
        const struct operand row = builder_compute(builder, OP_MUL, SCALAR_I64, indexes[0],
                                                   builder_constant(builder, SCALAR_I64, 4));
        element = builder_index(
            builder, array, builder_compute(builder, OP_ADD, SCALAR_I64, row, indexes[1]), 0, 4);
    }
    store(generator, operand_field(element, 2, SCALAR_U16));
}

/* Skips a store by a test of `a AND b`, either directly or by a comparison with 0. */
static void test_bits(struct generator *generator)
{
    struct builder *builder = &generator->builder;
    const enum scalar type = random_scalar(generator, TYPES_INTEGER);
    const enum scalar width = random_scalar(generator, TYPES_ANY_INTEGER);
    const struct operand a = random_place(generator, width);
    const struct operand b = random_operand(generator, 'v', type);
    const struct operand target = random_place(generator, SCALAR_U8);
    const struct operand end = builder_label(builder);
    struct operand common = builder_register(builder, width);
    builder_emit(builder, OP_AND, type, common, a, b);
    if (random_one_in(generator, 2))
        common = builder_compute(builder, random_one_in(generator, 2) ? OP_EQ : OP_NE, type, common,
                                 builder_constant(builder, type, random_one_in(generator, 4)));
    builder_jump_if(builder, common, random_one_in(generator, 2), end);
    builder_move(builder, target, builder_constant(builder, SCALAR_U8, 77));
    builder_place(builder, end);
}

/* Emits a row of AND and OR on bytes, some with an operand that is negated. */
static void chain_contacts(struct generator *generator)
{
    struct builder *builder = &generator->builder;
    struct operand flow = random_place(generator, SCALAR_U8);
    for (uint32_t count = 1 + random_below(generator, 4); count > 0; count--) {
        const enum opcode opcode = random_one_in(generator, 3) ? OP_OR : OP_AND;
        const bool swaps = random_one_in(generator, 2);
        struct operand contact = random_place(generator, SCALAR_U8);
        if (random_one_in(generator, 2))
            contact = builder_compute(builder, OP_EQ, SCALAR_I32, contact,
                                      builder_constant(builder, SCALAR_I32, 0));
        const struct operand next = builder_register(builder, SCALAR_U8);
        builder_emit(builder, opcode, SCALAR_U32, next, swaps ? contact : flow,
                     swaps ? flow : contact);
        flow = next;
    }
    store(generator, flow);
}

/* The second move may read what the first one wrote. */
static void move_twice(struct generator *generator)
{
    struct builder *builder = &generator->builder;
    const enum scalar scalar = random_scalar(generator, TYPES_ANY_INTEGER);
    struct operand places[4];
    for (size_t i = 0; i < COUNT_OF(places); i++)
        places[i] = random_place(generator, scalar);
    builder_move(builder, places[0], places[1]);
    builder_move(builder, places[2], places[random_one_in(generator, 2) ? 0 : 3]);
}

/* Indexes an array whose bounds lie at or across the ends of an I32, by an I32 at either end. */
static void index_at_limits(struct generator *generator)
{
    struct builder *builder = &generator->builder;
    const uint32_t limit = (uint32_t)INT32_MAX - 3 + random_below(generator, 6);
    const struct operand array = random_block(generator, 32);
    const struct operand index = random_place(generator, SCALAR_I32);
    const int32_t value = (int32_t)(limit + random_below(generator, 3));
    builder_move(builder, index, builder_constant(builder, SCALAR_I32, (uint64_t)value));
    store(generator,
          operand_field(builder_index(builder, array, index, (int32_t)limit, 4), 0, SCALAR_U32));
}

void random_idiom(struct generator *generator)
{
    static void (*const idioms[])(struct generator *) = {
        multiply_and_add, multiply_and_add, divide_by_constant, shift_narrow, negate_comparison,
        repeat_earlier,   repeat_earlier,   index_by_variable,  index_twice,  test_bits,
        chain_contacts,   move_twice,       index_at_limits};
    idioms[random_below(generator, COUNT_OF(idioms))](generator);
}
