/* Decides which engine a foreground command uses, and when `auto` switches to native code. */
#ifndef PLCVM_PLCVM_ENGINE_CHOICE_H
#define PLCVM_PLCVM_ENGINE_CHOICE_H

#include "engines/native/native_job.h"

struct engine_choice {
    const struct program *program;
    struct native_module *module; /* NULL while the interpreter runs */
    struct native_job *job;
    bool is_settled;
    bool verbose;
    int64_t translate_at; /* on the monotonic clock */
};

/* Waits for native code if `engine` demands it, or if it is auto and `is_eager`. */
bool engine_choice_open(struct engine_choice *choice, const struct program *program,
                        enum engine engine, bool is_eager, struct error *error);

/* Call this between rounds until `is_settled`. Returns true when `module` has just become
 * available. */
bool engine_choice_poll(struct engine_choice *choice);

void engine_choice_close(struct engine_choice *choice);

#endif
