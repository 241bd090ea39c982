/* What each operation of a sequence does, in simulated time and with workers in random order. */
#include <stdlib.h>

#include "core/sequences/csv.h"
#include "sequence_rig.h"
#include "suite.h"

static struct sequence_rig rig;

#define MS(count) ((count)*NS_PER_MS)
#define assert_value(name, value) ck_assert_int_eq(sequence_rig_value(&rig, name), value)

static void assert_state(const char *name, const char *state, const char *reason)
{
    const struct sequence_status status = sequence_rig_status(&rig, name);
    ck_assert_str_eq(status.state, state);
    ck_assert_str_eq(status.reason, reason);
}

static void prepare(void)
{
    rig = (struct sequence_rig){
        .options = {.workers = 3, .policy = POLICY_ROUND_ROBIN, .is_simulated = true}};
}

static void release(void)
{
    sequence_rig_free(&rig);
}

static void run(const char *text, const char *starts, uint32_t rounds)
{
    sequence_rig_compile(&rig, text, starts);
    sequence_rig_start(&rig);
    sequence_rig_run(&rig, rounds);
}

static struct fault_report fault_now(void)
{
    struct fault_report report;
    ck_assert_int_eq(scheduler_state(rig.st.schedulers[0]), SCHEDULER_FAULTED);
    fault_explain(rig.st.program, scheduler_fault(rig.st.schedulers[0]), &report);
    return report;
}

START_TEST(sleepers_wake_at_their_own_instants)
{
    run("SEQUENCE Nap VAR_INPUT d : TIME; END_VAR VAR first, second : TIME; END_VAR\n"
        "SLEEP(d); first := TIME(); SLEEP(d); second := TIME(); END_SEQUENCE",
        "SEQUENCE a : Nap(d := T#7ms); SEQUENCE b : Nap(T#250us); SEQUENCE n : Nap(T#-1s);"
        "SEQUENCE far : Nap(T#100000d);",
        10);
    assert_value("a.first", MS(7));
    ck_assert_int_eq(sequence_rig_status(&rig, "a").remaining_ns, MS(5));
    ck_assert_uint_eq(sequence_rig_status(&rig, "a").line, 2);
    assert_value("b.second", 500 * NS_PER_US);
    assert_state("n", "completed", "");
    assert_state("far", "waiting", "for time to pass");
}
END_TEST

/* Each search may take as long as all the fuel of an instant. */
START_TEST(a_long_operation_uses_the_fuel_of_many_slices)
{
    run("SEQUENCE S VAR turns, at : DINT; a, b : STRING[60000]; END_VAR\n"
        "WHILE TRUE DO turns := turns + 1; at := FIND(a, b); END_WHILE; END_SEQUENCE",
        "SEQUENCE s : S;", 5);
    const int64_t turns = sequence_rig_value(&rig, "s.turns");
    ck_assert_msg(turns >= 4 && turns <= 8, "%d turns", (int)turns);
}
END_TEST

/* Half of them are woken early, which takes their timers out of the middle of the heap. */
START_TEST(hundreds_of_deadlines_pass_in_order)
{
    run("VAR_GLOBAL c : CHANNEL[0] OF BOOL; END_VAR\n"
        "SEQUENCE Nap[300] VAR_INPUT d : TIME; END_VAR VAR_OUTPUT exact, woken : BOOL; END_VAR\n"
        "  RECEIVE(c, woken, d); exact := TIME() = SEL(woken, d, T#1ms); END_SEQUENCE\n"
        "SEQUENCE S VAR n : ARRAY[1..300] OF Nap; i, exact, woken : DINT; END_VAR\n"
        "  FOR i := 1 TO 300 DO SPAWN(n[i](d := T#2ms + T#10us * (i * 7919 MOD 1009))); END_FOR;\n"
        "  SLEEP(T#1ms); FOR i := 1 TO 150 DO SEND(c, TRUE); END_FOR;\n"
        "  FOR i := 1 TO 300 DO AWAIT(n[i]); exact := exact + BOOL_TO_DINT(n[i].exact);\n"
        "    woken := woken + BOOL_TO_DINT(n[i].woken); END_FOR; END_SEQUENCE",
        "SEQUENCE s : S;", 15);
    assert_value("s.exact", 300);
    assert_value("s.woken", 150);
}
END_TEST

