/* Tests which globals resources share, and how they are exchanged, on the manual clock. */
#include <stdio.h>

#include "core/scheduler/scheduler.h"
#include "model/analysis/sharing.h"
#include "model/program/builder.h"
#include "model/verify/verify.h"
#include "suite.h"
#include "type_table.h"

#define PUSH(list, type, ...) ck_assert(vector_push(&program->list, (struct type){__VA_ARGS__}))

/* Addresses. Every variable has a gap after it, so that exchanged ranges stay apart. */
enum {
    COUNT = 8,
    DIVISOR = 16,
    TABLE = 24, /* ARRAY[0..3] OF DINT */
    LIMIT = 48,
    PRIVATE = 56,
    POINTER = 64, /* a struct of a DINT and a pointer */
    BITS = 80,    /* two located bits, and a word over them */
    UNNAMED = 88,
    FRAME = 96,
    SHARED_END = 104,
    RESOURCES = 3,
};

struct counting_lock {
    struct lock lock;
    struct manual_clock *clock;
    int64_t wait_ns;
    int taken;
    bool held;
};

static struct program *program;
static struct builder builder;
static struct manual_clock manual;
static struct counting_lock lock;
static struct exchange *exchange;
static struct scheduler *schedulers[RESOURCES];
static struct error error;

static void acquire(struct lock *base)
{
    struct counting_lock *counting = (struct counting_lock *)base;
    ck_assert(!counting->held);
    counting->held = true;
    counting->taken++;
    counting->clock->now += counting->wait_ns;
}

static void release(struct lock *base)
{
    struct counting_lock *counting = (struct counting_lock *)base;
    ck_assert(counting->held);
    counting->held = false;
}

static struct lock *create_lock(struct error *unused)
{
    (void)unused;
    return &lock.lock;
}

static void destroy_lock(struct lock *unused)
{
    (void)unused;
}

static const struct lock_source locks = {create_lock, destroy_lock};

static void add_symbols(void)
{
    const uint32_t dint = table_elementary(program, DATA_DINT);
    const uint32_t bit = table_elementary(program, DATA_BOOL);
    const uint32_t pointer = table_elementary(program, DATA_POINTER);
    const uint32_t link = table_with_members(
        program, (struct data_type){"Link", DATA_STRUCT, .size = 8},
        (struct data_member[]){{"n", dint, .offset = 0}, {"to", pointer, .offset = 4}, {0}});
    PUSH(symbols, symbol, "count", dint, .offset = COUNT);
    PUSH(symbols, symbol, "divisor", dint, .offset = DIVISOR);
    PUSH(symbols, symbol, "table", table_array(program, dint, 0, 3, 0), .offset = TABLE);
    PUSH(symbols, symbol, "limit", dint, LIMIT, .flags = VARIABLE_READ_ONLY);
    PUSH(symbols, symbol, "private", dint, PRIVATE, 2, .flags = VARIABLE_PER_RESOURCE);
    PUSH(symbols, symbol, "link", link, .offset = POINTER);
    PUSH(symbols, symbol, "low", bit, BITS, .flags = VARIABLE_BIT);
    PUSH(symbols, symbol, "high", bit, BITS + 1, .flags = VARIABLE_BIT, .bit = 7);
    PUSH(symbols, symbol, "word", table_elementary(program, DATA_WORD), .offset = BITS);
}

static void set_up(void)
{
    program = program_create();
    *program = (struct program){SHARED_END, SHARED_END, .frame = {FRAME, 8}};
    builder = (struct builder){.program = program};
    add_symbols();
    for (uint32_t i = 0; i < RESOURCES; i++) {
        PUSH(resources, resource, "res", PROGRAM_NONE, PROGRAM_NONE);
        PUSH(tasks, task, "cyc", i, TASK_CYCLIC, true, .interval_ns = 10 * NS_PER_MS);
    }
    builder_begin_function(&builder, "f", 0);
}

