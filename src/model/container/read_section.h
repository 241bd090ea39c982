/* Decodes the contents of one known section. It checks only the encoding; the verifier checks what
 * the values mean. */
#ifndef PLCVM_CONTAINER_READ_SECTION_H
#define PLCVM_CONTAINER_READ_SECTION_H

#include "base/bytes.h"
#include "base/error.h"
#include "model/container/format.h"

#define CONTAINER_MALFORMED "V6002"

/* `contents` spans the section within the whole file, so that errors give file positions. */
bool container_read_section(struct program *program, const struct section *section,
                            struct byte_reader contents, struct error *error);

#endif