START_TEST(wait_until_follows_the_rounds_and_times_out)
{
    run("VAR_GLOBAL n : DINT; END_VAR PROGRAM main n := n + 1; END_PROGRAM\n"
        "FUNCTION Reaches : BOOL VAR_INPUT goal : DINT; END_VAR\n"
        "  Reaches := WAIT_UNTIL(n >= goal, T#10ms); END_FUNCTION\n"
        "SEQUENCE S VAR ok : ARRAY[1..2] OF BOOL; i : INT := 1; seen : DINT; late : TIME; END_VAR\n"
        "  ok[i] := i + 1 = 2 AND WAIT_UNTIL(n = 5); seen := n;\n"
        "  ok[i + 1] := Reaches(1000); late := TIME(); END_SEQUENCE",
        "SEQUENCE s : S;", 20);
    assert_value("s.ok[1]", true);
    assert_value("s.seen", 5);
    assert_value("s.ok[2]", false);
    assert_value("s.late", MS(14));
}
END_TEST

START_TEST(globals_change_only_at_a_wait)
{
    run("VAR_GLOBAL n : DINT; END_VAR PROGRAM main n := n + 1; END_PROGRAM\n"
        "SEQUENCE S VAR i, before, after, fresh : DINT; took : TIME; END_VAR before := n;\n"
        "  FOR i := 1 TO 1000000 DO after := n; END_FOR; took := TIME(); YIELD(); fresh := n;\n"
        "END_SEQUENCE",
        "SEQUENCE s : S;", 40);
    assert_state("s", "completed", "");
    ck_assert_int_gt(sequence_rig_value(&rig, "s.took"), MS(1));
    assert_value("s.after", 1);
    assert_value("s.fresh", sequence_rig_value(&rig, "s.took") / MS(1) + 1);
}
END_TEST

START_TEST(each_sequence_has_frames_and_pointers_of_its_own)
{
    run("FUNCTION Slow : DINT VAR_INPUT x : DINT; END_VAR VAR_IN_OUT calls : DINT; END_VAR\n"
        "  VAR kept : DINT; p : REF_TO DINT; END_VAR p := REF(kept); kept := x;\n"
        "  SLEEP(T#1ms); calls := calls + 1; Slow := p^ * 2; END_FUNCTION\n"
        "SEQUENCE S VAR_INPUT x : DINT; END_VAR VAR y, calls : DINT; END_VAR\n"
        "  y := x * 1000 + Slow(x, calls) + Slow(x + 1, calls); END_SEQUENCE",
        "SEQUENCE a : S(1); SEQUENCE b : S(20); SEQUENCE d : S(300); SEQUENCE e : S(7);", 5);
    assert_value("a.y", 1006);
    assert_value("b.y", 20082);
    assert_value("d.y", 301202);
    assert_value("e.calls", 2);
}
END_TEST

START_TEST(a_pointer_does_not_reach_the_globals)
{
    run("VAR_GLOBAL g : DINT; q : POINTER TO DINT := ADR(g); END_VAR\n"
        "SEQUENCE S q^ := 5; END_SEQUENCE",
        "SEQUENCE s : S;", 2);
    ck_assert_str_eq(fault_now().code, "V4103");
    assert_value("g", 0);
}
END_TEST

#define PIPE(capacity)                                                               \
    "VAR_GLOBAL c : CHANNEL[" #capacity "] OF DINT; END_VAR\n"                       \
    "SEQUENCE Source VAR sent : DINT; drained, late : BOOL; done : TIME; END_VAR\n"  \
    "  WHILE sent < 5 DO SEND(c, sent + 1); sent := sent + 1; END_WHILE;\n"          \
    "  drained := CLOSE(c); done := TIME(); late := SEND(c, 9); END_SEQUENCE\n"      \
    "SEQUENCE Sink VAR v, digits : DINT; closed : BOOL; END_VAR SLEEP(T#10ms);\n"    \
    "  WHILE RECEIVE(c, v) DO digits := digits * 10 + v; SLEEP(T#1ms); END_WHILE;\n" \
    "  closed := IS_CLOSED(c); END_SEQUENCE"

