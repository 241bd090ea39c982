/* The .plcb container: the program model on disk. docs/container-format.md describes it. */
#ifndef PLCVM_CONTAINER_CONTAINER_H
#define PLCVM_CONTAINER_CONTAINER_H

#include <stddef.h>

#include "base/error.h"
#include "model/program/program.h"

enum {
    CONTAINER_MAJOR = 1,
    /* Rises with each release that adds a section, opcode, trap, kind or flag. */
    CONTAINER_MINOR = 0,
};

/* Whether the bytes start as a container does, however they go on. */
bool container_recognise(const uint8_t *bytes, size_t size);

/* Returns a verified program that does not refer to `bytes`. */
struct program *container_read(const uint8_t *bytes, size_t size, struct error *error);

/* The program is verified. The caller frees the bytes. */
bool container_write(const struct program *program, uint8_t **bytes, size_t *size,
                     struct error *error);

#endif
