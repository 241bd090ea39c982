/* Tests stepping, breakpoints, watch expressions and debug pauses, on the manual clock. */
#include <stdio.h>
#include <stdlib.h>

#include "core/debug/stop.h"
#include "core/loader/loader.h"
#include "model/analysis/sharing.h"
#include "st_program.h"
#include "suite.h"

static const char plant[] =
    /*  1 */
    "TYPE Phase : (Idle, Busy); Pair : STRUCT a, b : INT; END_STRUCT; END_TYPE\n"
    /*  2 */ "FUNCTION Twice : INT VAR_INPUT x : INT; END_VAR VAR_IN_OUT calls : INT; END_VAR\n"
    /*  3 */ "calls := calls + 1;\n"
    /*  4 */ "Twice := 2 * x;\n"
    /*  5 */ "END_FUNCTION\n"
    /*  6 */ "FUNCTION_BLOCK Cell VAR n : INT; END_VAR\n"
    /*  7 */ "METHOD Bump VAR_INPUT amount : INT; END_VAR\n"
    /*  8 */ "n := n + amount;\n"
    /*  9 */ "END_METHOD END_FUNCTION_BLOCK\n"
    /* 10 */ "PROGRAM Main VAR scans, calls, sum, i : INT; cells : ARRAY[1..3] OF Cell; t : TON;\n"
    /* 11 */ "  phase : Phase := Busy; gain : REAL := 0.1; name : STRING := 'ab'; none : REF_TO "
    "Pair;\n"
    /* 12 */ "  grid : ARRAY[-1..0, 1..2] OF INT := [1, 2, 3, 4]; big : ULINT := 4294967297; "
    "END_VAR\n"
    /* 13 */ "scans := scans + 1; calls := 0;\n"
    /* 14 */ "sum := Twice(1, calls) + Twice(2, calls);\n"
    /* 15 */ "FOR i := 1 TO 3 DO\n"
    /* 16 */ "  cells[i].Bump(i);\n"
    /* 17 */ "END_FOR;\n"
    /* 18 */ "WHILE i > 2 DO\n"
    /* 19 */ "  i := i - 1;\n"
    /* 20 */ "END_WHILE;\n"
    /* 21 */ "t(IN := TRUE, PT := T#1h);\n"
    /* 22 */ "END_PROGRAM\n"
    /* 23 */ "CONFIGURATION c RESOURCE r ON PLC TASK cyc(INTERVAL := T#10ms, PRIORITY := 1);\n"
    /* 24 */ "PROGRAM main WITH cyc : Main; END_RESOURCE END_CONFIGURATION\n";

static const char two_resources[] =
    "PROGRAM Count VAR_EXTERNAL total : DINT; END_VAR VAR zero : DINT := 1; END_VAR\n"
    "total := total + 1;\n"
    "total := total / zero;\n"
    "END_PROGRAM CONFIGURATION c VAR_GLOBAL total : DINT; END_VAR\n"
    "RESOURCE one ON PLC TASK a(INTERVAL := T#10ms, PRIORITY := 1); PROGRAM l WITH a : Count;\n"
    "END_RESOURCE RESOURCE two ON PLC TASK b(INTERVAL := T#10ms, PRIORITY := 1);\n"
    "PROGRAM r WITH b : Count; END_RESOURCE END_CONFIGURATION\n";

static struct rig {
    struct debug_hook debug_hook;
    struct st_program st;
    struct debug_pause debug_pause;
    struct breakpoints *breakpoints;
    struct stepping stepping;
    const char *moves; /* one for each stop: Continue, In, oVer or Out; then it continues */
    void (*while_paused)(void);
    struct stop stop;
    char trail[256]; /* the lines of the stops */
} rig;

static void reach(struct debug_hook *debug_hook, struct scheduler *scheduler,
                  const struct statement *statement)
{
    (void)debug_hook;
    if (!breakpoints_test(rig.breakpoints, statement, true, &rig.stop.hit) &&
        !stepping_ends_at(rig.stepping, statement))
        return;
    const size_t used = strlen(rig.trail);
    snprintf(rig.trail + used, sizeof rig.trail - used, "%s%u%s", used > 0 ? " " : "",
             rig.st.program->lines.items[statement->line].line, rig.stop.hit.problem ? "!" : "");
    scheduler_locate(scheduler, &rig.stop.place);
    scheduler_pause(scheduler);
    ck_assert(scheduler_own_pause(scheduler));
    if (rig.while_paused)
        rig.while_paused();
    scheduler_resume(scheduler, false);
    static const char letters[] = "civo";
    const char *move = *rig.moves ? strchr(letters, *rig.moves++) : letters;
    rig.stepping = stepping_begin(rig.st.program, (enum stepping_kind)(move - letters), statement);
}

