/* Real dispatch threads on two resources, under a seeded mix of writes, forces, faults, stops,
 * restarts and reloads. After each, the retained values must be those of a simple model: the last
 * acknowledged write, or the initial value after a restart that clears it. */
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/bytes.h"
#include "core/runtime/runtime.h"
#include "io_rig.h"
#include "platform/os/monotonic_clock.h"
#include "seeded.h"
#include "st_program.h"
#include "suite.h"

enum {
    CELLS = 4,
    PERSISTENT_CELL = 1,
    DIVISOR_RANGE = CELLS,
    INITIAL = 7,
    NOT_FORCED = -1,
    ACTIONS = 120,
    /* With 1 ms tasks, this many are too many to capture after every round. */
    MANY_BYTES = 300000,
};

static const char *const names[CELLS] = {"a.own", "a.lasting", "b.other", "both"};

static const char settings[] =
    "io: [{driver: probe, ranges: [{at: '%MW0', count: 2, use: write}, {name: a.lasting, use: "
    "write}, {name: b.other, use: write}, {name: both, use: write}, {name: a.d, use: write}]}]";

/* The round that traps first overwrites every cell that it can reach. */
static const char source_format[] =
    "PROGRAM First VAR_EXTERNAL both : DINT; END_VAR VAR pad : ARRAY[0..%u] OF LINT; END_VAR "
    "VAR RETAIN bulk : ARRAY[0..%u] OF BYTE; own AT %%MD0 : DINT := 7; END_VAR "
    "VAR PERSISTENT lasting : DINT := 7; END_VAR VAR d : DINT := 1; x : DINT; END_VAR "
    "IF d = 0 THEN own := -1; lasting := -1; both := -1; END_IF; x := both / d; END_PROGRAM "
    "PROGRAM Second VAR_EXTERNAL both : DINT; END_VAR VAR RETAIN other : DINT := 7; END_VAR "
    "VAR x : DINT; END_VAR x := both + other; END_PROGRAM "
    "CONFIGURATION c VAR_GLOBAL RETAIN both : DINT := 7; END_VAR "
    "RESOURCE r1 ON PLC TASK t1(INTERVAL := T#1ms, PRIORITY := 1); PROGRAM a WITH t1 : First; "
    "END_RESOURCE RESOURCE r2 ON PLC TASK t2(INTERVAL := T#1ms, PRIORITY := 1); "
    "PROGRAM b WITH t2 : Second; END_RESOURCE END_CONFIGURATION";

struct model {
    uint64_t seed;
    struct runtime *runtime;
    int32_t retained[CELLS];
    int32_t forced[CELLS];
    enum scheduler_state state;
};

static const char *next_source(struct model *model)
{
    static char source[sizeof source_format + 32];
    const uint32_t padding = seeded_below(&model->seed, 5);
    snprintf(source, sizeof source, source_format, padding,
             seeded_below(&model->seed, 3) == 0 ? MANY_BYTES : padding);
    return source;
}

static int32_t next_value(struct model *model)
{
    return (int32_t)seeded_below(&model->seed, INT32_MAX);
}

static void ignore(struct request *request)
{
    (void)request;
}

static void complete(const struct model *model)
{
    while (runtime_poll(model->runtime))
        usleep(100);
}

static void carry_out(const struct model *model, struct request request)
{
    request.done = ignore;
    ck_assert(runtime_submit(model->runtime, &request));
    complete(model);
}

static struct variable find(const struct program *program, const char *name)
{
    struct variable variable;
    ck_assert_msg(symbols_find(program, name, &variable, NULL, &io_rig.error), "%s", name);
    return variable;
}

static int32_t transfer(const struct model *model, enum request_kind kind, const char *name,
                        int32_t value)
{
    const struct variable variable = find(io_rig.program, name);
    const struct request_range range = {variable.resource, variable.offset, 4, UINT8_MAX};
    carry_out(model,
              (struct request){
                  .kind = kind, .ranges = &range, .range_count = 1, .bytes = (void *)&value});
    return value;
}

