#include <stdlib.h>
#include <string.h>

#include "core/sequences/trace_record.h"

static bool add_life(struct trace *trace, uint32_t type, uint32_t parent)
{
    const struct life life = {.type = type,
                              .parent = parent,
                              .first_child = PROGRAM_NONE,
                              .last_child = PROGRAM_NONE,
                              .next_sibling = PROGRAM_NONE,
                              .ordinal = 1};
    trace->out_of_memory = trace->out_of_memory || !vector_push(&trace->lives, life);
    return !trace->out_of_memory;
}

struct trace *trace_create(const struct program *program, struct error *error)
{
    struct trace *trace = calloc(1, sizeof *trace);
    if (trace) {
        trace->program = program;
        trace->channels = calloc((size_t)program->channels.count + 1, sizeof *trace->channels);
        for (uint32_t i = 0; i < program->starts.count; i++)
            add_life(trace, program->starts.items[i].type, PROGRAM_NONE);
    }
    if (trace && trace->channels && !trace->out_of_memory)
        return trace;
    trace_destroy(trace);
    (void)error_out_of_memory(error);
    return NULL;
}

void trace_destroy(struct trace *trace)
{
    if (!trace)
        return;
    for (uint32_t i = 0; trace->channels && i < trace->program->channels.count; i++)
        free(trace->channels[i].messages.items);
    free(trace->channels);
    free(trace->lives.items);
    arena_free(&trace->arena);
    free(trace);
}

static bool is_recording(const struct trace *trace)
{
    return trace && !trace->out_of_memory;
}

uint32_t trace_spawn(struct trace *trace, uint32_t parent, uint32_t type)
{
    if (!is_recording(trace) || parent == TRACE_TASK || !add_life(trace, type, parent))
        return TRACE_TASK;
    struct life *lives = trace->lives.items;
    const uint32_t child = trace->lives.count - 1;
    const uint32_t elder = lives[parent].last_child;
    if (elder == PROGRAM_NONE) {
        lives[parent].first_child = child;
    } else {
        lives[elder].next_sibling = child;
        lives[child].ordinal = lives[elder].ordinal + 1;
    }
    lives[parent].last_child = child;
    return child;
}

void trace_end(struct trace *trace, uint32_t life, enum trap trap)
{
    if (!is_recording(trace) || life == TRACE_TASK)
        return;
    trace->lives.items[life].has_ended = true;
    trace->lives.items[life].trap = trap;
}

void trace_send(struct trace *trace, uint32_t channel, uint32_t life, const uint8_t *message)
{
    if (!is_recording(trace))
        return;
    const struct program *program = trace->program;
    const uint32_t size = program->types.items[program->channels.items[channel].message].size;
    struct traced_channel *traced = &trace->channels[channel];
    uint8_t *copy = arena_allocate(&trace->arena, size, 1);
    if (!copy || !vector_reserve(&traced->messages, 1)) {
        trace->out_of_memory = true;
        return;
    }
    const uint32_t position = life == TRACE_TASK ? traced->received : traced->messages.count;
    struct traced_message *at = &traced->messages.items[position];
    memmove(at + 1, at, (traced->messages.count++ - position) * sizeof *at);
    *at = (struct traced_message){.sender = life, .bytes = memcpy(copy, message, size)};
}

void trace_receive(struct trace *trace, uint32_t channel, uint32_t life)
{
    if (is_recording(trace))
        trace->channels[channel].messages.items[trace->channels[channel].received++].receiver =
            life;
}

void trace_close(struct trace *trace, uint32_t channel, uint32_t life)
{
    if (!is_recording(trace))
        return;
    trace->channels[channel].is_closed = true;
    trace->channels[channel].closer = life;
}
