/* The reactor as it runs in real time, with the test deciding when each worker gets to work. */
#include "core/sequences/sequencer_state.h"
#include "sequence_rig.h"
#include "suite.h"

static struct sequence_rig rig;

#define assert_state(name, wanted)                                             \
    do {                                                                       \
        const struct sequence_status status = sequence_rig_status(&rig, name); \
        ck_assert_str_eq(status.state, wanted);                                \
    } while (0)

static void release(void)
{
    sequence_rig_free(&rig);
}

static bool is_running(const char *name)
{
    const struct sequence_status status = sequence_rig_status(&rig, name);
    return strcmp(status.state, "running") == 0;
}

static void work_all(void)
{
    for (uint32_t i = 0; i < rig.options.workers; i++)
        if (rig.is_dispatched[i])
            sequence_rig_work(&rig, i);
    sequence_rig_step(&rig);
}

/* Each sequence begins with GO. Afterwards all are awake, and the first ones dispatched. */
#define GO "SLEEP(T#1ms);"

static void start(uint32_t workers, enum sequence_policy policy, const char *text,
                  const char *starts)
{
    rig = (struct sequence_rig){.options = {.workers = workers, .policy = policy}};
    sequence_rig_compile(&rig, text, starts);
    sequence_rig_start(&rig);
    sequence_rig_round(&rig);
    for (sequence_rig_step(&rig); !sequencer_is_settled(rig.simulation.sequencer);)
        work_all();
    sequence_rig_round(&rig);
    sequence_rig_step(&rig);
}

/* The mutex's owner is on worker 0 and about to unlock, and the waiter is on worker 1 and about to
 * lock. */
static void start_contest(void)
{
    start(2, POLICY_ROUND_ROBIN,
          "VAR_GLOBAL m : MUTEX; END_VAR SEQUENCE Owner LOCK(m);" GO "UNLOCK(m); SLEEP(T#1h);\n"
          "END_SEQUENCE SEQUENCE Waiter VAR turns : INT; END_VAR"
          " " GO "LOCK(m); turns := turns + 1; UNLOCK(m); END_SEQUENCE",
          "SEQUENCE owner : Owner; SEQUENCE waiter : Waiter;");
    ck_assert(is_running("owner") && is_running("waiter"));
}

static void assert_waiter_runs_once(void)
{
    sequence_rig_step(&rig);
    assert_state("waiter", "running");
    ck_assert(rig.is_dispatched[0] != rig.is_dispatched[1]);
    work_all();
    assert_state("waiter", "completed");
    ck_assert_int_eq(sequence_rig_value(&rig, "waiter.turns"), 1);
    ck_assert(sequencer_is_settled(rig.simulation.sequencer));
}

START_TEST(an_unlock_before_the_reactor_has_suspended_the_waiter_is_not_lost)
{
    start_contest();
    sequence_rig_work(&rig, 1);
    sequence_rig_work(&rig, 0);
    assert_state("waiter", "ready"); /* woken, while the reactor has yet to learn that it waits */
    assert_waiter_runs_once();
}
END_TEST

START_TEST(an_unlock_after_that_goes_through_the_woken)
{
    start_contest();
    sequence_rig_work(&rig, 1);
    sequence_rig_step(&rig);
    const struct sequence_status waiting = sequence_rig_status(&rig, "waiter");
    ck_assert_str_eq(waiting.reason, "to lock m, held by owner");
    sequence_rig_work(&rig, 0);
    assert_waiter_runs_once();
}
END_TEST

START_TEST(a_free_mutex_is_taken_without_the_reactor)
{
    start_contest();
    sequence_rig_work(&rig, 0);
    sequence_rig_work(&rig, 1);
    sequence_rig_step(&rig);
    assert_state("waiter", "completed");
}
END_TEST