static bool has_waiting_writes(void)
{
    const struct write_ring *ring = &driver_instance_of(io_rig.host)->writes;
    return atomic_load(&ring->retired) != atomic_load(&ring->head);
}

static void await_writes(void)
{
    while (has_waiting_writes())
        usleep(100);
}

/* The first cell is mapped as two words, and may get just its upper one. */
static void write_by_driver(struct model *model, size_t cell)
{
    int32_t value = next_value(model);
    if (cell == 0 && model->forced[0] == NOT_FORCED && seeded_below(&model->seed, 2)) {
        ck_assert(io_rig_write(0, 1, 1, (uint64_t)value >> 16));
        value = (value & ~0xFFFF) | (model->retained[0] & 0xFFFF);
    } else {
        ck_assert(io_rig_write(cell, 0, cell == 0 ? 2 : 1, (uint64_t)value));
    }
    model->retained[cell] = value;
}

static void set(struct model *model, size_t cell)
{
    if (model->forced[cell] != NOT_FORCED)
        io_rig_unforce(names[cell]);
    model->forced[cell] = NOT_FORCED;
    model->retained[cell] = transfer(model, REQUEST_WRITE, names[cell], next_value(model));
}

static void force(struct model *model, size_t cell)
{
    char text[16];
    model->forced[cell] = next_value(model);
    snprintf(text, sizeof text, "%d", model->forced[cell]);
    io_rig_force(names[cell], text);
}

/* The write arrives before the round that traps. */
static void write_and_fault(struct model *model, size_t cell)
{
    if (model->state != SCHEDULER_RUNNING)
        return;
    const int32_t zero = 0;
    model->retained[cell] = next_value(model);
    const struct plcvm_write writes[] = {
        {io_rig.ranges[cell], (const uint8_t *)&model->retained[cell]},
        {io_rig.ranges[DIVISOR_RANGE], (const uint8_t *)&zero}};
    ck_assert(io_rig.host->write_together(io_rig.host, writes, COUNT_OF(writes)));
    while (runtime_state(model->runtime) != SCHEDULER_FAULTED)
        usleep(100);
    model->state = SCHEDULER_FAULTED;
}

static void stop_or_start(struct model *model)
{
    const bool is_running = model->state == SCHEDULER_RUNNING;
    carry_out(model, (struct request){.kind = is_running ? REQUEST_STOP : REQUEST_START});
    if (model->state != SCHEDULER_FAULTED)
        model->state = is_running ? SCHEDULER_STOPPED : SCHEDULER_RUNNING;
}

static void restart(struct model *model, enum start_mode mode)
{
    carry_out(model, (struct request){.kind = REQUEST_RESTART, .mode = mode});
    for (size_t cell = 0; cell < CELLS; cell++)
        if (mode == START_CLEAR || (mode == START_COLD && cell != PERSISTENT_CELL))
            model->retained[cell] = INITIAL;
    model->state = SCHEDULER_RUNNING;
}

static struct application *load(const struct program *program)
{
    const struct scheduler_options options = {.clock = monotonic_clock(),
                                              .telemetry = monotonic_clock()};
    struct application *application = application_create(program, &options, &io_rig.error);
    ck_assert_msg(application && io_host_attach(io_rig.io_host, application, &io_rig.error), "%s",
                  io_rig.error.message);
    return application;
}

/* A write arrives after the swap, and the runtime's owner is slow to follow it. */
static void reload_and_write(struct model *model, size_t cell)
{
    struct program *program = st_compile(next_source(model), NULL);
    struct change *change =
        change_create(runtime_application(model->runtime), load(program), false, &io_rig.error);
    ck_assert_msg(change != NULL, "%s", io_rig.error.message);
    struct request request = {.kind = REQUEST_CHANGE, .change = change, .done = ignore};
    ck_assert(runtime_submit(model->runtime, &request));
    while (request.phase != REQUEST_CHANGE)
        runtime_poll(model->runtime);
    while (atomic_load(&request.unserved) > 0)
        usleep(100);
    write_by_driver(model, cell);
    for (int waits = 0; waits < 30 && has_waiting_writes(); waits++)
        usleep(1000);
    complete(model);
    ck_assert_int_eq(change->result, CHANGE_MADE);
    change_destroy(change);
    program_destroy(io_rig.program);
    io_rig.program = program;
    if (model->state == SCHEDULER_FAULTED)
        model->state = SCHEDULER_STOPPED;
}

