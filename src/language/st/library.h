/* The built-in blocks and functions that are written in Structured Text. */
#ifndef PLCVM_ST_LIBRARY_H
#define PLCVM_ST_LIBRARY_H

#include "language/tree/unit_library.h"

extern const struct unit_library st_library;

#endif
