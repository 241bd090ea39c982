/* What a configuration's text turns into. tests/system has the mistakes. */
#include <stdlib.h>

#include "service/config/config.h"
#include "suite.h"

static struct config *parse(const char *text)
{
    struct error error;
    struct config *config =
        config_parse("/etc/plcvm/line.1.yaml", (const uint8_t *)text, strlen(text), &error);
    ck_assert_msg(config != NULL, "%s", error.message);
    return config;
}

START_TEST(defaults)
{
    static const char *const texts[] = {
        "container: a.iplc",
        "container: a.iplc\ncontrol:\nrealtime: {}\nwatchdog: ~\ntasks:\n",
        "\xEF\xBB\xBF---\r\ncontainer: 'a.iplc' # the program\r\n---\r\n",
    };
    unsetenv("STATE_DIRECTORY");
    struct config *config = parse(texts[_i]);
    ck_assert_str_eq(config->name, "line.1");
    ck_assert_str_eq(config->container, "/etc/plcvm/a.iplc");
    ck_assert_ptr_null(config->state_dir);
    ck_assert_ptr_null(config->control.socket);
    ck_assert_int_eq(config->engine, ENGINE_AUTO);
    ck_assert_int_eq(config->control.mode, CONTROL_PRODUCTION);
    ck_assert_int_eq(config->realtime.priority, 80);
    ck_assert_int_eq(config->realtime.cpu, CONFIG_UNSET);
    ck_assert_int_eq(config->realtime.spin_ns, 0);
    ck_assert_int_eq(config->realtime.freewheel_gap_ns, NS_PER_MS);
    ck_assert(!config->realtime.required);
    ck_assert_int_eq(config->watchdog.timeout_ns, 100 * NS_PER_MS);
    ck_assert_int_eq(config->watchdog.action, WATCHDOG_SAFE_HALT);
    ck_assert_int_eq(config->overrun, OVERRUN_COUNT);
    config_destroy(config);
}
END_TEST

START_TEST(every_key)
{
    struct config *config = parse("container: /opt/a.iplc\n"
                                  "state_dir: ../state\n"
                                  "engine: Interpreter\n"
                                  "control: {socket: /run/a.sock, mode: debug}\n"
                                  "realtime:\n"
                                  "  priority: 010\n"
                                  "  cpu: '3'\n"
                                  "  spin: &short 50 us\n"
                                  "  freewheel_gap: *short\n"
                                  "  required: Yes\n"
                                  "watchdog: {timeout: T#1.5s, action: halt}\n"
                                  "overrun: fault\n");
    ck_assert_str_eq(config->container, "/opt/a.iplc");
    ck_assert_str_eq(config->state_dir, "/etc/plcvm/../state");
    ck_assert_int_eq(config->engine, ENGINE_INTERPRETER);
    ck_assert_str_eq(config->control.socket, "/run/a.sock");
    ck_assert_int_eq(config->control.mode, CONTROL_DEBUG);
    ck_assert_int_eq(config->realtime.priority, 10);
    ck_assert_int_eq(config->realtime.cpu, 3);
    ck_assert_int_eq(config->realtime.spin_ns, 50 * NS_PER_US);
    ck_assert_int_eq(config->realtime.freewheel_gap_ns, 50 * NS_PER_US);
    ck_assert(config->realtime.required);
    ck_assert_int_eq(config->watchdog.timeout_ns, 1500 * NS_PER_MS);
    ck_assert_int_eq(config->watchdog.action, WATCHDOG_HALT);
    ck_assert_int_eq(config->overrun, OVERRUN_FAULT);
    config_destroy(config);
}
END_TEST

START_TEST(the_state_folder_comes_from_systemd)
{
    setenv("STATE_DIRECTORY", "/var/lib/plcvm/a:/var/lib/other", 1);
    struct config *config = parse("{container: a, watchdog: {timeout: OFF}}");
    ck_assert_str_eq(config->state_dir, "/var/lib/plcvm/a");
    ck_assert_int_eq(config->watchdog.timeout_ns, 0);
    config_destroy(config);
}
END_TEST

START_TEST(a_tree_holds_lists_of_maps_with_their_places)
{
    static const char text[] = "io:\n  - &first {driver: a}\n  - driver: b\n  - *first\n";
    struct arena arena = {0};
    struct error error;
    const struct tree_node *root =
        tree_parse("x.yaml", (const uint8_t *)text, sizeof text - 1, &arena, &error);
    const struct tree_node *list = tree_find(root, "io");
    ck_assert_int_eq(list->kind, TREE_LIST);
    const struct tree_node *second = tree_find(list->first->next, "driver");
    ck_assert_str_eq(second->text, "b");
    ck_assert_uint_eq(second->place.line, 3);
    ck_assert_uint_eq(second->place.column, 13);
    const struct tree_node *third = list->first->next->next;
    ck_assert_str_eq(tree_find(third, "driver")->text, "a");
    ck_assert_ptr_null(third->next);
    arena_free(&arena);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, defaults, 0, 3);
    tcase_add_test(tests, every_key);
    tcase_add_test(tests, the_state_folder_comes_from_systemd);
    tcase_add_test(tests, a_tree_holds_lists_of_maps_with_their_places);
}
