#include "service/daemon/traces.h"

#include <ev.h>
#include <stdlib.h>

#include "core/scheduler/probe.h"
#include "platform/json/member.h"
#include "platform/os/monotonic_clock.h"
#include "platform/os/wall_clock.h"
#include "service/daemon/commands.h"
#include "service/daemon/sampling.h"

#define POLL_SECONDS 1.0

enum {
    /* A trace that nobody reads ends after the first, or after the second if its slot is needed. */
    LEASE_SECONDS = 60,
    CONTESTED_LEASE_SECONDS = 5,
};

struct slot {
    struct sampling *sampling; /* or NULL */
    json_int_t id;             /* 0 once it has ended */
    int64_t read_at;
};

struct traces {
    struct service *service;
    ev_timer poll_timer;
    json_int_t last_id;
    struct slot slots[PROBE_MAX_SAMPLERS];
};

static void end_trace(struct slot *slot)
{
    slot->id = 0;
    if (!sampling_stop(slot->sampling))
        return;
    sampling_destroy(slot->sampling);
    slot->sampling = NULL;
}

/* Returns whether the slot is free. */
static bool reclaim(struct slot *slot, int unread_seconds)
{
    if (slot->sampling &&
        (slot->id == 0 || monotonic_now() - slot->read_at > unread_seconds * NS_PER_SECOND))
        end_trace(slot);
    return !slot->sampling;
}

static void on_poll(struct ev_loop *loop, ev_timer *timer, int events)
{
    (void)events;
    struct traces *traces = timer->data;
    if (runtime_is_changing(traces->service->runtime))
        return;
    bool are_free = true;
    for (uint32_t i = 0; i < PROBE_MAX_SAMPLERS; i++)
        are_free &= reclaim(&traces->slots[i], LEASE_SECONDS);
    if (are_free)
        ev_timer_stop(loop, timer);
}

static struct slot *find_free_slot(struct traces *traces)
{
    for (uint32_t i = 0; i < PROBE_MAX_SAMPLERS; i++)
        if (reclaim(&traces->slots[i], LEASE_SECONDS))
            return &traces->slots[i];
    for (uint32_t i = 0; i < PROBE_MAX_SAMPLERS; i++)
        if (reclaim(&traces->slots[i], CONTESTED_LEASE_SECONDS))
            return &traces->slots[i];
    return NULL;
}

static void begin_trace(struct traces *traces, struct call *call, const json_t *names)
{
    struct slot *slot = find_free_slot(traces);
    if (!slot) {
        call_fail(call, "%d traces are running already", PROBE_MAX_SAMPLERS);
        return;
    }
    struct error error;
    slot->sampling = sampling_create(runtime_application(traces->service->runtime),
                                     (uint32_t)(slot - traces->slots), names, &error);
    if (!slot->sampling) {
        call_fail(call, "%s", error.message);
        return;
    }
    slot->id = ++traces->last_id;
    slot->read_at = monotonic_now();
    ev_timer_again(traces->service->loop, &traces->poll_timer);
    json_t *result = sampling_describe(slot->sampling);
    if (json_object_set_new(result, "trace", json_integer(slot->id)) != 0) {
        json_decref(result);
        result = NULL;
    }
    call_succeed(call, result);
}

static void read_trace(struct traces *traces, struct call *call, json_int_t id, bool ends)
{
    for (uint32_t i = 0; id != 0 && i < PROBE_MAX_SAMPLERS; i++) {
        struct slot *slot = &traces->slots[i];
        if (slot->id != id)
            continue;
        slot->read_at = monotonic_now();
        json_t *result = sampling_take(slot->sampling, ends);
        /* Rows that were taken and cannot be sent would be lost without a word. */
        if (ends || !result)
            end_trace(slot);
        call_succeed(call, result);
        return;
    }
    call_fail(call,
              "the trace has ended: it was not read for too long, or the daemon has restarted");
}

void command_trace(struct call *call, const json_t *request)
{
    const json_t *names = json_object_get(request, "names");
    const json_t *id = json_object_get(request, "trace");
    const bool ends = json_member_flag(request, "end");
    if (names && !id && !ends)
        begin_trace(call->service->traces, call, names);
    else if (id && !names)
        read_trace(call->service->traces, call, json_integer_value(id), ends);
    else
        call_fail(call, "trace takes either 'names', to begin one, or the number of a 'trace'");
}

bool traces_prepare_change(struct traces *traces, const struct change *change, struct error *error)
{
    for (uint32_t i = 0; !change->is_dry_run && i < PROBE_MAX_SAMPLERS; i++)
        if (traces->slots[i].sampling &&
            !sampling_prepare_change(traces->slots[i].sampling, change->to))
            return error_out_of_memory(error);
    return true;
}

void traces_end_change(struct traces *traces, bool is_made)
{
    for (uint32_t i = 0; i < PROBE_MAX_SAMPLERS; i++)
        if (traces->slots[i].sampling)
            sampling_end_change(traces->slots[i].sampling, is_made);
}

struct traces *traces_create(struct service *service, struct error *error)
{
    struct traces *traces = calloc(1, sizeof *traces);
    if (!traces) {
        (void)error_out_of_memory(error);
        return NULL;
    }
    traces->service = service;
    /* So that the number of an earlier daemon's trace means nothing to this one. */
    traces->last_id = wall_clock_now() / NS_PER_US;
    ev_timer_init(&traces->poll_timer, on_poll, 0, POLL_SECONDS);
    traces->poll_timer.data = traces;
    return traces;
}

void traces_destroy(struct traces *traces)
{
    if (!traces)
        return;
    ev_timer_stop(traces->service->loop, &traces->poll_timer);
    for (uint32_t i = 0; i < PROBE_MAX_SAMPLERS; i++)
        sampling_destroy(traces->slots[i].sampling);
    free(traces);
}
