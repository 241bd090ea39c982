/* A sequence image is one type of sequence, extracted as a small program of its own. It has the
 * functions that the sequence calls, and a memory that holds only what they use. The view is a copy
 * of the globals that they read.
 *
 *   | unused | view of the globals | its variables | frames |
 *                                  '-- pointers reach this --'
 *
 * So all sequences of a type run at one address, a suspended one is a copy of a few bytes, and no
 * address in the code depends on the rest of the program. */
#ifndef PLCVM_ANALYSIS_SEQUENCE_IMAGE_H
#define PLCVM_ANALYSIS_SEQUENCE_IMAGE_H

#include "base/error.h"
#include "model/program/program.h"

struct view_piece {
    struct memory_range global;
    uint32_t offset; /* in the view, which starts at PROGRAM_NULL_BYTES */
};

struct sequence_image {
    struct program *code;     /* a verified program whose function 0 is the body */
    struct instance instance; /* only `self` and `own` are set */
    uint32_t variables_size;
    uint32_t view_size;
    VECTOR(struct view_piece) view;
    VECTOR(uint32_t) origins; /* for each instruction, its index in the whole program */
};

/* Extracts one type of sequence from a verified program. `image` must start zeroed, and must be
 * freed even after a failure. */
bool sequence_image_make(struct sequence_image *image, const struct program *program, uint32_t type,
                         struct error *error);
void sequence_image_free(struct sequence_image *image);

/* Whether a sequence that was suspended in one image can resume in the other. */
bool sequence_images_match(const struct sequence_image *a, const struct sequence_image *b);

#endif
