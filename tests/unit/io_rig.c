#include "io_rig.h"

#include <check.h>
#include <stdlib.h>
#include <string.h>

#include "base/bytes.h"
#include "core/io/force.h"
#include "core/runtime/change.h"
#include "model/symbols/value.h"
#include "recorder_rig.h"
#include "st_program.h"

struct io_rig io_rig;

static void *create_probe(struct plcvm_host *host, const struct plcvm_config *config)
{
    static const char *const uses[] = {"-", "feed", "observe", "--", "write", "---", "both", NULL};
    io_rig.host = host;
    host->follow_task(host, IO_RIG_PERIOD_NS, IO_RIG_REFRESH_NS);
    const struct plcvm_config *item = NULL;
    for (size_t i = 0; (item = host->get_item(host, config, "ranges", i)); i++) {
        const char *name = "";
        size_t access = PLCVM_OBSERVE;
        int64_t count = 1;
        struct plcvm_address address;
        host->get_choice(host, item, "use", uses, &access);
        host->get_integer(host, item, "count", 1, 1 << 20, &count);
        host->get_text(host, item, "name", &name);
        io_rig.ranges[io_rig.range_count++] =
            host->get_address(host, item, "at", &address)
                ? host->map_image(host, item, address, (uint32_t)count, (unsigned)access)
            : host->get_text(host, item, "dated", &name)    ? host->map_dated(host, item, name)
            : host->get_text(host, item, "incoming", &name) ? host->map_incoming(host, item, name)
            : host->get_text(host, item, "values", &name)
                ? host->map_values(host, item, name, (unsigned)access)
                : host->map_variable(host, item, name, (unsigned)access);
    }
    return &io_rig;
}

static bool serve_probe(void *instance)
{
    return instance != NULL;
}

static void destroy_probe(void *instance)
{
    ck_assert_ptr_eq(instance, &io_rig);
}

static const struct plcvm_driver probe = {.revision = PLCVM_DRIVER_REVISION,
                                          .name = "probe",
                                          .create = create_probe,
                                          .service = serve_probe,
                                          .destroy = destroy_probe};

static struct program *compile(const char *source)
{
    struct program *program = st_compile(source, &io_rig.compiling);
    return io_rig.is_preemptive ? recorder_rig_split(program, io_rig.program) : program;
}

static struct application *load(const struct program *program)
{
    struct scheduler_options options = io_rig.options;
    options.clock = options.telemetry = &io_rig.time.clock;
    struct application *application = application_create(program, &options, &io_rig.error);
    ck_assert_ptr_nonnull(application);
    ck_assert(application_isolate(application, io_rig.isolated, &io_rig.error));
    if (io_host_attach(io_rig.io_host, application, &io_rig.error))
        return application;
    application_destroy(application);
    return NULL;
}

struct scheduler *io_rig_scheduler(uint32_t index)
{
    return io_rig.application->schedulers[index];
}

void io_rig_start(void)
{
    ck_assert(application_start(io_rig.application, START_WARM));
    for (uint32_t i = 0; i < io_rig.program->resources.count; i++)
        scheduler_begin(io_rig_scheduler(i), io_rig.time.now);
}

bool io_rig_try_open(const char *source, const char *yaml)
{
    static const struct plcvm_driver *const built_in[] = {&probe, NULL};
    manual_clock_init(&io_rig.time, 5 * NS_PER_DAY);
    io_rig.program = compile(source);
    struct arena arena = {0};
    const struct tree_node *root =
        tree_parse("t.yaml", (const uint8_t *)yaml, strlen(yaml), &arena, &io_rig.error);
    const struct io_host_options options = {.instance_name = "t",
                                            .entries = tree_find(root, "io"),
                                            .bindings = tree_find(root, "bindings"),
                                            .safe_outputs = tree_find(root, "safe_outputs"),
                                            .safe_timeout_ns = NS_PER_SECOND,
                                            .clock = &io_rig.time.clock,
                                            .built_in = built_in};
    io_rig.io_host = root ? io_host_create(&options, io_rig.program, &io_rig.error) : NULL;
    arena_free(&arena);
    io_rig.application = io_rig.io_host ? load(io_rig.program) : NULL;
    return io_rig.application != NULL;
}

void io_rig_open(const char *source, const char *yaml)
{
    ck_assert_msg(io_rig_try_open(source, yaml), "%s", io_rig.error.message);
    if (io_rig.host)
        driver_instance_succeed(driver_instance_of(io_rig.host));
    io_rig_start();
}

void io_rig_close(void)
{
    application_destroy(io_rig.application);
    io_host_destroy(io_rig.io_host);
    program_destroy(io_rig.program);
    io_rig = (struct io_rig){0};
}

void io_rig_scan_resource(uint32_t index)
{
    io_rig.time.now += 10 * NS_PER_MS;
    scheduler_run_round(io_rig_scheduler(index));
    if (scheduler_state(io_rig_scheduler(index)) != SCHEDULER_RUNNING)
        scheduler_stop(io_rig_scheduler(index));
    scheduler_poll_io(io_rig_scheduler(index));
}

void io_rig_scan(void)
{
    io_rig_scan_resource(0);
}

bool io_rig_change(const char *source)
{
    struct program *program = compile(source);
    struct application *application = load(program);
    if (!application) {
        program_destroy(program);
        return false;
    }
    struct change *change = change_create(io_rig.application, application, false, &io_rig.error);
    int64_t wakes[PROGRAM_MAX_RESOURCES];
    for (size_t i = 0; i < PROGRAM_MAX_RESOURCES; i++)
        wakes[i] = io_rig.time.now;
    ck_assert(change && change_apply(change, wakes));
    change_follow(change);
    change_destroy(change);
    program_destroy(io_rig.program);
    io_rig.program = program;
    io_rig.application = application;
    return true;
}

void io_rig_assert_variable(const char *name, const char *expected)
{
    struct variable variable;
    ck_assert_msg(symbols_find(io_rig.program, name, &variable, NULL, &io_rig.error), "%s", name);
    const uint8_t *memory = scheduler_memory(io_rig_scheduler(variable.resource));
    char *text = value_format(io_rig.program, &variable, memory + variable.offset, VALUE_LITERAL);
    ck_assert_msg(strcmp(text, expected) == 0, "%s is %s, not %s", name, text, expected);
    free(text);
}

void io_rig_feed(size_t range, uint64_t value)
{
    bytes_store(io_rig.ranges[range]->data, io_rig.ranges[range]->size, value);
    io_rig.host->publish(io_rig.host);
}

uint64_t io_rig_observe(size_t range)
{
    io_rig.host->fetch(io_rig.host);
    const size_t size = io_rig.ranges[range]->size;
    return bytes_load(io_rig.ranges[range]->data, size < 8 ? size : 8);
}

bool io_rig_write(size_t range, uint32_t first, uint32_t count, uint64_t value)
{
    return io_rig.host->write(io_rig.host, io_rig.ranges[range], first, count,
                              (const uint8_t *)&value);
}

void io_rig_force(const char *name, const char *value)
{
    ck_assert_msg(force_set(io_rig.io_host, name, value, 7, &io_rig.error), "%s",
                  io_rig.error.message);
}

void io_rig_unforce(const char *name)
{
    uint32_t index = 0;
    ck_assert(force_find(io_rig.io_host, name, &index, &io_rig.error));
    ck_assert(force_release(io_rig.io_host, index, &io_rig.error));
}
