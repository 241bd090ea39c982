/* The exchange holds the master copy of the globals that several resources share.
 *
 * Between exchange_enter and exchange_leave, a resource holds the exchange's lock and works on a
 * fresh copy in its own memory. So rounds that share anything never overlap, and each publishes all
 * of its changes or none. These calls do nothing for a resource that shares nothing, or for a NULL
 * exchange. */
#ifndef PLCVM_SCHEDULER_EXCHANGE_H
#define PLCVM_SCHEDULER_EXCHANGE_H

#include "base/bits.h"
#include "base/error.h"
#include "base/lock.h"
#include "model/program/program.h"

struct exchange;
struct record_hook;

/* The program and the lock must outlive the exchange. The lock may be NULL if one thread runs all
 * the resources. */
struct exchange *exchange_create(const struct program *program, struct lock *lock,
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

/* Takes the lock and copies the shared globals into the resource's memory. */
void exchange_enter(struct exchange *exchange, uint32_t resource, uint8_t *memory);

/* Releases the lock. Unless `changed` is NULL, it is the resource's memory, and the shared globals
 * are first written back from it. */
void exchange_leave(struct exchange *exchange, uint32_t resource, const uint8_t *changed);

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

#endif
