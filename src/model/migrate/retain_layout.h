/* A program's retained variables alone, packed into a memory of their own. The result is a program
 * without code, so that carry plans lead to and from it, and a container can describe it. */
#ifndef PLCVM_MIGRATE_RETAIN_LAYOUT_H
#define PLCVM_MIGRATE_RETAIN_LAYOUT_H

#include "base/error.h"
#include "model/program/program.h"

/* Leaves out constants, pointers and what is NON_RETAIN. It does not refer to the program. */
struct program *retain_layout_create(const struct program *program, struct error *error);

/* Makes a whole variable RETAIN, for containers that record no such thing. */
bool retain_layout_mark(struct program *program, const char *name, struct error *error);

#endif
