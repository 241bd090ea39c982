/* Imports IronPLC's container, format 3, into the program model. */
#ifndef PLCVM_IRONPLC_IPLC_H
#define PLCVM_IRONPLC_IPLC_H

#include <stddef.h>

#include "base/error.h"
#include "model/program/program.h"

/* Whether the bytes start like an IronPLC container. The rest of them is not checked. */
bool iplc_recognise(const uint8_t *bytes, size_t size);

/* Returns a program that is not verified yet, and does not refer to `bytes`. */
struct program *iplc_import(const uint8_t *bytes, size_t size, struct error *error);

#endif
