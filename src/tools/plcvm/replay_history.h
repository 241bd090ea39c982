/* Implements `replay --history`, which prints a line on standard output for each value that
 * changes. */
#ifndef PLCVM_PLCVM_REPLAY_HISTORY_H
#define PLCVM_PLCVM_REPLAY_HISTORY_H

#include "core/recording/replay.h"
#include "tools/plcvm/dump.h"

struct history_item {
    struct variable variable; /* its type is NULL if this program lacks it */
    char name[SYMBOLS_NAME_MAX];
    uint8_t *last;
};

/* Start from {.names = ...}. */
struct history {
    const struct option_words *names;
    const struct segment *segment;
    struct history_item items[OPTIONS_MAX_WORDS];
};

/* Refuses a name that none of the programs has. */
bool history_check(const struct history *history, struct program *const programs[], uint32_t count,
                   struct error *error);

/* Prints the changes after one step of the replay. At the start of a segment it prints every
 * value. */
bool history_print(struct history *history, const struct replay *replay,
                   struct variable_source source, struct error *error);

void history_free(struct history *history);

#endif