static void start_program(void)
{
    struct error error;
    struct st_program *st = &rig.st;
    ck_assert_ptr_nonnull(st->program);
    ck_assert(sharing_derive(st->program, &error));
    manual_clock_init(&st->clock, 0);
    st->exchange = exchange_create(st->program, NULL, &error);
    rig.breakpoints = breakpoints_create(st->program, &error);
    const struct scheduler_options options = {.clock = &st->clock.clock,
                                              .telemetry = &st->clock.clock,
                                              .watchdog_ns = NS_PER_MS,
                                              .fault_on_overrun = true,
                                              .exchange = st->exchange,
                                              .debug_pause = &rig.debug_pause};
    for (uint32_t i = 0; i < st->program->resources.count; i++) {
        st->schedulers[i] = scheduler_create(st->program, i, &options, &error);
        scheduler_set_debug_hook(st->schedulers[i], &rig.debug_hook);
        ck_assert_int_eq(scheduler_start(st->schedulers[i]), SCHEDULER_RUNNING);
    }
}

static void start(const char *text, const char *moves)
{
    rig = (struct rig){.debug_hook = {reach}, .moves = moves};
    st_program_compile(&rig.st, "plant.st", text, strlen(text));
    start_program();
}

static void finish(void)
{
    breakpoints_destroy(rig.breakpoints);
    st_program_free(&rig.st);
}

static void break_at(struct breakpoint_request requested)
{
    struct error error = {0};
    ck_assert_msg(breakpoints_add(rig.breakpoints, 0, &requested, &error) > 0, "%s", error.message);
}

static void scan(uint32_t resource, int count)
{
    for (int i = 0; i < count; i++) {
        rig.st.clock.now = scheduler_next_due(rig.st.schedulers[resource]);
        ck_assert(scheduler_run_round(rig.st.schedulers[resource]));
    }
}

static const uint8_t *read_memory(struct variable_reader *reader, const struct variable *variable)
{
    (void)reader;
    return scheduler_memory(rig.st.schedulers[variable->resource]) + variable->offset;
}

/* Returns the value as text, or else why there is none. */
static const char *evaluate(uint32_t level, const char *text)
{
    static struct error answer;
    const struct call_frame frame = stop_frame(rig.st.program, &rig.stop, level);
    struct watch_expression *watch_expression =
        watch_expression_compile(rig.st.program, frame.function, text, &answer);
    if (!watch_expression)
        return answer.message;
    struct watch_value outcome;
    const char *problem = watch_expression_evaluate(
        watch_expression, frame, &(struct variable_reader){read_memory}, &outcome);
    char *value = problem ? NULL : watch_value_format(rig.st.program, &outcome);
    error_format(&answer, NULL, "%s", problem ? problem : value);
    free(value);
    watch_expression_destroy(watch_expression);
    return answer.message;
}

static const struct {
    struct breakpoint_request requested;
    const char *moves;
    const char *trail;
} walks[] = {
    {{0, 13, NULL, "= 1"},
     "vvvvvvvvvvvvvvvvv",
     "13 13 14 15 16 15 16 15 16 15 18 19 18 19 18 21 22 13"},
    {{0, 14, NULL, "= 1"}, "iiiiiiiii", "14 2 3 4 5 2 3 4 5 15"},
    {{0, 4, NULL, "= 1"}, "vv", "4 5 15"},
    {{0, 8, NULL, "= 1"}, "oo", "8 15 13"},
    {{0, 14, NULL, "= 1"}, "o", "14 13"},
    {{0, 13, NULL, NULL}, "", "13 13 13"},
    {{0, 17, NULL, NULL}, "", "18 18 18 18 18 18 18 18 18"},
    {{0, 8, "amount = 2 AND n >= 2", NULL}, "", "8 8"},
    {{0, 8, "amount <> 2", "% 3"}, "", "8 8"},
    {{0, 21, NULL, "2"}, "", "21 21"},
    {{0, 21, NULL, "> 2"}, "", "21"},
    {{0, 21, "none <> NULL AND none^.a = 0", NULL}, "", ""},
    {{0, 21, "scans = 2 AND none^.a = 0", NULL}, "", "21!"},
};

