#include "core/scheduler/probe.h"

#include <string.h>

bool probe_init(struct probe *probe, const atomic_bool *is_wanted)
{
    *probe = (struct probe){.is_wanted = is_wanted};
    return ring_init(&probe->events, PROBE_CAPACITY, sizeof(struct probe_event));
}

void probe_free(struct probe *probe)
{
    ring_free(&probe->events);
}

void probe_add_sampler(struct probe *probe, uint32_t slot, struct sampler *sampler)
{
    atomic_store(&probe->samplers[slot], sampler);
    atomic_fetch_add(&probe->sampler_count, 1);
}

void probe_remove_sampler(struct probe *probe, uint32_t slot)
{
    if (atomic_exchange(&probe->samplers[slot], NULL))
        atomic_fetch_sub(&probe->sampler_count, 1);
}

bool probe_is_sampling(const struct probe *probe)
{
    return atomic_load(&probe->is_sampling);
}

static bool is_wanted(const struct probe *probe)
{
    return atomic_load_explicit(probe->is_wanted, memory_order_relaxed);
}

static void count(struct probe *probe, enum probe_kind kind)
{
    const uint64_t before = atomic_load_explicit(&probe->offered[kind], memory_order_relaxed);
    atomic_store_explicit(&probe->offered[kind], before + 1, memory_order_release);
}

static void put(struct probe *probe, struct probe_event event)
{
    struct probe_event *place =
        ring_vacancy(&probe->events, event.kind == PROBE_OVERRUN ? 0 : PROBE_OVERRUN_RESERVE);
    if (!place)
        return;
    *place = event;
    place->ordinal = atomic_load_explicit(&probe->offered[event.kind], memory_order_relaxed);
    place->scan = probe->scan;
    ring_push(&probe->events);
}

void probe_wake(struct probe *probe, struct clock *telemetry)
{
    probe->round_start_ns = is_wanted(probe) ? clock_now(telemetry) : PROBE_UNKNOWN;
}

void probe_begin_round(struct probe *probe, struct clock *telemetry, int64_t program_time)
{
    probe->scan++;
    if (is_wanted(probe)) {
        if (probe->round_start_ns == PROBE_UNKNOWN)
            probe->round_start_ns = clock_now(telemetry);
        put(probe, (struct probe_event){.kind = PROBE_CYCLE_START,
                                        .time_ns = probe->round_start_ns,
                                        .value = program_time,
                                        .task = PROGRAM_NONE});
    }
    count(probe, PROBE_CYCLE_START);
}

void probe_begin_task(struct probe *probe, const struct scan_record *scan, int64_t lateness_ns)
{
    if (is_wanted(probe))
        put(probe, (struct probe_event){.kind = PROBE_TASK_START,
                                        .time_ns = scan->start_ns,
                                        .value = lateness_ns,
                                        .task = scan->task});
    count(probe, PROBE_TASK_START);
}

void probe_end_task(struct probe *probe, const struct scan_record *scan, bool overran)
{
    if (is_wanted(probe))
        put(probe, (struct probe_event){.kind = PROBE_TASK_END,
                                        .time_ns = scan->end_ns,
                                        .value = scan->end_ns - scan->start_ns,
                                        .task = scan->task,
                                        .trapped = scan->trapped});
    count(probe, PROBE_TASK_END);
    if (!overran)
        return;
    put(probe, (struct probe_event){.kind = PROBE_OVERRUN,
                                    .time_ns = scan->end_ns,
                                    .value = (int64_t)scan->skipped_slots,
                                    .task = scan->task});
    count(probe, PROBE_OVERRUN);
}

static void take_sample(struct sampler *sampler, uint64_t scan, int64_t program_time,
                        const uint8_t *memory)
{
    const uint64_t ordinal = atomic_load_explicit(&sampler->offered, memory_order_relaxed);
    struct sample *sample = ring_vacancy(&sampler->samples, 0);
    if (sample) {
        sample->ordinal = ordinal;
        sample->scan = scan;
        sample->program_time = program_time;
        uint8_t *to = sample->bytes;
        for (uint32_t i = 0; i < sampler->range_count; i++) {
            memcpy(to, memory + sampler->ranges[i].offset, sampler->ranges[i].size);
            to += sampler->ranges[i].size;
        }
        ring_push(&sampler->samples);
    }
    atomic_store_explicit(&sampler->offered, ordinal + 1, memory_order_release);
}

void probe_end_round(struct probe *probe, struct clock *telemetry, int64_t program_time,
                     const uint8_t *memory)
{
    if (memory && atomic_load_explicit(&probe->sampler_count, memory_order_relaxed) > 0) {
        atomic_store(&probe->is_sampling, true);
        for (uint32_t i = 0; i < PROBE_MAX_SAMPLERS; i++) {
            struct sampler *sampler = atomic_load(&probe->samplers[i]);
            if (sampler)
                take_sample(sampler, probe->scan, program_time, memory);
        }
        atomic_store(&probe->is_sampling, false);
    }
    if (is_wanted(probe)) {
        const int64_t start = probe->round_start_ns;
        const int64_t now = clock_now(telemetry);
        put(probe,
            (struct probe_event){.kind = PROBE_CYCLE_END,
                                 .time_ns = now,
                                 .value = start == PROBE_UNKNOWN ? PROBE_UNKNOWN : now - start,
                                 .task = PROGRAM_NONE,
                                 .trapped = !memory});
    }
    count(probe, PROBE_CYCLE_END);
}
