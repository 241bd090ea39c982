/* Whether the safe outputs are values that the variables at their addresses can hold. */
#ifndef PLCVM_IO_SAFE_CHECK_H
#define PLCVM_IO_SAFE_CHECK_H

#include "core/io/io_host_parts.h"
#include "core/io/io_map.h"

/* Every setting names an output and has a value of its size. They are judged together, since one
 * may be a bit of another, and the bits that none gives are zeros. After a failure, `*misfit` is
 * the position of the last setting that has a part in it. */
bool safe_check(const struct io_map *io_map, const struct settings *outputs, uint32_t *misfit,
                struct error *error);

#endif
