/* Writes a trace by session, with everything in the order of its declaration:
 *
 *   session 1
 *     sequence filler: completed
 *     sequence filler/Dose#1: completed
 *     channel grams
 *       filler/Dose#1 -> logger: 250
 *       closed by filler */
#include <stdlib.h>

#include "core/sequences/trace_private.h"
#include "model/symbols/value.h"

enum {
    MOST_ANCESTORS = 8
};

struct writer {
    const struct trace *trace;
    FILE *out;
    const uint8_t *message;
    const char *separator;
};

static void write_name(const struct writer *writer, uint32_t trace_id, unsigned ancestors)
{
    const struct program *program = writer->trace->program;
    if (trace_id == TRACE_TASK || trace_id < program->starts.count) {
        fputs(trace_id == TRACE_TASK ? "(task)" : program->starts.items[trace_id].name,
              writer->out);
        return;
    }
    const struct traced_sequence *own = &writer->trace->sequences.items[trace_id];
    if (ancestors > 0)
        write_name(writer, own->parent, ancestors - 1);
    fprintf(writer->out, "%s/%s#%u", ancestors > 0 ? "" : "...",
            program->sequences.items[own->type].name, (unsigned)own->ordinal);
}

static void write_family(const struct writer *writer, uint32_t start)
{
    const struct traced_sequence *sequences = writer->trace->sequences.items;
    for (uint32_t at = start; at != PROGRAM_NONE;) {
        fputs("  sequence ", writer->out);
        write_name(writer, at, MOST_ANCESTORS);
        if (sequences[at].trap != TRAP_NONE)
            fprintf(writer->out, ": failed with %s\n", trap_code(sequences[at].trap));
        else
            fputs(sequences[at].has_ended ? ": completed\n" : ": unfinished\n", writer->out);
        if (sequences[at].first_child != PROGRAM_NONE) {
            at = sequences[at].first_child;
            continue;
        }
        while (at != start && sequences[at].next_sibling == PROGRAM_NONE)
            at = sequences[at].parent;
        at = sequences[at].next_sibling;
    }
}

static bool write_value(void *context, const char *name, const struct variable *variable)
{
    struct writer *writer = context;
    char *text = value_format(writer->trace->program, variable, writer->message + variable->offset,
                              VALUE_LITERAL);
    if (!text)
        return false;
    fprintf(writer->out, "%s%s%s%s", writer->separator, name + (name[0] == '.'),
            name[0] ? " := " : "", text);
    writer->separator = ", ";
    free(text);
    return true;
}

static bool write_channel(struct writer *writer, uint32_t index)
{
    const struct program *program = writer->trace->program;
    const struct traced_channel *channel = &writer->trace->channels[index];
    const struct variable whole = {
        .type = &program->types.items[program->channels.items[index].message]};
    fprintf(writer->out, "  channel %s\n", program->channels.items[index].name);
    for (uint32_t i = 0; i < channel->messages.count; i++) {
        const struct traced_message *message = &channel->messages.items[i];
        fputs("    ", writer->out);
        write_name(writer, message->sender, MOST_ANCESTORS);
        fputs(i < channel->received ? " -> " : " -> (queued)", writer->out);
        if (i < channel->received)
            write_name(writer, message->receiver, MOST_ANCESTORS);
        writer->message = message->bytes;
        writer->separator = ": ";
        if (!symbols_walk_inside(program, "", &whole, VARIABLE_NOT_DUMPED, write_value, writer))
            return false;
        fputc('\n', writer->out);
    }
    if (channel->is_closed) {
        fputs("    closed by ", writer->out);
        write_name(writer, channel->closer, MOST_ANCESTORS);
        fputc('\n', writer->out);
    }
    return true;
}

/* A session is a group of configured sequences and the channels that connect them, found by
 * union-find. The sequences are numbered first and then the channels, and a session's root is its
 * lowest number. */
static uint32_t root_of(uint32_t *parents, uint32_t member)
{
    while (parents[member] != member)
        member = parents[member] = parents[parents[member]];
    return member;
}

static void find_sessions(const struct program *program, uint32_t *parents, uint32_t *next,
                          uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        parents[i] = i;
        next[i] = PROGRAM_NONE;
    }
    for (uint32_t i = 0; i < program->channel_uses.count; i++) {
        const struct channel_use *use = &program->channel_uses.items[i];
        for (uint32_t channel = use->first; channel < use->first + use->count; channel++) {
            const uint32_t a = root_of(parents, use->start);
            const uint32_t b = root_of(parents, program->starts.count + channel);
            parents[a > b ? a : b] = a > b ? b : a;
        }
    }
    for (uint32_t i = count; i-- > 0;) {
        const uint32_t root = root_of(parents, i);
        if (root != i) {
            next[i] = next[root];
            next[root] = i;
        }
    }
}

static bool write_session(struct writer *writer, const uint32_t *next, uint32_t root)
{
    const uint32_t starts = writer->trace->program->starts.count;
    for (uint32_t member = root; member != PROGRAM_NONE; member = next[member]) {
        if (member < starts)
            write_family(writer, member);
        else if (!write_channel(writer, member - starts))
            return false;
    }
    return true;
}

bool trace_write(const struct trace *trace, FILE *out, struct error *error)
{
    const uint32_t count = trace->program->starts.count + trace->program->channels.count;
    uint32_t *parents = calloc((size_t)count + 1, sizeof *parents);
    uint32_t *next = calloc((size_t)count + 1, sizeof *next);
    struct writer writer = {.trace = trace, .out = out};
    bool written = parents && next && !trace->out_of_memory;
    if (written)
        find_sessions(trace->program, parents, next, count);
    for (uint32_t i = 0, number = 1; written && i < count; i++) {
        if (parents[i] != i)
            continue;
        fprintf(out, "session %u\n", (unsigned)number++);
        written = write_session(&writer, next, i);
    }
    free(parents);
    free(next);
    return written || error_out_of_memory(error);
}
