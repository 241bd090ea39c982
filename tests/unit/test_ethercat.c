/* The EtherCAT driver's parsers and health rule, and its master against the mock on a manual clock.
 */
#include <stdlib.h>

#include "base/bytes.h"
#include "drivers/ethercat/health.h"
#include "drivers/ethercat/master.h"
#include "drivers/ethercat/mock.h"
#include "drivers/ethercat/mock_eeprom.h"
#include "drivers/ethercat/summary.h"
#include "seeded.h"
#include "suite.h"

#define MS EC_MILLISECOND

static const uint8_t source[EC_MAC_SIZE] = {0x10, 2, 3, 4, 5, 6};

/* An exact copy on the heap lets the sanitizer see a read past the end. */
static uint8_t *copy_of(const uint8_t *bytes, size_t size)
{
    uint8_t *copy = malloc(size > 0 ? size : 1);
    ck_assert_ptr_nonnull(copy);
    return memcpy(copy, bytes, size);
}

START_TEST(a_frame_has_the_bytes_of_the_standard)
{
    uint8_t state[] = {ESC_OP, 0};
    struct ec_datagram write = {EC_FPWR, ec_address(0x1002, ESC_AL_CONTROL), state, 2, 0};
    uint8_t bytes[EC_FRAME_MAX];
    const size_t size = ec_frame_build(&(struct ec_frame){0x0A0B0C0D, &write, 1}, source, bytes);
    static const uint8_t expected[EC_FRAME_MIN] =
        "\xFF\xFF\xFF\xFF\xFF\xFF\x10\x02\x03\x04\x05\x06\x88\xA4\x1E\x10"
        "\x00\x0D\x00\x00\x00\x00\x04\x80\x00\x00\x0D\x0C\x0B\x0A\x00\x00"
        "\x05\x0D\x02\x10\x20\x01\x02\x00\x00\x00\x08\x00\x00\x00";
    ck_assert_uint_eq(size, sizeof expected);
    ck_assert_mem_eq(bytes, expected, size);
}
END_TEST

START_TEST(a_late_reply_with_the_same_index_is_refused)
{
    uint8_t data = 7;
    struct ec_datagram read = {EC_LRD, 0, &data, 1, 0};
    uint8_t bytes[EC_FRAME_MAX];
    const size_t size = ec_frame_build(&(struct ec_frame){1, &read, 1}, source, bytes);
    ck_assert(!ec_frame_accept(&(struct ec_frame){257, &read, 1}, bytes, size));
    ck_assert_uint_eq(data, 7);
    ck_assert(ec_frame_accept(&(struct ec_frame){1, &read, 1}, bytes, size));
    ck_assert_uint_eq(data, 0);
}
END_TEST

START_TEST(a_damaged_reply_is_taken_whole_or_not_at_all)
{
    uint64_t seed = 1;
    unsigned taken = 0;
    for (unsigned round = 0; round < 20000; round++) {
        uint8_t data[] = {1, 2, 3, 4, 5, 6};
        struct ec_datagram reads[] = {{EC_LRD, 8, data, 4, 9}, {EC_BRD, 0, data + 4, 2, 9}};
        const struct ec_frame frame = {round, reads, 2};
        uint8_t bytes[EC_FRAME_MAX];
        size_t size = ec_frame_build(&frame, source, bytes);
        bytes[seeded_below(&seed, size)] = (uint8_t)seeded_next(&seed);
        size -= round % 2 ? seeded_below(&seed, size + 1) : 0;
        uint8_t *reply = copy_of(bytes, size);
        const bool is_taken = ec_frame_accept(&frame, reply, size);
        free(reply);
        taken += is_taken;
        const bool is_right =
            is_taken ? size == 62 && memcmp(data, bytes + 42, 4) == 0 &&
                           reads[1].working_counter == bytes_load(bytes + 60, 2)
                     : memcmp(data, "\1\2\3\4\5\6", 6) == 0 && reads[0].working_counter == 9;
        if (!is_right)
            ck_abort_msg("round %u", round);
    }
    ck_assert(taken > 1000 && taken < 10000);
}
END_TEST

