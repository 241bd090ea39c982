/* Compares the priorities, CPUs and locked memory that the configuration asks for with what Linux
 * has granted, and keeps idle processors from sleeping deeply. */
#ifndef PLCVM_SUPERVISION_REALTIME_RIGHTS_H
#define PLCVM_SUPERVISION_REALTIME_RIGHTS_H

#include "service/controller/controller.h"
#include "service/registry/status_registry.h"

struct realtime_rights;

struct realtime_rights *realtime_rights_create(const struct environment *environment,
                                               const struct controller *controller,
                                               struct status_registry *status, struct error *error);
void realtime_rights_destroy(struct realtime_rights *rights);

/* Fails if a dispatch thread was refused its CPU, which is a mistake in the configuration. */
bool realtime_rights_check_cpus(const struct realtime_rights *rights, struct error *error);

/* Locks the memory, journals what each resource has obtained, and requests the CPU latency. A
 * refused priority or lock is a failure only if realtime.required is set. */
bool realtime_rights_secure(struct realtime_rights *rights, struct error *error);

/* Locks the memory of a new program too, unless locking has failed before. Returns whether all
 * memory is locked. A worker may call this. */
bool realtime_rights_lock_again(const struct realtime_rights *rights, struct error *refusal);

/* Takes note of that result once the program has been swapped in. */
void realtime_rights_note_lock(struct realtime_rights *rights, bool is_locked,
                               const struct error *refusal);

#endif
