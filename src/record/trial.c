#include "record/trial.h"

#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "program/value.h"
#include "record/counterpart.h"
#include "record/outputs.h"
#include "record/trial_values.h"

struct trial {
    const struct program *program;
    struct scheduler *schedulers[PROGRAM_MAX_RESOURCES];
    struct exchange *exchange;
    struct manual_clock still;
    const struct fault *fault;

    struct replay *replay;
    const struct segment *segment; /* which these were made for: */
    struct counterparts counterparts;
    uint32_t *task_map; /* by recorded task; PROGRAM_NONE for one that is gone */
    uint32_t *tasks;

    const struct segment *last_segment;
    bool is_skipping;
    bool out_of_memory;
    struct trial_summary summary;
};

static uint8_t *memory_of(const struct trial *trial, uint32_t resource)
{
    return scheduler_memory(trial->schedulers[resource]);
}

static const uint8_t *recorded_memory(const struct trial *trial, uint32_t resource)
{
    return scheduler_memory(replay_scheduler(trial->replay, resource));
}

static void store(struct trial *trial, uint32_t resource, struct memory_range range,
                  const uint8_t *bytes, uint8_t mask)
{
    struct exchange *exchange =
        exchange_covers(trial->exchange, resource, range) ? trial->exchange : NULL;
    exchange_enter(exchange, resource, memory_of(trial, resource));
    scheduler_put(trial->schedulers[resource], range.offset, bytes, range.size, mask);
    exchange_leave(exchange, resource, memory_of(trial, resource));
}

/* By way of its literal, since the two may differ in type. */
static void store_value(struct trial *trial, uint32_t resource, const struct counterpart *pair)
{
    const struct variable *to = &pair->to;
    char *text = value_format(trial->segment->program, &pair->from,
                              recorded_memory(trial, resource) + pair->from.offset, VALUE_LITERAL);
    uint8_t *bytes = calloc(to->type->size, 1);
    struct error unused;
    if (!text || !bytes)
        trial->out_of_memory = true;
    else if (!value_parse(trial->program, to, text, bytes, &unused))
        trial->summary.dropped_writes++;
    else
        store(trial, to->resource, (struct memory_range){to->offset, to->type->size}, bytes,
              variable_mask(to));
    free(text);
    free(bytes);
}

/* Returns the address after what it has dealt with. */
static uint32_t pass_on(struct trial *trial, const struct replay_put *put, uint32_t address)
{
    const struct counterpart_port *port = counterpart_port_at(&trial->counterparts, address);
    uint32_t moved = port ? port->to + (address - port->from.offset) : 0;
    if (port || counterpart_in_image(trial->segment->program, trial->program, address, &moved)) {
        if (moved != 0)
            store(trial, put->resource, (struct memory_range){moved, 1},
                  put->bytes + (address - put->range.offset), put->mask);
        return address + 1;
    }
    const struct counterpart *pair = counterpart_at(&trial->counterparts, put->resource, address);
    trial->out_of_memory |= !pair;
    if (pair && pair->to.type)
        store_value(trial, put->resource, pair);
    else
        trial->summary.dropped_writes++;
    return pair && pair->from.type ? pair->from.offset + pair->from.type->size : address + 1;
}

static void on_put(void *context, const struct replay_put *put)
{
    struct trial *trial = context;
    const uint32_t end = put->range.offset + put->range.size;
    for (uint32_t address = put->range.offset;
         address < end && !trial->fault && !trial->is_skipping;)
        address = pass_on(trial, put, address);
}

/* Several resources may latch one input between two scans, and the file does not say in what order.
 */
static void take_shared_inputs(struct trial *trial, uint32_t resource, size_t unit)
{
    const struct range_set *shared = &trial->segment->program->exchanged[resource];
    const struct memory_range from = trial->segment->program->image[IMAGE_INPUTS][unit];
    const struct memory_range to = trial->program->image[IMAGE_INPUTS][unit];
    const uint32_t limit = from.offset + (from.size < to.size ? from.size : to.size);
    for (uint32_t i = 0; i < shared->ranges.count; i++) {
        const struct memory_range range = shared->ranges.items[i];
        const uint32_t begin = range.offset > from.offset ? range.offset : from.offset;
        const uint32_t end = range.offset + range.size < limit ? range.offset + range.size : limit;
        if (begin < end)
            store(trial, resource,
                  (struct memory_range){to.offset + (begin - from.offset), end - begin},
                  recorded_memory(trial, resource) + begin, UINT8_MAX);
    }
}

