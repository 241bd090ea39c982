#include "core/recording/replay_comparison_values.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "model/migrate/migrate.h"

enum {
    RETAINED = VARIABLE_RETAIN | VARIABLE_PERSISTENT,
    /* The recorded program's initialisation is known to end, so this limit matters only for a
     * damaged file. */
    MOST_INITIALISING_SLICES = 100000,
};

struct memories {
    uint8_t *of[PROGRAM_MAX_RESOURCES];
};

struct transfer {
    struct replay_comparison_target target;
    const struct program *recorded;
    enum segment_origin origin;
    struct replay_comparison_summary *summary;
    struct migrate_plan *plan;
    struct memories snapshot; /* laid out for the recorded program */
    /* These two are used only at a start, and are laid out for the corrected program. The first
     * holds its initial values. The second holds the same, except that retained variables have the
     * recorded program's initial values. */
    struct memories new_initial;
    struct memories old_initial;
};

static void free_memories(struct memories *memories)
{
    for (size_t i = 0; i < COUNT_OF(memories->of); i++)
        free(memories->of[i]);
}

static bool copy_memory(uint8_t **copy, const struct program *program, struct scheduler *scheduler)
{
    *copy = malloc(program->memory_size);
    if (*copy)
        memcpy(*copy, scheduler_memory(scheduler), program->memory_size);
    return *copy != NULL;
}

/* Copies the replay's memories, with current values for the shared globals. */
static bool copy_snapshot(struct transfer *transfer, const struct replay *replay)
{
    const struct program *recorded = transfer->recorded;
    for (uint32_t resource = 0; resource < recorded->resources.count; resource++) {
        uint8_t **copy = &transfer->snapshot.of[resource];
        if (!copy_memory(copy, recorded, replay_scheduler(replay, resource)))
            return false;
        for (uint32_t i = 0; i < recorded->exchanged[resource].ranges.count; i++) {
            const struct memory_range range = recorded->exchanged[resource].ranges.items[i];
            const struct variable place = {.offset = range.offset, .resource = resource};
            memcpy(*copy + range.offset, replay_bytes(replay, &place), range.size);
        }
    }
    return true;
}

static bool make_initial(const struct program *program, struct memories *initial,
                         struct error *error)
{
    struct manual_clock clock;
    manual_clock_init(&clock, 0);
    clock.tick = 1;
    const struct scheduler_options options = {
        .clock = &clock.clock, .telemetry = &clock.clock, .watchdog_ns = MOST_INITIALISING_SLICES};
    for (uint32_t i = 0; i < program->resources.count; i++) {
        struct scheduler *scheduler = scheduler_create(program, i, &options, error);
        if (!scheduler)
            return false;
        scheduler_initialise(scheduler);
        const bool is_copied = copy_memory(&initial->of[i], program, scheduler);
        scheduler_destroy(scheduler);
        if (!is_copied)
            return error_out_of_memory(error);
    }
    return true;
}

static bool gather_initials(struct transfer *transfer, struct error *error)
{
    const struct replay_comparison_target *target = &transfer->target;
    struct memories recorded = {0};
    struct migrate_outcome unused = {0};
    bool is_made = make_initial(transfer->recorded, &recorded, error);
    for (uint32_t i = 0; is_made && i < target->program->resources.count; i++) {
        is_made =
            (copy_memory(&transfer->new_initial.of[i], target->program, target->schedulers[i]) &&
             copy_memory(&transfer->old_initial.of[i], target->program, target->schedulers[i])) ||
            error_out_of_memory(error);
        if (is_made)
            migrate_apply(transfer->plan, i, recorded.of, transfer->old_initial.of[i], &unused);
    }
    free_memories(&recorded);
    return is_made;
}

static bool note_loss(void *context, enum migrate_status status, const char *name,
                      const char *reason)
{
    (void)status;
    struct replay_comparison_summary *summary = context;
    if (summary->lost_values++ == 0)
        snprintf(summary->first_lost, sizeof summary->first_lost, "%s: %s", name, reason);
    return true;
}

