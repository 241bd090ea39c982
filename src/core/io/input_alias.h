/* An input that one range feeds and another observes, where either reaches it by a variable's name.
 *
 * Such ranges have different places in the hub's image. Rounds carry the value from one to the
 * other through program memory. While the program is halted, these copies do it. */
#ifndef PLCVM_IO_INPUT_ALIAS_H
#define PLCVM_IO_INPUT_ALIAS_H

#include "core/io/io_host_parts.h"

/* In bits of the hub's image. */
struct input_alias {
    uint32_t from;
    uint32_t to;
    uint32_t bits;
};

struct input_aliases {
    VECTOR(struct input_alias) list;
};

/* `addresses` says where in the process image each of the hub's mappings lies. False when memory
 * has run out. */
bool input_aliases_find(struct input_aliases *aliases, const struct io_host *io_host,
                        const struct bit_range *addresses);

void input_aliases_copy(const struct input_aliases *aliases, uint8_t *image);

#endif
