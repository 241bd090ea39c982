/* Tests IronPLC containers at the limits. The imported program's size must stay in proportion to
 * the file's. */
#include <stdlib.h>

#include "iplc_writer.h"
#include "suite.h"

enum {
    MANY = 20000,
    MOST = UINT16_MAX,
};

static const struct iplc_bytes load_1 = CODE(LOAD(1));
static const struct iplc_bytes add = CODE(OPCODE(ADD, I32));
static const struct iplc_bytes store_0 = CODE(STORE(0));
static const struct iplc_bytes jump = CODE(JMP(0));

static struct iplc_task task = {
    .type = IPLC_FREEWHEELING, .enabled = true, .single = IPLC_NO_VARIABLE};
static struct iplc_instance instance = {.init = 0, .body = 1};
static struct iplc_function functions[PROGRAM_MAX_CALL_DEPTH + 2] = {
    {.code = CODE(BOOL(1), STORE(1))}};
static struct iplc_container container;
static struct byte_buffer body;

#define add_code(times, ...) buffer_append(&body, (struct iplc_bytes)CODE(__VA_ARGS__), times)

static void set_up(void)
{
    body = (struct byte_buffer){0};
    container = (struct iplc_container){.shared_count = 100,
                                        .variables.count = 100,
                                        .tasks = {&task, 1},
                                        .instances = {&instance, 1},
                                        .functions = {functions, 2}};
}

static void tear_down(void)
{
    free(body.bytes.items);
}

static const struct iplc_container *with_body(void)
{
    functions[1].code = (struct iplc_bytes){body.bytes.items, body.bytes.count};
    return &container;
}

/* One round must leave `result` in variable 0. */
static void assert_runs(int32_t result)
{
    struct imported imported;
    imported_start(&imported, with_body());
    imported_round_at(&imported, 0);
    ck_assert_int_eq(scheduler_state(imported.scheduler), SCHEDULER_RUNNING);
    ck_assert_int_eq(imported_value(&imported, 0), result);
    ck_assert_uint_lt(imported.program->code.count, body.bytes.count + 1000);
    ck_assert_uint_lt(imported.program->constants.count, 2 * MOST);
    imported_free(&imported);
}

/* IronPLC's compiler copies a structure by pushing all of its slots. */
START_TEST(the_deepest_stack_is_imported)
{
    const bool too_deep = _i == 1;
    buffer_append(&body, load_1, IPLC_MAX_STACK - 2U + too_deep);
    add_code(MANY, INCREMENT(1));
    buffer_append(&body, add, IPLC_MAX_STACK - 3);
    buffer_append(&body, store_0, 1);
    if (too_deep)
        assert_import_refused(with_body(), "V9001", "the stack grows past the limit of 65535");
    else
        assert_runs(IPLC_MAX_STACK - 2);
}
END_TEST

START_TEST(values_that_wait_over_many_jumps_are_saved_once)
{
    struct iplc_constant one = {IPLC_I32, CODE(U32(1))};
    container.constants.items = &one;
    container.constants.count = 1;
    buffer_append(&body, load_1, IPLC_MAX_STACK_AT_JUMP);
    add_code(MANY / 10, JMP(0), SWAP, INCREMENT(2), OPCODE(CMP_BR, I32), 0, U16(2), U16(0), U16(0));
    buffer_append(&body, add, IPLC_MAX_STACK_AT_JUMP - 1);
    buffer_append(&body, store_0, 1);
    assert_runs(IPLC_MAX_STACK_AT_JUMP);

    buffer_append(&body, load_1, IPLC_MAX_STACK_AT_JUMP + 1);
    buffer_append(&body, jump, 1);
    assert_import_refused(with_body(), "V9001", "a jump carries more than the limit of 256");
}
END_TEST

