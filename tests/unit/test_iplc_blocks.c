/* IronPLC copies a block's instance into its variables and back. Whichever of those copies the
 * importer leaves out, instances and variables must end up with the same values. */
#include "iplc_writer.h"
#include "suite.h"

enum {
    FIRST = 2, /* the program's variables: two instances, and one that stays 0 */
    SECOND = 3,
    ZERO = 4,
    STEP = 5, /* the block's */
    TOTAL = 6,
    VARIABLES = 7,
    BLOCK = 0x1000,
};

enum {
    INIT,
    BODY,
    BLOCK_BODY
};
enum {
    N_0,
    N_3,
    N_16,
    TOTAL_REFERENCE
};

/* clang-format off */
static struct iplc_constant constants[] = {
    [N_0] = {IPLC_I32, CODE(U32(0))},
    [N_3] = {IPLC_I32, CODE(U32(3))},
    [N_16] = {IPLC_I32, CODE(U32(16))},
    [TOTAL_REFERENCE] = {IPLC_I64, CODE(U32(TOTAL), U32(0))},
};

#define ADDS LOAD(TOTAL), LOAD(STEP), OPCODE(ADD, I32), STORE(TOTAL)
#define DIVIDES_BY(divisor) BOOL(1), divisor, OPCODE(DIV_S, I32), POP
/* Takes 12 bytes. */
#define RUN(instance, step) OPCODE(FB_LOAD_INSTANCE, 0), U16(instance), CONST(I32, step), \
                            OPCODE(FB_STORE_PARAM, 0), 0, FB_CALL(BLOCK), POP

static const struct example {
    struct iplc_bytes block;
    struct iplc_bytes body;
    bool in_place;
    bool traps;
    int32_t first, second, variable; /* each one's TOTAL */
} examples[] = {
    {CODE(ADDS), CODE(RUN(FIRST, N_3), RUN(SECOND, N_16), RUN(FIRST, N_3)), true, false, 6, 16, 6},
    {CODE(ADDS, DIVIDES_BY(CONST(I32, N_3))), CODE(RUN(FIRST, N_3), RUN(SECOND, N_16)), true, false, 3, 16, 16},
    /* The second call never comes. */
    {CODE(ADDS), CODE(RUN(FIRST, N_3), LOAD(ZERO), JMP_IF_NOT(12), RUN(SECOND, N_16)), true, false, 3, 0, 3},
    {CODE(ADDS), CODE(RUN(FIRST, N_3), LOAD(FIRST), JMP_IF_NOT(3), JMP(1), RET, RUN(SECOND, N_16)), true, false, 3, 0, 3},
    {CODE(ADDS), CODE(RUN(FIRST, N_3), DIVIDES_BY(LOAD(ZERO)), RUN(SECOND, N_16)), true, true, 3, 0, 3},
    /* A trap inside leaves the instance as it was. */
    {CODE(ADDS, DIVIDES_BY(LOAD(STEP))), CODE(RUN(FIRST, N_3), RUN(SECOND, N_16)), false, false, 3, 16, 16},
    {CODE(ADDS, DIVIDES_BY(CONST(I32, N_0))), CODE(RUN(FIRST, N_3)), false, true, 0, 0, 3},
    /* Other code accesses the block's variables. */
    {CODE(ADDS, CONST(I64, TOTAL_REFERENCE), OPCODE(LOAD_INDIRECT, 0), STORE(STEP), ADDS), CODE(RUN(FIRST, N_3)), false, false, 6, 0, 6},
    {CODE(ADDS), CODE(RUN(FIRST, N_3), CALL(BLOCK_BODY, STEP)), false, false, 3, 0, 6},
};

static struct iplc_function functions[] = {
    [INIT] = {CODE(CONST(I32, N_0), STORE(FIRST), CONST(I32, N_16), STORE(SECOND))},
    [BLOCK_BODY] = {.local_count = 2},
};
static struct iplc_task tasks[] = {{.type = IPLC_FREEWHEELING, .enabled = true, .single = IPLC_NO_VARIABLE}};
static struct iplc_instance instances[] = {{.body = BODY, .init = INIT, .scope = {FIRST, STEP}}};
static struct iplc_block blocks[] = {{BLOCK, BLOCK_BODY, STEP, 2}};
/* clang-format on */

static const struct iplc_container container = {
    .shared_count = FIRST,
    .data_size = 32,
    .variables.count = VARIABLES,
    .tasks = TABLE(tasks),
    .instances = TABLE(instances),
    .blocks = TABLE(blocks),
    .constants = TABLE(constants),
    .functions = TABLE(functions),
};

static int32_t total_of(struct imported *imported, uint32_t instance)
{
    const uint8_t *data = scheduler_memory(imported->scheduler) + PROGRAM_NULL_BYTES;
    return (int32_t)bytes_load(data + imported_value(imported, instance) + IPLC_SLOT, 4);
}

START_TEST(instances_and_variables_end_as_if_copied)
{
    const struct example *example = &examples[_i];
    struct imported imported;
    functions[BODY].code = example->body;
    functions[BLOCK_BODY].code = example->block;
    imported_start(&imported, &container);
    imported_round_at(&imported, 0);
    bool in_place = false;
    for (uint32_t i = 0; i < imported.program->functions.count; i++)
        in_place |= imported.program->functions.items[i].self_size > 0;
    ck_assert_int_eq(in_place, example->in_place);
    ck_assert_int_eq(scheduler_state(imported.scheduler) == SCHEDULER_FAULTED, example->traps);
    ck_assert_int_eq(total_of(&imported, FIRST), example->first);
    ck_assert_int_eq(total_of(&imported, SECOND), example->second);
    ck_assert_int_eq(imported_value(&imported, TOTAL), example->variable);
    imported_free(&imported);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, instances_and_variables_end_as_if_copied, 0, COUNT_OF(examples));
}
