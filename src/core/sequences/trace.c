#include <stdlib.h>
#include <string.h>

#include "core/sequences/trace_private.h"

static bool add_sequence(struct trace *trace, uint32_t type, uint32_t parent)
{
    const struct traced_sequence trace_id = {.type = type,
                                             .parent = parent,
                                             .first_child = PROGRAM_NONE,
                                             .last_child = PROGRAM_NONE,
                                             .next_sibling = PROGRAM_NONE,
                                             .ordinal = 1};
    trace->out_of_memory = trace->out_of_memory || !vector_push(&trace->sequences, trace_id);
    return !trace->out_of_memory;
}

struct trace *trace_create(const struct program *program, struct error *error)
{
    struct trace *trace = calloc(1, sizeof *trace);
    if (trace) {
        trace->program = program;
        trace->channels = calloc((size_t)program->channels.count + 1, sizeof *trace->channels);
        for (uint32_t i = 0; i < program->starts.count; i++)
            add_sequence(trace, program->starts.items[i].type, PROGRAM_NONE);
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
    free(trace->sequences.items);
    arena_free(&trace->arena);
    free(trace);
}

static bool is_recording(const struct trace *trace)
{
    return trace && !trace->out_of_memory;
}

uint32_t trace_spawn(struct trace *trace, uint32_t parent, uint32_t type)
{
    if (!is_recording(trace) || parent == TRACE_TASK || !add_sequence(trace, type, parent))
        return TRACE_TASK;
    struct traced_sequence *sequences = trace->sequences.items;
    const uint32_t child = trace->sequences.count - 1;
    const uint32_t previous = sequences[parent].last_child;
    if (previous == PROGRAM_NONE) {
        sequences[parent].first_child = child;
    } else {
        sequences[previous].next_sibling = child;
        sequences[child].ordinal = sequences[previous].ordinal + 1;
    }
    sequences[parent].last_child = child;
    return child;
}

void trace_end(struct trace *trace, uint32_t trace_id, enum trap trap)
{
    if (!is_recording(trace) || trace_id == TRACE_TASK)
        return;
    trace->sequences.items[trace_id].has_ended = true;
    trace->sequences.items[trace_id].trap = trap;
}

void trace_send(struct trace *trace, uint32_t channel, uint32_t trace_id, const uint8_t *message)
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
    const uint32_t position = trace_id == TRACE_TASK ? traced->received : traced->messages.count;
    struct traced_message *at = &traced->messages.items[position];
    memmove(at + 1, at, (traced->messages.count++ - position) * sizeof *at);
    *at = (struct traced_message){.sender = trace_id, .bytes = memcpy(copy, message, size)};
}

void trace_receive(struct trace *trace, uint32_t channel, uint32_t trace_id)
{
    if (is_recording(trace))
        trace->channels[channel].messages.items[trace->channels[channel].received++].receiver =
            trace_id;
}

void trace_close(struct trace *trace, uint32_t channel, uint32_t trace_id)
{
    if (!is_recording(trace))
        return;
    trace->channels[channel].is_closed = true;
    trace->channels[channel].closer = trace_id;
}
