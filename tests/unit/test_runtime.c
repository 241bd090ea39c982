/* Real dispatch threads, on a program of two resources. Each counts scans and divides. */
#include <unistd.h>

#include "core/runtime/mailbox.h"
#include "core/runtime/runtime.h"
#include "model/analysis/sharing.h"
#include "model/program/builder.h"
#include "model/verify/verify.h"
#include "platform/os/monotonic_clock.h"
#include "suite.h"

enum {
    RESOURCES = 2,
    SCANS = PROGRAM_NULL_BYTES,
    DIVISOR = SCANS + 4,
    QUOTIENT = DIVISOR + 4,
    SPARE = QUOTIENT + 4,
    MEMORY_SIZE = SPARE + 4,
};

struct rig {
    struct program *program;
    struct runtime *runtime;
    int faults;
};

struct tracked {
    struct request request; /* first, so that it can be cast back */
    bool done;
};

static struct operand variable(uint32_t offset)
{
    return (struct operand){
        .space = SPACE_MEMORY, .scalar = SCALAR_I32, .offset = offset, .size = 4};
}

static void write_code(struct program *program)
{
    struct builder builder = {.program = program};
    const struct operand one = builder_constant(&builder, SCALAR_I32, 1);
    builder_begin_function(&builder, "init", 0);
    builder_move(&builder, variable(DIVISOR), one);
    builder_append(&builder, &(struct instruction){.opcode = OP_RETURN});
    builder_end_function(&builder);
    builder_begin_function(&builder, "body", 0);
    builder_emit(&builder, OP_ADD, SCALAR_I32, variable(SCANS), variable(SCANS), one);
    builder_emit(&builder, OP_DIV, SCALAR_I32, variable(QUOTIENT), one, variable(DIVISOR));
    builder_append(&builder, &(struct instruction){.opcode = OP_RETURN});
    builder_end_function(&builder);
    struct error error;
    ck_assert_msg(builder_finish(&builder, &error), "%s", error.message);
}

static struct program *create_program(void)
{
    static const char *const names[RESOURCES] = {"left", "right"};
    struct program *program = program_create();
    ck_assert_ptr_nonnull(program);
    program->memory_size = program->shared_end = MEMORY_SIZE;
    program->frame.offset = MEMORY_SIZE;
    write_code(program);
    for (uint32_t i = 0; i < RESOURCES; i++) {
        const struct resource resource = {names[i], .init = 0, .round_start = PROGRAM_NONE};
        const struct task task = {names[i], .resource = i, .kind = TASK_CYCLIC, .enabled = true,
                                  .interval_ns = NS_PER_MS};
        const struct instance instance = {names[i], .task = i, .body = 1, .init = PROGRAM_NONE,
                                          .own.offset = MEMORY_SIZE};
        ck_assert(vector_push(&program->resources, resource) &&
                  vector_push(&program->tasks, task) && vector_push(&program->instances, instance));
    }
    struct error error;
    ck_assert_msg(program_verify(program, &error), "%s", error.message);
    return program;
}

static void count_fault(void *context, const struct fault *fault)
{
    (void)fault;
    ((struct rig *)context)->faults++;
}

static void mark_done(struct request *request)
{
    ((struct tracked *)request)->done = true;
}

static void carry_out(const struct rig *rig, struct request request)
{
    struct tracked tracked = {.request = request};
    tracked.request.done = mark_done;
    ck_assert(runtime_submit(rig->runtime, &tracked.request));
    while (runtime_poll(rig->runtime))
        usleep(200);
    ck_assert(tracked.done);
}

static enum scheduler_state change(const struct rig *rig, enum request_kind kind)
{
    carry_out(rig, (struct request){.kind = kind});
    return runtime_state(rig->runtime);
}

static int32_t transfer(const struct rig *rig, enum request_kind kind, struct request_range range,
                        int32_t value)
{
    carry_out(rig, (struct request){
                       .kind = kind, .ranges = &range, .range_count = 1, .bytes = (void *)&value});
    return value;
}

static int32_t get(const struct rig *rig, uint32_t resource, uint32_t offset)
{
    return transfer(rig, REQUEST_READ, (struct request_range){resource, offset, 4, 0}, -1);
}

static void set(const struct rig *rig, uint32_t resource, uint32_t offset, int32_t value)
{
    transfer(rig, REQUEST_WRITE, (struct request_range){resource, offset, 4, UINT8_MAX}, value);
}

static void start_rig(struct rig *rig, struct program *program)
{
    *rig = (struct rig){.program = program};
    const struct runtime_options options = {
        .dispatch = {{.realtime.cpu = REALTIME_ANY_CPU}, {.realtime.cpu = REALTIME_ANY_CPU}},
        .on_fault = count_fault,
        .context = rig};
    struct error error;
    const struct scheduler_options clocks = {.clock = monotonic_clock(),
                                             .telemetry = monotonic_clock()};
    struct application *application = application_create(program, &clocks, &error);
    ck_assert_msg(application != NULL, "%s", error.message);
    rig->runtime = runtime_create(application, &options, &error);
    ck_assert_msg(rig->runtime != NULL, "%s", error.message);
    ck_assert_int_eq(runtime_state(rig->runtime), SCHEDULER_READY);
    ck_assert_int_eq(change(rig, REQUEST_START), SCHEDULER_RUNNING);
}

/* The rig does not call sharing_derive, so the resources share no variables. */
static void open_rig(struct rig *rig)
{
    start_rig(rig, create_program());
}

static void close_rig(const struct rig *rig)
{
    runtime_destroy(rig->runtime);
    program_destroy(rig->program);
}