START_TEST(a_full_channel_holds_the_sender_and_a_closed_one_drains)
{
    static const char *const texts[] = {PIPE(0), PIPE(1), PIPE(3)};
    static const int64_t capacities[] = {0, 1, 3};
    run(texts[_i], "SEQUENCE a : Source; SEQUENCE b : Sink;", 5);
    assert_value("a.sent", capacities[_i]);
    assert_state("a", "waiting", "to send on c");
    sequence_rig_run(&rig, 20);
    assert_value("b.digits", 12345);
    assert_value("b.v", 5);
    assert_value("b.closed", true);
    assert_value("a.drained", true);
    assert_value("a.done", MS(14));
    assert_value("a.late", false);
    ck_assert_str_eq(rig.reports, "");
}
END_TEST

START_TEST(timeouts_and_tries_leave_the_channel_as_it_was)
{
    run("VAR_GLOBAL c : CHANNEL[1] OF STRING[8]; END_VAR\n"
        "SEQUENCE S VAR r : ARRAY[1..7] OF BOOL; text : STRING := 'old'; n : INT; t : TIME; "
        "END_VAR\n"
        "  r[1] := TRY_RECEIVE(c, text); r[2] := RECEIVE(c, text, T#2ms); r[3] := text = 'old';\n"
        "  r[4] := TRY_SEND(c, 'first'); r[5] := SEND(c, 'second', T#3ms) OR TRY_SEND(c, 'x');\n"
        "  r[6] := CLOSE(c, T#0s) OR IS_CLOSED(c); r[7] := RECEIVE(c, text) AND text = 'first';\n"
        "  t := TIME(); FOR n := 1 TO 7 DO IF r[n] <> (n = 3 OR n = 4 OR n = 7) THEN EXIT; "
        "END_IF;\n"
        "  END_FOR; END_SEQUENCE",
        "SEQUENCE s : S;", 10);
    assert_value("s.n", 8);
    assert_value("s.t", MS(5));
}
END_TEST

START_TEST(closing_releases_a_blocked_sender)
{
    run("VAR_GLOBAL c : CHANNEL[0] OF INT; END_VAR\n"
        "SEQUENCE A VAR ok : BOOL := TRUE; END_VAR ok := SEND(c, 1); END_SEQUENCE\n"
        "SEQUENCE B SLEEP(T#300ms); CLOSE(c); END_SEQUENCE",
        "SEQUENCE a : A; SEQUENCE b : B;", 302);
    assert_value("a.ok", false);
    ck_assert_str_eq(rig.reports, "");
}
END_TEST

START_TEST(a_channel_travels_in_a_message)
{
    run("TYPE Ask : STRUCT x : DINT; reply : CHANNEL OF DINT; END_STRUCT; END_TYPE\n"
        "VAR_GLOBAL asks : CHANNEL[2] OF Ask; replies : ARRAY[1..2] OF CHANNEL[0] OF DINT; "
        "END_VAR\n"
        "SEQUENCE Server VAR a : Ask; END_VAR WHILE RECEIVE(asks, a, T#1s) DO SLEEP(T#150ms);\n"
        "  SEND(a.reply, a.x * a.x); END_WHILE; END_SEQUENCE\n"
        "SEQUENCE Client VAR_INPUT i : DINT; END_VAR VAR a : Ask; y : DINT; END_VAR\n"
        "  a.x := i + 4; a.reply := replies[i]; SEND(asks, a); RECEIVE(a.reply, y); END_SEQUENCE",
        "SEQUENCE s : Server; SEQUENCE a : Client(1); SEQUENCE b : Client(2);", 302);
    assert_value("a.y", 25);
    assert_value("b.y", 36);
    ck_assert_str_eq(rig.reports, "");
}
END_TEST

