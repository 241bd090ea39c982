/* Finds the home of each byte of the process image: the resource whose memory holds its value. */
#ifndef PLCVM_ANALYSIS_IMAGE_HOMES_H
#define PLCVM_ANALYSIS_IMAGE_HOMES_H

#include "model/program/program.h"

/* Returns an array with a resource index for each byte of `bank`, which is one range of the process
 * image. The caller frees the array, which is NULL when memory has run out. A byte that several
 * resources exchange gets one of those resources. */
uint8_t *image_homes_find(const struct program *program, struct memory_range bank);

#endif