static bool is_sane(const struct sii *sii)
{
    for (const char *at = sii->name; *at != '\0'; at++)
        if (*at < ' ' || *at > '~')
            return false;
    return sii->sync_count <= ESC_MAX_SYNCS && strlen(sii->name) < SII_NAME_SIZE;
}

START_TEST(a_damaged_eeprom_is_refused_or_sane)
{
    uint8_t good[EC_MOCK_EEPROM_SIZE];
    ec_mock_eeprom(&(struct ec_module){"Valve island", 1, 2, 3, {300, 12}}, good);
    struct sii sii;
    struct ec_error error;
    ck_assert(sii_parse(good, sizeof good, &sii, &error));
    ck_assert_str_eq(sii.name, "Valve island");
    ck_assert_uint_eq(sii_bits(&sii, SII_OUTPUTS), 300);
    ck_assert_uint_eq(sii_bits(&sii, SII_INPUTS), 12);

    uint64_t seed = 2;
    unsigned refused = 0;
    for (unsigned round = 0; round < 20000; round++) {
        const size_t size = 120 + seeded_below(&seed, 140);
        uint8_t *bytes = copy_of(good, size);
        for (int i = 0; i < 4; i++)
            bytes[seeded_below(&seed, size)] = (uint8_t)(seeded_next(&seed) >> i * 2);
        sii_is_complete(bytes, size);
        const bool is_taken = sii_parse(bytes, size, &sii, &error);
        free(bytes);
        refused += !is_taken;
        if (is_taken && !is_sane(&sii))
            ck_abort_msg("round %u", round);
    }
    ck_assert(refused > 1000 && refused < 19000);
}
END_TEST

static struct ec_health new_health(void)
{
    return (struct ec_health){.degraded_after_ns = 20 * MS, .timeout_ns = 100 * MS};
}

START_TEST(silence_degrades_and_then_loses_the_chain)
{
    struct ec_health health = new_health();
    for (int64_t ms = 0; ms < 100; ms++) {
        const enum ec_health_status later = ms < 99 ? EC_DEGRADED : EC_LOST;
        ck_assert_int_eq(ec_health_note(&health, false, ms * MS, (ms + 1) * MS),
                         ms < 20 ? EC_HEALTHY : later);
    }
}
END_TEST

START_TEST(a_slow_exchange_degrades_until_a_second_is_calm)
{
    struct ec_health health = new_health();
    ck_assert_int_eq(ec_health_note(&health, true, 0, 20 * MS), EC_HEALTHY);
    ck_assert_int_eq(ec_health_note(&health, true, 20 * MS, 41 * MS), EC_DEGRADED);
    ck_assert_int_eq(ec_health_note(&health, false, 499 * MS, 500 * MS), EC_DEGRADED);
    ck_assert_int_eq(ec_health_note(&health, true, 500 * MS, 501 * MS), EC_DEGRADED);
    ck_assert_int_eq(ec_health_note(&health, true, 1039 * MS, 1040 * MS), EC_DEGRADED);
    ck_assert_int_eq(ec_health_note(&health, true, 1040 * MS, 1041 * MS), EC_HEALTHY);
}
END_TEST

START_TEST(one_stall_of_the_thread_does_not_lose_the_chain)
{
    struct ec_health health = new_health();
    ck_assert_int_eq(ec_health_note(&health, false, 0, 500 * MS), EC_DEGRADED);
    ck_assert_int_eq(ec_health_note(&health, true, 500 * MS, 501 * MS), EC_DEGRADED);
}
END_TEST

struct rig {
    struct ec_master master;
    struct ec_mock *mock;
    struct ec_port inner;
    int64_t now_ns;
    uint64_t seed;
    unsigned loss_percent;
    unsigned damage_percent;
    struct ec_error error;
};

static int64_t rig_now(void *rig)
{
    return ((struct rig *)rig)->now_ns;
}

static void rig_send(void *context, const uint8_t *frame, size_t size)
{
    const struct rig *rig = context;
    rig->inner.send(rig->inner.context, frame, size);
}