START_TEST(tasks_and_sequences_trade_messages_in_order)
{
    run("VAR_GLOBAL up, down : ARRAY[3..4] OF CHANNEL[3] OF DINT; END_VAR\n"
        "FUNCTION Offer : BOOL VAR_INPUT i, v : DINT; END_VAR Offer := TRY_SEND(up[i], v);\n"
        "END_FUNCTION PROGRAM main VAR sent, v, got, wrong : DINT; END_VAR\n"
        "  WHILE sent < 100 AND_THEN Offer(4, sent + 1) DO sent := sent + 1; END_WHILE;\n"
        "  IF TRY_RECEIVE(down[4], v) THEN got := got + 1; IF v <> -got THEN wrong := v; END_IF;\n"
        "END_IF; END_PROGRAM SEQUENCE S VAR v : DINT; END_VAR SLEEP(T#5ms);\n"
        "  WHILE RECEIVE(up[4], v) DO SEND(down[4], -v); END_WHILE; END_SEQUENCE",
        "SEQUENCE s : S;", 4);
    assert_value("p.sent", 3);
    sequence_rig_run(&rig, 250);
    assert_value("p.got", 100);
    assert_value("p.wrong", 0);
    ck_assert_str_eq(rig.reports, "");
}
END_TEST

START_TEST(a_trapped_round_sends_nothing_and_ends_the_sequences)
{
    run("VAR_GLOBAL c : CHANNEL[9] OF DINT; END_VAR PROGRAM main VAR n, x : DINT; END_VAR\n"
        "  n := n + 1; TRY_SEND(c, n); x := 1 / (4 - n); END_PROGRAM\n"
        "SEQUENCE S VAR v : DINT; END_VAR WHILE RECEIVE(c, v) DO END_WHILE; END_SEQUENCE",
        "SEQUENCE s : S;", 8);
    assert_value("s.v", 3);
    assert_state("s", "stopped", "to receive from c");

    rig.st.clock.now = rig.st.rounds * NS_PER_MS;
    scheduler_start(rig.st.schedulers[0]);
    sequence_rig_run(&rig, 2);
    assert_value("s.v", 2);
    assert_state("s", "waiting", "to receive from c");
}
END_TEST

START_TEST(await_gives_outputs_and_a_full_pool_holds_the_spawner)
{
    run("SEQUENCE Job[2] VAR_INPUT x : DINT; END_VAR VAR_OUTPUT y : DINT := 100; END_VAR\n"
        "  SLEEP(T#10ms); y := y + x; END_SEQUENCE\n"
        "SEQUENCE S VAR j : Job; early, never : BOOL; a, b, i : DINT; t : TIME; END_VAR\n"
        "  never := AWAIT(j); SPAWN(j(x := 1)); early := AWAIT(j, T#1ms); AWAIT(j); a := j.y;\n"
        "  j.x := 2; SPAWN(j); SLEEP(T#20ms); AWAIT(j); b := j.y;\n"
        "  FOR i := 1 TO 5 DO SPAWN(Job(x := i)); END_FOR; t := TIME(); END_SEQUENCE",
        "SEQUENCE s : S;", 35);
    assert_state("s", "waiting", "for room in the pool of Job");
    sequence_rig_run(&rig, 30);
    ck_assert(!sequence_rig_value(&rig, "s.never") && !sequence_rig_value(&rig, "s.early"));
    assert_value("s.a", 101);
    assert_value("s.b", 102);
    assert_value("s.t", MS(50));
    assert_state("Job#1", "absent", "");
}
END_TEST

#define DIVIDER                                                                                 \
    "VAR_GLOBAL m : MUTEX; END_VAR\n"                                                           \
    "FUNCTION Ratio : DINT VAR_INPUT d : DINT; END_VAR\nRatio := 1 / d; END_FUNCTION\n"         \
    "SEQUENCE Child VAR x : DINT; END_VAR LOCK(m); SLEEP(T#1ms); x := Ratio(x); END_SEQUENCE\n" \
    "SEQUENCE S VAR c : Child; ok : BOOL := TRUE; END_VAR SPAWN(c); ok := AWAIT(c); LOCK(m);\n" \
    "END_SEQUENCE"

START_TEST(a_trap_halts_the_program)
{
    run(DIVIDER, "SEQUENCE s : S;", 3);
    const struct fault_report report = fault_now();
    ck_assert_str_eq(report.summary, "divide by zero (sequence Child, test.st:3)");
    ck_assert_uint_eq(report.chain[1].line, 4);
    assert_state("Child#1", "failed", "V4001 divide by zero");
    assert_state("s", "stopped", "for Child#1 to end");
}
END_TEST

