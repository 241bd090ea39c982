/* What carries the sequences of a run: threads and an event loop here, neither in src/wasm. */
#ifndef PLCVM_PLCVM_RUN_HOST_H
#define PLCVM_PLCVM_RUN_HOST_H

#include "core/sequence_host/sequence_files.h"
#include "core/sequences/simulation.h"

struct run_host_options {
    struct bridge *bridge;
    struct sequencer_options sequencer; /* its `host` gives the two reports */
    struct sequence_files files;
    void (*report_file)(void *context, const char *message);
};

struct run_host;

/* Makes the sequencer, and fills in all of `simulation` but its clock, which is NULL in real time.
 * That outlives the host. */
struct run_host *run_host_open(const struct run_host_options *options,
                               struct simulation *simulation, struct error *error);

/* Looks for deadlocks a last time, ends the sequences, and waits for their files. */
void run_host_finish(struct run_host *host);

/* Takes NULL. */
void run_host_close(struct run_host *host);

/* In real time: a task has run; and whether no sequence will run again unless one does. */
void run_host_note_task(struct run_host *host);
bool run_host_is_dormant(const struct run_host *host);

/* As mkdtemp does. */
char *run_host_make_folder(char *pattern);

#endif
