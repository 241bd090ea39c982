/* The one true copy of the globals that resources share.
 *
 * Between exchange_enter and exchange_leave a resource holds the lock and works on a fresh copy in
 * its own memory. So rounds that share anything take turns, and each is all or nothing. For a
 * resource that shares nothing, and for a NULL exchange, these calls do nothing at all. */
#ifndef PLCVM_SCHEDULER_EXCHANGE_H
#define PLCVM_SCHEDULER_EXCHANGE_H

#include "base/bits.h"
#include "base/error.h"
#include "base/lock.h"
#include "model/program/program.h"

struct exchange;
struct record_hook;

/* The program and the lock outlive the exchange. The lock is NULL if one thread does it all. */
struct exchange *exchange_create(const struct program *program, struct lock *lock,
                                 struct error *error);
void exchange_destroy(struct exchange *exchange);

/* Has what exchange_enter changes in the resource's memory told. */
void exchange_set_record_hook(struct exchange *exchange, uint32_t resource,
                              struct record_hook *record_hook);

/* Offers the initial values of all globals. Each resource counts its starts, from 1, and the
 * first to come with a new `start` is taken. */
void exchange_offer_initial(struct exchange *exchange, uint32_t resource, const uint8_t *memory,
                            uint64_t start);

void exchange_enter(struct exchange *exchange, uint32_t resource, uint8_t *memory);

/* Writes back from `changed`, the resource's memory, unless that is NULL. */
void exchange_leave(struct exchange *exchange, uint32_t resource, const uint8_t *changed);

/* Between the two: writes back these bits now, as far as they are shared, so that they stay even if
 * the round traps. */
void exchange_keep(struct exchange *exchange, uint32_t resource, const uint8_t *memory,
                   struct bit_range bits);

/* For a round that a debugger pauses: leaves, so that all can see and change the globals as they
 * stand now, until the next exchange_enter. `is_first` tells the first pause of the round. */
void exchange_lend(struct exchange *exchange, uint32_t resource, const uint8_t *memory,
                   bool is_first);

/* Before such a round leaves after a trap: takes back all that it has lent. */
void exchange_revoke(struct exchange *exchange, uint32_t resource);

/* Whether any of the range is current in the resource's memory only after exchange_enter. */
bool exchange_covers(const struct exchange *exchange, uint32_t resource, struct memory_range range);

#endif
