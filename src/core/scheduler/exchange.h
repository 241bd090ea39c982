/* The exchange holds the master copy of the globals that several resources share.
 *
 * Between exchange_enter and exchange_leave, a resource excludes those with which it shares
 * anything, and works on a fresh copy in its own memory. Without preemption that lasts for a whole
 * round, so such rounds never overlap. With it, the resource detaches while its tasks run. Either
 * way a round publishes all of its changes or none. These calls do nothing for a resource that
 * shares nothing, or for a NULL exchange. */
#ifndef PLCVM_SCHEDULER_EXCHANGE_H
#define PLCVM_SCHEDULER_EXCHANGE_H

#include "base/bits.h"
#include "base/error.h"
#include "base/lock.h"
#include "model/program/program.h"

struct exchange;
struct record_hook;

/* The program and `locks` must outlive the exchange. Each two resources that share anything get a
 * lock from there. It may be NULL if one thread runs all the resources. */
struct exchange *exchange_create(const struct program *program, const struct lock_source *locks,
                                 struct error *error);
void exchange_destroy(struct exchange *exchange);

/* Makes exchange_enter report to `record_hook` what it changes in the resource's memory. */
void exchange_set_record_hook(struct exchange *exchange, uint32_t resource,
                              struct record_hook *record_hook);

/* Offers the initial values of the shared globals from a resource's memory. `start` counts that
 * resource's starts from 1. The exchange takes the values of the first resource that comes with a
 * new count. */
void exchange_offer_initial(struct exchange *exchange, uint32_t resource, const uint8_t *memory,
                            uint64_t start);

/* These enclose the initialisation of some resources while the others are between two rounds. It
 * changes the exchange as a start does, but the second call then gives the `kept` bits their
 * earlier values back. No SINGLE input has an edge because of what happened in between. */
void exchange_begin_restart(struct exchange *exchange);
void exchange_end_restart(struct exchange *exchange, const struct range_set *kept);

/* Takes the locks and copies the shared globals into the resource's memory. */
void exchange_enter(struct exchange *exchange, uint32_t resource, uint8_t *memory);

/* Releases the locks. Unless `changed` is NULL, it is the resource's memory, and the shared globals
 * are first written back from it. */
void exchange_leave(struct exchange *exchange, uint32_t resource, const uint8_t *changed);

/* Only for a preemptive program, after exchange_enter. Writes back and leaves, so that the tasks
 * can run on the resource's copy while others go on. Until exchange_rejoin, entering and leaving
 * copy nothing, so a debugger's pause does not change what the scan sees. */
void exchange_detach(struct exchange *exchange, uint32_t resource, const uint8_t *memory);

/* Enters again after exchange_detach. It first publishes the values that have changed in `memory`
 * since then. After a trap `memory` is NULL, and nothing is copied in either direction. */
void exchange_rejoin(struct exchange *exchange, uint32_t resource, uint8_t *memory);

/* Under preemption, another resource may set and clear a task's SINGLE input between two of that
 * task's rounds. So the exchange remembers a rising edge until it is taken. These are only for a
 * task whose input the exchange watches, and its resource must have entered or be alone.
 * exchange_take_edge first looks at the input as `memory` has it. */
bool exchange_watches(const struct exchange *exchange, uint32_t task);
bool exchange_take_edge(struct exchange *exchange, uint32_t task, const uint8_t *memory);
bool exchange_has_edge(const struct exchange *exchange, uint32_t task);
void exchange_set_edge(struct exchange *exchange, uint32_t task, bool is_pending);

/* Writes back at once those of `bits` that are shared, so that they stay even if the round traps.
 * The resource must have entered the exchange. */
void exchange_write_through(struct exchange *exchange, uint32_t resource, const uint8_t *memory,
                            struct bit_range bits);

/* Leaves the exchange in the middle of a round that a debugger pauses, so that others can read and
 * write the globals as they are now, until the next exchange_enter. `is_first` says that this is
 * the round's first pause, at which the old values are saved for exchange_roll_back. */
void exchange_leave_paused(struct exchange *exchange, uint32_t resource, const uint8_t *memory,
                           bool is_first);

/* Undoes what a paused round has published. If the round traps, it calls this before it leaves the
 * exchange. */
void exchange_roll_back(struct exchange *exchange, uint32_t resource);

/* Whether any of the range is shared, and so is current in the resource's memory only after
 * exchange_enter. */
bool exchange_covers(const struct exchange *exchange, uint32_t resource, struct memory_range range);

/* Whether two different resources share anything. */
bool exchange_connects(const struct exchange *exchange, uint32_t a, uint32_t b);

#endif
