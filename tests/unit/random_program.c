#include "random_program.h"

#include <stdlib.h>
#include <string.h>

#include "random_idioms.h"
#include "sample.h"

enum {
    DEEPEST_NESTING = 3,
    RISK = 25, /* one in so many of the instructions that can trap is left to chance */
};

static void emit_statements(struct generator *generator, uint32_t count, uint32_t nesting);

static struct operand integer(struct generator *generator, enum scalar scalar, int64_t value)
{
    return builder_constant(&generator->builder, scalar, (uint64_t)value);
}

static void keep(struct generator *generator, struct operand result)
{
    if (result.space == SPACE_REGISTER)
        builder_allocated(&generator->builder, vector_push(&generator->live, result));
}

static struct operand limited(struct generator *generator, struct operand value, int64_t low,
                              int64_t high, enum scalar scalar)
{
    const struct operand result = builder_register(&generator->builder, scalar);
    const struct operand lowest = integer(generator, SCALAR_I64, low);
    builder_emit(&generator->builder, OP_LIMIT, SCALAR_I64, result, lowest, value,
                 integer(generator, SCALAR_I64, high));
    return result;
}

/* Adjusts an instruction's operands to make a trap unlikely, so that most programs run a long
 * way. */
static void make_trap_unlikely(struct generator *generator, struct instruction *instruction)
{
    struct builder *builder = &generator->builder;
    struct operand *operands = instruction->operands;
    const enum opcode opcode = instruction->opcode;
    const enum scalar type = instruction->type;
    if (!scalar_is_integer(type))
        return;
    if (opcode == OP_DIV || opcode == OP_MOD) {
        operands[2] =
            builder_compute(builder, OP_OR, type, operands[2], integer(generator, type, 1));
    } else if (opcode == OP_POW) {
        operands[2] = limited(generator, operands[2], 0, 70, SCALAR_U8);
    } else if (opcode == OP_ROUND) {
        operands[1] =
            builder_real(builder, operands[1].scalar, 0.25 * random_below(generator, 500));
    } else if (opcode == OP_CHECK) {
        const int64_t low = scalar_is_signed(type) ? -2 : 2;
        operands[1] = limited(generator, operands[1], low, 9, SCALAR_I16);
        operands[2] = integer(generator, type, low);
        operands[3] = integer(generator, type, 9);
    }
}

static struct instruction random_instruction(struct generator *generator, enum opcode opcode)
{
    const struct opcode_info *info = opcode_info(opcode);
    struct instruction instruction = {.opcode = (uint8_t)opcode,
                                      .type = (uint8_t)random_scalar(generator, info->types)};
    struct operand *operands = instruction.operands;
    for (size_t i = 0; info->roles[i]; i++)
        operands[i] = random_operand(generator, info->roles[i], instruction.type);
    if (opcode == OP_COPY)
        operands[1] = random_block(generator, operands[0].size);
    if (opcode == OP_STR_FORMAT_TIME || opcode == OP_STR_PARSE_TIME)
        operands[2] = integer(generator, SCALAR_U8, random_below(generator, 5));
    if (!random_one_in(generator, RISK))
        make_trap_unlikely(generator, &instruction);
    return instruction;
}

static void emit_move_from(struct generator *generator, struct operand source)
{
    const enum scalar type = scalar_is_real(source.scalar) || random_one_in(generator, 2)
                                 ? source.scalar
                                 : random_scalar(generator, TYPES_ANY_INTEGER);
    const struct operand target = random_operand(generator, 'V', type);
    builder_emit(&generator->builder, OP_MOVE, type, target, source);
    keep(generator, target);
}

static void emit_computation(struct generator *generator)
{
    /* The opcodes up to the comparisons have the most ways of being lowered. */
    const uint32_t choices = random_one_in(generator, 2) ? OP_LE + 1 : OP_SUSPEND;
    enum opcode opcode = OP_TRAP;
    while (opcode == OP_TRAP || opcode == OP_RETURN || strpbrk(opcode_info(opcode)->roles, "jfR"))
        opcode = (enum opcode)random_below(generator, choices);
    const struct instruction instruction = random_instruction(generator, opcode);
    builder_append(&generator->builder, &instruction);
    const struct operand result = instruction.operands[0];
    if (result.space == SPACE_REGISTER && random_one_in(generator, 2))
        emit_move_from(generator, result);
    keep(generator, result);
}

static struct operand emit_index(struct generator *generator, struct operand array, uint32_t size)
{
    static const int64_t lows[] = {0, 0, 1, -3, 100, INT16_MIN, INT32_MIN, INT32_MAX};
    const int64_t low = lows[random_below(generator, COUNT_OF(lows))];
    struct operand index = random_operand(generator, 'i', SCALAR_NONE);
    enum scalar scalar = low < INT16_MIN || low > INT16_MAX ? SCALAR_I64 : SCALAR_I32;
    if (low == 0 || low == 1 || random_one_in(generator, RISK))
        scalar = index.scalar;
    const int64_t beyond = random_one_in(generator, RISK);
    if (!random_one_in(generator, 4 * RISK))
        index =
            limited(generator, index, low - beyond, low + array.size / size - 1 + beyond, scalar);
    const struct operand element = builder_reference(&generator->builder, size);
    builder_emit(&generator->builder, OP_INDEX, SCALAR_I64, element, array, index,
                 integer(generator, SCALAR_I64, low));
    return element;
}

