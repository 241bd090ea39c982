#include <stdio.h>

#include "base/text.h"
#include "model/symbols/symbols.h"
#include "suite.h"
#include "type_table.h"

static struct program *program;
static uint32_t int_type;

static void add(const char *name, uint32_t type, uint32_t offset, uint8_t flags)
{
    table_symbol(program,
                 (struct symbol){.name = name, .type = type, .offset = offset, .flags = flags});
}

static uint32_t add_struct(uint32_t size, const struct data_member *members)
{
    return table_with_members(program, (struct data_type){.kind = DATA_STRUCT, .size = size},
                              members);
}

static void set_up(void)
{
    program = program_create();
    ck_assert_ptr_nonnull(program);
    int_type = table_elementary(program, DATA_INT);
    const uint32_t pair = table_array(program, int_type, -1, 0, 0);
    const uint32_t motor =
        add_struct(8, (struct data_member[]){{"Speed", int_type, 0, 0, VARIABLE_READ_ONLY},
                                             {"log", pair, 2, 0, 0},
                                             {"state", int_type, 6, 0, VARIABLE_NOT_LISTED},
                                             {0}});
    add("count", int_type, 8, VARIABLE_NOT_LISTED);
    add("Count", int_type, 10, VARIABLE_NOT_DUMPED);
    add("inst", add_struct(0, (struct data_member[]){{0}}), 12, 0);
    add("inst.motors", table_array(program, motor, 1, 2, 0), 16, VARIABLE_NOT_DUMPED);
    add("grid", table_array(program, pair, 1, 2, DATA_TYPE_CONTINUES), 32, 0);
    add("nest", table_array(program, pair, 5, 5, 0), 40, 0);
    add("cells", table_array(program, int_type, 0, 1, DATA_TYPE_POSITIONAL), 44, 0);
    add("hidden", pair, 48, VARIABLE_NOT_LISTED);
    table_symbol(program, (struct symbol){"main.lamp", table_elementary(program, DATA_BOOL), 52, 1,
                                          VARIABLE_BIT, 5});
}

static void tear_down(void)
{
    program_destroy(program);
}

static struct variable find(const char *name, char *spelling)
{
    struct variable variable;
    struct error error = {0};
    const bool found = symbols_find(program, name, &variable, spelling, &error);
    ck_assert_msg(found, "%s", error.message);
    return variable;
}

static const struct {
    const char *name;
    const char *spelling;
    uint32_t offset;
    uint32_t size;
} found[] = {
    {"count", "Count", 10, 2},
    {"INST.Motors", "inst.motors", 16, 16},
    {"inst.motors[2].SPEED", "inst.motors[2].Speed", 24, 2},
    {"inst.motors[+1].log[-1]", "inst.motors[1].log[-1]", 18, 2},
    {"inst.motors[1].state", "inst.motors[1].state", 22, 2},
    {"grid[ 2 , 0 ]", "grid[2,0]", 38, 2},
    {"grid[2][-1]", "grid[2,-1]", 36, 2},
    {"grid[16#2]", "grid[2]", 36, 4},
    {"nest[5,0]", "nest[5][0]", 42, 2},
    {"cells[#1]", "cells[#1]", 46, 2},
    {"hidden[0]", "hidden[0]", 50, 2},
};

START_TEST(finds_names)
{
    char spelling[SYMBOLS_NAME_MAX];
    const struct variable variable = find(found[_i].name, spelling);
    ck_assert_str_eq(spelling, found[_i].spelling);
    ck_assert_uint_eq(variable.offset, found[_i].offset);
    ck_assert_uint_eq(variable.type->size, found[_i].size);
}
END_TEST

START_TEST(a_variable_has_the_flags_of_all_around_it)
{
    ck_assert_uint_eq(find("inst.motors[1].speed", NULL).flags,
                      VARIABLE_NOT_DUMPED | VARIABLE_READ_ONLY);
    const struct variable lamp = find("main.lamp", NULL);
    ck_assert(lamp.flags == VARIABLE_BIT && lamp.bit == 5 && lamp.resource == 1);
}
END_TEST

static const char *const missing[][2] = {
    {"", "no variable ''"},
    {"hiden", "no variable 'hiden'"},
    {"cuont", "no variable 'cuont'; did you mean 'Count'?"},
    {"lamp", "no variable 'lamp'; did you mean 'main.lamp'?"},
    {"gird[1,0]", "no variable 'gird[1,0]'; did you mean 'grid[1,0]'?"},
    {"inst.motors[1].sped", "inst.motors[1] has no field 'sped'; did you mean 'Speed'?"},
    {"inst.motors[1].", "inst.motors[1] has no field ''"},
    {"inst.motors[3]", "inst.motors has no element '3': its bounds are 1..2"},
    {"grid[1,-2]", "grid[1] has no element '-2': its bounds are -1..0"},
    {"grid[1,18446744073709551615]",
     "grid[1] has no element '18446744073709551615': its bounds are -1..0"},
    {"grid[]", "grid has no element '': its bounds are 1..2"},
    {"grid[#1]", "grid has no element '#1': its bounds are 1..2"},
    {"cells[1]", "cells has no element '1': its positions are #0..#1"},
    {"cells[#2]", "cells has no element '#2': its positions are #0..#1"},
    {"grid[1", "grid: an index must end with ']'"},
    {"grid[1]x", "unexpected 'x' after grid[1]"},
    {"count[1]", "Count is not an array: its type is INT"},
    {"count.x", "Count has no fields: its type is INT"},
};

