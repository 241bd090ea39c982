#include "iplc_writer.h"

#include <stdlib.h>

#include "model/ironplc/iplc.h"
#include "model/verify/verify.h"
#include "suite.h"

enum {
    HEADER_SIZE = 256,
    AT_SECTIONS = 152, /* type, task, constant and code: an offset and a size for each */
};

void buffer_append(struct byte_buffer *buffer, struct iplc_bytes bytes, uint32_t times)
{
    if (!vector_reserve(&buffer->bytes, (uint64_t)bytes.size * times))
        abort();
    for (; times > 0 && bytes.size > 0; times--) {
        memcpy(buffer->bytes.items + buffer->bytes.count, bytes.bytes, bytes.size);
        buffer->bytes.count += bytes.size;
    }
}

static void put(struct byte_buffer *file, uint32_t size, uint64_t value)
{
    buffer_append(file, (struct iplc_bytes){(const uint8_t *)&value, size}, 1);
}

static void write_types(struct byte_buffer *file, const struct iplc_container *container)
{
    put(file, 2, 0);
    put(file, 2, container->arrays.count);
    for (uint32_t i = 0; i < container->arrays.count; i++) {
        put(file, 2, container->arrays.items[i].element_type);
        put(file, 4, container->arrays.items[i].count);
        put(file, 2, container->arrays.items[i].string_length);
    }
    put(file, 2, container->blocks.count);
    for (uint32_t i = 0; i < container->blocks.count; i++) {
        put(file, 2, container->blocks.items[i].type_id);
        put(file, 2, container->blocks.items[i].function);
        put(file, 2, container->blocks.items[i].first_variable);
        put(file, 2, container->blocks.items[i].field_count);
    }
}

static void write_tasks(struct byte_buffer *file, const struct iplc_container *container)
{
    put(file, 2, container->tasks.count);
    put(file, 2, container->instances.count);
    put(file, 2, container->shared_count);
    for (uint32_t i = 0; i < container->tasks.count; i++) {
        const struct iplc_task *task = &container->tasks.items[i];
        put(file, 2, task->id);
        put(file, 2, task->priority);
        put(file, 1, task->type);
        put(file, 1, task->enabled);
        put(file, 8, task->interval_us);
        put(file, 2, task->single);
        put(file, 8, task->watchdog_us);
        put(file, 8, 0);
    }
    for (uint32_t i = 0; i < container->instances.count; i++) {
        const struct iplc_instance *instance = &container->instances.items[i];
        put(file, 2, instance->id);
        put(file, 2, instance->task_id);
        put(file, 2, instance->body);
        put(file, 2, instance->scope.first);
        put(file, 6, instance->scope.end - instance->scope.first);
        put(file, 2, instance->init);
    }
}

static void write_constants(struct byte_buffer *file, const struct iplc_container *container)
{
    put(file, 2, container->constants.count);
    for (uint32_t i = 0; i < container->constants.count; i++) {
        put(file, 2, container->constants.items[i].type);
        put(file, 2, container->constants.items[i].value.size);
        buffer_append(file, container->constants.items[i].value, 1);
    }
}

/* A function with a `file_offset` claims the code from that many bytes earlier as its own. */
static void write_code(struct byte_buffer *file, const struct iplc_container *container)
{
    for (uint32_t i = 0, offset = 0; i < container->functions.count; i++) {
        const struct iplc_function *function = &container->functions.items[i];
        put(file, 2, i);
        put(file, 4, offset - function->file_offset);
        put(file, 6, function->code.size + function->file_offset);
        put(file, 2, function->local_count);
        put(file, 2, function->parameter_count);
        offset += function->code.size;
    }
    for (uint32_t i = 0; i < container->functions.count; i++)
        buffer_append(file, container->functions.items[i].code, 1);
}

struct byte_buffer iplc_write(const struct iplc_container *container)
{
    static void (*const writers[])(struct byte_buffer *, const struct iplc_container *) = {
        write_types, write_tasks, write_constants, write_code};
    uint8_t header[HEADER_SIZE] = {'C', 'L', 'P', 'I', 3, 0, 0, container->has_uptime ? 5 : 4};
    bytes_store(header + 194, 2, 1); /* the depth of calls */
    bytes_store(header + 196, 2, container->variables.count);
    bytes_store(header + 198, 4, container->data_size);
    bytes_store(header + 204, 4, container->string_buffer_size);
    bytes_store(header + 208, 2, container->functions.count);
    struct byte_buffer file = {0};
    buffer_append(&file, (struct iplc_bytes){header, sizeof header}, 1);
    for (size_t i = 0; i < COUNT_OF(writers); i++) {
        const uint64_t start = file.bytes.count;
        writers[i](&file, container);
        bytes_store(file.bytes.items + AT_SECTIONS + 8 * i, 8,
                    start | (file.bytes.count - start) << 32);
    }
    return file;
}

struct program *iplc_load(const struct byte_buffer *file, struct error *error)
{
    /* A copy of the exact size lets a sanitizer see a read past the end. */
    uint8_t *bytes = malloc(file->bytes.count + (file->bytes.count == 0));
    if (!bytes)
        abort();
    memcpy(bytes, file->bytes.items, file->bytes.count);
    struct program *program = iplc_import(bytes, file->bytes.count, error);
    free(bytes);
    if (program && program_verify(program, error))
        return program;
    program_destroy(program);
    return NULL;
}

void imported_start(struct imported *imported, const struct iplc_container *container)
{
    struct byte_buffer file = iplc_write(container);
    struct error error;
    imported->program = iplc_load(&file, &error);
    free(file.bytes.items);
    ck_assert_msg(imported->program, "%s", error.message);
    manual_clock_init(&imported->clock, 0);
    const struct scheduler_options options = {.clock = &imported->clock.clock,
                                              .telemetry = &imported->clock.clock};
    imported->scheduler = scheduler_create(imported->program, 0, &options, &error);
    ck_assert_msg(imported->scheduler, "%s", error.message);
    ck_assert_int_eq(scheduler_start(imported->scheduler), SCHEDULER_RUNNING);
}

void imported_round_at(struct imported *imported, int64_t now_ms)
{
    imported->clock.now = now_ms * NS_PER_MS;
    scheduler_run_round(imported->scheduler);
}

uint8_t *imported_slot(struct imported *imported, uint32_t variable)
{
    /* Each variable has exactly one symbol that is dumped. */
    const struct symbol *symbol = imported->program->symbols.items;
    for (uint32_t dumped = 0;; symbol++)
        if (!(symbol->flags & VARIABLE_NOT_DUMPED) && dumped++ == variable)
            return scheduler_memory(imported->scheduler) + symbol->offset;
}

int32_t imported_value(struct imported *imported, uint32_t variable)
{
    return (int32_t)bytes_load(imported_slot(imported, variable), 4);
}

void imported_free(struct imported *imported)
{
    scheduler_destroy(imported->scheduler);
    program_destroy(imported->program);
}

void assert_import_refused(const struct iplc_container *container, const char *code,
                           const char *message)
{
    struct byte_buffer file = iplc_write(container);
    struct error error;
    ck_assert_msg(!iplc_load(&file, &error), "it was accepted despite: %s", message);
    free(file.bytes.items);
    assert_contains(error.message, message);
    ck_assert_pstr_eq(error.code, code);
}
