/* Describes sequences and channels for tools. Only the reactor's thread may call these. Strings
 * that are not stored in these structures belong to the program. */
#ifndef PLCVM_SEQUENCES_STATUS_H
#define PLCVM_SEQUENCES_STATUS_H

#include "core/sequences/sequencer.h"

enum {
    SEQUENCE_NAME_MAX = 160
};

/* A sequence's state as users are told it. */
enum sequence_condition {
    CONDITION_READY,
    CONDITION_RUNNING,
    CONDITION_WAITING,
    CONDITION_DEADLOCKED,
    CONDITION_COMPLETED,
    CONDITION_FAILED,
    CONDITION_STOPPED,
    CONDITION_COUNT,
};

extern const char *const sequence_condition_names[CONDITION_COUNT];

struct sequence_status {
    char name[SEQUENCE_NAME_MAX]; /* as configured, or "Dose#2" */
    const char *type;
    const char *family; /* the configured sequence that it descends from */
    enum sequence_condition condition;
    const char *state;     /* the name of `condition` */
    const char *operation; /* what it waits in, such as "RECEIVE"; or NULL */
    char reason[384];      /* "to receive from records", or a trap; may be empty */
    int64_t remaining_ns;  /* until its deadline, or SEQUENCER_NEVER */
    const char *file;      /* NULL if unknown */
    uint32_t line;
    bool holds_token;

    const struct data_type *variables_type;
    const uint8_t *variables; /* valid until the next step; NULL while a worker has them */
};

struct channel_status {
    uint64_t queued;
    uint64_t delivered;
    bool is_closed;
};

/* Slots are numbered from 0, and the configured sequences come first. sequencer_status returns
 * false for a slot that holds no sequence. */
uint32_t sequencer_slot_count(const struct sequencer *sequencer);
bool sequencer_status(const struct sequencer *sequencer, uint32_t slot,
                      struct sequence_status *status);

struct channel_status sequencer_channel_status(const struct sequencer *sequencer, uint32_t channel);

#endif
