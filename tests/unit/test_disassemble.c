#include <stdlib.h>

#include "model/explain/disassemble.h"
#include "model/program/trap.h"
#include "model/symbols/address_map.h"
#include "suite.h"
#include "type_table.h"

#define PUSH(list, type, ...) ck_assert(vector_push(&program->list, (struct type){__VA_ARGS__}))
#define EMIT(name, type, ...) PUSH(code, instruction, OP_##name, SCALAR_##type, {__VA_ARGS__})

static struct program *program;

static struct operand place(enum space space, uint32_t offset, enum scalar scalar)
{
    return operand_field(operand_block(space, offset, 0), 0, scalar);
}

static struct operand constant(const void *bytes, uint32_t size, enum scalar scalar)
{
    struct operand operand = operand_block(SPACE_CONSTANT, program->constants.count, size);
    operand.scalar = (uint8_t)scalar;
    for (uint32_t i = 0; i < size; i++)
        ck_assert(vector_push(&program->constants, ((const uint8_t *)bytes)[i]));
    return operand;
}

static void add_symbols(void)
{
    const uint32_t int_type = table_elementary(program, DATA_INT);
    const uint32_t log = table_array(program, int_type, 1, 3, 0);
    const uint32_t block = table_with_members(
        program, (struct data_type){"Pump", DATA_BLOCK, .size = 8},
        (struct data_member[]){{"log", log, .offset = 2}, {"speed", int_type, .offset = 0}, {0}});
    PUSH(symbols, symbol, "alias", int_type, 8, .flags = VARIABLE_NOT_LISTED);
    PUSH(symbols, symbol, "start", table_elementary(program, DATA_BOOL), 10, 0, VARIABLE_BIT, 2);
    PUSH(symbols, symbol, "pump", block, 32, .flags = 0);
    PUSH(symbols, symbol, "count", int_type, 8, .flags = VARIABLE_READ_ONLY);
    PUSH(symbols, symbol, "first", int_type, 34, .flags = VARIABLE_NOT_DUMPED);
}

static void add_code(void)
{
    const struct operand sum = {SPACE_REGISTER, SCALAR_I32, .reg = 0, .size = 4};
    const struct operand element = {SPACE_REGISTER, .reg = 1, .size = 2};
    const struct operand text = operand_block(SPACE_FRAME, 0, 16);
    const struct operand step = constant(&(int32_t){-5}, 4, SCALAR_I32);
    const struct operand one = constant(&(int64_t){1}, 8, SCALAR_I64);
    const struct operand gain = constant(&(float){0.1F}, 4, SCALAR_F32);
    const struct operand word = constant("it's\n", 5, SCALAR_NONE);
    const struct operand pair = constant("\1\377", 2, SCALAR_NONE);
    EMIT(ADD, I32, sum, place(SPACE_MEMORY, 8, SCALAR_I16), step);
    EMIT(JUMP_IF, NONE, operand_number(5), place(SPACE_MEMORY, 10, SCALAR_U8));
    EMIT(INDEX, I64, element, operand_block(SPACE_SELF, 2, 6), sum, one);
    EMIT(MOVE, I16, operand_field(element, 0, SCALAR_I16), place(SPACE_SELF, 0, SCALAR_I16));
    EMIT(CALL, NONE, operand_number(1));
    PUSH(code, instruction, .opcode = OP_RETURN);
    PUSH(functions, function, "Pump", 0, 6, 2, 8);
    EMIT(MOVE, F32, place(SPACE_FRAME, 4, SCALAR_F32), gain);
    EMIT(STR_COPY, U8, text, word);
    EMIT(COPY, NONE, operand_block(SPACE_MEMORY, 12, 2), pair);
    EMIT(TRAP, NONE, operand_number(TRAP_DIVIDE_BY_ZERO));
    PUSH(functions, function, "helper", 6, 4, 0, 0);
    ck_assert(vector_push(&program->files, "pump.st"));
    PUSH(lines, source_line, 0, 0, 7, 1);
    PUSH(lines, source_line, 1, 0, 7, 9);
    PUSH(lines, source_line, 2, PROGRAM_NONE, 8, 1);
    PUSH(lines, source_line, 5, PROGRAM_NONE, 0, 0);
}