START_TEST(a_mutex_goes_to_its_waiters_in_order)
{
    start(1, POLICY_ROUND_ROBIN,
          "VAR_GLOBAL m : MUTEX; END_VAR SEQUENCE S VAR got : TIME; END_VAR " GO
          "LOCK(m); got := TIME(); SLEEP(T#1ms); END_SEQUENCE",
          "SEQUENCE a : S; SEQUENCE b : S; SEQUENCE d : S; SEQUENCE e : S;");
    for (int i = 0; i < 5; i++) {
        while (!sequencer_is_settled(rig.simulation.sequencer))
            work_all();
        sequence_rig_round(&rig);
        sequence_rig_step(&rig);
    }
    ck_assert_int_eq(sequence_rig_value(&rig, "b.got"), 2 * NS_PER_MS);
    ck_assert_int_eq(sequence_rig_value(&rig, "d.got"), 3 * NS_PER_MS);
    ck_assert_int_eq(sequence_rig_value(&rig, "e.got"), 4 * NS_PER_MS);
}
END_TEST

#define BUSY_AND_BRIEF                                                                     \
    "VAR_GLOBAL c : CHANNEL[9] OF INT; END_VAR SEQUENCE Busy VAR i, x : DINT; END_VAR " GO \
    "FOR i := 1 TO 300000 DO x := x + i; END_FOR; SEND(c, 1); SEND(c, 2); YIELD();\n"      \
    "END_SEQUENCE SEQUENCE Brief " GO " END_SEQUENCE"

START_TEST(cooperative_runs_on_until_a_wait_or_yield)
{
    start(1, POLICY_COOPERATIVE, BUSY_AND_BRIEF, "SEQUENCE busy : Busy; SEQUENCE brief : Brief;");
    for (int i = 0; i < 3; i++) {
        assert_state("busy", "running");
        work_all();
    }
    assert_state("brief", "running");
    ck_assert_int_eq(sequence_rig_value(&rig, "busy.i"), 300001);
}
END_TEST

START_TEST(the_other_policies_preempt_a_long_calculation)
{
    start(1, (enum sequence_policy)_i, BUSY_AND_BRIEF,
          "SEQUENCE busy : Busy; SEQUENCE brief : Brief;");
    work_all();
    assert_state("brief", "running");
    ck_assert_int_lt(sequence_rig_value(&rig, "busy.i"), 300000);
    while (!sequencer_is_settled(rig.simulation.sequencer))
        work_all();
    ck_assert_int_eq((uint32_t)sequence_rig_value(&rig, "busy.x"),
                     (uint32_t)(INT64_C(300000) * 300001 / 2));
}
END_TEST

#define SPINNER                                                                           \
    "SEQUENCE Spin VAR_INPUT token : BOOL; pause : TIME; END_VAR VAR n : DINT; END_VAR\n" \
    "IF token THEN TAKE_TOKEN(); END_IF; SLEEP(T#1ms + pause);\n"                         \
    "WHILE TRUE DO n := n + 1; END_WHILE; END_SEQUENCE"
#define CROWD                                                                     \
    "SEQUENCE a : Spin; SEQUENCE b : Spin; SEQUENCE d : Spin; SEQUENCE e : Spin;" \
    "SEQUENCE f : Spin; SEQUENCE g : Spin; SEQUENCE h : Spin;"

START_TEST(a_token_gets_three_turns_of_four_and_starves_nobody)
{
    static const uint32_t expected[POLICY_COUNT][2] = {
        [POLICY_ROUND_ROBIN] = {7, 7}, [POLICY_PROGRESS_AWARE] = {42, 2}};
    start(1, (enum sequence_policy)_i, SPINNER, CROWD "SEQUENCE vip : Spin(token := TRUE);");
    uint32_t turns[2] = {0};
    for (int i = 0; i < 56; i++) {
        turns[0] += is_running("vip");
        turns[1] += is_running("h");
        work_all();
    }
    ck_assert_uint_eq(turns[0], expected[_i][0]);
    ck_assert_uint_eq(turns[1], expected[_i][1]);
}
END_TEST

