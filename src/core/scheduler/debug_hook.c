#include "core/scheduler/debug_hook.h"

#include "core/scheduler/record_hook.h"
#include "core/scheduler/scheduler_state.h"

bool scheduler_prepare_debugging(struct scheduler *scheduler, struct debug_pause *debug_pause,
                                 struct error *error)
{
    scheduler->options.debug_pause = debug_pause;
    const bool is_prepared = vm_prepare_listening(scheduler->vm, error);
    scheduler->memory = vm_memory(scheduler->vm);
    return is_prepared;
}

void scheduler_set_debug_hook(struct scheduler *scheduler, struct debug_hook *debug_hook)
{
    scheduler->next_debug_hook = debug_hook;
}

bool scheduler_has_debug_hook(const struct scheduler *scheduler)
{
    return scheduler->next_debug_hook != NULL;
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
                                        .memory = scheduler->memory};
    scheduler->debug_hook->before_statement(scheduler->debug_hook, scheduler, &statement);
}

void debug_hook_allow_for_pauses(struct scheduler *scheduler)
{
    const int64_t delay = scheduler->options.debug_pause->total_ns - scheduler->paused_ns;
    scheduler->follows_pause |= delay > 0;
    scheduler->paused_ns += delay;
    scheduler->epoch += delay;
    scheduler->telemetry_epoch += delay;
    if (scheduler->next_due != SCHEDULER_NEVER)
        scheduler->next_due += delay;
}

bool debug_hook_admit_round(struct scheduler *scheduler)
{
    if (debug_pause_is_on(scheduler->options.debug_pause))
        return false;
    debug_hook_allow_for_pauses(scheduler);
    scheduler->debug_hook = scheduler->next_debug_hook;
    scheduler->statement_count = 0;
    if (scheduler->debug_hook)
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

/* The pause is counted before the exchange is released, so that a resource that was waiting for the
 * exchange sees the pause and does not begin a round. Under preemption the tasks run outside the
 * exchange anyway. */
void scheduler_pause(struct scheduler *scheduler)
{
    struct debug_pause *debug_pause = scheduler->options.debug_pause;
    const bool is_first = !scheduler->is_interrupted;
    scheduler->is_interrupted = true;
    if (is_first)
        debug_pause->interrupted_rounds++;
    watchdog_pause(scheduler->watchdog);
    record_hook_pause(scheduler->record_hook, scheduler->statement_count);
    if (!scheduler->program->is_preemptive)
        exchange_leave_paused(scheduler->options.exchange, scheduler->resource, scheduler->memory,
                              is_first);
}

bool scheduler_own_pause(struct scheduler *scheduler)
{
    struct debug_pause *debug_pause = scheduler->options.debug_pause;
    if (scheduler->owns_pause)
        return true;
    if (atomic_exchange(&debug_pause->has_owner, true))
        return false;
    scheduler->owns_pause = true;
    debug_pause->since = clock_now(scheduler->options.clock);
    scheduler->has_halted_io = debug_pause->makes_outputs_safe && scheduler->io_hooks;
    if (scheduler->has_halted_io)
        scheduler->io_hooks->halt(scheduler->io_hooks);
    return true;
}

void scheduler_resume(struct scheduler *scheduler, bool will_halt)
{
    if (will_halt && scheduler->io_hooks)
        scheduler->io_hooks->halt(scheduler->io_hooks);
    scheduler->has_halted_io &= !will_halt;
    if (!scheduler->program->is_preemptive)
        exchange_enter(scheduler->options.exchange, scheduler->resource, scheduler->memory);
    record_hook_pause(scheduler->record_hook, 0);
    watchdog_resume(scheduler->watchdog);
}

void debug_hook_end_tasks(struct scheduler *scheduler)
{
    const bool has_trapped = scheduler_state(scheduler) != SCHEDULER_RUNNING;
    if (scheduler->is_interrupted && has_trapped && !scheduler->program->is_preemptive)
        exchange_roll_back(scheduler->options.exchange, scheduler->resource);
    if (scheduler->has_halted_io && !has_trapped)
        scheduler->io_hooks->resume(scheduler->io_hooks);
    scheduler->has_left_io_halted = scheduler->has_halted_io && has_trapped;
    scheduler->has_halted_io = false;
}

/* The listener is removed after every round, because initialisation code must run without calling
 * the hook. */
void debug_hook_end_round(struct scheduler *scheduler)
{
    struct debug_pause *debug_pause = scheduler->options.debug_pause;
    vm_listen(scheduler->vm, (struct vm_listener){0});
    if (scheduler->owns_pause) {
        debug_pause->total_ns += clock_now(scheduler->options.clock) - debug_pause->since;
        debug_pause->has_owner = false;
        debug_hook_allow_for_pauses(scheduler);
    }
    if (scheduler->is_interrupted)
        debug_pause->interrupted_rounds--;
    scheduler->owns_pause = scheduler->is_interrupted = false;
}
