/* Starting and stopping the links, and seeing the outputs into their safe state.
 *
 * The workers put the safe values over whatever the scan last offered, whenever the state is not
 * PLCVM_RUNNING. So a halt needs nothing more of a scan that has trapped or hangs. */
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/eventfd.h>

#include "io/hub_parts.h"
#include "io/range_checks.h"

static bool may_follow(enum plcvm_state now, enum plcvm_state next)
{
    if (now == next || now == PLCVM_SHUTTING_DOWN)
        return false;
    return next != PLCVM_RUNNING || now == PLCVM_STARTING;
}

bool hub_enter_state(struct hub *hub, enum plcvm_state state)
{
    uint32_t phase = atomic_load(&hub->phase);
    while (may_follow(phase_state(phase), state))
        if (atomic_compare_exchange_weak(&hub->phase, &phase,
                                         phase - phase_state(phase) + PHASE_STATES + state))
            return true;
    return false;
}

static void wake_links(const struct hub *hub)
{
    for (uint32_t i = 0; i < hub->links.count; i++)
        link_wake(hub->links.items[i]);
}

void hub_halt(struct hub *hub)
{
    if (hub_enter_state(hub, PLCVM_HALTED))
        wake_links(hub);
}

void hub_begin_shutdown(struct hub *hub)
{
    if (hub_enter_state(hub, PLCVM_SHUTTING_DOWN))
        wake_links(hub);
}

void hub_patrol(struct hub *hub)
{
    const uint32_t phase = atomic_load(&hub->phase);
    if (phase != hub->patrolled_phase)
        wake_links(hub);
    hub->patrolled_phase = phase;
    for (uint32_t i = 0; i < hub->links.count; i++) {
        link_check_for_hang(hub->links.items[i], hub_now(hub));
        range_checks_report(hub->links.items[i]);
    }
}

static bool lacks_safe_outputs(const struct link *link, uint32_t phase)
{
    return link->has_outputs && phase_state(phase) != PLCVM_RUNNING &&
           atomic_load(&link->confirmed_phase) != phase;
}

bool hub_settle(struct hub *hub)
{
    hub_halt(hub);
    const uint32_t phase = atomic_load(&hub->phase);
    if (phase != hub->settling_phase)
        hub->settle_deadline = hub_now(hub) + hub->safe_timeout_ns;
    hub->settling_phase = phase;
    for (uint32_t i = 0; i < hub->links.count; i++) {
        const struct link *link = hub->links.items[i];
        if (lacks_safe_outputs(link, phase) && atomic_load(&link->abandoned_phase) != phase)
            return hub_now(hub) >= hub->settle_deadline;
    }
    return true;
}

static void pause_briefly(const struct hub *hub)
{
    hub->clock->sleep_until(hub->clock, hub_now(hub) + NS_PER_MS);
}

static bool is_starting(struct link *link)
{
    pthread_mutex_lock(&link->mutex);
    const bool starting = link->health == LINK_STARTING;
    pthread_mutex_unlock(&link->mutex);
    return starting;
}

/* So that the first round sees the plant, and no false edge follows it. A program that must not
 * run without a link gets no round on that link's zeros: it waits longer, and then faults. */
static void await_first_exchange(struct hub *hub, struct link *link, int64_t since)
{
    const bool is_vital = link->settings.on_error == REACTION_FAULT;
    const int64_t patience = is_vital ? link->settings.hang_timeout_ns : hub->safe_timeout_ns;
    while (is_starting(link) && hub_now(hub) - since < patience)
        pause_briefly(hub);
    if (is_vital && is_starting(link))
        link_fail(link, "its first exchange has not ended within hang_timeout");
}

bool hub_start(struct hub *hub, struct workers *workers, struct error *error)
{
    hub->workers = workers;
    for (uint32_t i = 0; i < hub->links.count; i++) {
        struct link *link = hub->links.items[i];
        link->wake_event = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
        if (link->wake_event < 0)
            return error_set_errno(error, NULL, errno, "cannot create an event descriptor");
        char name[32];
        snprintf(name, sizeof name, "plc-io%u", i);
        link->awake_at = link->health_since = hub_now(hub);
        link->job = (struct worker_job){.run = link_run, .context = link};
        if (!workers_dedicate(workers, &link->job, name, error))
            return false;
    }
    const int64_t since = hub_now(hub);
    for (uint32_t i = 0; i < hub->links.count; i++)
        await_first_exchange(hub, hub->links.items[i], since);
    return true;
}

bool hub_stop(struct hub *hub)
{
    if (!hub->workers)
        return true;
    hub_begin_shutdown(hub);
    while (!hub_settle(hub))
        pause_briefly(hub);
    atomic_store(&hub->quit, true);
    wake_links(hub);
    const int64_t deadline = hub_now(hub) + 2 * NS_PER_SECOND;
    bool have_ended = true;
    for (uint32_t i = 0; i < hub->links.count; i++) {
        struct link *link = hub->links.items[i];
        if (!workers_await(hub->workers, &link->job, deadline - hub_now(hub))) {
            link_fail(link, "the driver does not return");
            workers_abandon(hub->workers, &link->job);
            have_ended = false;
        }
    }
    return have_ended;
}

bool hub_note_unsafe(struct hub *hub, uint32_t index)
{
    struct link *link = hub->links.items[index];
    const bool is_new = link->noted_phase != hub->settling_phase;
    link->noted_phase = hub->settling_phase;
    return is_new;
}

void hub_link_status(struct hub *hub, uint32_t index, struct link_status *status)
{
    struct link *link = hub->links.items[index];
    const uint32_t phase = atomic_load(&hub->phase);
    pthread_mutex_lock(&link->mutex);
    *status = (struct link_status){
        .name = link->host.entry_name,
        .driver = link->driver->name,
        .on_error = (enum link_reaction)link->settings.on_error,
        .health = link->health,
        .since_ns = hub_now(hub) - link->health_since,
        .exchanges = link->exchanges,
        .outages = atomic_load(&link->outages),
        .lacks_safe_outputs = phase == hub->settling_phase && lacks_safe_outputs(link, phase),
    };
    if (link->health >= LINK_DEGRADED)
        memcpy(status->problem, link->health == LINK_FAILED ? link->failure : link->degradation,
               HUB_TEXT_MAX);
    memcpy(status->last_failure, link->failure, HUB_TEXT_MAX);
    memcpy(status->description, link->description, HUB_TEXT_MAX);
    pthread_mutex_unlock(&link->mutex);
    struct error problem;
    if (status->health == LINK_OK && range_checks_find_problem(link, &problem)) {
        status->health = LINK_DEGRADED;
        snprintf(status->problem, HUB_TEXT_MAX, "%.*s", HUB_TEXT_MAX - 1, problem.message);
    }
}
