/* Loads programs and recordings from files. Every error message names the file. */
#ifndef PLCVM_LOADER_LOADER_H
#define PLCVM_LOADER_LOADER_H

#include <stddef.h>

#include "base/error.h"
#include "core/recording/recording.h"
#include "model/program/program.h"

/* Whether the name ends in .st, in any letter case. */
bool loader_is_source(const char *path);

/* Loads and verifies a .plcb or .iplc container, which it tells apart by their contents, and
 * derives what the program's resources share. */
struct program *loader_load(const char *path, struct error *error);

struct recording *loader_load_recording(const char *path, struct error *error);

#endif
