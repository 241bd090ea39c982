#include "service/telemetry/traces.h"

#include <ev.h>
#include <stdlib.h>

#include "core/scheduler/probe.h"
#include "platform/json/member.h"
#include "platform/os/monotonic_clock.h"
#include "platform/os/wall_clock.h"
#include "service/environment/allocate.h"
#include "service/telemetry/sampling.h"

#define POLL_SECONDS 1.0

enum {
    /* A trace that nobody reads ends after the first of these times, or after the second if another
     * trace needs its slot. */
    LEASE_SECONDS = 60,
    CONTESTED_LEASE_SECONDS = 5,
};

struct slot {
    struct sampling *sampling; /* or NULL */
    json_int_t id;             /* 0 once it has ended */
    int64_t read_at;
};

struct traces {
    const struct environment *environment;
    const struct controller *controller;
    ev_timer poll_timer;
    json_int_t last_id;
    struct slot slots[PROBE_MAX_SAMPLERS];
};

/* The sampling stays in its slot while a dispatch thread still uses it, and `reclaim` tries
 * again. */
static void end_trace(struct slot *slot)
{
    slot->id = 0;
    if (!sampling_stop(slot->sampling))
        return;
    sampling_destroy(slot->sampling);
    slot->sampling = NULL;
}

/* Ends a trace that has not been read for that long. Returns whether the slot is free. */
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
    if (runtime_is_changing(controller_runtime(traces->controller)))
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
    slot->sampling = sampling_create(controller_application(traces->controller),
                                     (uint32_t)(slot - traces->slots), names, &error);
    if (!slot->sampling) {
        call_fail(call, "%s", error.message);
        return;
    }
    slot->id = ++traces->last_id;
    slot->read_at = monotonic_now();
    ev_timer_again(traces->environment->loop, &traces->poll_timer);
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
        /* If rows were taken and cannot be sent, the trace ends, so that the gap does not go
         * unnoticed. */
        if (ends || !result)
            end_trace(slot);
        call_succeed(call, result);
        return;
    }
    call_fail(call,
              "the trace has ended: it was not read for too long, or the daemon has restarted");
}

static void handle_trace(void *context, struct call *call, const json_t *request)
{
    const json_t *names = json_object_get(request, "names");
    const json_t *id = json_object_get(request, "trace");
    const bool ends = json_member_flag(request, "end");
    if (names && !id && !ends)
        begin_trace(context, call, names);
    else if (id && !names)
        read_trace(context, call, json_integer_value(id), ends);
    else
        call_fail(call, "trace takes either 'names', to begin one, or the number of a 'trace'");
}

static bool admit_change(void *context, const struct change *change, struct error *error)
{
    const struct traces *traces = context;
    for (uint32_t i = 0; !change->is_dry_run && i < PROBE_MAX_SAMPLERS; i++)
        if (traces->slots[i].sampling &&
            !sampling_prepare_change(traces->slots[i].sampling, change->to))
            return error_out_of_memory(error);
    return true;
}

static void end_change(struct traces *traces, bool is_made)
{
    for (uint32_t i = 0; i < PROBE_MAX_SAMPLERS; i++)
        if (traces->slots[i].sampling)
            sampling_end_change(traces->slots[i].sampling, is_made);
}

static void on_change_made(void *context, const struct change *change)
{
    (void)change;
    end_change(context, true);
}

static void on_change_dropped(void *context)
{
    end_change(context, false);
}

static const struct command_definition definitions[] = {
    {"trace",
     handle_trace,
     {{"names", MEMBER_TEXT_LIST, false},
      {"trace", MEMBER_COUNT, false},
      {"end", MEMBER_FLAG, false}},
     .least_role = ROLE_NONE},
    {0},
};

struct traces *traces_create(const struct environment *environment, struct controller *controller,
                             struct command_registry *commands, struct error *error)
{
    static const struct controller_listener listener = {.admit_change = admit_change,
                                                        .change_made = on_change_made,
                                                        .change_dropped = on_change_dropped};
    struct traces *traces = allocate_zeroed(sizeof *traces, error);
    if (!traces)
        return NULL;
    traces->environment = environment;
    traces->controller = controller;
    controller_listen(controller, &listener, traces);
    command_registry_add(commands, definitions, traces);
    /* Numbers start at the time, so that this daemon does not mistake an earlier one's for its
     * own. */
    traces->last_id = wall_clock_now() / NS_PER_US;
    ev_timer_init(&traces->poll_timer, on_poll, 0, POLL_SECONDS);
    traces->poll_timer.data = traces;
    return traces;
}

void traces_destroy(struct traces *traces)
{
    if (!traces)
        return;
    ev_timer_stop(traces->environment->loop, &traces->poll_timer);
    for (uint32_t i = 0; i < PROBE_MAX_SAMPLERS; i++)
        sampling_destroy(traces->slots[i].sampling);
    free(traces);
}
