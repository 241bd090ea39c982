/* The part of a replay that works statement by statement. It repeats the writes that came during a
 * debugger's pause, and it follows a hung task no further than the recorded run is known to have
 * come. A round that needs neither, and has no debugger, runs at full speed. */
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

/* This must be zeroed before its first use. */
struct replay_statements {
    struct debug_hook debug_hook; /* first, so that it can be cast back */
    struct debug_hook *debugger;  /* or NULL */
    const struct program *program;
    struct entry_reader first_put; /* of this round */
    struct entry_reader next_put;
    struct replayed_hang hang;
    uint8_t *certain_memory; /* the latest memory that the hung task is known to have had */
};

/* Returns false if memory runs out. */
bool replay_statements_load(struct replay_statements *statements, const struct program *program,
                            bool enters_hung_tasks);
void replay_statements_unload(struct replay_statements *statements);

/* `log` must be just after a round's entry. It is advanced past the puts of that round's pauses. */
void replay_statements_begin_round(struct replay_statements *statements, struct entry_reader *log);
/* Installs the debug hook if the round needs it. It is called just before the round runs. */
void replay_statements_attach(struct replay_statements *statements, struct scheduler *scheduler);
/* Whether a pause of the last round changed any of these bytes. */
bool replay_statements_wrote(const struct replay_statements *statements, struct memory_range range);

/* These are called before and after a round that runs into its hung task. `log` must be just after
 * the fault's entry. The second sets memory to what it was at the interruption and returns true. If
 * the log lacks that, it sets memory to an earlier state and returns false. */
void replay_statements_expect_hang(struct replay_statements *statements, const struct fault *fault,
                                   struct entry_reader log, const uint8_t *memory);
bool replay_statements_end_hang(struct replay_statements *statements, uint8_t *memory);

#endif