static void emit_element_move(struct generator *generator)
{
    const enum scalar scalar = random_scalar(generator, TYPES_ANY);
    const uint32_t skip = random_one_in(generator, 5);
    const uint32_t size = scalar_size(scalar) + skip + random_below(generator, 3);
    const struct operand array = random_block(generator, size * (1 + random_below(generator, 6)));
    const struct operand element = operand_field(emit_index(generator, array, size), skip, scalar);
    if (random_one_in(generator, 2)) {
        emit_move_from(generator, element);
        return;
    }
    const enum scalar type =
        scalar_is_real(scalar) ? scalar : random_scalar(generator, TYPES_ANY_INTEGER);
    builder_emit(&generator->builder, OP_MOVE, type, element, random_operand(generator, 'v', type));
}

static void emit_reference(struct generator *generator)
{
    /* Each of these pointers is either the start of a record or out of scope. */
    static const int64_t pointers[] = {
        0,
        RANDOM_GLOBALS - 1,
        RANDOM_FRAME + 1,
        RANDOM_SHARED_END,
        RANDOM_OWN - 1,
        RANDOM_OWN_END - RECORD_SIZE + 1,
        RANDOM_MEMORY_SIZE,
        -RECORD_SIZE,
        -1,
        RANDOM_OWN,
    };
    struct builder *builder = &generator->builder;
    if (random_one_in(generator, 2)) {
        const uint32_t size = RANDOM_FRAME - RANDOM_GLOBALS;
        keep(generator,
             emit_index(generator, operand_block(SPACE_MEMORY, RANDOM_GLOBALS, size), RECORD_SIZE));
        return;
    }
    struct operand pointer = builder_register(
        builder, random_scalar(generator, TYPES_INTEGER | TYPE_BIT(I16) | TYPE_BIT(U16)));
    builder_emit(builder, OP_ADDRESS, SCALAR_U32, pointer, random_record(generator));
    if (random_one_in(generator, RISK))
        pointer =
            integer(generator, SCALAR_I64, pointers[random_below(generator, COUNT_OF(pointers))]);
    const struct operand record = builder_reference(builder, RECORD_SIZE);
    builder_emit(builder, OP_DEREF, SCALAR_U32, record, pointer, operand_number(TRAP_POINTER));
    keep(generator, record);
}

static void emit_call(struct generator *generator)
{
    struct builder *builder = &generator->builder;
    const uint32_t earlier = builder->program->functions.count % RANDOM_FUNCTIONS;
    if (earlier == 0)
        return;
    const uint32_t callee =
        builder->program->functions.count - earlier + random_below(generator, earlier);
    if (builder->program->functions.items[callee].self_size == 0)
        builder_emit(builder, OP_CALL, SCALAR_NONE, operand_number(callee));
    else
        builder_emit(builder, OP_CALL_ON, SCALAR_NONE, operand_number(callee),
                     random_record(generator));
}

/* Returns the first register that the jump passes over. */
static uint32_t emit_test(struct generator *generator, struct operand label)
{
    struct operand condition = random_operand(generator, 'i', SCALAR_NONE);
    if (!random_one_in(generator, 4)) {
        const struct instruction comparison =
            random_instruction(generator, (enum opcode)(OP_EQ + random_below(generator, 4)));
        builder_append(&generator->builder, &comparison);
        condition = comparison.operands[0];
        keep(generator, condition);
    }
    builder_emit(&generator->builder, random_one_in(generator, 2) ? OP_JUMP_IF : OP_JUMP_UNLESS,
                 SCALAR_NONE, label, condition);
    return generator->builder.function.register_count;
}

static void land(struct generator *generator, struct operand label, uint32_t first_bypassed)
{
    builder_place(&generator->builder, label);
    while (generator->live.count > 0 &&
           generator->live.items[generator->live.count - 1].reg >= first_bypassed)
        generator->live.count--;
}

static void emit_if(struct generator *generator, uint32_t nesting)
{
    struct builder *builder = &generator->builder;
    const struct operand otherwise = builder_label(builder);
    const struct operand end = builder_label(builder);
    const uint32_t first_bypassed = emit_test(generator, otherwise);
    emit_statements(generator, random_below(generator, 4), nesting);
    if (random_one_in(generator, RISK)) {
        const struct instruction leave =
            random_instruction(generator, random_one_in(generator, 3) ? OP_TRAP : OP_RETURN);
        builder_append(builder, &leave);
    }
    builder_jump(builder, end);
    land(generator, otherwise, first_bypassed);
    emit_statements(generator, random_below(generator, 2), nesting);
    land(generator, end, first_bypassed);
}

struct loop {
    struct operand counter;
    enum scalar type;
    int64_t last;
    int64_t step;
};

/* Emits a loop's test in one of several equivalent forms. It jumps either when the loop continues
 * or when it ends. */