static void set_up(void)
{
    program = program_create();
    ck_assert_ptr_nonnull(program);
    *program = (struct program){.memory_size = 48, .shared_end = 32, .frame = {16, 16}};
    PUSH(resources, resource, "cpu", 1, PROGRAM_NONE);
    PUSH(tasks, task, "fast", 0, TASK_CYCLIC, true, 1, 1500 * NS_PER_US, NS_PER_SECOND, {10, 1}, 4);
    PUSH(tasks, task, "idle", .kind = TASK_FREEWHEELING);
    PUSH(instances, instance, "pump", 0, 0, PROGRAM_NONE, 32, {32, 8});
    add_symbols();
    add_code();
}

static void tear_down(void)
{
    program_destroy(program);
}

static char *listing(void)
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    ck_assert(out && program_disassemble(program, out));
    ck_assert_int_eq(fclose(out), 0);
    return text;
}

START_TEST(lists_a_whole_program)
{
    char *text = listing();
    ck_assert_str_eq(text, "memory: 48 bytes, shared @0:32, frame @16:16\n"
                           "constants: 23 bytes\n"
                           "instructions: 10\n"
                           "\nresources:\n"
                           "  cpu, init helper\n"
                           "\ntasks:\n"
                           "  fast on cpu, cyclic, priority 1, interval 1.5ms, watchdog 1000ms, "
                           "single @10:1 mask 16#04\n"
                           "  idle on cpu, freewheeling, priority 0, disabled\n"
                           "\ninstances:\n"
                           "  pump in fast, body Pump, self @32, own @32:8\n"
                           "\nsymbols:\n"
                           "  alias : INT @8:2, not listed\n"
                           "  start : BOOL @10:1 bit 2\n"
                           "  pump : Pump @32:8\n"
                           "  count : INT @8:2, read-only\n"
                           "  first : INT @34:2, not dumped\n"
                           "\nfunction Pump, registers 2, self 8 bytes:\n"
                           "  ; pump.st:7\n"
                           "      0  ADD.i32          r0, count@8:i16, -5\n"
                           "      1  JUMP_IF          L5, @10:u8\n"
                           "  ; line 8\n"
                           "      2  INDEX.i64        r1:2, pump.log@self+2:6, r0:i32, 1\n"
                           "      3  MOVE.i16         @r1+0, pump.speed@self+0\n"
                           "      4  CALL             helper\n"
                           "L5:\n"
                           "  ; no source line\n"
                           "      5  RETURN\n"
                           "\nfunction helper, registers 0, self 0 bytes:\n"
                           "      0  MOVE.f32         @frame+4, 0.1\n"
                           "      1  STR_COPY.u8      @frame+0:16, 'it$'s$L'\n"
                           "      2  COPY             @12:2, {01 FF}:2\n"
                           "      3  TRAP             V4001 (divide by zero)\n");
    free(text);
}
END_TEST

START_TEST(a_shared_body_is_not_named_after_one_instance)
{
    PUSH(instances, instance, "spare", 0, 0, PROGRAM_NONE, 40, {40, 8});
    char *text = listing();
    assert_contains(text, "@r1+0, @self+0\n");
    free(text);
}
END_TEST

START_TEST(long_constants_are_cut)
{
    char bytes[100];
    memset(bytes, 'x', sizeof bytes);
    const struct operand long_one = constant(bytes, sizeof bytes, SCALAR_NONE);
    program->code.items[7].operands[1] = long_one;
    program->code.items[8].operands[1] = long_one;
    char *text = listing();
    assert_contains(text, "xxx'...\n");
    assert_contains(text, "78 78 ...}:100\n");
    free(text);
}
END_TEST

static const struct {
    struct memory_range range;
    bool scalar;
    const char *name;
} places[] = {
    {{8, 1}, true, "count"},        {{9, 1}, true, NULL},     {{8, 4}, true, NULL},
    {{0, 2}, true, NULL},           {{32, 8}, false, "pump"}, {{34, 2}, true, "first"},
    {{38, 2}, true, "pump.log[3]"}, {{36, 4}, false, NULL},   {{40, 2}, true, NULL},
};

START_TEST(names_addresses)
{
    struct address_map *map = address_map_create(program);
    ck_assert_ptr_nonnull(map);
    char name[SYMBOLS_NAME_MAX];
    const bool named = address_map_name(map, places[_i].range, places[_i].scalar, name);
    ck_assert_pstr_eq(named ? name : NULL, places[_i].name);
    address_map_destroy(map);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, lists_a_whole_program);
    tcase_add_test(tests, a_shared_body_is_not_named_after_one_instance);
    tcase_add_test(tests, long_constants_are_cut);
    tcase_add_loop_test(tests, names_addresses, 0, COUNT_OF(places));
}
