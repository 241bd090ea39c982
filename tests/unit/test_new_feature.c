/* A feature that the daemon does not know joins it through the registries and the controller alone.
 * The feature counts faults until they are acknowledged. The daemon is a whole one, without
 * sockets. */
#include <stdlib.h>

#include "model/container/container.h"
#include "platform/json/member.h"
#include "scratch_folder.h"
#include "service/daemon/assembly.h"
#include "st_program.h"
#include "suite.h"

struct alarms {
    struct event_log *events;
    uint32_t alarm_event;
    int pending;
    int changes_made;
    int changes_dropped;
    bool refuses_changes;
};

static void on_fault(void *context, const struct fault *fault)
{
    struct alarms *alarms = context;
    alarms->pending++;
    event_log_emit(alarms->events, alarms->alarm_event,
                   json_pack("{s:s}", "code", trap_code(fault->trap)));
}

static bool admit_change(void *context, const struct change *change, struct error *error)
{
    (void)change;
    const struct alarms *alarms = context;
    return !alarms->refuses_changes || error_set(error, NULL, "the alarms object");
}

static void on_change_made(void *context, const struct change *change)
{
    (void)change;
    ((struct alarms *)context)->changes_made++;
}

static void on_change_dropped(void *context)
{
    ((struct alarms *)context)->changes_dropped++;
}

static void handle_acknowledge(void *context, struct call *call, const json_t *request)
{
    struct alarms *alarms = context;
    alarms->pending -= (int)json_member_integer(request, "count");
    call_succeed(call, json_pack("{s:i}", "pending", alarms->pending));
}

static json_t *pending_json(void *context)
{
    return json_integer(((const struct alarms *)context)->pending);
}

static bool has_pending(void *context)
{
    return ((const struct alarms *)context)->pending > 0;
}

static void alarms_register(struct alarms *alarms, struct controller *controller,
                            struct command_registry *commands, struct status_registry *status,
                            struct event_log *events)
{
    static const struct controller_listener listener = {.admit_change = admit_change,
                                                        .change_made = on_change_made,
                                                        .change_dropped = on_change_dropped,
                                                        .fault = on_fault};
    static const struct command_definition definitions[] = {
        {"acknowledge",
         handle_acknowledge,
         {{"count", MEMBER_COUNT, true}},
         .least_role = ROLE_OPERATOR},
        {0},
    };
    static const struct status_member members[] = {{"alarms", pending_json}, {0}};
    static const struct status_remark remarks[] = {{"an alarm is pending", has_pending}, {0}};
    static const struct metric metrics[] = {{"alarms", METRIC_NUMBER, "alarms", .help = "Pending."},
                                            {0}};
    static const struct metric_group groups[] = {{"alarms", .metrics = metrics}, {0}};
    *alarms = (struct alarms){events, .alarm_event = event_log_register(events, "alarm")};
    controller_listen(controller, &listener, alarms);
    command_registry_add(commands, definitions, alarms);
    status_registry_add_members(status, members, alarms);
    status_registry_add_remarks(status, remarks, alarms);
    status_registry_add_metrics(status, groups, alarms);
}

static struct assembly assembly;
static struct alarms alarms;
static json_t *reply;

static void write_container(void)
{
    struct program *program = st_compile(
        "PROGRAM main VAR x : INT; divisor : INT := 1; END_VAR x := 1 / divisor; END_PROGRAM",
        NULL);
    uint8_t *bytes = NULL;
    size_t size = 0;
    struct error error;
    ck_assert(container_write(program, &bytes, &size, &error));
    FILE *file = fopen(scratch_folder_path("/line.plcb").text, "wb");
    ck_assert_uint_eq(fwrite(bytes, 1, size, file), size);
    ck_assert_int_eq(fclose(file), 0);
    free(bytes);
    program_destroy(program);
}

static void set_up(void)
{
    struct error error;
    unsetenv("STATE_DIRECTORY");
    unsetenv("NOTIFY_SOCKET");
    scratch_folder_make();
    write_container();
    scratch_folder_write("/line.yaml", "container: line.plcb\nengine: interpreter\n"
                                       "realtime: {priority: 0}\nwatchdog: {timeout: off}\n");
    assembly = (struct assembly){.environment.loop = ev_loop_new(EVFLAG_NOENV)};
    ck_assert_msg(assembly_load(&assembly, scratch_folder_path("/line.yaml").text, &error) &&
                      assembly_create(&assembly, &error),
                  "%s", error.message);
    alarms_register(&alarms, assembly.controller, &assembly.commands, &assembly.status,
                    assembly.events);
}

static void tear_down(void)
{
    json_decref(reply);
    reply = NULL;
    ck_assert(assembly_stop(&assembly));
    ev_loop_destroy(assembly.environment.loop);
    assembly_unload(&assembly);
    scratch_folder_remove();
}

