/* A retain layout is a program's retained variables alone, packed into a memory of their own. It is
 * itself a program, without code, so that migration plans can copy to and from it, and a container
 * can describe it. */
#ifndef PLCVM_MIGRATE_RETAIN_LAYOUT_H
#define PLCVM_MIGRATE_RETAIN_LAYOUT_H

#include "base/error.h"
#include "model/program/program.h"

/* Makes the layout, which leaves out constants, pointers and whatever is NON_RETAIN. The result
 * does not refer to `program`. */
struct program *retain_layout_create(const struct program *program, struct error *error);

/* Marks a whole variable as RETAIN. This is for IronPLC's containers, which do not record
 * retention. */
bool retain_layout_mark(struct program *program, const char *name, struct error *error);

#endif