START_TEST(stops_and_steps_follow_the_source)
{
    start(plant, walks[_i].moves);
    break_at(walks[_i].requested);
    scan(0, 3);
    ck_assert_str_eq(rig.trail, walks[_i].trail);
    ck_assert_str_eq(evaluate(PROGRAM_MAX_CALL_DEPTH, "main.sum + main.cells[3].n"), "15");
    finish();
}
END_TEST

START_TEST(a_breakpoint_is_refused_with_the_cause)
{
    static const struct {
        struct breakpoint_request requested;
        const char *cause;
    } cases[] = {
        {{0, 23, NULL, NULL}, "no task runs"},
        {{0, 14, "sum", NULL}, "must be a BOOL"},
        {{0, 14, "x = 1", NULL}, "'x' is not declared"},
        {{0, 14, NULL, "< 3"}, "a hit count is"},
        {{0, 14, NULL, "% 0"}, "a hit count is"},
        {{0, 20, NULL, NULL}, "line 21 has a breakpoint"},
    };
    start(plant, "");
    break_at((struct breakpoint_request){.line = 21});
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct error error;
        ck_assert_uint_eq(breakpoints_add(rig.breakpoints, 0, &cases[i].requested, &error), 0);
        assert_contains(error.message, cases[i].cause);
    }
    breakpoints_clear(rig.breakpoints, 0);
    scan(0, 1);
    ck_assert_str_eq(rig.trail, "");
    finish();
}
END_TEST

