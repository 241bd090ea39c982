/* What the compiler and the verifier refuse of sequences, and which changes let them carry on. */
#include <stdlib.h>

#include "base/bytes.h"
#include "model/container/checksum.h"
#include "model/container/container.h"
#include "model/verify/verify.h"
#include "seeded.h"
#include "sequence_rig.h"
#include "suite.h"

#define GLOBALS                                                                               \
    "VAR_GLOBAL c : CHANNEL[2] OF INT; r : CHANNEL[0] OF INT; m : MUTEX; g : INT; t : TON;\n" \
    "a : ARRAY[1..3] OF INT; END_VAR\n"
#define IN_TASK(body) GLOBALS "PROGRAM main VAR v : INT; END_VAR " body " END_PROGRAM\n" IDLE
#define IDLE "SEQUENCE S END_SEQUENCE"
#define IN_SEQUENCE(body) GLOBALS "SEQUENCE S VAR v : INT; END_VAR " body " END_SEQUENCE\n"

static const char *const refusals[][2] = {
    {IN_TASK("SLEEP(T#1s);"), "SLEEP is only for sequences, since a task never waits"},
    {IN_TASK("SEND(c, 1);"), "use TRY_SEND"},
    {IN_TASK("RECEIVE(c, v);"), "use TRY_RECEIVE"},
    {IN_TASK("LOCK(m);"), "LOCK is only for sequences"},
    {IN_TASK("WAIT_UNTIL(g > 0);"), "WAIT_UNTIL is only for sequences"},
    {IN_TASK("SPAWN(S);"), "SPAWN is only for sequences"},
    {IN_TASK("FILE_APPEND('a', 'b');"), "FILE_APPEND is only for sequences"},
    {IN_TASK("F();") " FUNCTION F YIELD(); END_FUNCTION", "YIELD is only for sequences"},
    {IN_TASK("TRY_SEND(r, 1);"), "cannot wait for a rendezvous"},
    {IN_TASK("F(c);") " FUNCTION F VAR_INPUT x : CHANNEL OF INT; END_VAR TRY_SEND(x, 1); "
                      "END_FUNCTION",
     "name the global channel itself"},
    {IN_TASK("c := r;"), "cannot be assigned"},
    {IN_SEQUENCE("g := 1;"), "a sequence cannot assign a global"},
    {IN_SEQUENCE("a[v] := 1;"), "send the value on a channel"},
    {IN_SEQUENCE("%QX0.1 := TRUE;"), "a sequence cannot assign a global"},
    {IN_SEQUENCE("RECEIVE(c, g);"), "a sequence cannot assign a global"},
    {IN_SEQUENCE("t(IN := TRUE);"), "a sequence cannot"},
    {IN_SEQUENCE("F();") "FUNCTION F g := 2; END_FUNCTION", "a sequence cannot assign a global"},
    {IN_SEQUENCE("F(g);") "FUNCTION F VAR_IN_OUT x : INT; END_VAR END_FUNCTION",
     "cannot take the address of a global"},
    {IN_SEQUENCE("SEND(c, 'text');"), "the message: cannot convert"},
    {IN_SEQUENCE("SEND(m, 1);"), "SEND needs a CHANNEL here, not MUTEX"},
    {IN_SEQUENCE("SEND(c);"), "SEND takes 2 or 3 arguments, not 1"},
    {IN_SEQUENCE("SLEEP(5);"), "needs a duration"},
    {IN_SEQUENCE("AWAIT(v);"), "needs a variable of a SEQUENCE type"},
    {IN_SEQUENCE("FILE_READ('a', v);"), "needs a STRING variable"},
    {"SEQUENCE K END_SEQUENCE SEQUENCE S VAR k : K; END_VAR k(); END_SEQUENCE", "with SPAWN"},
    {"SEQUENCE K VAR_OUTPUT y : INT; END_VAR END_SEQUENCE SEQUENCE S VAR v : INT; END_VAR "
     "SPAWN(K(y => v)); END_SEQUENCE",
     "read them after AWAIT"},
    {"SEQUENCE S VAR_IN_OUT x : INT; END_VAR END_SEQUENCE", "shares no memory"},
    {"SEQUENCE S VAR RETAIN x : INT; END_VAR END_SEQUENCE", "cannot be retained"},
    {"SEQUENCE S VAR x : CHANNEL[1] OF INT; END_VAR END_SEQUENCE", "declared in VAR_GLOBAL"},
    {"SEQUENCE S[0] END_SEQUENCE", "a pool holds 1 to"},
    {"VAR_GLOBAL c : CHANNEL[100000] OF STRING[20000]; END_VAR " IDLE, "the limit is 1024 MiB"},
    {"VAR_GLOBAL c : CHANNEL OF INT; END_VAR " IDLE, "needs a capacity"},
    {"VAR_GLOBAL c : CHANNEL[-1] OF INT; END_VAR " IDLE, "a channel holds 0 to"},
    {"VAR_GLOBAL c : CHANNEL[1] OF REF_TO INT; END_VAR " IDLE, "holds a pointer"},
    {"VAR_GLOBAL c : ARRAY[0..65536] OF MUTEX; END_VAR " IDLE, "exceeds the limit of 65536"},
    {"FUNCTION_BLOCK S END_FUNCTION_BLOCK", "'S' is not a SEQUENCE"},
    {"SEQUENCE S YIELD();", "END_SEQUENCE"},
};