static void on_round(void *context, const struct replay_round *round)
{
    struct trial *trial = context;
    if (trial->is_skipping)
        return;
    /* The corrected program has no statement that is certain to match the one that was paused. */
    if (round->has_paused_puts) {
        trial->summary.paused_scans++;
        trial->summary.last_paused_scan = round->scan;
        return;
    }
    for (size_t unit = 0; unit < IMAGE_UNIT_COUNT; unit++)
        take_shared_inputs(trial, round->resource, unit);
    uint32_t count = 0;
    for (uint32_t i = 0; i < round->task_count && count < trial->program->tasks.count; i++)
        if (trial->task_map[round->tasks[i]] != PROGRAM_NONE)
            trial->tasks[count++] = trial->task_map[round->tasks[i]];
    struct scheduler *scheduler = trial->schedulers[round->resource];
    uint8_t *memory = scheduler_memory(scheduler);
    exchange_enter(trial->exchange, round->resource, memory);
    if (!scheduler_repeat_round(scheduler, round->time_ns, trial->tasks, count))
        trial->fault = scheduler_fault(scheduler);
    exchange_leave(trial->exchange, round->resource, trial->fault ? NULL : memory);
}

static void on_commit(void *context, const struct replay_round *round)
{
    struct trial *trial = context;
    struct trial_difference *first = &trial->summary.first;
    const struct output_source was = {trial->segment->program,
                                      recorded_memory(trial, round->resource)};
    const struct output_source is = {trial->program, memory_of(trial, round->resource)};
    const bool is_first = trial->summary.differing_scans == 0;
    if (trial->is_skipping || trial->fault || round->has_paused_puts ||
        !outputs_differ(was, is, round->resource, is_first ? first->text : NULL))
        return;
    trial->summary.differing_scans++;
    if (is_first) {
        first->scan = round->scan;
        first->time_ns = round->time_ns;
    }
}

static bool has_image(const struct program *program)
{
    for (size_t area = 0; area < IMAGE_AREA_COUNT; area++)
        for (size_t unit = 0; unit < IMAGE_UNIT_COUNT; unit++)
            if (program->image[area][unit].size > 0)
                return true;
    return false;
}

static bool check_fit(const struct program *from, const struct program *to, struct error *error)
{
    bool is_same = from->resources.count == to->resources.count;
    for (uint32_t i = 0; is_same && from->resources.count > 1 && i < from->resources.count; i++)
        is_same = text_same_name(from->resources.items[i].name, to->resources.items[i].name);
    if (!is_same)
        return error_set(error, NULL, "its resources are not those of the recorded program");
    return from->separate_areas == to->separate_areas || !has_image(from) || !has_image(to) ||
           error_set(error, NULL, "its layout of located variables is not the recorded program's");
}

static uint32_t find_task(const struct program *program, const struct task *wanted)
{
    for (uint32_t i = 0; i < program->tasks.count; i++)
        if (program->tasks.items[i].resource == wanted->resource &&
            text_same_name(program->tasks.items[i].name, wanted->name))
            return i;
    return PROGRAM_NONE;
}

static bool match_tasks(struct trial *trial, const struct program *recorded)
{
    free(trial->task_map);
    trial->task_map = calloc((size_t)recorded->tasks.count + 1, sizeof *trial->task_map);
    for (uint32_t i = 0; trial->task_map && i < recorded->tasks.count; i++)
        trial->task_map[i] = find_task(trial->program, &recorded->tasks.items[i]);
    for (uint32_t i = 0; i < trial->program->tasks.count; i++)
        if (find_task(recorded, &trial->program->tasks.items[i]) == PROGRAM_NONE)
            trial->summary.idle_task = trial->program->tasks.items[i].name;
    return trial->task_map != NULL;
}

static bool take_values(struct trial *trial, enum segment_origin origin, struct error *error)
{
    for (uint32_t i = 0; i < trial->program->resources.count; i++)
        if (scheduler_initialise(trial->schedulers[i]) == SCHEDULER_FAULTED && !trial->fault)
            trial->fault = scheduler_fault(trial->schedulers[i]);
    const struct trial_target target = {trial->program, trial->schedulers, trial->exchange};
    return trial->fault || trial_values_take(target, trial->replay, origin, &trial->summary, error);
}

/* Also after an online change, which may have emptied the channels. */
static void take_messages(struct trial *trial)
{
    for (uint32_t i = 0; i < trial->counterparts.ports.count; i++) {
        const struct counterpart_port *port = &trial->counterparts.ports.items[i];
        for (uint32_t resource = 0; resource < trial->program->resources.count; resource++)
            memcpy(memory_of(trial, resource) + port->to,
                   recorded_memory(trial, resource) + port->from.offset, port->from.size);
    }
}

static bool enter_segment(struct trial *trial, struct error *error)
{
    const struct segment *segment = replay_segment(trial->replay);
    const bool runs_on = trial->segment && segment->origin == SEGMENT_CHANGE;
    trial->segment = segment;
    counterparts_free(&trial->counterparts);
    if (!counterparts_init(&trial->counterparts, segment->program, trial->program))
        return error_out_of_memory(error);
    for (size_t unit = 0; unit < IMAGE_UNIT_COUNT; unit++)
        trial->summary.has_outputs |= segment->program->image[IMAGE_OUTPUTS][unit].size > 0;
    const bool is_entered = check_fit(segment->program, trial->program, error) &&
                            (match_tasks(trial, segment->program) || error_out_of_memory(error)) &&
                            (runs_on || take_values(trial, segment->origin, error));
    if (is_entered)
        take_messages(trial);
    return is_entered;
}

