/* Decides where each global lives, since every resource runs on a memory of its own.
 *
 * A resource uses a whole variable if its code names any part of it, or may reach it through a
 * pointer. What one resource uses lives in that one's memory. What several use is exchanged
 * between them, unless it is constant or declared per resource. */
#ifndef PLCVM_ANALYSIS_SHARING_H
#define PLCVM_ANALYSIS_SHARING_H

#include "base/error.h"
#include "model/program/program.h"

/* Fills in a verified program's `exchanged` sets, and sets each global's `resource` to the one
 * whose memory tools read and write. */
bool sharing_derive(struct program *program, struct error *error);

#endif