START_TEST(the_compiler_refuses)
{
    for (size_t i = 0; i < COUNT_OF(refusals); i++) {
        struct sequence_rig rig = {0};
        sequence_rig_compile(&rig, refusals[i][0], "SEQUENCE s1 : S;");
        ck_assert_msg(!rig.st.program, "accepted: %s", refusals[i][0]);
        assert_contains(rig.st.diagnostics.entries.items[0].message, refusals[i][1]);
        sequence_rig_free(&rig);
    }
}
END_TEST

START_TEST(no_word_is_reserved)
{
    static const char text[] =
        "TYPE Channel : INT; Mutex : BOOL; END_TYPE\n"
        "FUNCTION Send : INT VAR_INPUT x : INT; END_VAR Send := x + 1; END_FUNCTION\n"
        "FUNCTION_BLOCK Sequence VAR_OUTPUT q : INT := 4; END_VAR END_FUNCTION_BLOCK\n"
        "PROGRAM main VAR channel : Channel := 1; mutex : Mutex; sleep : Sequence;\n"
        "sequence, end_sequence : INT; END_VAR sleep(); sequence := Send(channel);\n"
        "end_sequence := sequence + sleep.q; END_PROGRAM";
    struct st_program st;
    st_program_compile(&st, "test.st", text, strlen(text));
    st_program_scan(&st, 1);
    char *value = st_program_get(&st, "end_sequence");
    ck_assert_str_eq(value, "6");
    free(value);
    st_program_free(&st);
}
END_TEST

static void assert_unverified(struct program *program, const char *reason)
{
    struct error error;
    ck_assert(!program_verify(program, &error));
    assert_contains(error.message, reason);
}

START_TEST(the_verifier_keeps_each_side_to_its_code)
{
    struct sequence_rig rig = {0};
    sequence_rig_compile(&rig,
                         GLOBALS "PROGRAM main a[g] := 1; TRY_SEND(c, 1); END_PROGRAM\n"
                                 "SEQUENCE S SLEEP(T#1s); END_SEQUENCE",
                         "SEQUENCE s1 : S;");
    struct program *program = rig.st.program;
    uint32_t *const task_body = &program->instances.items[0].body;
    uint32_t *const launcher = &program->sequences.items[0].body;
    const uint32_t bodies[] = {*task_body, *launcher};
    *task_body = bodies[1];
    assert_unverified(program, "waits, but a task or an initialisation calls it");
    *task_body = bodies[0];
    const uint32_t init = program->resources.items[0].init;
    program->resources.items[0].init = bodies[1];
    assert_unverified(program, "waits, but a task or an initialisation calls it");
    program->resources.items[0].init = init;
    *launcher = bodies[0];
    assert_unverified(program, "may change a global, but a sequence calls it");
    *launcher = bodies[1];
    program->channels.items[0].capacity = 1000;
    assert_unverified(program, "channel c has an impossible type, capacity or port");
    sequence_rig_free(&rig);
}
END_TEST

static bool is_small(const struct program *program)
{
    uint64_t size = program->memory_size;
    for (uint32_t i = 0; i < program->sequences.count; i++)
        size += program->sequences.items[i].pool;
    return size < 20000 && program->resources.count == 1 && program->sequences.count > 0;
}