static bool create_schedulers(struct trial *trial, const struct replay_options *options,
                              struct error *error)
{
    trial->exchange = exchange_create(trial->program, NULL, error);
    if (!trial->exchange)
        return false;
    const struct scheduler_options scheduling = {
        .clock = &trial->still.clock,
        .telemetry = options->watchdog_clock ? options->watchdog_clock : &trial->still.clock,
        .watchdog_ns = options->watchdog_ns,
        .exchange = trial->exchange};
    for (uint32_t i = 0; i < trial->program->resources.count; i++) {
        trial->schedulers[i] = scheduler_create(trial->program, i, &scheduling, error);
        if (!trial->schedulers[i])
            return false;
    }
    trial->tasks = calloc((size_t)trial->program->tasks.count + 1, sizeof *trial->tasks);
    return trial->tasks || error_out_of_memory(error);
}

struct trial *trial_create(const struct recording *recording, const struct program *corrected,
                           const struct replay_options *options, struct error *error)
{
    struct trial *trial = calloc(1, sizeof *trial);
    if (!trial) {
        (void)error_out_of_memory(error);
        return NULL;
    }
    trial->program = corrected;
    trial->last_segment = &recording->segments.items[recording->segments.count - 1];
    manual_clock_init(&trial->still, 0);
    const struct replay_options own = {.watchdog_clock = options->watchdog_clock,
                                       .watchdog_ns = options->watchdog_ns,
                                       .context = trial,
                                       .on_put = on_put,
                                       .on_round = on_round,
                                       .on_commit = on_commit};
    if (create_schedulers(trial, options, error))
        trial->replay = replay_create(recording, &own, error);
    if (trial->replay && enter_segment(trial, error))
        return trial;
    trial_destroy(trial);
    return NULL;
}

void trial_destroy(struct trial *trial)
{
    if (!trial)
        return;
    replay_destroy(trial->replay);
    for (size_t i = 0; i < COUNT_OF(trial->schedulers); i++)
        scheduler_destroy(trial->schedulers[i]);
    exchange_destroy(trial->exchange);
    counterparts_free(&trial->counterparts);
    free(trial->task_map);
    free(trial->tasks);
    free(trial);
}

/* One resource's log may end before another's. The corrected program cannot go on without the scans
 * that are missing then, since they would have changed its shared globals. */
static bool is_at_gap(const struct trial *trial)
{
    return replay_next_scan(trial->replay) > replay_scan(trial->replay) + 1;
}

static enum replay_status skip_segment(struct trial *trial, struct error *error)
{
    if (trial->segment == trial->last_segment)
        return REPLAY_ENDED;
    enum replay_status status = REPLAY_STEPPED;
    trial->is_skipping = true;
    while (status == REPLAY_STEPPED && replay_segment(trial->replay) == trial->segment)
        status = replay_step(trial->replay, error);
    trial->is_skipping = false;
    return status;
}

enum replay_status trial_step(struct trial *trial, struct error *error)
{
    if (trial->fault)
        return REPLAY_ENDED;
    const enum replay_status status =
        is_at_gap(trial) ? skip_segment(trial, error) : replay_step(trial->replay, error);
    if (status != REPLAY_STEPPED)
        return status;
    if (!replay_round(trial->replay))
        return enter_segment(trial, error) ? REPLAY_STEPPED : REPLAY_FAILED;
    if (replay_round(trial->replay)->has_paused_puts && !trial->fault) {
        if (!take_values(trial, SEGMENT_WINDOW, error))
            return REPLAY_FAILED;
        take_messages(trial);
    }
    return !trial->out_of_memory || error_out_of_memory(error) ? REPLAY_STEPPED : REPLAY_FAILED;
}

const struct replay *trial_replay(const struct trial *trial)
{
    return trial->replay;
}

struct scheduler *trial_scheduler(const struct trial *trial, uint32_t resource)
{
    return trial->schedulers[resource];
}

const uint8_t *trial_bytes(struct trial *trial, const struct variable *variable)
{
    uint8_t *memory = memory_of(trial, variable->resource);
    if (exchange_covers(trial->exchange, variable->resource,
                        (struct memory_range){variable->offset, variable->type->size})) {
        exchange_enter(trial->exchange, variable->resource, memory);
        exchange_leave(trial->exchange, variable->resource, NULL);
    }
    return memory + variable->offset;
}

const struct fault *trial_fault(const struct trial *trial)
{
    return trial->fault;
}

const struct trial_summary *trial_summary(const struct trial *trial)
{
    return &trial->summary;
}