static size_t rig_receive(void *context, uint8_t frame[EC_FRAME_MAX], int64_t deadline_ns)
{
    struct rig *rig = context;
    for (size_t size; (size = rig->inner.receive(rig->inner.context, frame, deadline_ns)) > 0;) {
        if (seeded_below(&rig->seed, 100) < rig->damage_percent)
            frame[seeded_below(&rig->seed, size)] = (uint8_t)seeded_next(&rig->seed);
        if (seeded_below(&rig->seed, 100) >= rig->loss_percent)
            return size;
    }
    rig->now_ns = deadline_ns;
    return 0;
}

static bool start(struct rig *rig, const struct ec_module *modules, size_t count)
{
    rig->mock = ec_mock_create(modules, count, rig_now, rig);
    ck_assert_ptr_nonnull(rig->mock);
    rig->inner = ec_mock_port(rig->mock);
    ck_assert(
        ec_master_init(&rig->master, (struct ec_settings){modules, count, MS, 100 * MS, 500 * MS}));
    ec_master_start(&rig->master, (struct ec_port){rig, rig_send, rig_receive, rig_now, {0}});
    enum ec_progress progress;
    while ((progress = ec_master_start_step(&rig->master, &rig->error)) == EC_WAITING)
        rig->now_ns += MS;
    return progress == EC_DONE;
}

static void finish(struct rig *rig)
{
    ec_master_stop(&rig->master);
    while (ec_master_stop_step(&rig->master) == EC_WAITING)
        rig->now_ns += MS;
    ec_master_clear(&rig->master);
    ec_mock_destroy(rig->mock);
}

START_TEST(a_long_chain_spans_several_frames)
{
    enum {
        COUNT = 200,
        SIZE = 20
    };
    struct ec_module modules[COUNT];
    for (size_t i = 0; i < COUNT; i++)
        modules[i] = (struct ec_module){"Box", EC_ANY, EC_ANY, EC_ANY, {8 * SIZE, 8 * SIZE}};
    struct rig rig = {0};
    ck_assert_msg(start(&rig, modules, COUNT), "%s", rig.error.message);
    const struct ec_image *image = &rig.master.image;
    ck_assert_uint_eq(image->datagram_count, 7);
    for (size_t i = 0; i < COUNT; i++)
        memset(ec_image_data(image, i, EC_OUTPUTS), (int)i + 1, SIZE);
    ck_assert(ec_outcome_is_good(ec_master_exchange(&rig.master)));
    for (size_t i = 0; i < COUNT; i++)
        ck_assert_mem_eq(ec_image_data(image, i, EC_INPUTS), ec_image_data(image, i, EC_OUTPUTS),
                         SIZE);
    char line[100];
    ck_assert_uint_eq(ec_summary_line(&rig.master.chain, 0, line, sizeof line), COUNT);
    ck_assert_str_eq(line, "1-200 Box (160 bits in, 160 out)");
    finish(&rig);
}
END_TEST

START_TEST(every_unarmed_module_is_named_however_many_lines_that_takes)
{
    struct ec_slave slaves[7] = {0};
    for (size_t i = 0; i < 7; i++) {
        slaves[i].sii = (struct sii){.name = "Box", .sync_count = 1};
        slaves[i].sii.syncs[0] = (struct sii_sync){.type = SII_OUTPUTS, .bits = 8};
    }
    slaves[1].sii.syncs[0].control = ESC_CONTROL_WATCHDOG;
    slaves[4].sii.name[0] = 'F';
    slaves[6].sii.syncs[0].bits = 0;
    const struct ec_chain chain = {.slaves = slaves, .count = 7};
    char line[40];
    ck_assert_uint_eq(ec_summary_unarmed(&chain, 0, line, sizeof line), 4);
    ck_assert_str_eq(line, "position 1 (Box), positions 3-4 (Box)");
    ck_assert_uint_eq(ec_summary_unarmed(&chain, 4, line, sizeof line), 7);
    ck_assert_str_eq(line, "position 5 (Fox), position 6 (Box)");
}
END_TEST

