/* Values that an operator holds against the program and the plant. For the hub's owner.
 *
 * Forces are kept as text, so that each new program finds them by name. One takes effect before
 * any request that is posted after it. */
#ifndef PLCVM_IO_FORCE_H
#define PLCVM_IO_FORCE_H

#include "core/io/io_host.h"
#include "model/symbols/symbols.h"

struct force {
    char *name; /* an address, or a variable as the program spells it */
    char *value;
    uint32_t uid;
};

/* Replaces an earlier force of that name. The result is valid until the next change of forces. */
const struct force *force_set(struct io_host *io_host, const char *name, const char *value,
                              uint32_t uid, struct error *error);

/* Sets `*index` to the position of the force of that name. */
bool force_find(struct io_host *io_host, const char *name, uint32_t *index, struct error *error);
bool force_release(struct io_host *io_host, uint32_t index, struct error *error);

/* The force that holds any part of a variable, or NULL. */
const struct force *force_holding(struct io_host *io_host, const char *name);

uint32_t force_count(const struct io_host *io_host);
const struct force *force_at(const struct io_host *io_host, uint32_t index);

#endif
