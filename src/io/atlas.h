/* Where one program keeps each place: in its process image, or in a variable that is bound. */
#ifndef PLCVM_IO_ATLAS_H
#define PLCVM_IO_ATLAS_H

#include "io/address.h"
#include "io/step.h"

struct atlas {
    const struct program *program;
    struct steps image;
    struct steps bindings;
    uint8_t by_haste[PROGRAM_MAX_RESOURCES]; /* the resources, most frequent rounds first */
};

/* An address or a variable, as a user names it. */
struct target {
    char name[SYMBOLS_NAME_MAX]; /* as the program spells it */
    struct extent extent;        /* at UNMAPPED_PLACE for a variable that has no address */
    struct variable variable;    /* has no type for an address */
};

/* Whether it lies in %I and is not retained, so that a driver may feed it. */
static inline bool target_is_plain_input(const struct target *target)
{
    return place_area(target->extent.first) == IMAGE_INPUTS &&
           !(target->variable.flags & (VARIABLE_RETAIN | VARIABLE_PERSISTENT));
}

/* The program outlives the atlas, which is to be freed after a failure too. */
bool atlas_init(struct atlas *atlas, const struct program *program, struct error *error);
void atlas_free(struct atlas *atlas);

bool atlas_bind(struct atlas *atlas, const char *name, const char *address, struct error *error);

/* Of the variable's first bit, or UNMAPPED_PLACE. */
uint32_t atlas_place_of(const struct atlas *atlas, const struct variable *variable);

/* A name that starts with % is an address. A variable must be no aggregate or pointer. */
bool atlas_find(const struct atlas *atlas, const char *name, struct target *target,
                struct error *error);

/* As atlas_find, for an array of values too. Its extent has `step_element_bits` for each. */
bool atlas_find_values(const struct atlas *atlas, const char *name, struct target *target,
                       struct error *error);

/* Appends the steps for an array whose values are kept from that place on. False when memory has
 * run out. */
bool atlas_cover_array(const struct atlas *atlas, const struct target *target, uint32_t place,
                       struct steps *steps);

/* The step for a variable whose value is kept at that place. */
struct step atlas_variable_step(const struct atlas *atlas, const struct target *target,
                                uint32_t place);

/* Appends the steps for a part of the image. False when memory has run out. */
bool atlas_cover(const struct atlas *atlas, struct extent extent, struct steps *steps);

/* A symbol that the step stores to and that has one of the flags, or any if they are 0; or NULL. */
const struct symbol *atlas_symbol_at(const struct atlas *atlas, const struct step *step,
                                     uint8_t flags);

/* Returns the bytes of the target's extent, for the caller to free. `spelling`, unless NULL,
 * receives the value as it will read back, likewise to be freed. */
uint8_t *atlas_parse_value(const struct atlas *atlas, const struct target *target, const char *text,
                           char **spelling, struct error *error);

#endif