static void act(struct model *model)
{
    const size_t cell = seeded_below(&model->seed, CELLS);
    switch (seeded_below(&model->seed, 10)) {
    case 0:
        write_by_driver(model, cell);
        break;
    case 1:
    case 2:
        set(model, cell);
        break;
    case 3:
        force(model, cell);
        break;
    case 4:
    case 5:
        write_and_fault(model, cell);
        break;
    case 6:
        stop_or_start(model);
        break;
    case 7:
        restart(model, seeded_below(&model->seed, 2) ? START_WARM : seeded_below(&model->seed, 3));
        break;
    default:
        reload_and_write(model, cell);
    }
    await_writes();
}

static void await_scans(const struct model *model)
{
    for (uint32_t task = 0; task < io_rig.program->tasks.count; task++) {
        const struct task_stats *stats = runtime_task_stats(model->runtime, task);
        const uint64_t target = atomic_load(&stats->scans) + 2;
        while (atomic_load(&stats->scans) < target)
            usleep(100);
    }
}

/* Saving brings the values up to date, so it is not done every time. */
static void compare(struct model *model, int action)
{
    ck_assert_int_eq(runtime_state(model->runtime), model->state);
    if (model->state == SCHEDULER_RUNNING)
        await_scans(model);
    for (size_t cell = 0; model->state == SCHEDULER_RUNNING && cell < CELLS; cell++) {
        const int32_t seen = transfer(model, REQUEST_READ, names[cell], 0);
        const int32_t right =
            model->forced[cell] == NOT_FORCED ? model->retained[cell] : model->forced[cell];
        ck_assert_msg(seen == right, "action %d: %s is %d, not %d", action, names[cell], seen,
                      right);
    }
    if (seeded_below(&model->seed, 2))
        return;
    const struct program *layout = runtime_application(model->runtime)->retained.layout;
    uint8_t *saved = malloc(layout->memory_size);
    carry_out(model, (struct request){.kind = REQUEST_SAVE, .bytes = saved});
    for (size_t cell = 0; cell < CELLS; cell++) {
        const int32_t seen = (int32_t)bytes_load(saved + find(layout, names[cell]).offset, 4);
        ck_assert_msg(seen == model->retained[cell], "action %d: %s is saved as %d, not %d", action,
                      names[cell], seen, model->retained[cell]);
    }
    free(saved);
}

START_TEST(retained_values_follow_the_model)
{
    struct model model = {.seed = (uint64_t)_i};
    ck_assert_msg(io_rig_try_open(next_source(&model), settings), "%s", io_rig.error.message);
    driver_instance_succeed(driver_instance_of(io_rig.host));
    application_destroy(io_rig.application);
    io_rig.application = NULL;
    const struct runtime_options options = {
        .dispatch = {{.realtime.cpu = REALTIME_ANY_CPU}, {.realtime.cpu = REALTIME_ANY_CPU}}};
    model.runtime = runtime_create(load(io_rig.program), &options, &io_rig.error);
    ck_assert_ptr_nonnull(model.runtime);
    for (size_t cell = 0; cell < CELLS; cell++)
        model.forced[cell] = NOT_FORCED;
    restart(&model, START_CLEAR);
    for (int action = 0; action < ACTIONS; action++) {
        act(&model);
        compare(&model, action);
    }
    runtime_destroy(model.runtime);
    io_rig_close();
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, retained_values_follow_the_model, 0, 4);
}
