/* Online changes that give the tasks other ends of the channels, on the manual clock. */
#include <stdio.h>

#include "seeded.h"
#include "sequence_rig.h"
#include "suite.h"

/* Numbers go up to a slow sequence and down from a fast one, so both channels are often full. */
static const char plant[] =
    "VAR_GLOBAL up, down : CHANNEL[3] OF DINT; sent, taken, wrong : DINT; END_VAR\n"
    "SEQUENCE Sink VAR v, count, wrong : DINT; END_VAR WHILE RECEIVE(up, v) DO\n"
    "IF v <> count THEN wrong := wrong + 1; END_IF; count := count + 1; SLEEP(T#2ms);\n"
    "END_WHILE; END_SEQUENCE\n"
    "SEQUENCE Source VAR count : DINT; END_VAR\n"
    "WHILE SEND(down, count) DO count := count + 1; END_WHILE; END_SEQUENCE\n"
    "FUNCTION Offer : BOOL Offer := TRY_SEND(up, sent); END_FUNCTION\n"
    "PROGRAM main VAR v : DINT; END_VAR %s %s END_PROGRAM";
static const char starts[] = "SEQUENCE sink : Sink; SEQUENCE source : Source;";

static const char *const sends[] = {
    "",
    "IF TRY_SEND(up, sent) THEN sent := sent + 1; END_IF;",
    "WHILE Offer() DO sent := sent + 1; END_WHILE;",
};
static const char *const receives[] = {
    "",
    "IF TRY_RECEIVE(down, v) THEN IF v <> taken THEN wrong := wrong + 1; END_IF; "
    "taken := taken + 1; END_IF;",
};

static const char *plant_with(size_t send, size_t receive)
{
    static char text[sizeof plant + 256];
    snprintf(text, sizeof text, plant, sends[send], receives[receive]);
    return text;
}

START_TEST(no_message_is_lost_doubled_or_overtaken)
{
    uint64_t random = (uint64_t)_i;
    struct sequence_rig rig = {
        .options = {.workers = 2, .is_simulated = true}, .seed = random, .has_no_trace = true};
    sequence_rig_compile(&rig, plant_with((size_t)_i % 3, (size_t)_i % 2), starts);
    sequence_rig_start(&rig);
    sequence_rig_run(&rig, 1);
    for (int change = 0; change < 40; change++) {
        const size_t send = seeded_below(&random, COUNT_OF(sends));
        const size_t receive = seeded_below(&random, COUNT_OF(receives));
        sequence_rig_change(&rig, plant_with(send, receive), starts, seeded_below(&random, 3));
        sequence_rig_run(&rig, seeded_below(&random, 4));
    }
    sequence_rig_change(&rig, plant_with(0, 0), starts, 0);
    sequence_rig_run(&rig, 20);
    ck_assert_int_gt(sequence_rig_value(&rig, "sent"), 5);
    ck_assert_int_gt(sequence_rig_value(&rig, "taken"), 5);
    ck_assert_int_eq(sequence_rig_value(&rig, "sink.count"), sequence_rig_value(&rig, "sent"));
    ck_assert_int_eq(sequence_rig_value(&rig, "source.count"),
                     sequence_rig_value(&rig, "taken") + 3);
    ck_assert_int_eq(sequence_rig_value(&rig, "sink.wrong") + sequence_rig_value(&rig, "wrong"), 0);
    const struct channel_status down = sequencer_channel_status(rig.simulation.sequencer, 1);
    ck_assert_uint_eq(down.queued, 3);
    ck_assert_int_eq((int64_t)down.delivered, sequence_rig_value(&rig, "taken"));
    sequence_rig_free(&rig);
}
END_TEST

#define CLOSER(task)                                          \
    "VAR_GLOBAL c : CHANNEL[2] OF INT; sent : INT; END_VAR\n" \
    "SEQUENCE S CLOSE(c); END_SEQUENCE PROGRAM main " task " END_PROGRAM"

START_TEST(a_first_try_send_finds_a_closed_channel_closed)
{
    struct sequence_rig rig = {.options = {.workers = 1, .is_simulated = true},
                               .has_no_trace = true};
    sequence_rig_compile(&rig, CLOSER(";"), "SEQUENCE s : S;");
    sequence_rig_start(&rig);
    sequence_rig_run(&rig, 2);
    sequence_rig_change(&rig, CLOSER("IF TRY_SEND(c, 1) THEN sent := sent + 1; END_IF;"),
                        "SEQUENCE s : S;", 1);
    sequence_rig_run(&rig, 2);
    ck_assert_int_eq(sequence_rig_value(&rig, "sent"), 0);
    sequence_rig_free(&rig);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, no_message_is_lost_doubled_or_overtaken, 0, 12);
    tcase_add_test(tests, a_first_try_send_finds_a_closed_channel_closed);
}