static void tear_down(void)
{
    for (uint32_t i = 0; i < RESOURCES; i++) {
        scheduler_destroy(schedulers[i]);
        schedulers[i] = NULL;
    }
    exchange_destroy(exchange);
    exchange = NULL;
    program_destroy(program);
}

static struct operand block(uint32_t address, uint32_t size)
{
    return operand_block(SPACE_MEMORY, address, size);
}

static struct operand dint(uint32_t address)
{
    return operand_field(block(address, 4), 0, SCALAR_I32);
}

static void add(struct operand target, int32_t amount)
{
    builder_emit(&builder, OP_ADD, SCALAR_I32, target, target,
                 builder_constant(&builder, SCALAR_I32, (uint32_t)amount));
}

static void touch(uint32_t address, uint32_t size)
{
    builder_emit(&builder, OP_ZERO, SCALAR_NONE, block(address, size));
}

static void point_at(struct operand target)
{
    builder_emit(&builder, OP_ADDRESS, SCALAR_U32, dint(POINTER + 4), target);
}

/* Ends the function being written, and begins the next. */
static uint32_t end_function(void)
{
    const uint32_t function = builder_end_function(&builder);
    builder_begin_function(&builder, "f", 0);
    return function;
}

static struct instance *end_body(uint32_t resource)
{
    PUSH(instances, instance, "inst", resource, end_function(), PROGRAM_NONE,
         .own = {SHARED_END, 0});
    return &program->instances.items[program->instances.count - 1];
}

static void end_initialiser(void)
{
    const uint32_t function = end_function();
    for (uint32_t i = 0; i < RESOURCES; i++)
        program->resources.items[i].init = function;
}

static void derive(void)
{
    ck_assert(builder_finish(&builder, &error));
    ck_assert_msg(program_verify(program, &error), "%s", error.message);
    ck_assert(sharing_derive(program, &error));
}

/* Lists each resource's exchanged ranges as "OFFSET+SIZE ", with "|" after each resource. */
static const char *exchanged(void)
{
    static char text[200];
    FILE *out = fmemopen(text, sizeof text, "w");
    for (uint32_t i = 0; i < RESOURCES; i++) {
        const struct range_set *set = &program->exchanged[i];
        for (uint32_t at = 0; at < set->ranges.count; at++)
            fprintf(out, "%u+%u ", set->ranges.items[at].offset, set->ranges.items[at].size);
        fputc('|', out);
    }
    fclose(out);
    return text;
}

static uint32_t home_of(const char *name)
{
    for (uint32_t i = 0; i < program->symbols.count; i++)
        if (strcmp(program->symbols.items[i].name, name) == 0)
            return program->symbols.items[i].resource;
    return PROGRAM_NONE;
}

static void start(void)
{
    for (uint32_t i = RESOURCES; i-- > 0;)
        ck_assert_int_eq(scheduler_initialise(schedulers[i]), SCHEDULER_READY);
    for (uint32_t i = 0; i < RESOURCES; i++)
        scheduler_begin(schedulers[i], manual.now);
}

static void create_schedulers(void)
{
    derive();
    manual_clock_init(&manual, 0);
    lock = (struct counting_lock){{acquire, release}, .clock = &manual};
    exchange = exchange_create(program, &locks, &error);
    const struct scheduler_options options = {&manual.clock, &manual.clock, NS_PER_MS,
                                              .exchange = exchange};
    for (uint32_t i = 0; i < RESOURCES; i++)
        schedulers[i] = scheduler_create(program, i, &options, &error);
    start();
}

static void run_rounds(int count)
{
    for (; count > 0; count--, manual.now += 10 * NS_PER_MS)
        for (uint32_t i = 0; i < RESOURCES; i++)
            scheduler_run_round(schedulers[i]);
}

static int32_t read_dint(uint32_t resource, uint32_t address)
{
    int32_t value = 0;
    exchange_enter(exchange, resource, scheduler_memory(schedulers[resource]));
    memcpy(&value, scheduler_memory(schedulers[resource]) + address, sizeof value);
    exchange_leave(exchange, resource, NULL);
    return value;
}

