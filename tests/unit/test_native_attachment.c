/* Changing engines between rounds. The stand-in for native code adds 100 where the program adds 1.
 */
#include "core/runtime/native_attachment.h"
#include "engines/interpreter/native_interface.h"
#include "sample.h"
#include "suite.h"

static int add_hundred(struct native_call *call, uint8_t *memory, uint32_t self)
{
    (void)call;
    (void)self;
    memory[PROGRAM_NULL_BYTES] += 100;
    return 0;
}

static struct program *counting_program(void)
{
    const struct operand counter = {SPACE_MEMORY, SCALAR_U8, 0, PROGRAM_NULL_BYTES, 1};
    struct builder builder = {.program = sample_create(16, 16)};
    builder_begin_function(&builder, "body", 0);
    builder_emit(&builder, OP_ADD, SCALAR_I32, counter, counter,
                 builder_constant(&builder, SCALAR_I32, 1));
    builder_end_function(&builder);
    sample_instance(builder.program, (struct instance){.init = PROGRAM_NONE, .own = {16, 0}});
    return sample_finish(&builder);
}

static int count_after_round(struct application *application)
{
    native_attachment_apply(application, 0);
    ck_assert(scheduler_run_round(application->schedulers[0]));
    return application->memories[0][PROGRAM_NULL_BYTES];
}

START_TEST(a_hold_goes_back_to_the_interpreter_until_it_is_lifted)
{
    struct error error;
    struct manual_clock time;
    manual_clock_init(&time, 0);
    struct program *program = counting_program();
    const struct scheduler_options options = {.clock = &time.clock, .telemetry = &time.clock};
    struct application *application = application_create(program, &options, &error);
    ck_assert_ptr_nonnull(application);
    scheduler_start(application->schedulers[0]);
    const struct native_code code = {(native_entry *[]){add_hundred}};
    struct native_attachment native = {0};
    application->attachments[ATTACHMENT_NATIVE] = &native.base;

    ck_assert_int_eq(count_after_round(application), 1);
    atomic_store(&native.offered, &code);
    ck_assert_int_eq(count_after_round(application), 101);
    native_attachment_force_interpreter(application, true);
    ck_assert_int_eq(count_after_round(application), 102);
    ck_assert_uint_eq(native_attachment_users(application), 0);

    struct native_attachment successor = {.offered = &code};
    native_attachment_take_over(&successor.base, &native.base);
    application->attachments[ATTACHMENT_NATIVE] = &successor.base;
    ck_assert_int_eq(count_after_round(application), 103);
    native_attachment_force_interpreter(application, false);
    ck_assert_int_eq(count_after_round(application), 203);
    ck_assert_uint_eq(native_attachment_users(application), 1);

    application->attachments[ATTACHMENT_NATIVE] = NULL;
    application_destroy(application);
    program_destroy(program);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_hold_goes_back_to_the_interpreter_until_it_is_lifted);
}
