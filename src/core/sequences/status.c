#include "core/sequences/status.h"

#include <stdio.h>
#include <string.h>

#include "base/text.h"
#include "core/sequences/sequencer_state.h"

#define set_reason(status, ...) snprintf((status)->reason, sizeof(status)->reason, __VA_ARGS__)

static void name_of(const struct sequencer *sequencer, const struct sequence *sequence,
                    char name[SEQUENCE_NAME_MAX])
{
    const struct program *program = sequencer->program;
    const char *type = program->sequences.items[sequence->pool->type].name;
    const uint32_t index = sequence_index(sequencer, sequence);
    if (sequence->number > 0)
        snprintf(name, SEQUENCE_NAME_MAX, "%.140s#%u", type, (unsigned)sequence->number);
    else
        snprintf(name, SEQUENCE_NAME_MAX, "%s",
                 index < program->starts.count ? program->starts.items[index].name : type);
    text_make_printable(name, strlen(name));
}

static void explain_other(const struct sequencer *sequencer, const struct sequence *sequence,
                          struct sequence_status *status)
{
    const int64_t subject = sequence->request.subject;
    const bool locks = sequence->request.operation == SEQUENCE_LOCK;
    const struct sequence *other =
        locks ? sequencer->mutexes[subject - 1].owner : family_find(sequencer, (uint64_t)subject);
    char name[SEQUENCE_NAME_MAX] = "another";
    if (other)
        name_of(sequencer, other, name);
    if (locks)
        set_reason(status, "to lock %s, held by %s", sequencer->program->mutexes.items[subject - 1],
                   name);
    else
        set_reason(status, "for %s to end", name);
}

static void explain_wait(const struct sequencer *sequencer, const struct sequence *sequence,
                         struct sequence_status *status)
{
    const struct program *program = sequencer->program;
    const struct vm_suspension *request = &sequence->request;
    status->operation = request->operation == SEQUENCE_WATCH
                            ? "WAIT_UNTIL"
                            : sequence_operation_name(request->operation);
    if (sequence->timer != 0)
        status->remaining_ns =
            request->deadline > sequencer->now ? request->deadline - sequencer->now : 0;
    switch (request->operation) {
    case SEQUENCE_SLEEP:
        set_reason(status, "for time to pass");
        break;
    case SEQUENCE_WATCH:
        set_reason(status, "for its condition");
        break;
    case SEQUENCE_SEND:
        set_reason(status, "to send on %s", program->channels.items[request->subject - 1].name);
        break;
    case SEQUENCE_RECEIVE:
        set_reason(status, "to receive from %s",
                   program->channels.items[request->subject - 1].name);
        break;
    case SEQUENCE_CLOSE:
    case SEQUENCE_IS_CLOSED:
        set_reason(status, "for %s to drain", program->channels.items[request->subject - 1].name);
        break;
    case SEQUENCE_LOCK:
    case SEQUENCE_AWAIT:
        explain_other(sequencer, sequence, status);
        break;
    case SEQUENCE_SPAWN:
        set_reason(status, "for room in the pool of %s",
                   program->sequences.items[request->subject].name);
        break;
    default:
        set_reason(status, "for file %.127s", (const char *)sequence_block(sequence));
    }
}

const char *const sequence_condition_names[CONDITION_COUNT] = {
    "ready", "running", "waiting", "deadlocked", "completed", "failed", "stopped"};

static enum sequence_condition condition_of(const struct sequencer *sequencer,
                                            const struct sequence *sequence,
                                            enum sequence_state state)
{
    if (state == SEQUENCE_COMPLETED)
        return CONDITION_COMPLETED;
    if (sequence->trap != TRAP_NONE)
        return CONDITION_FAILED;
    if (!sequencer->is_running)
        return CONDITION_STOPPED;
    if (state == SEQUENCE_SUSPENDED)
        return sequence->is_deadlocked ? CONDITION_DEADLOCKED : CONDITION_WAITING;
    return state == SEQUENCE_RUNNING ? CONDITION_RUNNING : CONDITION_READY;
}

static void locate(const struct sequencer *sequencer, const struct sequence *sequence,
                   struct sequence_status *status)
{
    const struct sequence_image *image =
        &sequence_bridge_plan(sequencer->bridge)->images[sequence->pool->type];
    const struct source_line *line =
        sequence->instruction == PROGRAM_NONE
            ? NULL
            : program_line_at(sequencer->program, image->origins.items[sequence->instruction]);
    if (line && line->file != PROGRAM_NONE) {
        status->file = sequencer->program->files.items[line->file];
        status->line = line->line;
    }
}

static bool is_with_worker(const struct sequencer *sequencer, const struct sequence *sequence)
{
    for (uint32_t i = 0; i < sequencer->options.workers; i++)
        if (sequencer->workers[i].sequence == sequence)
            return true;
    return false;
}

uint32_t sequencer_slot_count(const struct sequencer *sequencer)
{
    return sequencer->sequence_count;
}

bool sequencer_status(const struct sequencer *sequencer, uint32_t slot,
                      struct sequence_status *status)
{
    const struct program *program = sequencer->program;
    const struct sequence *sequence = &sequencer->sequences[slot];
    const struct sequence_type *type = &program->sequences.items[sequence->pool->type];
    const enum sequence_state state = sequence->state;
    if (state == SEQUENCE_FREE || sequence->family == PROGRAM_NONE)
        return false;
    *status = (struct sequence_status){
        .type = type->name,
        .family = program->starts.items[sequence->family].name,
        .condition = condition_of(sequencer, sequence, state),
        .state = sequence_condition_names[condition_of(sequencer, sequence, state)],
        .remaining_ns = SEQUENCER_NEVER,
        .holds_token = sequence->holds_token && !sequence_has_ended(sequence),
        .variables_type = &program->types.items[type->variables],
        .variables = is_with_worker(sequencer, sequence) ? NULL : sequence_variables(sequence),
    };
    name_of(sequencer, sequence, status->name);
    locate(sequencer, sequence, status);
    if (state == SEQUENCE_SUSPENDED)
        explain_wait(sequencer, sequence, status);
    else if (sequence->trap != TRAP_NONE)
        set_reason(status, "%s %s", trap_code(sequence->trap), trap_text(sequence->trap));
    text_make_printable(status->reason, strlen(status->reason));
    return true;
}

struct channel_status sequencer_channel_status(const struct sequencer *sequencer, uint32_t channel)
{
    const struct channel_state *state = &sequencer->channels[channel];
    struct channel_status status = {state->count, state->delivered, state->is_closed};
    if (state->outbox)
        status.queued += state->outbox->put - state->outbox->taken;
    if (state->inbox) {
        const uint64_t untaken = state->inbox->put - state->inbox->taken;
        status.queued += untaken;
        status.delivered -= untaken;
    }
    return status;
}
