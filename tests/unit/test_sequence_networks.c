/* Tests that seeded networks of channels give the same trace for every number of workers and every
 * policy. */
#include <ev.h>
#include <stdlib.h>

#include "core/sequence_host/sequence_host.h"
#include "seeded.h"
#include "sequence_rig.h"
#include "suite.h"

enum {
    NETWORKS = 200,
    ROUNDS = 30,
    MOST_NODES = 7,
    MOST_CHANNELS = 9,
};

/* Variants that run on one thread give ThreadSanitizer nothing to check, and are slow under it. */
#ifdef __SANITIZE_THREAD__
#define SEEDED_WAYS 1
#else
#define SEEDED_WAYS (3 * POLICY_COUNT)
#endif

struct network {
    uint64_t seed;
    uint32_t nodes;
    uint32_t channels;
    uint32_t ends[MOST_CHANNELS][2]; /* the node that sends, and the one that receives */
    FILE *out;
};

static uint32_t below(struct network *network, uint32_t limit)
{
    return seeded_below(&network->seed, limit);
}

/* All that a node learns goes into `h`, and so into what it sends later. */
static void write_diversion(struct network *network)
{
    FILE *out = network->out;
    switch (below(network, 24)) {
    case 0:
    case 1:
        fprintf(out, "SLEEP(T#%uus); h := h + TIME_TO_DINT(TIME());\n", below(network, 5) * 500);
        break;
    case 2:
        fputs("YIELD();\n", out);
        break;
    case 3:
        fputs(below(network, 2) ? "TAKE_TOKEN();\n" : "RELEASE_TOKEN();\n", out);
        break;
    case 4: /* long enough to be preempted, and now and then to run out of fuel */
        fprintf(out, "IF i = 1 THEN FOR j := 1 TO %u DO h := h * 3 + j; END_FOR; END_IF;\n",
                below(network, 8) == 0 ? 200000 : 60000);
        break;
    case 5:
        fputs("SPAWN(helper(x := h)); AWAIT(helper); h := helper.y;\n", out);
        break;
    case 6:
        fputs("h := h + BOOL_TO_DINT(WAIT_UNTIL(tick MOD 4 = 0, T#2ms)) + tick;\n", out);
        break;
    default:
        break;
    }
}

static void write_transfer(struct network *network, uint32_t channel, bool receives)
{
    static const char *const timeouts[] = {"", "", "", "", "", ", T#1ms", ", T#2500us"};
    const bool tries = below(network, 10) == 0;
    fprintf(network->out, "IF %s%s(c%u, %s%s) THEN h := h * 31 + v; ELSE h := h XOR 77; END_IF;\n",
            tries ? "TRY_" : "", receives ? "RECEIVE" : "SEND", channel, receives ? "v" : "h",
            tries ? "" : timeouts[below(network, COUNT_OF(timeouts))]);
}

static void write_node(struct network *network, uint32_t node)
{
    fprintf(network->out,
            "SEQUENCE N%u VAR h : DINT := %u; i, j, v : DINT; helper : Helper; END_VAR\n"
            "FOR i := 1 TO %u DO\n",
            node, below(network, 1000), 3 + below(network, 6));
    const bool is_backwards = below(network, 8) == 0; /* which may well end in a deadlock */
    for (uint32_t i = 0; i < network->channels; i++) {
        const uint32_t channel = is_backwards ? network->channels - 1 - i : i;
        for (int end = 0; end < 2; end++) {
            if (network->ends[channel][end] != node)
                continue;
            write_diversion(network);
            write_transfer(network, channel, end == 1);
        }
    }
    fputs("END_FOR;\n", network->out);
    for (uint32_t i = 0; i < network->channels; i++)
        if (network->ends[i][0] == node)
            fprintf(network->out, "CLOSE(c%u, T#1ms);\n", i);
    fputs("END_SEQUENCE\n", network->out);
}

static void compile_network(struct sequence_rig *rig, uint64_t seed)
{
    char *text = NULL;
    size_t size = 0;
    char starts[MOST_NODES * 32] = "";
    struct network network = {.seed = seed, .out = open_memstream(&text, &size)};
    network.nodes = 2 + below(&network, MOST_NODES - 1);
    network.channels = 1 + below(&network, MOST_CHANNELS);
    fputs("VAR_GLOBAL tick : DINT;\n", network.out);
    for (uint32_t i = 0; i < network.channels; i++) {
        network.ends[i][0] = below(&network, network.nodes);
        network.ends[i][1] =
            (network.ends[i][0] + 1 + below(&network, network.nodes - 1)) % network.nodes;
        fprintf(network.out, "c%u : CHANNEL[%u] OF DINT;\n", i, below(&network, 4));
    }
    fputs("END_VAR PROGRAM main tick := tick + 1; END_PROGRAM\n"
          "SEQUENCE Helper VAR_INPUT x : DINT; END_VAR VAR_OUTPUT y : DINT; END_VAR\n"
          "YIELD(); y := x * 7 + 1; END_SEQUENCE\n",
          network.out);
    for (uint32_t i = 0; i < network.nodes; i++) {
        write_node(&network, i);
        snprintf(starts + strlen(starts), sizeof starts - strlen(starts), "SEQUENCE s%u : N%u;", i,
                 i);
    }
    fclose(network.out);
    sequence_rig_compile(rig, text, starts);
    free(text);
}

static char *trace_of(struct sequence_rig *rig, uint32_t workers, enum sequence_policy policy)
{
    rig->options =
        (struct sequencer_options){.workers = workers, .policy = policy, .is_simulated = true};
    sequence_rig_start(rig);
    sequence_rig_run(rig, ROUNDS);
    return sequence_rig_trace(rig);
}

static void ignore_deadlock(void *context, const char *who_waits)
{
    (void)context, (void)who_waits;
}