START_TEST(a_branch_on_a_variable_has_room_on_the_deepest_stack)
{
    struct iplc_constant one = {IPLC_I32, CODE(U32(1))};
    container.constants.items = &one;
    container.constants.count = 1;
    add_code(1, LOAD(1), OPCODE(CMP_BR, I32), 0, U16(1), U16(0), U16(1), OPCODE(NEG, I32),
             STORE(0));
    assert_runs(1);
}
END_TEST

START_TEST(a_long_string_constant_is_kept_once)
{
    static uint8_t text[MOST];
    memset(text, 'x', sizeof text);
    struct iplc_constant constant = {IPLC_STRING, {text, sizeof text}};
    container.constants.items = &constant;
    container.constants.count = 1;
    container.string_buffer_size = 16;
    add_code(MANY / 10, OPCODE(LOAD_CONST_STR, 0), U16(0), POP);
    assert_runs(0);

    container.string_buffer_size = UINT32_MAX;
    add_code(MANY / 5, OPCODE(LOAD_CONST_STR, 0), U16(0));
    assert_import_refused(with_body(), NULL, "more than the limit of 256 MiB of memory");
}
END_TEST

/* Each pass over the code carries the wider content one variable further. */
START_TEST(a_long_chain_of_widening_settles)
{
    const uint32_t last = container.variables.count - 1;
    struct iplc_constant constants[] = {{IPLC_I64, CODE(U32(0), U32(77))},
                                        {IPLC_I32, CODE(U32(32))}};
    container.constants.items = constants;
    container.constants.count = COUNT_OF(constants);
    for (uint32_t i = 2; i < last; i++)
        add_code(1, LOAD(i + 1), STORE(i));
    add_code(1, CONST(I64, 0), STORE(last), LOAD(2), CONST(I32, 1), BUILTIN(0x34B), DUP, STORE(0));
    const uint32_t back = 0 - body.bytes.count - 3;
    add_code(1, JMP_IF_NOT(back));
    assert_runs(77);
}
END_TEST

START_TEST(calls_nest_to_the_limit_and_no_further)
{
    static uint8_t calls[COUNT_OF(functions)][5];
    for (uint32_t i = 2; i < COUNT_OF(functions); i++) {
        calls[i][0] = OPCODE(CALL, 0);
        bytes_store(&calls[i][1], 2, i + 1);
        functions[i].code = (struct iplc_bytes){calls[i], sizeof calls[i]};
    }
    container.functions.count = COUNT_OF(functions);
    functions[COUNT_OF(functions) - 1].code = (struct iplc_bytes)CODE(INCREMENT(0));
    add_code(1, CALL(3, 0));
    assert_runs(1);
    add_code(1, CALL(2, 0));
    assert_import_refused(with_body(), "V9012", "nest deeper than the limit of 256");
    body.bytes.count = 0;
    add_code(1, CALL(2, 0));
    assert_import_refused(with_body(), "V9012", "nest deeper than the limit of 256");
}
END_TEST

START_TEST(the_most_instances_and_variables_are_imported)
{
    static struct iplc_instance instances[MOST];
    for (uint32_t i = 0; i < MOST; i++)
        instances[i] = (struct iplc_instance){.id = (uint16_t)i, .body = 1, .scope = {i, i + 1}};
    container.instances.items = instances;
    container.instances.count = container.variables.count = MOST;
    add_code(1, INCREMENT(0));
    assert_runs(MOST);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_loop_test(tests, the_deepest_stack_is_imported, 0, 2);
    tcase_add_test(tests, values_that_wait_over_many_jumps_are_saved_once);
    tcase_add_test(tests, a_branch_on_a_variable_has_room_on_the_deepest_stack);
    tcase_add_test(tests, a_long_string_constant_is_kept_once);
    tcase_add_test(tests, a_long_chain_of_widening_settles);
    tcase_add_test(tests, calls_nest_to_the_limit_and_no_further);
    tcase_add_test(tests, the_most_instances_and_variables_are_imported);
}