START_TEST(the_largest_module_fits_a_frame)
{
    const struct ec_module module = {"Big", 1, 2, 3, {8 * EC_DATA_MAX, 8 * EC_DATA_MAX}};
    struct rig rig = {0};
    ck_assert_msg(start(&rig, &module, 1), "%s", rig.error.message);
    ec_image_data(&rig.master.image, 0, EC_OUTPUTS)[EC_DATA_MAX - 1] = 0x81;
    ck_assert(ec_outcome_is_good(ec_master_exchange(&rig.master)));
    ck_assert_uint_eq(ec_image_data(&rig.master.image, 0, EC_INPUTS)[EC_DATA_MAX - 1], 0x81);
    finish(&rig);
}
END_TEST

static bool starts_despite(struct rig *rig)
{
    const struct ec_module modules[] = {ec_module_named("EK1100"), ec_module_named("el1008"),
                                        ec_module_named("EL2008")};
    const bool started = start(rig, modules, 3);
    finish(rig);
    return started;
}

START_TEST(lost_frames_are_repeated_during_the_start)
{
    for (uint64_t seed = 0; seed < 20; seed++) {
        struct rig rig = {.seed = seed, .loss_percent = 15};
        ck_assert_msg(starts_despite(&rig), "%s", rig.error.message);
    }
    struct rig silent = {.loss_percent = 100};
    ck_assert(!starts_despite(&silent));
    ck_assert_str_eq(silent.error.message, "frames do not come back");
    ck_assert_int_lt(silent.now_ns, EC_SECOND);
}
END_TEST

START_TEST(a_lost_frame_costs_a_period_and_silence_never_starves_the_watchdog)
{
    const struct ec_module module = ec_module_named("EL2008");
    struct rig rig = {0};
    ck_assert(start(&rig, &module, 1));
    for (int i = 0; i < 200; i++)
        ck_assert(ec_outcome_is_good(ec_master_exchange(&rig.master)));
    rig.loss_percent = 100;
    static const int64_t waits_ms[] = {1, 2, 4, 8, 16, 25, 25};
    for (size_t i = 0; i < sizeof waits_ms / sizeof waits_ms[0]; i++) {
        const int64_t start_ns = rig.now_ns;
        ck_assert(!ec_master_exchange(&rig.master).came_back);
        ck_assert_int_eq(rig.now_ns - start_ns, waits_ms[i] * MS);
    }
    finish(&rig);
}
END_TEST

START_TEST(lying_slaves_end_the_start_in_time_and_with_a_cause)
{
    unsigned failures = 0;
    for (uint64_t seed = 0; seed < 200; seed++) {
        struct rig rig = {.seed = seed, .damage_percent = 10};
        const bool started = starts_despite(&rig);
        failures += !started;
        ck_assert(started || rig.error.message[0] != '\0');
        ck_assert_int_lt(rig.now_ns, 60 * EC_SECOND);
    }
    ck_assert(failures > 0 && failures < 200);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_frame_has_the_bytes_of_the_standard);
    tcase_add_test(tests, a_late_reply_with_the_same_index_is_refused);
    tcase_add_test(tests, a_damaged_reply_is_taken_whole_or_not_at_all);
    tcase_add_test(tests, a_damaged_eeprom_is_refused_or_sane);
    tcase_add_test(tests, silence_degrades_and_then_loses_the_chain);
    tcase_add_test(tests, a_slow_exchange_degrades_until_a_second_is_calm);
    tcase_add_test(tests, one_stall_of_the_thread_does_not_lose_the_chain);
    tcase_add_test(tests, a_long_chain_spans_several_frames);
    tcase_add_test(tests, every_unarmed_module_is_named_however_many_lines_that_takes);
    tcase_add_test(tests, the_largest_module_fits_a_frame);
    tcase_add_test(tests, lost_frames_are_repeated_during_the_start);
    tcase_add_test(tests, a_lost_frame_costs_a_period_and_silence_never_starves_the_watchdog);
    tcase_add_test(tests, lying_slaves_end_the_start_in_time_and_with_a_cause);
}