START_TEST(whole_variables_are_shared_through_calls)
{
    touch(TABLE + 12, 4);
    const uint32_t callee = end_function();
    touch(TABLE, 1);
    touch(BITS, 1);
    touch(UNNAMED, 6);
    end_body(0);
    builder_emit(&builder, OP_CALL, SCALAR_NONE, operand_number(callee));
    touch(COUNT, 4);
    end_body(1);
    touch(BITS + 1, 1);
    touch(UNNAMED + 4, 4);
    end_body(2);
    touch(COUNT, SHARED_END - COUNT);
    end_initialiser();
    derive();
    ck_assert_str_eq(exchanged(), "24+16 80+2 92+2 |24+16 |80+2 92+2 |");
    ck_assert_uint_eq(home_of("count"), 1);
    ck_assert_uint_eq(home_of("table"), 0);
    ck_assert_uint_eq(home_of("divisor"), 0);
}
END_TEST

START_TEST(constants_frames_and_globals_of_one_resource_are_not_exchanged)
{
    for (uint32_t i = 0; i < RESOURCES; i++) {
        touch(LIMIT, 4);
        touch(PRIVATE, 4);
        touch(FRAME, 8);
        end_body(i);
    }
    derive();
    ck_assert_str_eq(exchanged(), "|||");
    ck_assert_uint_eq(home_of("private"), 2);
}
END_TEST

START_TEST(single_round_start_and_a_global_instance_count_as_uses)
{
    touch(BITS, 1);
    touch(COUNT, 4);
    touch(TABLE, 4);
    end_body(0);
    touch(COUNT, 4);
    program->resources.items[1].round_start = end_function();
    builder_begin_function(&builder, "block", 4);
    end_body(1)->self = TABLE + 4;
    program->tasks.items[2].single = (struct memory_range){BITS, 1};
    derive();
    ck_assert_str_eq(exchanged(), "8+4 24+16 80+2 |8+4 24+16 |80+2 |");
    ck_assert_uint_eq(home_of("low"), 2);
}
END_TEST

START_TEST(a_single_in_another_resources_instance_is_exchanged)
{
    program->memory_size += 8;
    end_body(0)->own.size = 8;
    program->tasks.items[0].single = (struct memory_range){SHARED_END, 1};
    program->tasks.items[2].single = (struct memory_range){SHARED_END + 3, 1};
    derive();
    ck_assert_str_eq(exchanged(), "107+1 ||107+1 |");
}
END_TEST

START_TEST(a_shared_pointer_shares_what_it_may_point_at)
{
    builder_begin_function(&builder, "block", 4);
    point_at(operand_block(SPACE_SELF, 0, 4));
    const uint32_t points_at_itself = end_function();
    builder_emit(&builder, OP_CALL_ON, SCALAR_NONE, operand_number(points_at_itself),
                 block(COUNT, 4));
    point_at(builder_index(&builder, block(TABLE, 16), dint(DIVISOR), 0, 4));
    builder_index(&builder, block(BITS, 2), dint(DIVISOR), 0, 1);
    end_body(0);
    touch(_i == 0 ? POINTER : UNNAMED, 4);
    end_body(2);
    derive();
    ck_assert_str_eq(exchanged(), _i == 0 ? "8+4 24+16 64+8 ||8+4 24+16 64+8 |" : "|||");
}
END_TEST

START_TEST(a_pointer_that_was_only_initialised_leads_to_its_target)
{
    point_at(block(COUNT, 4));
    end_initialiser();
    add(dint(COUNT), 1);
    end_body(0);
    add(operand_field(builder_deref(&builder, dint(POINTER + 4), 4, TRAP_POINTER), 0, SCALAR_I32),
        100);
    end_body(1);
    create_schedulers();
    ck_assert_str_eq(exchanged(), "8+4 |8+4 ||");
    run_rounds(3);
    ck_assert_int_eq(read_dint(0, COUNT), 303);
}
END_TEST

