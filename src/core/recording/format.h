/* The header and section tags of a *.plcrec file, and a growing buffer in which such a file is
 * built. */
#ifndef PLCVM_RECORDING_FORMAT_H
#define PLCVM_RECORDING_FORMAT_H

#include "core/recording/recording.h"

#define RECORDING_MAGIC "\x89PLCREC\n"
#define RECORDING_LABEL "LABL"
#define RECORDING_PROGRAM "PROG"
#define RECORDING_PREEMPTION "PRMT" /* says that the last program ran preemptively */
#define RECORDING_SEGMENT "SEGM"    /* belongs to the last program section before it */

enum {
    RECORDING_MAGIC_BYTES = 8,
    RECORDING_MAJOR_AT = 8,
    RECORDING_MINOR_AT = 10,
    RECORDING_SIZE_AT = 12,
    RECORDING_HEADER_BYTES = 16,
    RECORDING_CHECKSUM_BYTES = 4,
    RECORDING_TAG_BYTES = 4,
    /* A section's flag. A reader that does not know such a section must refuse the file. */
    RECORDING_REQUIRED = 1 << 0,
};

/* A zeroed buffer is empty, and free(bytes.items) releases one. Once an allocation has failed,
 * `out_of_memory` stays set and further additions are ignored. */
struct recording_buffer {
    VECTOR(uint8_t) bytes;
    bool out_of_memory;
};

void recording_buffer_add(struct recording_buffer *buffer, const void *bytes, size_t size);
void recording_buffer_add_number(struct recording_buffer *buffer, size_t size, uint64_t number);

/* Opening adds a four-byte length and returns a position. Closing with that position fills in the
 * number of bytes added since. */
uint32_t recording_buffer_open(struct recording_buffer *buffer);
uint32_t recording_buffer_open_section(struct recording_buffer *buffer, const char *tag);
void recording_buffer_close(struct recording_buffer *buffer, uint32_t opened);

/* A file is begun, given program and segment sections, and ended. Ending it computes the checksum,
 * which reads every byte. */
void recording_buffer_begin_file(struct recording_buffer *buffer,
                                 const struct recording_label *label);
bool recording_buffer_end_file(struct recording_buffer *buffer, struct error *error);

#endif