/* Whatever the verifier lets through must be safe to run. The task is left out, as it may loop. */
START_TEST(a_mutated_container_is_refused_or_harmless)
{
    static uint8_t bytes[16384];
    FILE *file = fopen("tests/fixtures/container-1.0-sequences.plcb", "re");
    ck_assert_ptr_nonnull(file);
    const size_t size = fread(bytes, 1, sizeof bytes, file);
    fclose(file);
    uint64_t seed = 1;
    uint32_t accepted = 0;
    for (int i = 0; i < 3000; i++) {
        struct error error;
        uint8_t *byte = &bytes[16 + seeded_below(&seed, size - 20)];
        const uint8_t old = *byte;
        *byte = (uint8_t)(seeded_below(&seed, 2) ? old + 1U : seeded_below(&seed, 32));
        bytes_store(bytes + size - 4, 4, checksum_crc32c(bytes, size - 4));
        struct sequence_rig rig = {
            .options = {.workers = 2, .is_simulated = true, .on_trap = ON_TRAP_END},
            .st.program = container_read(bytes, size, &error)};
        *byte = old;
        if (rig.st.program && is_small(rig.st.program)) {
            rig.st.program->instances.count = 0;
            sequence_rig_start(&rig);
            sequence_rig_run(&rig, 4);
            free(sequence_rig_trace(&rig));
            accepted++;
        }
        sequence_rig_free(&rig);
    }
    ck_assert_uint_gt(accepted, 300);
}
END_TEST

#define WORKER(extra_global, task, pause)                                               \
    "VAR_GLOBAL " extra_global " c : CHANNEL[2] OF INT; g : INT; END_VAR\n"             \
    "FUNCTION Twice : INT VAR_INPUT x : INT; END_VAR Twice := 2 * x; END_FUNCTION\n"    \
    "PROGRAM main VAR v : INT; t : TON; END_VAR " task " TRY_SEND(c, v); END_PROGRAM\n" \
    "SEQUENCE S VAR_INPUT id : INT; END_VAR VAR v : INT; END_VAR RECEIVE(c, v);\n"      \
    "v := Twice(v + g); SLEEP(" pause "); END_SEQUENCE"

START_TEST(only_a_change_to_what_sequences_run_disturbs_them)
{
    static const char *const changes[][3] = {
        {WORKER("x : LREAL; y : BOOL;", "\nv := Twice(7) + LEN('abc');", "T#1s"), "(1)", NULL},
        {WORKER("", "IF t.ENO THEN v := 1; END_IF;", "T#1s"), "(1)", NULL},
        {WORKER("", "", "T#2s"), "(1)", "sequence S, or something that it uses, has changed"},
        {WORKER("", "", "T#1s"), "(2)", "the inputs that sequences start with have changed"},
        {WORKER("", "", "T#1s"), "(1); SEQUENCE s2 : S", "a sequence was added or removed"},
        {WORKER("m : MUTEX;", "", "T#1s"), "(1)", "a channel or mutex was added or removed"},
        {WORKER("", "TRY_RECEIVE(c, v);", "T#1s"), "(1)", "receive from c, as sequence s1 may"},
    };
    struct sequence_rig rigs[2] = {0};
    struct sequence_plan *plans[2];
    struct error error;
    char starts[64];
    snprintf(starts, sizeof starts, "SEQUENCE s1 : S%s;", changes[_i][1]);
    sequence_rig_compile(&rigs[0], WORKER("", "", "T#1s"), "SEQUENCE s1 : S(1);");
    sequence_rig_compile(&rigs[1], changes[_i][0], starts);
    for (int i = 0; i < 2; i++)
        plans[i] = sequence_plan_create(rigs[i].st.program, &error);
    ck_assert(sequence_plans_match(plans[0], plans[1], &error) == !changes[_i][2]);
    if (changes[_i][2])
        assert_contains(error.message, changes[_i][2]);
    for (int i = 0; i < 2; i++) {
        sequence_plan_destroy(plans[i]);
        sequence_rig_free(&rigs[i]);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, the_compiler_refuses);
    tcase_add_test(tests, no_word_is_reserved);
    tcase_add_test(tests, the_verifier_keeps_each_side_to_its_code);
    tcase_add_test(tests, a_mutated_container_is_refused_or_harmless);
    tcase_add_loop_test(tests, only_a_change_to_what_sequences_run_disturbs_them, 0, 6);
}
