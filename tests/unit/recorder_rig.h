/* A recorded program on the manual clock, driven as the dispatch threads would drive it. */
#ifndef PLCVM_TESTS_RECORDER_RIG_H
#define PLCVM_TESTS_RECORDER_RIG_H

#include "core/recording/replay.h"
#include "core/runtime/recorder_attachment.h"

struct recorder_rig {
    struct io_hooks io_hooks; /* first, so that it can be cast back */
    /* What the I/O hooks do at a latch and at a commit. Either may be NULL. */
    void (*latch)(struct recorder_rig *rig, uint32_t resource);
    void (*commit)(struct recorder_rig *rig, uint32_t resource);
    const char *failed_link; /* or NULL */

    enum start_mode start_mode;
    bool has_no_stored_values;
    bool is_preemptive;

    struct manual_clock time;
    struct scheduler_options options;
    struct recorder *recorder;
    struct program *program;
    struct application *application;
};

/* Compiles and starts a program. The rig must be zeroed, except for its I/O callbacks, its way to
 * start and its options, and must not be moved afterwards. */
void recorder_rig_open(struct recorder_rig *rig, const char *text, struct recorder_limits limits);
void recorder_rig_close(struct recorder_rig *rig);

/* Prepares a program for preemption, and returns it. `previous` may be NULL. */
struct program *recorder_rig_split(struct program *program, const struct program *previous);

void recorder_rig_restart(struct recorder_rig *rig);
void recorder_rig_change(struct recorder_rig *rig, const char *text);

/* Runs one round and then polls the recorder. A fault halts every resource. Returns whether a task
 * ran. */
bool recorder_rig_round(struct recorder_rig *rig, uint32_t resource);
/* Runs `count` scans of the first resource, each at its next grid point, or fewer if there is a
 * fault. */
void recorder_rig_scan(struct recorder_rig *rig, int count);

/* Writes a variable from within a round. The resource must be one that uses the variable. */
void recorder_rig_put(struct recorder_rig *rig, uint32_t resource, const char *name,
                      uint64_t value);
/* Writes a variable between rounds, as `plcvmctl set` does. */
void recorder_rig_set(struct recorder_rig *rig, const char *name, uint64_t value);

/* These return what has been recorded. The caller frees the bytes, or destroys the recording. */
struct recording_buffer recorder_rig_file(struct recorder_rig *rig);
struct recording *recorder_rig_save(struct recorder_rig *rig);

/* Returns every variable as text, which the caller frees. */
char *recorder_rig_dump(struct recorder_rig *rig);
char *recorder_rig_dump_replay(const struct replay *replay);

#endif