START_TEST(a_fault_in_one_resource_halts_all_until_a_restart)
{
    struct rig rig;
    open_rig(&rig);
    for (uint32_t faulting = 0; faulting < RESOURCES; faulting++) {
        const uint32_t other = 1 - faulting;
        set(&rig, faulting, DIVISOR, 0);
        while (runtime_state(rig.runtime) != SCHEDULER_FAULTED)
            usleep(200);
        ck_assert_uint_eq(runtime_fault(rig.runtime)->resource, faulting);
        get(&rig, faulting, SCANS); /* served only once the others have been told */
        const int32_t scans = get(&rig, other, SCANS);
        ck_assert_int_eq(change(&rig, REQUEST_START), SCHEDULER_FAULTED);
        usleep(20000);
        ck_assert_int_eq(get(&rig, other, SCANS), scans);

        ck_assert_int_eq(change(&rig, REQUEST_RESTART), SCHEDULER_RUNNING);
        ck_assert_ptr_null(runtime_fault(rig.runtime));
        while (get(&rig, 0, SCANS) < 5 || get(&rig, 1, SCANS) < 5)
            continue;
    }
    ck_assert_int_eq(rig.faults, RESOURCES);
    close_rig(&rig);
}
END_TEST

static int32_t count_scans(const struct rig *rig)
{
    uint64_t scans = 0;
    for (uint32_t i = 0; i < RESOURCES; i++)
        scans += task_stats_summarise(runtime_task_stats(rig->runtime, i)).scans;
    return (int32_t)scans;
}

START_TEST(a_shared_count_loses_no_scan_and_no_write)
{
    struct program *program = create_program();
    struct error error;
    ck_assert(sharing_derive(program, &error));
    struct rig rig;
    start_rig(&rig, program);
    for (int run = 0; run < 2; run++) {
        for (int32_t i = 1; i <= 40; i++) {
            set(&rig, (uint32_t)i % RESOURCES, DIVISOR, i);
            ck_assert_int_eq(get(&rig, (uint32_t)(i + 1) % RESOURCES, DIVISOR), i);
        }
        ck_assert_int_eq(change(&rig, REQUEST_STOP), SCHEDULER_STOPPED);
        ck_assert_int_gt(count_scans(&rig), 0);
        for (uint32_t i = 0; i < RESOURCES; i++)
            ck_assert_int_eq(get(&rig, i, SCANS), count_scans(&rig));
        ck_assert_int_eq(change(&rig, REQUEST_START), SCHEDULER_RUNNING);
        ck_assert_int_eq(get(&rig, 1, DIVISOR), 1);
    }
    close_rig(&rig);
}
END_TEST

START_TEST(one_read_can_span_resources)
{
    struct rig rig;
    open_rig(&rig);
    set(&rig, 0, SPARE, 10);
    set(&rig, 1, SPARE, 11);
    const struct request_range ranges[] = {{1, SPARE, 4, 0}, {0, SPARE, 4, 0}, {1, DIVISOR, 4, 0}};
    int32_t values[3] = {0};
    carry_out(&rig, (struct request){.kind = REQUEST_READ,
                                     .ranges = ranges,
                                     .range_count = 3,
                                     .bytes = (void *)values});
    ck_assert_mem_eq(values, ((int32_t[]){11, 10, 1}), sizeof values);
    close_rig(&rig);
}
END_TEST

START_TEST(a_masked_write_spares_the_other_bits)
{
    struct rig rig;
    open_rig(&rig);
    set(&rig, 0, SPARE, 0x1F0);
    transfer(&rig, REQUEST_WRITE, (struct request_range){0, SPARE, 1, 0x11}, 0x0F);
    ck_assert_int_eq(get(&rig, 0, SPARE), 0x1E1);
    close_rig(&rig);
}
END_TEST

START_TEST(waiting_requests_are_bounded_and_all_completed)
{
    struct rig rig;
    open_rig(&rig);
    struct tracked requests[MAILBOX_CAPACITY + 1] = {0};
    for (int i = 0; i <= MAILBOX_CAPACITY; i++) {
        requests[i].request.kind = i % 2 ? REQUEST_READ : REQUEST_RESTART;
        requests[i].request.done = mark_done;
        ck_assert(runtime_submit(rig.runtime, &requests[i].request) == (i < MAILBOX_CAPACITY));
    }
    ck_assert(runtime_poll(rig.runtime));
    close_rig(&rig);
    for (int i = 0; i <= MAILBOX_CAPACITY; i++)
        ck_assert(requests[i].done == (i < MAILBOX_CAPACITY));
}
END_TEST

START_TEST(a_mailbox_keeps_order_while_its_counters_wrap)
{
    struct mailbox mailbox = {.posted = UINT32_MAX - 3, .taken = UINT32_MAX - 3};
    struct request requests[MAILBOX_CAPACITY];
    for (int i = 0; i < MAILBOX_CAPACITY; i++)
        ck_assert(mailbox_post(&mailbox, &requests[i]));
    ck_assert(!mailbox_post(&mailbox, &requests[0]));
    for (int i = 0; i < MAILBOX_CAPACITY; i++)
        ck_assert_ptr_eq(mailbox_take(&mailbox), &requests[i]);
    ck_assert_ptr_null(mailbox_take(&mailbox));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_fault_in_one_resource_halts_all_until_a_restart);
    tcase_add_test(tests, a_shared_count_loses_no_scan_and_no_write);
    tcase_add_test(tests, one_read_can_span_resources);
    tcase_add_test(tests, a_masked_write_spares_the_other_bits);
    tcase_add_test(tests, waiting_requests_are_bounded_and_all_completed);
    tcase_add_test(tests, a_mailbox_keeps_order_while_its_counters_wrap);
}
