/* The reactor's handling of the operations that a sequence can ask for, and of their timeouts. */
#include <string.h>

#include "core/sequences/sequencer_state.h"

static bool is_on_channel(enum sequence_operation operation)
{
    return operation >= SEQUENCE_SEND && operation <= SEQUENCE_IS_CLOSED;
}

static bool can_time_out(enum sequence_operation operation)
{
    return is_on_channel(operation) || operation == SEQUENCE_SLEEP || operation == SEQUENCE_WATCH ||
           operation == SEQUENCE_AWAIT;
}

static void watch(struct sequencer *sequencer, struct sequence *sequence)
{
    if (sequence->view_version == sequence->pool->view_version)
        queue_append(&sequence->pool->watchers, sequence);
    else
        ready_resume(sequencer, sequence, 1);
}

static enum trap begin_file(struct sequencer *sequencer, struct sequence *sequence)
{
    if (sequence->request.block.size <= SEQUENCE_FILE_NAME_BYTES)
        return TRAP_HANDLE;
    queue_append(&sequencer->file_submissions, sequence);
    return TRAP_NONE;
}

static enum trap begin(struct sequencer *sequencer, struct sequence *sequence)
{
    switch (sequence->request.operation) {
    case SEQUENCE_TOKEN:
        sequence->holds_token = sequence->request.subject != 0;
        ready_resume(sequencer, sequence, 1);
        return TRAP_NONE;
    case SEQUENCE_YIELD:
        ready_resume(sequencer, sequence, 1);
        return TRAP_NONE;
    case SEQUENCE_SLEEP:
        return TRAP_NONE;
    case SEQUENCE_WATCH:
        watch(sequencer, sequence);
        return TRAP_NONE;
    case SEQUENCE_START:
        return family_start(sequencer, sequence);
    case SEQUENCE_SPAWN:
        return family_spawn(sequencer, sequence);
    case SEQUENCE_AWAIT:
        return family_await(sequencer, sequence);
    case SEQUENCE_DETACH:
        family_detach(sequencer, sequence);
        return TRAP_NONE;
    default:
        return is_on_channel(sequence->request.operation) ? channel_begin(sequencer, sequence)
                                                          : begin_file(sequencer, sequence);
    }
}

enum trap operation_begin(struct sequencer *sequencer, struct sequence *sequence)
{
    struct vm_suspension *request = &sequence->request;
    if (!can_time_out(request->operation))
        request->deadline = SEQUENCE_NO_DEADLINE;
    if (request->operation == SEQUENCE_LOCK) {
        if (!mutex_try_suspend(sequence))
            ready_resume(sequencer, sequence, 1);
        return TRAP_NONE;
    }
    sequence->state = SEQUENCE_SUSPENDED;
    const enum trap trap = begin(sequencer, sequence);
    if (trap == TRAP_NONE && sequence->state == SEQUENCE_SUSPENDED &&
        request->deadline != SEQUENCE_NO_DEADLINE)
        timers_add(sequencer, sequence);
    return trap;
}

/* A channel operation that can complete now does so, even though its deadline has passed. */
void operation_time_out(struct sequencer *sequencer, struct sequence *sequence)
{
    const struct vm_suspension *request = &sequence->request;
    if (is_on_channel(request->operation))
        channel_resolve(sequencer, &sequencer->channels[request->subject - 1]);
    if (sequence->state == SEQUENCE_SUSPENDED)
        ready_resume(sequencer, sequence, request->operation == SEQUENCE_SLEEP);
}

static void submit_file(struct sequencer *sequencer, struct sequence *sequence)
{
    const struct sequencer_host *host = &sequencer->options.host;
    const enum sequence_operation operation = sequence->request.operation;
    char *name = (char *)sequence_block(sequence);
    char *text = name + SEQUENCE_FILE_NAME_BYTES;
    const uint32_t room = sequence->request.block.size - SEQUENCE_FILE_NAME_BYTES - 1;
    name[SEQUENCE_FILE_NAME_BYTES - 1] = text[room] = '\0';
    const struct file_request request = {
        .ticket = sequence_ticket(sequencer, sequence),
        .operation = operation,
        .name = name,
        .text = (uint8_t *)text,
        .size = operation == SEQUENCE_FILE_READ ? room : (uint32_t)strlen(text),
        .offset = sequence->request.subject,
    };
    sequencer->files_pending++;
    if (host->submit_file)
        host->submit_file(host->context, &request);
    else
        sequencer_complete_file(sequencer, request.ticket, -1, NULL);
}

void operation_submit_files(struct sequencer *sequencer)
{
    while (sequencer->file_submissions.first) {
        struct sequence *sequence = sequencer->file_submissions.first;
        queue_leave(sequence);
        submit_file(sequencer, sequence);
    }
}

void sequencer_complete_file(struct sequencer *sequencer, uint64_t ticket, int64_t answer,
                             const uint8_t *text)
{
    struct sequence *sequence = family_find(sequencer, ticket);
    if (!sequence || !sequencer->is_running)
        return;
    sequencer->files_pending--;
    const enum sequence_operation operation = sequence->request.operation;
    if (operation == SEQUENCE_FILE_READ) {
        uint8_t *target = sequence_block(sequence) + SEQUENCE_FILE_NAME_BYTES;
        if (answer > 0)
            memcpy(target, text, (size_t)answer);
        target[answer > 0 ? answer : 0] = '\0';
    }
    const bool counts = operation == SEQUENCE_FILE_READ || operation == SEQUENCE_FILE_SIZE;
    ready_resume(sequencer, sequence, counts ? answer : answer >= 0);
}
