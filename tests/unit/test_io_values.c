/* Arrays that a driver maps by name, and exchanges that lack some of their ranges. */
#include <string.h>

#include "io_rig.h"
#include "suite.h"

#define PLANT(variables)                                                                    \
    "TYPE Mode : (Off, Hand, Auto); END_TYPE PROGRAM Main VAR " variables " END_VAR ; "     \
    "END_PROGRAM CONFIGURATION c RESOURCE r ON PLC TASK t(INTERVAL := T#10ms, PRIORITY := " \
    "1); PROGRAM p WITH t : Main; END_RESOURCE END_CONFIGURATION"
#define PROBE(keys, ranges) "io: [{driver: probe, " keys " ranges: [" ranges "]}]\n"

START_TEST(an_array_is_its_elements_in_the_order_of_memory)
{
    io_rig_open(PLANT("grid : ARRAY[1..2, 0..1] OF INT; flags : ARRAY[0..2] OF BOOL; m : Mode;"),
                PROBE("", "{values: p.grid, use: both}, {values: p.flags, use: feed}, "
                          "{values: p.m}"));
    ck_assert_uint_eq(io_rig.ranges[0]->count, 4);
    ck_assert_str_eq(io_rig.ranges[0]->type, "INT");
    ck_assert_int_eq(io_rig.ranges[2]->kind, PLCVM_INTEGER);
    ck_assert(io_rig_write(0, 1, 2, 0x00080007));
    ck_assert(!io_rig_write(0, 3, 2, 0));
    io_rig_feed(1, 0x010000);
    io_rig_scan();
    io_rig_assert_variable("p.grid[1,1]", "7");
    io_rig_assert_variable("p.grid[2,0]", "8");
    io_rig_assert_variable("p.flags[1]", "FALSE");
    io_rig_assert_variable("p.flags[2]", "TRUE");
    ck_assert_uint_eq(io_rig_observe(0), 0x000800070000);
    uint8_t data[8];
    ck_assert_ptr_nonnull(io_rig.host->parse(io_rig.host, io_rig.ranges[0], "1", data));
}
END_TEST

START_TEST(an_array_of_outputs_has_safe_values)
{
    io_rig_open(PLANT("q AT %QW2 : ARRAY[0..1] OF INT := [1, 2];"),
                PROBE("", "{values: p.q}") "safe_outputs: {'p.q[1]': 9}");
    ck_assert_uint_eq(io_rig_observe(0), 0x00090000);
    io_rig_scan();
    ck_assert_uint_eq(io_rig_observe(0), 0x00020001);
}
END_TEST

START_TEST(an_array_may_move_but_not_change_its_type)
{
    static const char *const changed[] = {PLANT("a : ARRAY[0..2] OF INT;"),
                                          PLANT("a : ARRAY[1..2] OF INT;"),
                                          PLANT("a : ARRAY[0..1] OF UINT;"), PLANT("a : DINT;")};
    io_rig_open(PLANT("a : ARRAY[0..1] OF INT := [1, 2];"), PROBE("", "{values: p.a}"));
    ck_assert(!io_rig_change(changed[_i]));
    ck_assert_ptr_nonnull(strstr(io_rig.error.message, "the type of p.a has changed"));
    ck_assert(io_rig_change(PLANT("pad : LINT; a : ARRAY[0..1] OF INT;")));
    io_rig_scan();
    ck_assert_uint_eq(io_rig_observe(0), 0x00020001);
}
END_TEST

START_TEST(an_array_of_blocks_is_refused)
{
    ck_assert(!io_rig_try_open(PLANT("a : ARRAY[0..1] OF TON;"), PROBE("", "{values: p.a}")));
    ck_assert_ptr_nonnull(strstr(io_rig.error.message, "name its parts"));
}
END_TEST

#define WATCHED PLANT("x AT %IW0 : INT; health : INT;")

static enum driver_health health_after_exchange(void)
{
    struct driver_status status;
    driver_instance_succeed(driver_instance_of(io_rig.host));
    io_host_driver_status(io_rig.io_host, 0, &status);
    io_rig_scan();
    return status.health;
}

START_TEST(a_loss_is_shown_until_the_driver_recovers)
{
    static const struct {
        enum driver_health health;
        const char *shown;
        const char *input;
    } wanted[] = {[PLCVM_LOST_FLAGGED] = {DRIVER_DEGRADED, "2", "6"},
                  [PLCVM_LOST_SOME] = {DRIVER_DEGRADED, "3", "6"},
                  [PLCVM_LOST_ALL] = {DRIVER_FAILED, "3", "5"}};
    io_rig_open(WATCHED, PROBE("health: p.health,", "{at: IW0, use: feed}"));
    io_rig_feed(0, 5);
    io_rig.ranges[0]->data[0] = 6;
    io_rig.host->publish_part(io_rig.host, (enum plcvm_loss)_i, "refused");
    ck_assert_int_eq(health_after_exchange(), wanted[_i].health);
    io_rig_assert_variable("p.health", wanted[_i].shown);
    io_rig_assert_variable("p.x", wanted[_i].input);

    io_rig_feed(0, 7);
    io_rig.host->recover(io_rig.host);
    ck_assert_int_eq(health_after_exchange(), DRIVER_OK);
    io_rig_assert_variable("p.health", "1");
    io_rig_assert_variable("p.x", "7");
}
END_TEST

START_TEST(any_loss_faults_a_program_that_asks_for_it)
{
    io_rig_open(WATCHED, PROBE("on_error: fault,", "{at: IW0, use: feed}"));
    io_rig.host->publish_part(io_rig.host, PLCVM_LOST_FLAGGED, "refused");
    ck_assert_int_eq(health_after_exchange(), DRIVER_FAILED);
    ck_assert_ptr_nonnull(application_fault(io_rig.application));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, NULL, io_rig_close);
    tcase_add_test(tests, an_array_is_its_elements_in_the_order_of_memory);
    tcase_add_test(tests, an_array_of_outputs_has_safe_values);
    tcase_add_loop_test(tests, an_array_may_move_but_not_change_its_type, 0, 4);
    tcase_add_test(tests, an_array_of_blocks_is_refused);
    tcase_add_loop_test(tests, a_loss_is_shown_until_the_driver_recovers, PLCVM_LOST_FLAGGED,
                        PLCVM_LOST_ALL + 1);
    tcase_add_test(tests, any_loss_faults_a_program_that_asks_for_it);
}
