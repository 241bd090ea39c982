#include "sched/inspector.h"

#include "sched/scheduler_state.h"
#include "sched/witness.h"

bool scheduler_prepare_inspection(struct scheduler *scheduler, struct hold *hold,
                                  struct error *error)
{
    scheduler->options.hold = hold;
    return vm_prepare_listening(scheduler->vm, error);
}

void scheduler_offer_inspector(struct scheduler *scheduler, struct inspector *inspector)
{
    scheduler->offered_inspector = inspector;
}

bool scheduler_is_inspected(const struct scheduler *scheduler)
{
    return scheduler->offered_inspector != NULL;
}

static void on_statement(void *context, struct vm_statement place)
{
    struct scheduler *scheduler = context;
    const struct statement statement = {.line = place.line,
                                        .depth = place.depth,
                                        .self = place.self,
                                        .resource = scheduler->resource,
                                        .call = scheduler->call_count,
                                        .ordinal = ++scheduler->statement_count,
                                        .memory = vm_memory(scheduler->vm)};
    scheduler->inspector->reach(scheduler->inspector, scheduler, &statement);
}

void inspector_allow_for_holds(struct scheduler *scheduler)
{
    const int64_t delay = scheduler->options.hold->total_ns - scheduler->held_ns;
    scheduler->is_rejoining |= delay > 0;
    scheduler->held_ns += delay;
    scheduler->epoch += delay;
    scheduler->telemetry_epoch += delay;
    if (scheduler->next_due != SCHEDULER_NEVER)
        scheduler->next_due += delay;
}

bool inspector_admit_round(struct scheduler *scheduler)
{
    if (hold_is_on(scheduler->options.hold))
        return false;
    inspector_allow_for_holds(scheduler);
    scheduler->inspector = scheduler->offered_inspector;
    scheduler->statement_count = 0;
    if (scheduler->inspector)
        vm_listen(scheduler->vm, (struct vm_listener){on_statement, scheduler});
    return true;
}

void scheduler_locate(const struct scheduler *scheduler, struct fault *place)
{
    const uint32_t instance = scheduler->instance;
    *place = (struct fault){.resource = scheduler->resource,
                            .task = instance == PROGRAM_NONE
                                        ? PROGRAM_NONE
                                        : scheduler->program->instances.items[instance].task,
                            .instance = instance};
    vm_locate(scheduler->vm, place);
}

void scheduler_expire_watchdog(struct scheduler *scheduler)
{
    struct watchdog *watchdog = scheduler->watchdog;
    if (watchdog->limit_ns != 1)
        watchdog_arm(watchdog, watchdog->clock, 1);
}

/* The hold is on before the exchange is lent, so whoever was waiting for that sees it. */
void scheduler_pause(struct scheduler *scheduler)
{
    struct hold *hold = scheduler->options.hold;
    const bool is_first = !scheduler->is_interrupted;
    scheduler->is_interrupted = true;
    if (is_first)
        hold->interrupted_rounds++;
    watchdog_pause(scheduler->watchdog);
    witness_pause(scheduler->witness, scheduler->statement_count);
    exchange_lend(scheduler->options.exchange, scheduler->resource, vm_memory(scheduler->vm),
                  is_first);
}

bool scheduler_take_floor(struct scheduler *scheduler)
{
    struct hold *hold = scheduler->options.hold;
    if (scheduler->has_floor)
        return true;
    if (atomic_exchange(&hold->is_floor_taken, true))
        return false;
    scheduler->has_floor = true;
    hold->since = clock_now(scheduler->options.clock);
    scheduler->has_halted_port = hold->makes_outputs_safe && scheduler->port;
    if (scheduler->has_halted_port)
        scheduler->port->halt(scheduler->port);
    return true;
}

void scheduler_resume(struct scheduler *scheduler, bool will_halt)
{
    if (will_halt && scheduler->port)
        scheduler->port->halt(scheduler->port);
    scheduler->has_halted_port &= !will_halt;
    exchange_enter(scheduler->options.exchange, scheduler->resource, vm_memory(scheduler->vm));
    witness_pause(scheduler->witness, 0);
    watchdog_resume(scheduler->watchdog);
}

void inspector_end_tasks(struct scheduler *scheduler)
{
    const bool has_trapped = scheduler_state(scheduler) != SCHEDULER_RUNNING;
    if (scheduler->is_interrupted && has_trapped)
        exchange_revoke(scheduler->options.exchange, scheduler->resource);
    if (scheduler->has_halted_port && !has_trapped)
        scheduler->port->resume(scheduler->port);
    scheduler->has_halted_port = false;
}

/* Initialisation is never announced, so the usual steps return after every round. */
void inspector_end_round(struct scheduler *scheduler)
{
    struct hold *hold = scheduler->options.hold;
    vm_listen(scheduler->vm, (struct vm_listener){0});
    if (scheduler->has_floor) {
        hold->total_ns += clock_now(scheduler->options.clock) - hold->since;
        hold->is_floor_taken = false;
        inspector_allow_for_holds(scheduler);
    }
    if (scheduler->is_interrupted)
        hold->interrupted_rounds--;
    scheduler->has_floor = scheduler->is_interrupted = false;
}
