/* Input aliases: inputs that one range feeds and another observes, where at least one of the two
 * was mapped by a variable's name.
 *
 * Such ranges lie at different offsets in io_host.image. While the program runs, each round passes
 * the value from one to the other through program memory. While it is halted, the value is copied
 * directly. */
#ifndef PLCVM_IO_INPUT_ALIAS_H
#define PLCVM_IO_INPUT_ALIAS_H

#include "core/io/io_host_parts.h"

/* Positions are in bits from the start of io_host.image. */
struct input_alias {
    uint32_t from;
    uint32_t to;
    uint32_t bits;
};

struct input_aliases {
    VECTOR(struct input_alias) list;
};

/* Lists the aliases. `addresses` gives, for each of the host's mappings, its bits in the process
 * image. Returns false if memory runs out. */
bool input_aliases_find(struct input_aliases *aliases, const struct io_host *io_host,
                        const struct bit_range *addresses);

void input_aliases_copy(const struct input_aliases *aliases, uint8_t *image);

#endif
