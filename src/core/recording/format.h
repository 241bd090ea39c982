/* The frame of a *.plcrec file, and a buffer in which one is put together. */
#ifndef PLCVM_RECORDING_FORMAT_H
#define PLCVM_RECORDING_FORMAT_H

#include "core/recording/recording.h"

#define RECORDING_MAGIC "\x89PLCREC\n"
#define RECORDING_LABEL "LABL"
#define RECORDING_PROGRAM "PROG"
#define RECORDING_SEGMENT "SEGM" /* of the program before it */

enum {
    RECORDING_MAGIC_BYTES = 8,
    RECORDING_MAJOR_AT = 8,
    RECORDING_MINOR_AT = 10,
    RECORDING_SIZE_AT = 12,
    RECORDING_HEADER_BYTES = 16,
    RECORDING_CHECKSUM_BYTES = 4,
    RECORDING_TAG_BYTES = 4,
    RECORDING_REQUIRED = 1 << 0, /* a section's flag: a reader that does not know it must refuse */
};

/* All zero is empty; free(bytes.items) releases it. Running out of memory sticks. */
struct draft {
    VECTOR(uint8_t) bytes;
    bool out_of_memory;
};

void draft_add(struct draft *draft, const void *bytes, size_t size);
void draft_add_number(struct draft *draft, size_t size, uint64_t number);

/* A length of four bytes, which draft_close fills in with that of all that has followed it. */
uint32_t draft_open(struct draft *draft);
uint32_t draft_open_section(struct draft *draft, const char *tag);
void draft_close(struct draft *draft, uint32_t opened);

/* A file is these two with programs and segments between them. The second reads every byte. */
void draft_begin_file(struct draft *draft, const struct recording_label *label);
bool draft_end_file(struct draft *draft, struct error *error);

#endif
