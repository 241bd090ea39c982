/* Which resource's memory holds each byte of the process image. */
#ifndef PLCVM_ANALYSIS_IMAGE_HOMES_H
#define PLCVM_ANALYSIS_IMAGE_HOMES_H

#include "model/program/program.h"

/* Returns a resource for each byte of a bank, for the caller to free; or NULL when memory has run
 * out. For a byte that resources exchange it is one of those. */
uint8_t *image_homes_find(const struct program *program, struct memory_range bank);

#endif