static void emit_loop_test(struct generator *generator, const struct loop *loop, bool goes_on,
                           struct operand label)
{
    struct builder *builder = &generator->builder;
    const bool inverted = random_one_in(generator, 2);
    const struct operand last = integer(generator, loop->type, loop->last);
    const bool counter_first = (loop->step > 0) != inverted;
    const struct operand test =
        builder_compute(builder, inverted ? OP_LT : OP_LE, loop->type,
                        counter_first ? loop->counter : last, counter_first ? last : loop->counter);
    builder_jump_if(builder, test, goes_on != inverted, label);
}

static struct loop start_loop(struct generator *generator)
{
    struct builder *builder = &generator->builder;
    const enum scalar scalar = random_scalar(
        generator, random_one_in(generator, 2) ? TYPE_BIT(I16) | TYPE_BIT(I32) : TYPES_ANY_INTEGER);
    const uint32_t slot = builder->program->functions.count % RANDOM_FUNCTIONS * RANDOM_LOOP_DEPTH +
                          generator->loop_depth;
    const int64_t first =
        (int64_t)random_below(generator, 9) + (scalar_is_signed(scalar) ? -6 : 20);
    struct loop loop = {.counter = operand_field(random_fixed_record(generator),
                                                 RECORD_COUNTERS + 8 * slot, scalar),
                        .type = scalar_size(scalar) == 8 ? SCALAR_I64 : SCALAR_I32};
    loop.step = random_one_in(generator, 5) ? -1 : 1 + (int64_t)random_below(generator, 3);
    loop.last = first + loop.step * ((int64_t)random_below(generator, 5) - 1);
    builder_move(builder, loop.counter, integer(generator, scalar, first));
    return loop;
}

static void emit_loop(struct generator *generator, uint32_t nesting)
{
    struct builder *builder = &generator->builder;
    const struct loop loop = start_loop(generator);
    const struct operand head = builder_label(builder);
    const struct operand end = builder_label(builder);
    const struct operand bottom = builder_label(builder);
    const bool tests_first = random_one_in(generator, 2);
    if (!tests_first && random_one_in(generator, 3))
        builder_jump(builder, bottom);
    land(generator, head, 0);
    if (tests_first)
        emit_loop_test(generator, &loop, false, end);
    generator->loop_depth++;
    emit_statements(generator, random_below(generator, 4), nesting);
    generator->loop_depth--;
    if (random_one_in(generator, 5))
        emit_test(generator, end);

    const struct operand step = integer(generator, loop.type, loop.step);
    if (random_one_in(generator, 2))
        builder_emit(builder, OP_ADD, loop.type, loop.counter, loop.counter, step);
    else
        builder_move(builder, loop.counter,
                     builder_compute(builder, OP_ADD, loop.type, loop.counter, step));
    land(generator, bottom, 0);
    if (tests_first)
        builder_jump(builder, head);
    else
        emit_loop_test(generator, &loop, true, head);
    land(generator, end, 0);
}

static void emit_statements(struct generator *generator, uint32_t count, uint32_t nesting)
{
    for (; count > 0; count--) {
        const uint32_t choice = random_below(generator, 20);
        const bool may_nest = nesting < DEEPEST_NESTING;
        if (choice < 2 && may_nest)
            emit_if(generator, nesting + 1);
        else if (choice == 2 && may_nest && generator->loop_depth < RANDOM_LOOP_DEPTH)
            emit_loop(generator, nesting + 1);
        else if (choice == 3)
            emit_call(generator);
        else if (choice == 4)
            emit_reference(generator);
        else if (choice == 5)
            emit_element_move(generator);
        else if (choice >= 16)
            random_idiom(generator);
        else
            emit_computation(generator);
    }
}

static void add_instance(struct generator *generator)
{
    struct builder *builder = &generator->builder;
    struct program *program = builder->program;
    for (uint32_t i = 0; i < RANDOM_FUNCTIONS; i++) {
        const bool is_body = i == RANDOM_FUNCTIONS - 1;
        builder_begin_function(
            builder, arena_format(&program->names, "f%u", (unsigned)program->functions.count),
            random_one_in(generator, 3) ? 0 : RECORD_SIZE);
        generator->live.count = 0;
        emit_statements(generator, is_body ? 30 : 6, 0);
        builder_end_function(builder);
    }
    sample_instance(program, (struct instance){.body = program->functions.count - 1,
                                               .init = PROGRAM_NONE,
                                               .self = RANDOM_OWN,
                                               .own = {RANDOM_OWN, RANDOM_OWN_END - RANDOM_OWN}});
}

struct program *random_program_batch(uint64_t first_seed, uint32_t count)
{
    struct program *program = sample_create(RANDOM_SHARED_END, RANDOM_MEMORY_SIZE);
    struct generator generator = {.builder = {.program = program}};
    program->frame = (struct memory_range){RANDOM_FRAME, RECORD_SIZE};
    for (uint32_t i = 0; i < count; i++) {
        generator.state = first_seed + i;
        add_instance(&generator);
    }
    free(generator.live.items);
    return sample_finish(&generator.builder);
}

struct program *random_program(uint64_t seed)
{
    return random_program_batch(seed, 1);
}
