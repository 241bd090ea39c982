#include "platform/json/text.h"

#include <stdlib.h>
#include <string.h>

#include "base/vector.h"

enum {
    LEXER_FIRST_BYTES = 16 /* its buffer starts with this size, and doubles */
};

/* The lexer must not see a failure. So the first one is made good with a block that was set aside,
 * and the text then ends, before the lexer can need another. */
struct reading {
    const char *text;
    size_t left;
    void *spare;
    size_t spare_size;
    bool lacks_memory;
};

struct writing {
    VECTOR(char) text;
    bool lacks_memory;
};

static _Thread_local struct reading *current_reading;

static void *allocate(size_t size)
{
    void *block = malloc(size);
    struct reading *reading = current_reading;
    if (block || !reading)
        return block;
    reading->lacks_memory = true;
    if (size <= reading->spare_size) {
        block = reading->spare;
        reading->spare = NULL;
    }
    return block;
}

/* Before there is a second thread. */
__attribute__((constructor)) static void install_allocator(void)
{
    json_set_alloc_funcs(allocate, free);
}

static size_t read_byte(void *buffer, size_t room, void *context)
{
    (void)room;
    struct reading *reading = context;
    if (reading->left == 0 || reading->lacks_memory)
        return 0;
    *(char *)buffer = *reading->text++;
    reading->left--;
    return 1;
}

json_t *json_text_parse(const char *text, size_t size, json_error_t *problem)
{
    struct reading reading = {
        .text = text, .left = size, .spare_size = 2 * (size + LEXER_FIRST_BYTES)};
    reading.spare = malloc(reading.spare_size);
    reading.lacks_memory = !reading.spare;
    json_t *value = NULL;
    if (reading.spare) {
        current_reading = &reading;
        value = json_load_callback(read_byte, &reading, JSON_REJECT_DUPLICATES, problem);
        current_reading = NULL;
    }
    free(reading.spare);
    if (!reading.lacks_memory)
        return value;
    json_decref(value);
    /* json_error_code reads the last byte of the text, and jansson has no call that sets it. */
    *problem = (json_error_t){.text = "out of memory"};
    problem->text[JSON_ERROR_TEXT_LENGTH - 1] = json_error_out_of_memory;
    return NULL;
}

bool json_text_lacked_memory(const json_error_t *problem)
{
    return json_error_code(problem) == json_error_out_of_memory;
}

static int append(const char *piece, size_t length, void *context)
{
    struct writing *writing = context;
    writing->lacks_memory |= !vector_reserve(&writing->text, length + 1);
    if (writing->lacks_memory)
        return -1;
    memcpy(writing->text.items + writing->text.count, piece, length);
    writing->text.count += (uint32_t)length;
    writing->text.items[writing->text.count] = '\0';
    return 0;
}

char *json_text_format(const json_t *value, size_t flags)
{
    struct writing writing = {0};
    if (json_dump_callback(value, append, &writing, flags) == 0 && !writing.lacks_memory)
        return writing.text.items;
    free(writing.text.items);
    return NULL;
}
