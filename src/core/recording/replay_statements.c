/* How many iterations a hung loop made depends on the speed and engine of the recorded machine, and
 * no count is recorded. Everything up to the first arrival at the interrupted line has certainly
 * happened. From there the replay runs far fewer statements than usually fit in a watchdog's time,
 * and ends sooner if memory has the hash that was recorded at the interruption. Both limits are
 * counts of statements, so every replay shows the same. */
#include "core/recording/replay_statements.h"

#include <stdlib.h>

enum {
    MOST_APPROACHING_STATEMENTS = 1000000,
    MOST_LOOPING_STATEMENTS = 10000,
    MOST_HASHED_BYTES = 256 << 20,
};

static void cut_off(struct replayed_hang *hang, struct scheduler *scheduler)
{
    hang->stage = HANG_CUT_OFF;
    scheduler_expire_watchdog(scheduler);
}

static void keep_memory(struct replay_statements *statements, const uint8_t *memory)
{
    memcpy(statements->certain_memory, memory, statements->program->memory_size);
}

static bool is_interrupted_line(const struct replayed_hang *hang, const struct scheduler *scheduler,
                                const struct statement *statement)
{
    if (statement->line != hang->line || statement->depth != hang->depth)
        return false;
    struct fault place;
    scheduler_locate(scheduler, &place);
    return place.instance == hang->instance;
}

static void follow_hang(struct replay_statements *statements, struct scheduler *scheduler,
                        const struct statement *statement)
{
    struct replayed_hang *hang = &statements->hang;
    if (hang->stage == HANG_APPROACHING && is_interrupted_line(hang, scheduler, statement)) {
        const uint32_t affordable = MOST_HASHED_BYTES / statements->program->memory_size;
        hang->stage = HANG_LOOPING;
        hang->statements_left =
            affordable < MOST_LOOPING_STATEMENTS ? affordable : MOST_LOOPING_STATEMENTS;
        keep_memory(statements, statement->memory);
    }
    const bool is_looping = hang->stage == HANG_LOOPING;
    const bool has_arrived = is_looping && hang->has_hash &&
                             entry_hash(statements->program, statement->memory) == hang->hash;
    if (has_arrived)
        keep_memory(statements, statement->memory);
    if (has_arrived || (is_looping && !hang->has_hash) || hang->statements_left-- == 0)
        cut_off(hang, scheduler);
}

/* The debugger's hook is called before the puts are applied, since the recorded pause also began
 * before its writes. */
static void before_statement(struct debug_hook *debug_hook, struct scheduler *scheduler,
                             const struct statement *statement)
{
    struct replay_statements *statements = (struct replay_statements *)debug_hook;
    if (statements->hang.stage == HANG_CUT_OFF) {
        scheduler_expire_watchdog(scheduler); /* each task has its own watchdog */
        return;
    }
    if (statements->debugger)
        statements->debugger->before_statement(statements->debugger, scheduler, statement);
    while (entry_peek(&statements->next_put) == ENTRY_PAUSED_PUT) {
        struct entry_reader ahead = statements->next_put;
        const struct entry put = entry_take(&ahead, NULL, NULL);
        if (put.ordinal > statement->ordinal)
            break;
        scheduler_put(scheduler, put.range.offset, put.bytes, put.range.size, put.mask);
        statements->next_put = ahead;
    }
    if (statements->hang.stage != HANG_NONE)
        follow_hang(statements, scheduler, statement);
}

bool replay_statements_load(struct replay_statements *statements, const struct program *program,
                            bool enters_hung_tasks)
{
    statements->debug_hook.before_statement = before_statement;
    statements->program = program;
    statements->certain_memory = enters_hung_tasks ? malloc(program->memory_size) : NULL;
    return !enters_hung_tasks || statements->certain_memory;
}

void replay_statements_unload(struct replay_statements *statements)
{
    free(statements->certain_memory);
    statements->certain_memory = NULL;
}

void replay_statements_begin_round(struct replay_statements *statements, struct entry_reader *log)
{
    statements->first_put = statements->next_put = *log;
    while (entry_peek(log) == ENTRY_PAUSED_PUT)
        entry_take(log, NULL, NULL);
}

void replay_statements_attach(struct replay_statements *statements, struct scheduler *scheduler)
{
    const bool is_needed = statements->debugger || statements->hang.stage != HANG_NONE ||
                           entry_peek(&statements->next_put) == ENTRY_PAUSED_PUT;
    scheduler_set_debug_hook(scheduler, is_needed ? &statements->debug_hook : NULL);
}

bool replay_statements_wrote(const struct replay_statements *statements, struct memory_range range)
{
    for (struct entry_reader log = statements->first_put; entry_peek(&log) == ENTRY_PAUSED_PUT;) {
        const struct memory_range put = entry_take(&log, NULL, NULL).range;
        if (put.offset < range.offset + range.size && range.offset < put.offset + put.size)
            return true;
    }
    return false;
}

/* Finds the statement in the innermost call that has one. The code of a standard block has none. */
static void find_interrupted_line(const struct program *program, const struct fault *fault,
                                  struct replayed_hang *hang)
{
    hang->line = PROGRAM_NONE;
    for (uint32_t level = 0; level < fault->depth && hang->line == PROGRAM_NONE; level++) {
        const struct source_line *line = program_line_at(program, fault->chain[level]);
        /* A loop's backward jump has its own line entry, for which the debug hook is never called,
         * so the jump's target is used. */
        if (line && !program_statement_at(program, line->instruction)) {
            const struct function *function =
                &program->functions.items[program_function_at(program, line->instruction)];
            line = program_line_at(program,
                                   function->first +
                                       program->code.items[line->instruction].operands[0].offset);
        }
        hang->line = line ? (uint32_t)(line - program->lines.items) : PROGRAM_NONE;
        hang->depth = fault->depth - level;
    }
}

/* Looks in the rest of the log for the memory and the hash of the interruption. The hash is of no
 * use if any put came in between, as when shared globals were copied in. */
static void find_recorded_state(struct entry_reader log, struct replayed_hang *hang)
{
    bool is_untouched = true;
    for (;;) {
        const struct entry entry = entry_take(&log, NULL, NULL);
        if (entry.kind == ENTRY_HUNG_MEMORY)
            hang->memory = entry.bytes;
        is_untouched &= !entry_is_put(entry.kind);
        if (entry.kind == ENTRY_CHECK || entry.kind == ENTRY_END) {
            hang->has_hash = entry.kind == ENTRY_CHECK && is_untouched;
            hang->hash = entry.check.hash;
            return;
        }
    }
}

void replay_statements_expect_hang(struct replay_statements *statements, const struct fault *fault,
                                   struct entry_reader log, const uint8_t *memory)
{
    statements->hang = (struct replayed_hang){.stage = HANG_APPROACHING,
                                              .instance = fault->instance,
                                              .statements_left = MOST_APPROACHING_STATEMENTS};
    find_interrupted_line(statements->program, fault, &statements->hang);
    find_recorded_state(log, &statements->hang);
    keep_memory(statements, memory);
}

bool replay_statements_end_hang(struct replay_statements *statements, uint8_t *memory)
{
    const uint8_t *recorded = statements->hang.memory;
    memcpy(memory, recorded ? recorded : statements->certain_memory,
           statements->program->memory_size);
    statements->hang.stage = HANG_NONE;
    return recorded != NULL;
}
