/* Gives drivers the little-endian helpers and the byte reader of base/bytes.h. These are all
 * inline, so a driver still links against nothing of plcvm's. */
#ifndef PLCVM_DRIVERS_COMMON_BYTES_H
#define PLCVM_DRIVERS_COMMON_BYTES_H

#include "base/bytes.h"

#endif
