/* Where one program keeps each place: in its process image, or in a variable that is bound. */
#ifndef PLCVM_IO_IO_MAP_H
#define PLCVM_IO_IO_MAP_H

#include "core/io/address.h"
#include "core/io/io_copy.h"

struct io_map {
    const struct program *program;
    struct io_copies image;
    struct io_copies bindings;
    uint8_t by_frequency[PROGRAM_MAX_RESOURCES]; /* the resources, most frequent rounds first */
};

/* An address or a variable, as a user names it. */
struct target {
    char name[SYMBOLS_NAME_MAX]; /* as the program spells it */
    struct bit_range bits;       /* at UNMAPPED_PLACE for a variable that has no address */
    struct variable variable;    /* has no type for an address */
};

/* Whether it lies in %I and is not retained, so that a driver may feed it. */
static inline bool target_is_plain_input(const struct target *target)
{
    return place_area(target->bits.first) == IMAGE_INPUTS &&
           !(target->variable.flags & (VARIABLE_RETAIN | VARIABLE_PERSISTENT));
}

/* The program outlives the atlas, which is to be freed after a failure too. */
bool io_map_init(struct io_map *io_map, const struct program *program, struct error *error);
void io_map_free(struct io_map *io_map);

bool io_map_bind(struct io_map *io_map, const char *name, const char *address, struct error *error);

/* Of the variable's first bit, or UNMAPPED_PLACE. */
uint32_t io_map_place_of(const struct io_map *io_map, const struct variable *variable);

/* A name that starts with % is an address. A variable must be no aggregate or pointer. */
bool io_map_find(const struct io_map *io_map, const char *name, struct target *target,
                 struct error *error);

/* As io_map_find, for an array of values too. Its extent has `io_copy_element_bits` for each. */
bool io_map_find_values(const struct io_map *io_map, const char *name, struct target *target,
                        struct error *error);

/* Appends the steps for an array whose values are kept from that place on. False when memory has
 * run out. */
bool io_map_cover_array(const struct io_map *io_map, const struct target *target, uint32_t place,
                        struct io_copies *copies);

/* The step for a variable whose value is kept at that place. */
struct io_copy io_map_variable_io_copy(const struct io_map *io_map, const struct target *target,
                                       uint32_t place);

/* Appends the steps for a part of the image. False when memory has run out. */
bool io_map_cover(const struct io_map *io_map, struct bit_range bits, struct io_copies *copies);

/* A symbol that the step stores to and that has one of the flags, or any if they are 0; or NULL. */
const struct symbol *io_map_symbol_at(const struct io_map *io_map, const struct io_copy *copy,
                                      uint8_t flags);

/* Returns the bytes of the target's extent, for the caller to free. `spelling`, unless NULL,
 * receives the value as it will read back, likewise to be freed. */
uint8_t *io_map_parse_value(const struct io_map *io_map, const struct target *target,
                            const char *text, char **spelling, struct error *error);

#endif
