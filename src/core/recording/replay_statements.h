/* What a replay does among the statements of a round: it repeats the writes that came in a
 * debugger's pause, and follows a hung task no further than the recorded run is known to have come.
 * A round that needs neither, and has no debugger, runs at full speed. */
#ifndef PLCVM_RECORDING_REPLAY_STATEMENTS_H
#define PLCVM_RECORDING_REPLAY_STATEMENTS_H

#include "core/recording/entry.h"
#include "core/scheduler/debug_hook.h"

enum hang_stage {
    HANG_NONE,
    HANG_APPROACHING, /* the round has not yet come to the line that was interrupted */
    HANG_LOOPING,
    HANG_CUT_OFF, /* what runs from here on may never have happened */
};

struct replayed_hang {
    enum hang_stage stage;
    uint32_t instance;
    uint32_t line; /* an entry of the line map, or PROGRAM_NONE */
    uint32_t depth;
    uint64_t statements_left; /* in this stage */
    const uint8_t *memory;    /* as recorded at the interruption, or NULL */
    bool has_hash;            /* of that memory */
    uint64_t hash;
};

/* It starts as all zero. */
struct replay_statements {
    struct debug_hook debug_hook; /* first, so that it leads back here */
    struct debug_hook *debugger;  /* or NULL */
    const struct program *program;
    struct entry_reader first_put; /* of this round */
    struct entry_reader next_put;
    struct replayed_hang hang;
    uint8_t *certain_memory; /* the latest that the hung task is known to have had */
};

/* Fails for want of memory. */
bool replay_statements_load(struct replay_statements *statements, const struct program *program,
                            bool enters_hung_tasks);
void replay_statements_unload(struct replay_statements *statements);

/* `log` stands after a round's entry, and is moved past the writes of its pauses. */
void replay_statements_begin_round(struct replay_statements *statements, struct entry_reader *log);
/* Just before the round runs. */
void replay_statements_attach(struct replay_statements *statements, struct scheduler *scheduler);
/* Whether a pause of the last round changed any of these bytes. */
bool replay_statements_wrote(const struct replay_statements *statements, struct memory_range range);

/* Around a round that enters its hung task; `log` stands after the fault. The second sets memory to
 * that of the interruption and returns true or, if the log lacks it, to an earlier one. */
void replay_statements_expect_hang(struct replay_statements *statements, const struct fault *fault,
                                   struct entry_reader log, const uint8_t *memory);
bool replay_statements_end_hang(struct replay_statements *statements, uint8_t *memory);

#endif
