#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>

#include "scheduler_rig.h"
#include "service/registry/event_log.h"
#include "suite.h"

static struct rig rig;
static struct probe probe;
static atomic_bool wanted;
static struct event_log *event_log;
static uint32_t fault_event;
static uint32_t state_event;
static uint32_t write_event;

static void set_up(void)
{
    rig_init(&rig);
    rig_add(&rig, rig_cyclic(MS, 1), 1);
    rig_start(&rig);
    wanted = true;
    ck_assert(probe_init(&probe, &wanted));
    probe.events.pushed = probe.events.popped = UINT32_MAX - 2; /* as after some days */
    scheduler_attach_probe(rig.scheduler, &probe);
    event_log = event_log_create();
    fault_event = event_log_register(event_log, "fault");
    state_event = event_log_register(event_log, "state");
    write_event = event_log_register(event_log, "write");
}

static void tear_down(void)
{
    rig_free(&rig);
    probe_free(&probe);
    event_log_destroy(event_log);
}

static struct probe_event take(enum probe_kind kind, int64_t time, int64_t value)
{
    const struct probe_event *next = ring_peek(&probe.events);
    ck_assert_ptr_nonnull(next);
    const struct probe_event event = *next;
    ring_pop(&probe.events);
    ck_assert_uint_eq(event.kind, kind);
    ck_assert_int_eq(event.time_ns, RIG_EPOCH + time);
    ck_assert_int_eq(event.value, value);
    return event;
}

START_TEST(a_round_gives_four_events_and_an_idle_one_none)
{
    assert_round(&rig, 0, "a");
    while (ring_peek(&probe.events))
        ring_pop(&probe.events);
    assert_round(&rig, MS / 2, "");
    rig.instances[0].cost_ns = 100;
    assert_round(&rig, MS + 7, "a");
    ck_assert_uint_eq(take(PROBE_CYCLE_START, MS + 7, MS).scan, 2);
    take(PROBE_TASK_START, MS + 7, 7);
    take(PROBE_TASK_END, MS + 107, 100);
    ck_assert(!take(PROBE_CYCLE_END, MS + 107, 100).trapped);
    ck_assert_ptr_null(ring_peek(&probe.events));

    rig.instances[0] = (struct rig_instance){.letter = 'a', .divisor = 0};
    rig_round_at(&rig, 2 * MS);
    take(PROBE_CYCLE_START, 2 * MS, 2 * MS);
    take(PROBE_TASK_START, 2 * MS, 0);
    ck_assert(take(PROBE_TASK_END, 2 * MS, 0).trapped);
    ck_assert(take(PROBE_CYCLE_END, 2 * MS, 0).trapped);
}
END_TEST

START_TEST(without_a_listener_only_overruns_are_kept)
{
    wanted = false;
    assert_round(&rig, 0, "a");
    assert_round(&rig, 4 * MS, "a");
    ck_assert_uint_eq(take(PROBE_OVERRUN, 4 * MS, 3).scan, 2);
    ck_assert_ptr_null(ring_peek(&probe.events));
    wanted = true;
    assert_round(&rig, 5 * MS, "a");
    ck_assert_uint_eq(take(PROBE_CYCLE_START, 5 * MS, 5 * MS).ordinal, 2);
}
END_TEST

START_TEST(a_full_ring_counts_its_losses_and_has_room_for_an_overrun)
{
    for (int64_t i = 0; i < PROBE_CAPACITY; i++)
        rig_round_at(&rig, i * MS);
    rig_round_at(&rig, (PROBE_CAPACITY + 2) * MS);
    for (int i = 0; i < PROBE_CAPACITY - PROBE_OVERRUN_RESERVE; i++)
        ring_pop(&probe.events);
    take(PROBE_OVERRUN, (PROBE_CAPACITY + 2) * MS, 2);
    ck_assert_uint_eq(probe.offered[PROBE_TASK_END], PROBE_CAPACITY + 1);
}
END_TEST

static struct sampler *sample_runs(uint32_t capacity)
{
    static const struct memory_range range = {
        offsetof(struct rig_memory, instances) + offsetof(struct rig_instance, runs), 8};
    struct sampler *sampler = calloc(1, sizeof *sampler);
    ck_assert(ring_init(&sampler->samples, capacity, sizeof(struct sample) + range.size));
    sampler->ranges = &range;
    sampler->range_count = 1;
    probe_add_sampler(&probe, 3, sampler);
    return sampler;
}

static uint64_t runs_in(const struct sample *sample)
{
    uint64_t runs = 0;
    memcpy(&runs, sample->bytes, sizeof runs);
    return runs;
}

static void end_sampling(struct sampler *sampler)
{
    probe_remove_sampler(&probe, 3);
    while (probe_is_sampling(&probe))
        sched_yield();
    ring_free(&sampler->samples);
    free(sampler);
}