START_TEST(explains_a_miss)
{
    struct variable variable = {.offset = 7};
    char spelling[SYMBOLS_NAME_MAX] = "same";
    struct error error;
    ck_assert(!symbols_find(program, missing[_i][0], &variable, spelling, &error));
    ck_assert_str_eq(error.message, missing[_i][1]);
    ck_assert_uint_eq(variable.offset, 7);
    ck_assert_str_eq(spelling, "same");
}
END_TEST

struct listing {
    char text[2 * SYMBOLS_NAME_MAX];
    unsigned stop_after;
};

static bool list(void *context, const char *name, const struct variable *variable)
{
    struct listing *listing = context;
    const size_t used = strlen(listing->text);
    snprintf(listing->text + used, sizeof listing->text - used, "%s@%u ", name, variable->offset);
    return --listing->stop_after != 0;
}

START_TEST(walks_in_order_and_skips)
{
    struct listing listing = {0};
    ck_assert(symbols_walk(program, VARIABLE_NOT_DUMPED, list, &listing));
    ck_assert_str_eq(listing.text, "count@8 grid[1,-1]@32 grid[1,0]@34 grid[2,-1]@36 grid[2,0]@38 "
                                   "nest[5][-1]@40 nest[5][0]@42 cells[#0]@44 cells[#1]@46 "
                                   "hidden[-1]@48 hidden[0]@50 main.lamp@52 ");
}
END_TEST

START_TEST(walks_inside_and_stops_when_told)
{
    const struct variable motor = find("inst.motors[2]", NULL);
    struct listing listing = {0};
    ck_assert(symbols_walk_inside(program, "m", &motor, VARIABLE_NOT_LISTED, list, &listing));
    ck_assert_str_eq(listing.text, "m.Speed@24 m.log[-1]@26 m.log[0]@28 ");
    listing = (struct listing){.stop_after = 2};
    ck_assert(!symbols_walk(program, VARIABLE_NOT_LISTED, list, &listing));
    ck_assert_str_eq(listing.text, "Count@10 inst.motors[1].Speed@16 ");
}
END_TEST

START_TEST(endless_types_with_nothing_in_them_take_no_time)
{
    program->symbols.count = 0;
    const uint32_t empty = add_struct(0, (struct data_member[]){{0}});
    add("void", table_array(program, empty, INT64_MIN, INT64_MAX, 0), 8, 0);
    uint32_t type =
        add_struct(2, (struct data_member[]){{"x", int_type, 0, 0, VARIABLE_NOT_LISTED}, {0}});
    for (int depth = 0; depth < PROGRAM_MAX_TYPE_DEPTH - 4; depth++)
        type =
            add_struct(2, (struct data_member[]){{"a", type, 0, 0, 0}, {"b", type, 0, 0, 0}, {0}});
    add("maze", table_array(program, type, 1, 1 << 26, 0), 8, 0);
    add("last", int_type, 8, 0);
    struct listing listing = {0};
    ck_assert(symbols_walk(program, VARIABLE_NOT_LISTED, list, &listing));
    ck_assert_str_eq(listing.text, "last@8 ");
    struct variable array;
    char name[SYMBOLS_NAME_MAX];
    ck_assert(!symbols_name_array(program, 0, (struct memory_range){8, 2}, &array, name));
    ck_assert_uint_eq(find("void[-9223372036854775808]", NULL).offset, 8);
}
END_TEST

START_TEST(a_long_name_is_cut_between_characters)
{
    static char name[SYMBOLS_NAME_MAX + sizeof "[0]"];
    for (size_t i = 0; i < SYMBOLS_NAME_MAX; i += 2)
        text_encode_utf8(0xE9, name + i);
    program->symbols.count = 0;
    add(name, table_array(program, int_type, 0, 0, 0), 8, 0);
    struct listing listing = {0};
    ck_assert(symbols_walk(program, 0, list, &listing));
    ck_assert_str_eq(listing.text + SYMBOLS_NAME_MAX - 4, "\u00E9@8 ");
    char spelling[SYMBOLS_NAME_MAX];
    find(name, spelling);
    ck_assert_uint_eq(strlen(spelling), SYMBOLS_NAME_MAX - 2);
}
END_TEST

static const struct {
    uint32_t resource;
    struct memory_range range;
    const char *name;
} arrays[] = {
    {0, {16, 16}, "inst.motors"}, {0, {26, 4}, "inst.motors[2].log"},
    {0, {36, 4}, "grid[2]"},      {0, {40, 4}, "nest"},
    {0, {34, 4}, NULL},           {0, {16, 8}, NULL},
    {0, {48, 4}, NULL},           {1, {16, 16}, NULL},
    {0, {16, 0}, NULL},           {0, {UINT32_MAX, 4}, NULL},
};

START_TEST(names_an_array_by_its_range)
{
    struct variable array;
    char name[SYMBOLS_NAME_MAX];
    const bool named =
        symbols_name_array(program, arrays[_i].resource, arrays[_i].range, &array, name);
    ck_assert_pstr_eq(named ? name : NULL, arrays[_i].name);
    ck_assert(!named ||
              (array.offset == arrays[_i].range.offset && array.type->kind == DATA_ARRAY));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_loop_test(tests, finds_names, 0, COUNT_OF(found));
    tcase_add_test(tests, a_variable_has_the_flags_of_all_around_it);
    tcase_add_loop_test(tests, explains_a_miss, 0, COUNT_OF(missing));
    tcase_add_test(tests, walks_in_order_and_skips);
    tcase_add_test(tests, walks_inside_and_stops_when_told);
    tcase_add_test(tests, endless_types_with_nothing_in_them_take_no_time);
    tcase_add_test(tests, a_long_name_is_cut_between_characters);
    tcase_add_loop_test(tests, names_an_array_by_its_range, 0, COUNT_OF(arrays));
}
