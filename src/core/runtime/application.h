/* A loaded program with all that runs it: a scheduler and memory for each resource, the exchange
 * between them, and the last good values of the retained variables.
 *
 * Its creator owns it until a runtime takes it over. From then on, the calls here that change
 * anything are for a dispatch thread that has the program to itself. */
#ifndef PLCVM_RUNTIME_APPLICATION_H
#define PLCVM_RUNTIME_APPLICATION_H

#include "core/runtime/attachment.h"
#include "core/runtime/retained.h"
#include "core/scheduler/scheduler.h"

struct application {
    const struct program *program;
    struct scheduler *schedulers[PROGRAM_MAX_RESOURCES];
    uint8_t *memories[PROGRAM_MAX_RESOURCES];
    struct exchange *exchange; /* NULL for a program of one resource */
    struct lock *lock;
    struct bridge *bridge;           /* NULL for a program without sequences */
    struct debug_pause *debug_pause; /* NULL unless it may be debugged */
    struct attachment *attachments[ATTACHMENT_KIND_COUNT]; /* any may be NULL */

    struct retained retained;
    bool retains_every_round; /* unless that takes too much of the shortest interval */
    bool has_started;         /* so that, short of a fault, memory is newer than `retained` */
};

/* The program is verified and outlives the application. The options' exchange is ignored. */
struct application *application_create(const struct program *program,
                                       const struct scheduler_options *options,
                                       struct error *error);
void application_destroy(struct application *application);

/* The fault of the first resource that has one, or NULL. */
const struct fault *application_fault(const struct application *application);

/* Gives every variable its initial value, the retained ones too. False after a trap. */
bool application_prepare(struct application *application);

/* Initialises every resource and restores the retained values, so that each is ready to begin.
 * False after a trap. */
bool application_start(struct application *application, enum start_mode mode);

/* Once the dispatch threads and the drivers have ended: a write that a driver has acknowledged
 * belongs among the retained values. */
void application_take_last_writes(struct application *application);

/* For a resource's own thread, after each round: notes its retained values if the round was good.
 */
void application_end_round(struct application *application, uint32_t resource);

/* For a resource's own thread, with the exchange entered and the retained values not lent, after a
 * write from outside has changed these bits of its memory. The write has been acknowledged, so it
 * becomes the retained value at once, and a round that traps cannot take it back. */
void application_keep_write(struct application *application, uint32_t resource,
                            struct bit_range bits);

/* Brings the retained values up to date, except those that are forced. After a fault they are those
 * of each resource's last good round or, if there are too many to note every round, stay as the
 * last call left them. */
void application_retain(struct application *application);

/* For the runtime's owner, when a scan does not end: keeps the retained values as they are for
 * good. Returns whether they are those of finished rounds, and belong together. */
bool application_seal_retained(struct application *application);

/* Makes the shared globals current in every resource's memory. */
void application_gather(struct application *application);

/* Applies a plan that leads to this program. */
void application_receive(struct application *application, const struct migrate_plan *plan,
                         uint8_t *const from[], struct migrate_outcome *outcome);

#endif
