#include "platform/json/text.h"

#include <setjmp.h>
#include <stdlib.h>
#include <string.h>

#include "base/arena.h"
#include "base/vector.h"

/* jansson's lexer does not check all of its allocations, so it must never see one fail. It
 * therefore parses into an arena, and a failure jumps straight out of the parser, which has no
 * state outside that arena. The result is then copied to the heap by json_deep_copy, which does
 * check. */
struct parse {
    struct arena arena;
    jmp_buf out_of_memory;
};

struct output {
    VECTOR(char) text;
    bool lacks_memory;
};

/* This is set only while the thread is inside jansson's parser. */
static _Thread_local struct parse *current_parse;

static void *allocate(size_t size)
{
    if (!current_parse)
        return malloc(size);
    void *block = arena_allocate(&current_parse->arena, size, 1);
    if (!block)
        longjmp(current_parse->out_of_memory, 1);
    return block;
}

static void release(void *block)
{
    if (!current_parse)
        free(block);
}

/* The allocator is global, so it is installed before a second thread can exist. */
__attribute__((constructor)) static void install_allocator(void)
{
    json_set_alloc_funcs(allocate, release);
}

/* Returns false when memory has run out. Otherwise `*value` is in the arena, or is NULL for invalid
 * text. */
static bool parse_into_arena(struct parse *parse, const char *text, size_t size, json_t **value,
                             json_error_t *problem)
{
    if (setjmp(parse->out_of_memory) != 0) {
        current_parse = NULL;
        return false;
    }
    current_parse = parse;
    *value = json_loadb(text ? text : "", size, JSON_REJECT_DUPLICATES, problem);
    current_parse = NULL;
    return true;
}

json_t *json_text_parse(const char *text, size_t size, json_error_t *problem)
{
    struct parse parse = {0};
    json_t *parsed = NULL;
    const bool has_ended = parse_into_arena(&parse, text, size, &parsed, problem);
    const bool is_invalid = has_ended && !parsed;
    json_t *value = parsed ? json_deep_copy(parsed) : NULL;
    arena_free(&parse.arena);
    if (value || is_invalid)
        return value;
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
    struct output *output = context;
    output->lacks_memory |= !vector_reserve(&output->text, length + 1);
    if (output->lacks_memory)
        return -1;
    memcpy(output->text.items + output->text.count, piece, length);
    output->text.count += (uint32_t)length;
    output->text.items[output->text.count] = '\0';
    return 0;
}

char *json_text_format(const json_t *value, size_t flags)
{
    struct output output = {0};
    if (json_dump_callback(value, append, &output, flags) == 0 && !output.lacks_memory)
        return output.text.items;
    free(output.text.items);
    return NULL;
}