static void keep_reply(void *context, const json_t *answer)
{
    (void)context;
    reply = json_deep_copy(answer);
}

/* Runs a request, which it takes over, and waits for `reply`. Returns whether that says "ok". */
static bool ask(json_t *request)
{
    json_decref(reply);
    reply = NULL;
    command_registry_run(&assembly.commands, call_create((struct caller){0}, keep_reply, NULL),
                         request);
    json_decref(request);
    while (!reply)
        ev_run(assembly.environment.loop, EVRUN_ONCE);
    return json_member_flag(reply, "ok");
}

static bool ask_for(const char *command)
{
    return ask(json_pack("{s:s}", "command", command));
}

static void cause_fault(void)
{
    ck_assert(ask_for("start"));
    ck_assert(
        ask(json_pack("{s:s, s:s, s:i}", "command", "set", "name", "main.divisor", "value", 0)));
    while (controller_state(assembly.controller) != SCHEDULER_FAULTED)
        ev_run(assembly.environment.loop, EVRUN_ONCE);
}

START_TEST(it_hears_of_a_fault_and_reports_it)
{
    cause_fault();
    ck_assert(ask_for("status"));
    ck_assert_int_eq(json_member_integer(reply, "alarms"), 1);

    char line[64] = "faulted";
    status_registry_append_remarks(&assembly.status, line, sizeof line);
    ck_assert_str_eq(line, "faulted; an alarm is pending");

    char *metrics = status_registry_metrics(&assembly.status);
    assert_contains(metrics, "# TYPE plcvm_alarms gauge\nplcvm_alarms 1\n");
    free(metrics);
}
END_TEST

START_TEST(its_events_are_notable_and_can_be_asked_for_by_name)
{
    cause_fault();
    ck_assert(ask(json_pack("{s:s, s:[s]}", "command", "events", "kinds", "alarm")));
    const json_t *events = json_object_get(reply, "events");
    ck_assert_uint_eq(json_array_size(events), 1);
    ck_assert_str_eq(json_member_text(json_array_get(events, 0), "code"), "V4001");

    ck_assert(ask_for("events"));
    int count = 0;
    events = json_object_get(reply, "events");
    for (size_t i = 0; i < json_array_size(events); i++)
        count += strcmp(json_member_text(json_array_get(events, i), "kind"), "alarm") == 0;
    ck_assert_int_eq(count, 1);
    ck_assert(ask(
        json_pack("{s:s, s:O}", "command", "events", "cursor", json_object_get(reply, "cursor"))));
    ck_assert_uint_eq(json_array_size(json_object_get(reply, "events")), 0);
}
END_TEST

START_TEST(its_command_is_checked_and_run)
{
    cause_fault();
    ck_assert(!ask_for("acknowledge"));
    assert_contains(json_member_text(reply, "error"), "'count' must be a whole number");
    ck_assert(ask(json_pack("{s:s, s:i}", "command", "acknowledge", "count", 1)));
    ck_assert_int_eq(alarms.pending, 0);
    ck_assert(!ask_for("acknowlege"));
    assert_contains(json_member_text(reply, "error"), "did you mean 'acknowledge'?");
}
END_TEST

START_TEST(it_follows_an_online_change_and_can_refuse_one)
{
    ck_assert(ask(json_pack("{s:s, s:b}", "command", "reload", "dry_run", true)));
    ck_assert(ask_for("reload"));
    alarms.refuses_changes = true;
    ck_assert(!ask_for("reload"));
    ck_assert_str_eq(json_member_text(reply, "error"), "not reloaded: the alarms object");
    ck_assert_int_eq(alarms.changes_made, 1);
    ck_assert_int_eq(alarms.changes_dropped, 2);
}
END_TEST

START_TEST(its_status_member_follows_the_released_ones)
{
    char names[512] = "";
    ck_assert(ask_for("status"));
    for (void *at = json_object_iter(reply); at; at = json_object_iter_next(reply, at))
        snprintf(names + strlen(names), sizeof names - strlen(names), "%s ",
                 json_object_iter_key(at));
    ck_assert_str_eq(names,
                     "ok name state fault version pid config container engine engine_obstacle "
                     "cpu_latency_held debugger mode memory_locked changes retain recorder web "
                     "discovery io forces resources tasks preemption alarms ");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, it_hears_of_a_fault_and_reports_it);
    tcase_add_test(tests, its_events_are_notable_and_can_be_asked_for_by_name);
    tcase_add_test(tests, its_command_is_checked_and_run);
    tcase_add_test(tests, it_follows_an_online_change_and_can_refuse_one);
    tcase_add_test(tests, its_status_member_follows_the_released_ones);
}