static bool apply_plan(struct transfer *transfer, struct error *error)
{
    const struct replay_comparison_target *target = &transfer->target;
    struct migrate_outcome outcome = {0};
    for (uint32_t i = 0; i < target->program->resources.count; i++) {
        uint8_t *memory = scheduler_memory(target->schedulers[i]);
        exchange_enter(target->exchange, i, memory);
        migrate_apply(transfer->plan, i, transfer->snapshot.of, memory, &outcome);
        exchange_leave(target->exchange, i, memory);
    }
    if (!segment_origin_is_start(transfer->origin))
        migrate_report(transfer->plan, &outcome, MIGRATE_LOST, note_loss, transfer->summary);
    if (outcome.is_dangling)
        migrate_explain_dangling(transfer->plan, &outcome, error);
    return !outcome.is_dangling;
}

static uint8_t flags_kept_by(enum segment_origin origin)
{
    return origin == SEGMENT_COLD_START ? VARIABLE_PERSISTENT : RETAINED;
}

static bool was_restored(const struct transfer *transfer, const char *name)
{
    struct variable recorded;
    struct error unused;
    return transfer->origin != SEGMENT_FRESH_START &&
           symbols_find(transfer->recorded, name, &recorded, NULL, &unused) &&
           (recorded.flags & flags_kept_by(transfer->origin));
}

static bool are_equal(const struct variable *variable, const uint8_t *a, const uint8_t *b)
{
    for (uint32_t at = variable->offset; at < variable->offset + variable->type->size; at++)
        if ((a[at] ^ b[at]) & variable_mask(variable))
            return false;
    return true;
}

/* Gives a variable its new initial value if the recorded start gave it the old one. That is so if
 * the start did not restore the variable, and nobody had set it beforehand. */
static bool apply_new_initial(void *context, const char *name, const struct variable *variable)
{
    struct transfer *transfer = context;
    const uint32_t resource = variable->resource;
    const uint8_t *old_initial = transfer->old_initial.of[resource];
    const uint8_t *new_initial = transfer->new_initial.of[resource];
    if (are_equal(variable, old_initial, new_initial))
        return true;
    struct scheduler *scheduler = transfer->target.schedulers[resource];
    uint8_t *memory = scheduler_memory(scheduler);
    struct replay_comparison_summary *summary = transfer->summary;
    exchange_enter(transfer->target.exchange, resource, memory);
    if (are_equal(variable, memory, old_initial) && !was_restored(transfer, name))
        scheduler_put(scheduler, variable->offset, new_initial + variable->offset,
                      variable->type->size, variable_mask(variable));
    else if (summary->unused_initials++ == 0)
        snprintf(summary->first_unused, sizeof summary->first_unused, "%s", name);
    exchange_leave(transfer->target.exchange, resource, memory);
    return true;
}

bool replay_comparison_values_take(struct replay_comparison_target target,
                                   const struct replay *replay, enum segment_origin origin,
                                   struct replay_comparison_summary *summary, struct error *error)
{
    const bool is_start = segment_origin_is_start(origin);
    const struct migrate_options options = {.only = is_start ? flags_kept_by(origin) : 0};
    struct transfer transfer = {
        .target = target, .recorded = replay_program(replay), .origin = origin, .summary = summary};
    transfer.plan = migrate_plan_create(transfer.recorded, target.program, options, error);
    const bool is_taken =
        transfer.plan && (copy_snapshot(&transfer, replay) || error_out_of_memory(error)) &&
        (!is_start || gather_initials(&transfer, error)) && apply_plan(&transfer, error);
    if (is_taken && is_start)
        symbols_walk(target.program, VARIABLE_NOT_LISTED, apply_new_initial, &transfer);
    migrate_plan_destroy(transfer.plan);
    free_memories(&transfer.snapshot);
    free_memories(&transfer.new_initial);
    free_memories(&transfer.old_initial);
    return is_taken;
}
