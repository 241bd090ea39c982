/* Forces: values that an operator imposes on variables or addresses, overriding both the program
 * and the plant. Only the thread that owns the I/O host may call these functions.
 *
 * Forces are kept as text, so that each new program can find them by name. A force takes effect
 * before any request that is posted to a dispatch thread after it. */
#ifndef PLCVM_IO_FORCE_H
#define PLCVM_IO_FORCE_H

#include "core/io/io_host.h"
#include "model/symbols/symbols.h"

struct force {
    char *name; /* an address, or a variable as the program spells it */
    char *value;
    uint32_t uid;
};

/* Sets a force, replacing an earlier one of that name. Returns NULL on failure. The result is valid
 * until the forces next change. */
const struct force *force_set(struct io_host *io_host, const char *name, const char *value,
                              uint32_t uid, struct error *error);

/* Sets `*index` to the position of the force of that name. */
bool force_find(struct io_host *io_host, const char *name, uint32_t *index, struct error *error);
bool force_release(struct io_host *io_host, uint32_t index, struct error *error);

/* Returns the force that covers any part of a variable, or NULL. */
const struct force *force_holding(struct io_host *io_host, const char *name);

uint32_t force_count(const struct io_host *io_host);
const struct force *force_at(const struct io_host *io_host, uint32_t index);

#endif
