/* The platform support for the sequences of `plcvm run`. run_host.c uses threads and an event loop;
 * tools/wasm/run_host.c has neither. */
#ifndef PLCVM_PLCVM_RUN_HOST_H
#define PLCVM_PLCVM_RUN_HOST_H

#include "core/sequence_host/sequence_files.h"
#include "core/sequences/simulation.h"

struct run_host_options {
    struct sequence_bridge *bridge;
    struct sequencer_options sequencer; /* its `host` has the callbacks for traps and deadlocks */
    struct sequence_files files;
    void (*report_file)(void *context, const char *message);
};

struct run_host;

/* Creates the sequencer, and fills in all of `simulation` except its clock, which is NULL in real
 * time. `simulation` must outlive the host. */
struct run_host *run_host_open(const struct run_host_options *options,
                               struct simulation *simulation, struct error *error);

/* Checks for deadlocks a last time, ends the sequences, and waits for their file operations. */
void run_host_finish(struct run_host *host);

/* Accepts NULL. */
void run_host_close(struct run_host *host);

/* These two are for real time. The first records that a task has run. The second returns whether no
 * sequence will run again unless a task does. */
void run_host_note_task(struct run_host *host);
bool run_host_is_dormant(const struct run_host *host);

/* Creates a temporary folder, as mkdtemp does. */
char *run_host_make_folder(char *pattern);

#endif