START_TEST(samples_are_numbered_across_a_loss)
{
    struct sampler *sampler = sample_runs(2);
    for (int64_t i = 0; i < 5; i++)
        rig_round_at(&rig, i * MS);
    ring_pop(&sampler->samples);
    ring_pop(&sampler->samples);
    rig_round_at(&rig, 5 * MS);
    const struct sample *sample = ring_peek(&sampler->samples);
    ck_assert_uint_eq(sample->ordinal, 5);
    ck_assert_uint_eq(runs_in(sample), 6);
    ck_assert_int_eq(sample->program_time, 5 * MS);
    rig.instances[0].divisor = 0;
    rig_round_at(&rig, 6 * MS);
    ck_assert_uint_eq(sampler->offered, 6);
    end_sampling(sampler);
}
END_TEST

static void *scan_until(void *quit)
{
    for (int64_t i = 0; !atomic_load((atomic_bool *)quit); i++)
        rig_round_at(&rig, i * MS);
    return NULL;
}

START_TEST(samplers_come_and_go_beside_a_scan)
{
    atomic_bool quit = false;
    pthread_t thread;
    ck_assert_int_eq(pthread_create(&thread, NULL, scan_until, &quit), 0);
    bool are_consistent = true;
    for (int turn = 0; turn < 20; turn++) {
        struct sampler *sampler = sample_runs(64);
        for (int taken = 0; taken < 100; taken++) {
            const struct sample *sample = NULL;
            while (!(sample = ring_peek(&sampler->samples)))
                sched_yield();
            are_consistent &= runs_in(sample) == sample->scan;
            ring_pop(&sampler->samples);
        }
        end_sampling(sampler);
    }
    quit = true;
    pthread_join(thread, NULL);
    ck_assert(are_consistent);
}
END_TEST

static void add(uint32_t kind, int count)
{
    for (int i = 0; i < count; i++)
        event_log_add(event_log, kind, (struct event){.details = json_object()});
}

/* The first letter of each event's kind, and the count of each loss. */
static const char *read_from(struct event_cursor *cursor, uint32_t kinds, uint32_t limit)
{
    static char text[64];
    json_t *list = event_log_read(event_log, kinds, limit, cursor);
    int length = 0;
    text[0] = '\0';
    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *event = json_array_get(list, i);
        const json_t *count = json_object_get(event, "count");
        if (count)
            length += snprintf(text + length, 24, "%lld", (long long)json_integer_value(count));
        else
            length += snprintf(text + length, 2, "%c",
                               json_string_value(json_object_get(event, "kind"))[0]);
    }
    json_decref(list);
    return text;
}

START_TEST(a_reader_gets_events_in_order_and_losses_in_place)
{
    struct event_cursor cursor = {0};
    add(write_event, 1);
    add(fault_event, 1);
    event_log_lose(event_log, write_event, 3);
    add(write_event, 1);
    add(state_event, 1);
    event_log_lose(event_log, fault_event, 2);
    ck_assert_uint_eq(event_log_backlog(event_log, EVENT_ALL_KINDS, &cursor), 9);
    ck_assert_str_eq(read_from(&cursor, EVENT_ALL_KINDS, 1), "w");
    ck_assert_str_eq(read_from(&cursor, EVENT_ALL_KINDS, 9), "f3ws2");
    ck_assert_uint_eq(event_log_backlog(event_log, EVENT_ALL_KINDS, &cursor), 0);
    cursor = (struct event_cursor){0};
    ck_assert_str_eq(read_from(&cursor, 1U << state_event, 9), "s");
    cursor = event_log_tail(event_log, EVENT_ALL_KINDS, 2);
    ck_assert_str_eq(read_from(&cursor, EVENT_ALL_KINDS, 9), "ws");
}
END_TEST

START_TEST(a_flood_pushes_out_only_its_own_kind)
{
    struct event_cursor cursor = {0};
    add(fault_event, 1);
    add(PROBE_OVERRUN, 1000);
    ck_assert_str_eq(read_from(&cursor, EVENT_ALL_KINDS, 3), "f744oo");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, a_round_gives_four_events_and_an_idle_one_none);
    tcase_add_test(tests, without_a_listener_only_overruns_are_kept);
    tcase_add_test(tests, a_full_ring_counts_its_losses_and_has_room_for_an_overrun);
    tcase_add_test(tests, samples_are_numbered_across_a_loss);
    tcase_add_test(tests, samplers_come_and_go_beside_a_scan);
    tcase_add_test(tests, a_reader_gets_events_in_order_and_losses_in_place);
    tcase_add_test(tests, a_flood_pushes_out_only_its_own_kind);
}