static struct sequence_host_options hosting;

static struct sequencer *make_threaded(struct sequence_rig *rig)
{
    struct error error;
    hosting.sequencer = rig->options;
    hosting.sequencer.host.report_deadlock = ignore_deadlock;
    struct sequence_host *host = sequence_host_create(&hosting, &error);
    ck_assert(host && sequence_host_start_workers(host, &error));
    struct sequencer *sequencer = sequence_host_make_sequencer(host, rig->bridge, &error);
    sequence_host_serve(host, sequencer);
    rig->simulation.wait = sequence_host_wait;
    rig->simulation.context = host;
    return sequencer;
}

static char *threaded_trace_of(struct sequence_rig *rig, uint32_t workers,
                               enum sequence_policy policy)
{
    struct error error;
    hosting = (struct sequence_host_options){.loop = ev_loop_new(EVFLAG_NOENV),
                                             .pool = workers_create(NULL, &error)};
    rig->make_sequencer = make_threaded;
    char *trace = trace_of(rig, workers, policy);
    rig->make_sequencer = NULL;
    sequence_host_quit(rig->simulation.context);
    workers_destroy(hosting.pool);
    ev_loop_destroy(hosting.loop);
    sequence_host_destroy(rig->simulation.context);
    return trace;
}

static size_t count_of(const char *text, const char *part)
{
    size_t count = 0;
    for (; (text = strstr(text, part)); text++)
        count++;
    return count;
}

static void assert_same(struct sequence_rig *rig, uint64_t seed, const char *expected, char *trace)
{
    if (strcmp(expected, trace) != 0) {
        fprintf(stderr, "%s\n%s\n%s", rig->st.sources.files.items[0].text, expected, trace);
        ck_abort_msg("network %u differs with %u workers, %s", (unsigned)seed, rig->options.workers,
                     sequence_policy_names[rig->options.policy]);
    }
    free(trace);
    sequence_rig_stop(rig);
}

/* Each network runs in all nine variants with workers in a seeded order, and in one of six variants
 * on real threads. */
START_TEST(random_networks_have_one_trace)
{
    static const uint32_t workers[] = {1, 2, 8};
    const char *more = getenv("RANDOM_NETWORKS");
    const uint64_t count = more ? strtoull(more, NULL, 10) : NETWORKS;
    size_t messages = 0;
    size_t unfinished = 0;
    for (uint64_t seed = 0; seed < count; seed++) {
        struct sequence_rig rig = {.seed = seed};
        compile_network(&rig, seed);
        char *expected = trace_of(&rig, 1, POLICY_COOPERATIVE);
        sequence_rig_stop(&rig);
        for (uint32_t i = 1; i < SEEDED_WAYS; i++)
            assert_same(&rig, seed, expected,
                        trace_of(&rig, workers[i / POLICY_COUNT], i % POLICY_COUNT));
        assert_same(&rig, seed, expected,
                    threaded_trace_of(&rig, workers[1 + seed % 2], seed % POLICY_COUNT));
        messages += count_of(expected, " -> s");
        unfinished += strstr(expected, "unfinished") != NULL;
        free(expected);
        sequence_rig_free(&rig);
    }
    ck_assert_uint_gt(messages, count * 10);
    ck_assert_uint_gt(unfinished, 0);
    ck_assert_uint_lt(unfinished, count * 3 / 4);
}
END_TEST

START_TEST(a_shared_end_does_not)
{
    struct sequence_rig rig = {0};
    sequence_rig_compile(&rig,
                         "VAR_GLOBAL c : CHANNEL[9] OF INT; END_VAR SEQUENCE S VAR_INPUT x : INT;\n"
                         "END_VAR SLEEP(T#1ms); SEND(c, x); SEND(c, x); END_SEQUENCE",
                         "SEQUENCE a : S(1); SEQUENCE b : S(2);");
    char *cooperative = trace_of(&rig, 1, POLICY_COOPERATIVE);
    sequence_rig_stop(&rig);
    char *round_robin = trace_of(&rig, 1, POLICY_ROUND_ROBIN);
    ck_assert_str_ne(cooperative, round_robin);
    free(cooperative);
    free(round_robin);
    sequence_rig_free(&rig);
}
END_TEST

/* Whoever holds the mutex is the only one with a message in the channel. */
START_TEST(a_mutex_excludes_on_real_threads)
{
    struct sequence_rig rig = {0};
    sequence_rig_compile(
        &rig,
        "VAR_GLOBAL m : MUTEX; c : CHANNEL[8] OF INT; END_VAR\n"
        "SEQUENCE S VAR_INPUT id : INT; END_VAR VAR i, v : INT; END_VAR FOR i := 1 TO 400 DO\n"
        "  LOCK(m); IF i MOD 8 = 0 THEN SEND(c, id); YIELD(); RECEIVE(c, v);\n"
        "  END_IF; UNLOCK(m); END_FOR; END_SEQUENCE",
        "SEQUENCE a : S(1); SEQUENCE b : S(2); SEQUENCE d : S(3); SEQUENCE e : S(4);");
    char *trace = threaded_trace_of(&rig, 4, POLICY_ROUND_ROBIN);
    ck_assert_uint_eq(count_of(trace, ": completed"), 4);
    ck_assert_uint_eq(count_of(trace, "a -> a") + count_of(trace, "b -> b") +
                          count_of(trace, "d -> d") + count_of(trace, "e -> e"),
                      200);
    free(trace);
    sequence_rig_free(&rig);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_set_timeout(tests, 300);
    tcase_add_test(tests, random_networks_have_one_trace);
    tcase_add_test(tests, a_shared_end_does_not);
    tcase_add_test(tests, a_mutex_excludes_on_real_threads);
}