START_TEST(or_ends_one_sequence_and_frees_its_mutex)
{
    rig.options.on_trap = ON_TRAP_END;
    run(DIVIDER, "SEQUENCE s : S;", 3);
    ck_assert_int_eq(scheduler_state(rig.st.schedulers[0]), SCHEDULER_RUNNING);
    ck_assert_str_eq(rig.reports, "divide by zero (sequence Child, test.st:3)\n");
    assert_value("s.ok", false);
    assert_state("s", "completed", "");
}
END_TEST

START_TEST(misuse_traps)
{
    static const char *const cases[][2] = {
        {"SEND(unset, 1);", "V4202"},
        {"LOCK(nothing);", "V4202"},
        {"UNLOCK(m);", "V4203"},
        {"RECEIVE(c, v);", "V4204"},
    };
    char text[512];
    snprintf(text, sizeof text,
             "VAR_GLOBAL m : MUTEX; c : CHANNEL[1] OF INT; END_VAR\n"
             "PROGRAM main VAR v : INT; END_VAR TRY_RECEIVE(c, v); END_PROGRAM SEQUENCE S\n"
             "VAR unset : CHANNEL OF INT; nothing : MUTEX; v : INT; END_VAR %s END_SEQUENCE",
             cases[_i][0]);
    run(text, "SEQUENCE s : S;", 2);
    ck_assert_str_eq(fault_now().code, cases[_i][1]);
}
END_TEST

#define TANGLE                                                                            \
    "VAR_GLOBAL left, right : MUTEX; c, live : CHANNEL[0] OF INT; END_VAR\n"              \
    "SEQUENCE Eat VAR_INPUT a, b : MUTEX; END_VAR LOCK(a); SLEEP(T#1ms);\nLOCK(b);\n"     \
    "  SEND(c, 1); END_SEQUENCE SEQUENCE Waiter VAR_INPUT ch : CHANNEL OF INT; END_VAR\n" \
    "  VAR v : INT; END_VAR RECEIVE(ch, v); END_SEQUENCE\n"                               \
    "SEQUENCE Slow SLEEP(T#1h); SEND(live, 1); END_SEQUENCE"
#define TANGLE_STARTS                                               \
    "SEQUENCE x : Eat(left, right); SEQUENCE y : Eat(right, left);" \
    "SEQUENCE w : Waiter(c); SEQUENCE patient : Waiter(live); SEQUENCE slow : Slow;"

START_TEST(a_deadlock_is_reported_once_while_others_go_on)
{
    run(TANGLE, TANGLE_STARTS, 500);
    ck_assert_str_eq(rig.reports, "x waits to lock right, held by y (test.st:3); "
                                  "y waits to lock left, held by x (test.st:3); "
                                  "w waits to receive from c (test.st:5)\n");
    assert_state("w", "deadlocked", "to receive from c");
    assert_state("patient", "waiting", "to receive from live");
    ck_assert_int_eq(scheduler_state(rig.st.schedulers[0]), SCHEDULER_RUNNING);
}
END_TEST

START_TEST(or_halts_the_program)
{
    rig.options.on_deadlock = ON_DEADLOCK_FAULT;
    run(TANGLE, TANGLE_STARTS, 200);
    ck_assert_str_eq(fault_now().code, "V4205");
}
END_TEST

START_TEST(the_trace_is_by_session_and_channel)
{
    run("VAR_GLOBAL a, b : CHANNEL[2] OF INT; END_VAR\n"
        "SEQUENCE Put VAR_INPUT c : CHANNEL OF INT; END_VAR SEND(c, 1); SEND(c, 2); CLOSE(c, "
        "T#0s);\n"
        "END_SEQUENCE SEQUENCE Get VAR v : INT; END_VAR SPAWN(Put(c := a)); RECEIVE(a, v);\n"
        "END_SEQUENCE",
        "SEQUENCE lone : Put(b); SEQUENCE g : Get;", 2);
    char *trace = sequence_rig_trace(&rig);
    ck_assert_str_eq(trace, "session 1\n  sequence lone: completed\n  channel b\n"
                            "    lone -> (queued): 1\n    lone -> (queued): 2\n    closed by lone\n"
                            "session 2\n  sequence g: completed\n  sequence g/Put#1: completed\n"
                            "  channel a\n    g/Put#1 -> g: 1\n    g/Put#1 -> (queued): 2\n"
                            "    closed by g/Put#1\n");
    free(trace);
}
END_TEST