static void check_watch_expressions(void)
{
    static const char *const cases[][2] = {
        {"cells[i].n", "2"},
        {"MAIN.Cells[i - 1].N", "2"},
        {"THIS^.scans * -3 + 7 / 2", "-3"},
        {"-7 MOD 4", "-3"},
        {"grid[0, 1] + grid[-1][2]", "5"},
        {"phase", "Busy"},
        {"phase = Busy AND Phase#Idle <> phase", "TRUE"},
        {"gain = 0.1 AND gain < 1 AND scans < 2.5", "TRUE"},
        {"name > 'a' AND name = 'ab' AND NOT (name = 'abc')", "TRUE"},
        {"big - 4294967296 = 16#01", "TRUE"},
        {"t.PT - T#59m * 1", "T#60000ms"},
        {"TOD#12:00:00 + T#1s", "TOD#12:00:01"},
        {"TOD#12:00:02 - TOD#12:00:00 > t.ET", "TRUE"},
        {"T#1s + TOD#12:00:00", "TOD#12:00:01"},
        {"D#2024-01-01 * 2", "* cannot combine DATE and an integer literal"},
        {"t.ET < TOD#12:00:00", "< cannot combine TIME and TOD"},
        {"t.ET < T#1s XOR TRUE", "FALSE"},
        {"(big OR 16#F0) XOR 16#11", "4294967520"},
        {"(-2 AND 16#FF) + (-8 OR 1) + (-1 XOR 1) + (0 OR 4)", "249"},
        {"big.32 AND big.%X0 AND NOT big.1", "TRUE"},
        {"big.64", "ULINT has no bit 64"},
        {"big * big * big AND 1", "1"},
        {"cells", "ARRAY[1..3] OF Cell"},
        {"cells[4].n", "the index is out of bounds"},
        {"none^", "the pointer is NULL"},
        {"1 / 0", "division by zero"},
        {"cells[1].m", "Cell has no member 'm'"},
        {"name = 1", "= cannot combine STRING and an integer literal"},
        {"(scans", "expected ')', found the end of the file"},
        {"scans +", "expected an expression, found the end of the file"},
        {"scans := 1", "expected an operator, found ':='"},
        {"ABS(scans)", "a watch cannot call a function"},
        {"[1, 2] = 3", "a watch cannot hold a list of values"},
        {"cells[1.5].n", "an index must be an integer, not LREAL"},
        {"cells[#1].n", "the array's bounds are known; write its index without #"},
        {"main.missing + 1", "'main.missing' is no variable in scope"},
        {"Nothing#1", "no variable of the program has the type 'Nothing'"},
        {"__SYSTEM_UP_TIME", "a watch can compute only with variables and literals"},
        {"%QW0", "%QW0 lies outside the addresses that the program uses"},
        {"Phase.Idle", "Idle"},
        {"'it$'s'", "'it$'s'"},
        {".main.scans + this.SCANS", "4"},
        /* A watch accepts short forms of literals that a program would have to spell out. */
        {"t.PT > 59m AND gain <> NaN AND gain < inf", "TRUE"},
        {"t.IN < scans AND D#2024-01-02 > DT#2024-01-01-12:00:00", "TRUE"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        ck_assert_str_eq(evaluate(1, cases[i][0]), cases[i][1]);
    ck_assert_str_eq(evaluate(0, "n * 10 + amount"), "22");
}

START_TEST(watch_expressions_see_each_frame)
{
    start(plant, "");
    rig.while_paused = check_watch_expressions;
    break_at((struct breakpoint_request){.line = 8, .hits = "= 5"});
    scan(0, 2);
    ck_assert_str_eq(rig.trail, "8");
    finish();
}
END_TEST

START_TEST(an_in_out_stands_for_its_target)
{
    start(plant, "");
    break_at((struct breakpoint_request){.line = 4, .condition = "calls = 2 AND x = 2"});
    scan(0, 1);
    ck_assert_str_eq(rig.trail, "4");
    finish();
}
END_TEST

START_TEST(inherited_code_breaks_in_each_derived_block)
{
    start("FUNCTION_BLOCK Base VAR n : INT; END_VAR METHOD Add VAR_INPUT k : INT; END_VAR\n"
          "n := n + k;\n"
          "END_METHOD END_FUNCTION_BLOCK\n"
          "FUNCTION_BLOCK Derived EXTENDS Base VAR m : INT; END_VAR END_FUNCTION_BLOCK\n"
          "PROGRAM Main VAR a : Base; b : Derived; END_VAR a.Add(1); b.Add(2); END_PROGRAM\n"
          "CONFIGURATION c RESOURCE r ON PLC TASK t(INTERVAL := T#10ms, PRIORITY := 1);\n"
          "PROGRAM main WITH t : Main; END_RESOURCE END_CONFIGURATION\n",
          "");
    break_at((struct breakpoint_request){.line = 2, .condition = "n = k"});
    scan(0, 3);
    ck_assert_str_eq(rig.trail, "2 2");
    finish();
}
END_TEST

static void let_a_day_pass(void)
{
    rig.st.clock.now += NS_PER_DAY;
}

START_TEST(a_pause_takes_no_time_from_the_program)
{
    start(plant, "vvv");
    rig.while_paused = let_a_day_pass;
    break_at((struct breakpoint_request){.line = 14, .hits = "= 2"});
    scan(0, 2);
    ck_assert_int_eq(scheduler_next_due(rig.st.schedulers[0]), 4 * NS_PER_DAY + 20 * NS_PER_MS);
    ck_assert(!scheduler_run_round(rig.st.schedulers[0]));
    scan(0, 2);
    ck_assert_str_eq(evaluate(0, "t.ET"), "T#30ms");
    const struct task_summary summary =
        task_stats_summarise(scheduler_stats(rig.st.schedulers[0], 0));
    ck_assert_uint_eq(summary.scans, 4);
    ck_assert_uint_eq(summary.overruns + summary.skipped_slots + summary.exec_max_ns, 0);
    finish();
}
END_TEST

static void try_the_other_resource(void)
{
    let_a_day_pass();
    ck_assert(!scheduler_run_round(rig.st.schedulers[1]));
}

static int32_t shared_total(void)
{
    struct variable variable;
    struct error error;
    ck_assert(symbols_find(rig.st.program, "total", &variable, NULL, &error));
    uint8_t *memory = scheduler_memory(rig.st.schedulers[1]);
    exchange_enter(rig.st.exchange, 1, memory);
    exchange_leave(rig.st.exchange, 1, NULL);
    int32_t total = 0;
    memcpy(&total, memory + variable.offset, sizeof total);
    return total;
}

START_TEST(all_resources_are_held_and_keep_one_epoch)
{
    start(two_resources, "");
    rig.while_paused = try_the_other_resource;
    break_at((struct breakpoint_request){.line = 3, .hits = "= 1"});
    scan(0, 1);
    ck_assert(scheduler_run_round(rig.st.schedulers[1]));
    ck_assert_int_eq(scheduler_next_due(rig.st.schedulers[0]), NS_PER_DAY + 10 * NS_PER_MS);
    ck_assert_int_eq(scheduler_next_due(rig.st.schedulers[1]), NS_PER_DAY + 10 * NS_PER_MS);
    ck_assert_int_eq(shared_total(), 2);
    finish();
}
END_TEST

static void look_and_spoil(void)
{
    struct variable variable;
    ck_assert_int_eq(shared_total(), 1);
    memset(st_program_bytes(&rig.st, "l.zero", &variable), 0, sizeof(int32_t));
}

START_TEST(a_trap_after_a_pause_still_drops_the_rounds_shared_writes)
{
    start(two_resources, "");
    rig.while_paused = look_and_spoil;
    break_at((struct breakpoint_request){.line = 3});
    scan(0, 1);
    ck_assert_int_eq(scheduler_state(rig.st.schedulers[0]), SCHEDULER_FAULTED);
    ck_assert_int_eq(shared_total(), 0);
    ck_assert(!debug_pause_is_on(&rig.debug_pause));
    finish();
}
END_TEST

static const char *const samples[] = {
    "etc/plcvm/examples/conveyor.st", "tests/bench/pid.st",   "tests/bench/interlock.st",
    "tests/bench/matrix.st",          "tests/bench/pid.iplc", "tests/bench/states.iplc",
    "tests/bench/median.iplc",
};

/* The frame area is not compared, since an engine may leave out dead stores to it. */
static uint8_t *run_sample(const char *path, bool is_attached_at_times, uint32_t *size)
{
    struct error error;
    rig = (struct rig){.debug_hook = {reach}, .moves = ""};
    if (loader_is_source(path)) {
        size_t length = 0;
        char *text = st_read_file(path, &length);
        st_program_compile(&rig.st, path, text, length);
        free(text);
    } else {
        rig.st.program = loader_load(path, &error);
    }
    start_program();
    struct scheduler *scheduler = rig.st.schedulers[0];
    for (int round = 0; round < 30; round++) {
        scheduler_set_debug_hook(scheduler,
                                 is_attached_at_times && round % 3 ? &rig.debug_hook : NULL);
        const int64_t due = scheduler_next_due(scheduler);
        rig.st.clock.now = due == SCHEDULER_NEVER ? rig.st.clock.now + NS_PER_MS : due;
        ck_assert(scheduler_run_round(scheduler));
    }
    *size = rig.st.program->memory_size;
    uint8_t *memory = malloc(*size);
    ck_assert_ptr_nonnull(memory);
    memcpy(memory, scheduler_memory(scheduler), *size);
    memset(memory + rig.st.program->frame.offset, 0, rig.st.program->frame.size);
    finish();
    return memory;
}

START_TEST(attaching_and_detaching_change_no_value)
{
    uint32_t size = 0;
    uint8_t *undisturbed = run_sample(samples[_i], false, &size);
    uint8_t *inspected = run_sample(samples[_i], true, &size);
    ck_assert_mem_eq(undisturbed, inspected, size);
    free(undisturbed);
    free(inspected);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, stops_and_steps_follow_the_source, 0, COUNT_OF(walks));
    tcase_add_test(tests, a_breakpoint_is_refused_with_the_cause);
    tcase_add_test(tests, watch_expressions_see_each_frame);
    tcase_add_test(tests, an_in_out_stands_for_its_target);
    tcase_add_test(tests, inherited_code_breaks_in_each_derived_block);
    tcase_add_test(tests, a_pause_takes_no_time_from_the_program);
    tcase_add_test(tests, all_resources_are_held_and_keep_one_epoch);
    tcase_add_test(tests, a_trap_after_a_pause_still_drops_the_rounds_shared_writes);
    tcase_add_loop_test(tests, attaching_and_detaching_change_no_value, 0, COUNT_OF(samples));
}