START_TEST(a_waking_token_holder_cuts_a_quantum_short)
{
    start(1, POLICY_PROGRESS_AWARE, SPINNER,
          CROWD "SEQUENCE vip : Spin(token := TRUE, pause := T#1ms);");
    work_all();
    sequence_rig_round(&rig);
    sequence_rig_step(&rig);
    work_all();
    assert_state("vip", "running");
    ck_assert_int_lt(sequence_rig_value(&rig, "b.n") * 5, sequence_rig_value(&rig, "a.n"));
}
END_TEST

START_TEST(a_stop_interrupts_an_endless_cooperative_sequence)
{
    start(1, POLICY_COOPERATIVE, SPINNER, "SEQUENCE a : Spin;");
    scheduler_stop(rig.st.schedulers[0]);
    sequence_rig_step(&rig);
    work_all();
    assert_state("a", "stopped");
    ck_assert(sequencer_quiesce(rig.simulation.sequencer));
}
END_TEST

START_TEST(time_stands_still_while_they_are_held)
{
    start(1, POLICY_ROUND_ROBIN,
          "SEQUENCE S VAR t : TIME; END_VAR SLEEP(T#5ms); t := TIME(); END_SEQUENCE",
          "SEQUENCE s : S;");
    struct sequencer *sequencer = rig.simulation.sequencer;
    sequencer_set_paused(sequencer, true, NS_PER_MS);
    sequencer_step(sequencer, NS_PER_SECOND);
    ck_assert_int_eq(sequence_rig_status(&rig, "s").remaining_ns, 4 * NS_PER_MS);
    sequencer_set_paused(sequencer, false, NS_PER_SECOND);
    sequencer_step(sequencer, NS_PER_SECOND + 3 * NS_PER_MS);
    assert_state("s", "waiting");
    rig.st.clock.now = NS_PER_SECOND + 4 * NS_PER_MS;
    sequence_rig_step(&rig);
    work_all();
    ck_assert_int_eq(sequence_rig_value(&rig, "s.t"), 5 * NS_PER_MS);
}
END_TEST

/* With a spawn each millisecond, a slot's generation wraps in 49 days. */
START_TEST(an_old_ticket_is_never_taken_for_a_new_one)
{
    start(1, POLICY_ROUND_ROBIN,
          "SEQUENCE Job[1] END_SEQUENCE SEQUENCE S VAR a, b : Job; own, other : BOOL; END_VAR\n"
          "SPAWN(a()); SPAWN(a()); AWAIT(a);" GO "SPAWN(b()); other := AWAIT(a); own := AWAIT(b);"
          "END_SEQUENCE",
          "SEQUENCE s : S;");
    struct sequencer *sequencer = rig.simulation.sequencer;
    for (uint32_t i = 0; i < sequencer->sequence_count; i++)
        if (sequencer->sequences[i].number > 0)
            sequencer->sequences[i].generation += UINT32_MAX - 1;
    while (!sequencer_is_settled(sequencer))
        work_all();
    assert_state("s", "completed");
    ck_assert(sequence_rig_value(&rig, "s.own") && !sequence_rig_value(&rig, "s.other"));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, NULL, release);
    tcase_add_test(tests, an_unlock_before_the_reactor_has_suspended_the_waiter_is_not_lost);
    tcase_add_test(tests, an_unlock_after_that_goes_through_the_woken);
    tcase_add_test(tests, a_free_mutex_is_taken_without_the_reactor);
    tcase_add_test(tests, a_mutex_goes_to_its_waiters_in_order);
    tcase_add_test(tests, cooperative_runs_on_until_a_wait_or_yield);
    tcase_add_loop_test(tests, the_other_policies_preempt_a_long_calculation, POLICY_ROUND_ROBIN,
                        POLICY_COUNT);
    tcase_add_loop_test(tests, a_token_gets_three_turns_of_four_and_starves_nobody,
                        POLICY_ROUND_ROBIN, POLICY_COUNT);
    tcase_add_test(tests, a_waking_token_holder_cuts_a_quantum_short);
    tcase_add_test(tests, a_stop_interrupts_an_endless_cooperative_sequence);
    tcase_add_test(tests, time_stands_still_while_they_are_held);
    tcase_add_test(tests, an_old_ticket_is_never_taken_for_a_new_one);
}