START_TEST(a_time_that_was_read_stays_through_a_wait)
{
    run("FUNCTION First : TIME VAR_INPUT t : TIME; done : BOOL; END_VAR\n"
        "First := t; END_FUNCTION\n"
        "FUNCTION Later : TIME SLEEP(T#3ms); Later := TIME(); END_FUNCTION\n"
        "SEQUENCE S VAR before, taken : DINT; END_VAR SLEEP(T#1ms);\n"
        "before := TO_DINT(First(TIME(), SLEEP(T#2ms)));\n"
        "taken := -TO_DINT(TIME() - Later()); END_SEQUENCE",
        "SEQUENCE s : S;", 10);
    assert_value("s.before", 1);
    assert_value("s.taken", 3);
}
END_TEST

START_TEST(initial_values_may_name_later_declarations)
{
    run("SEQUENCE S VAR length : INT := LEN(TEXT); twice : INT := 2 * once;\n"
        "once : INT := given; END_VAR VAR_INPUT given : INT := 1; END_VAR\n"
        "VAR CONSTANT TEXT : STRING := 'abc'; END_VAR END_SEQUENCE",
        "SEQUENCE s : S(given := 5);", 1);
    assert_value("s.length", 3);
    assert_value("s.twice", 10);
}
END_TEST

START_TEST(a_csv_field_stays_text)
{
    static const char *const cases[][2] = {
        {"", ""},
        {"plain text", "plain text"},
        {"a,b", "\"a,b\""},
        {"\"\"", "\"\"\"\"\"\""},
        {"two\nlines", "\"two\nlines\""},
        {"=1+2", "\"'=1+2\""},
        {"-2+3", "\"'-2+3\""},
        {"@x\"", "\"'@x\"\"\""},
        {"-2.5", "-2.5"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const size_t size = csv_field_room(strlen(cases[i][0])) + 1;
        char *field = calloc(size, 1);
        memcpy(field, cases[i][0], strlen(cases[i][0]) + 1);
        csv_make_field(field, size);
        ck_assert_str_eq(field, cases[i][1]);
        free(field);
    }
    char tight[8] = "\"\"\"\"\"\"\"";
    csv_make_field(tight, sizeof tight);
    ck_assert_str_eq(tight, "\"\"\"\"\"\"");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, prepare, release);
    tcase_add_test(tests, sleepers_wake_at_their_own_instants);
    tcase_add_test(tests, a_long_operation_uses_the_fuel_of_many_slices);
    tcase_add_test(tests, hundreds_of_deadlines_pass_in_order);
    tcase_add_test(tests, wait_until_follows_the_rounds_and_times_out);
    tcase_add_test(tests, globals_change_only_at_a_wait);
    tcase_add_test(tests, each_sequence_has_frames_and_pointers_of_its_own);
    tcase_add_test(tests, a_pointer_does_not_reach_the_globals);
    tcase_add_loop_test(tests, a_full_channel_holds_the_sender_and_a_closed_one_drains, 0, 3);
    tcase_add_test(tests, timeouts_and_tries_leave_the_channel_as_it_was);
    tcase_add_test(tests, closing_releases_a_blocked_sender);
    tcase_add_test(tests, a_channel_travels_in_a_message);
    tcase_add_test(tests, tasks_and_sequences_trade_messages_in_order);
    tcase_add_test(tests, a_trapped_round_sends_nothing_and_ends_the_sequences);
    tcase_add_test(tests, await_gives_outputs_and_a_full_pool_holds_the_spawner);
    tcase_add_test(tests, a_trap_halts_the_program);
    tcase_add_test(tests, or_ends_one_sequence_and_frees_its_mutex);
    tcase_add_loop_test(tests, misuse_traps, 0, 4);
    tcase_add_test(tests, a_deadlock_is_reported_once_while_others_go_on);
    tcase_add_test(tests, or_halts_the_program);
    tcase_add_test(tests, the_trace_is_by_session_and_channel);
    tcase_add_test(tests, a_time_that_was_read_stays_through_a_wait);
    tcase_add_test(tests, initial_values_may_name_later_declarations);
    tcase_add_test(tests, a_csv_field_stays_text);
}
