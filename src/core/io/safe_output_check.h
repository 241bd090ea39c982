/* Checks that the safe outputs are values which the variables at their addresses can hold. */
#ifndef PLCVM_IO_SAFE_OUTPUT_CHECK_H
#define PLCVM_IO_SAFE_OUTPUT_CHECK_H

#include "core/io/io_host_parts.h"
#include "core/io/io_map.h"

/* Every setting must already be known to name an output and to have a value of its size. The
 * settings are checked together, because one may be a single bit of another. Bits that no setting
 * gives count as zeros. After a failure, `*wrong_index` is the last setting that contributes to the
 * wrong value. */
bool safe_output_check(const struct io_map *io_map, const struct settings *outputs,
                       uint32_t *wrong_index, struct error *error);

#endif
