/* Addresses such as %QW3, and the places that they stand for.
 *
 * A place numbers a bit that I/O can reach, whatever the program. The image comes first, in banks:
 * one for each area or, with separate areas, for each area and unit. Mapped variables follow. */
#ifndef PLCVM_IO_ADDRESS_H
#define PLCVM_IO_ADDRESS_H

#include <plcvm/driver.h>

#include "base/error.h"
#include "core/io/io_bits.h"
#include "model/program/program.h"

enum {
    ADDRESS_TEXT_MAX = 24,
    BANK_COUNT = IMAGE_AREA_COUNT * IMAGE_UNIT_COUNT,
    BANK_BITS = PROGRAM_MAX_IMAGE * 8,
    FIRST_VARIABLE_PLACE = BANK_COUNT * BANK_BITS,
    UNMAPPED_PLACE = 1 << 30, /* of a variable that is only forced; all others lie below */
};

/* In any letter case, and with or without the %. */
bool address_parse(const char *text, struct plcvm_address *address, struct error *error);
void address_format(struct plcvm_address address, char text[ADDRESS_TEXT_MAX]);

/* 0 for a unit that does not exist. */
uint32_t address_unit_bits(struct plcvm_address address);

bool address_bit_range(struct plcvm_address first, uint32_t count, bool separate_areas,
                       struct bit_range *bits, struct error *error);

/* IMAGE_AREA_COUNT for the place of a variable. */
static inline enum image_area place_area(uint32_t place)
{
    return place < FIRST_VARIABLE_PLACE ? (enum image_area)(place / BANK_BITS / IMAGE_UNIT_COUNT)
                                        : IMAGE_AREA_COUNT;
}

static inline struct memory_range bank_range(const struct program *program, uint32_t bank)
{
    return program->image[bank / IMAGE_UNIT_COUNT][bank % IMAGE_UNIT_COUNT];
}

#endif