START_TEST(every_start_initialises_shared_globals_once)
{
    add(dint(COUNT), 1000);
    end_initialiser();
    add(dint(COUNT), 1);
    end_body(0);
    add(dint(COUNT), 500);
    const uint32_t init = end_function();
    add(dint(COUNT), 1);
    end_body(1)->init = init;
    create_schedulers();
    for (int i = 0; i < 2; i++) {
        ck_assert_int_eq(read_dint(0, COUNT), 1500);
        run_rounds(7);
        ck_assert_int_eq(read_dint(0, COUNT), 1514);
        start();
    }
}
END_TEST

START_TEST(a_trapped_round_writes_nothing_back)
{
    add(dint(COUNT), 1);
    end_body(0);
    add(dint(COUNT), 100);
    builder_emit(&builder, OP_DIV, SCALAR_I32, dint(TABLE), dint(COUNT), dint(DIVISOR));
    end_body(1);
    create_schedulers();
    run_rounds(1);
    ck_assert_int_eq(scheduler_state(schedulers[1]), SCHEDULER_FAULTED);
    ck_assert(!lock.held);
    ck_assert_int_eq(read_dint(1, COUNT), 1);
}
END_TEST

START_TEST(an_edge_from_another_resource_is_seen_in_the_next_round)
{
    add(dint(DIVISOR), 1);
    end_body(0);
    add(dint(COUNT), 1);
    end_body(1);
    program->tasks.items[1] =
        (struct task){"edge", 1, TASK_EVENT, true, .single = {DIVISOR, 1}, .single_mask = 1};
    create_schedulers();
    for (int32_t edges = 1; edges <= 3; edges++) {
        run_rounds(1);
        ck_assert_int_eq(read_dint(1, COUNT), edges);
        run_rounds(1);
    }
}
END_TEST

START_TEST(only_sharers_take_the_lock_and_waiting_is_lateness)
{
    for (uint32_t i = 0; i < RESOURCES; i++) {
        add(dint(i < 2 ? COUNT : DIVISOR), 1);
        end_body(i);
    }
    create_schedulers();
    lock.taken = 0;
    lock.wait_ns = 7 * NS_PER_MS;
    ck_assert_int_eq(scheduler_start(schedulers[2]), SCHEDULER_RUNNING);
    ck_assert(scheduler_run_round(schedulers[2]));
    ck_assert_int_eq(lock.taken, 0);

    ck_assert(scheduler_run_round(schedulers[0]));
    ck_assert_int_eq(lock.taken, 1);
    ck_assert_int_eq(scheduler_state(schedulers[0]), SCHEDULER_RUNNING);
    const struct task_summary summary = task_stats_summarise(scheduler_stats(schedulers[0], 0));
    ck_assert_uint_eq(summary.lateness_max_ns, 7 * NS_PER_MS);
    ck_assert_uint_eq(summary.exec_max_ns, 0);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, whole_variables_are_shared_through_calls);
    tcase_add_test(tests, constants_frames_and_globals_of_one_resource_are_not_exchanged);
    tcase_add_test(tests, single_round_start_and_a_global_instance_count_as_uses);
    tcase_add_test(tests, a_single_in_another_resources_instance_is_exchanged);
    tcase_add_loop_test(tests, a_shared_pointer_shares_what_it_may_point_at, 0, 2);
    tcase_add_test(tests, a_pointer_that_was_only_initialised_leads_to_its_target);
    tcase_add_test(tests, every_start_initialises_shared_globals_once);
    tcase_add_test(tests, a_trapped_round_writes_nothing_back);
    tcase_add_test(tests, an_edge_from_another_resource_is_seen_in_the_next_round);
    tcase_add_test(tests, only_sharers_take_the_lock_and_waiting_is_lateness);
}
