/* Compares the %Q outputs of two programs by address. */
#ifndef PLCVM_RECORDING_OUTPUT_COMPARISON_H
#define PLCVM_RECORDING_OUTPUT_COMPARISON_H

#include "model/symbols/symbols.h"

enum {
    OUTPUTS_TEXT_MAX = 2 * SYMBOLS_NAME_MAX
};

/* A program's outputs, each of which is current only in the memories of the resources that use it.
 */
struct output_source {
    const struct program *program;
    const uint8_t *memories[PROGRAM_MAX_RESOURCES]; /* for the caller to fill in */
    uint8_t *homes[IMAGE_UNIT_COUNT];               /* see image_homes.h */
};

/* Returns false when memory has run out. It is to be freed then too. */
bool output_source_init(struct output_source *source, const struct program *program);
void output_source_free(struct output_source *source);

/* Returns whether any output differs. If so, and unless `text` is NULL, it describes the first
 * difference there, as in "motor is FALSE, and was TRUE". */
bool outputs_differ(const struct output_source *recorded, const struct output_source *corrected,
                    uint32_t resource, char text[OUTPUTS_TEXT_MAX]);

#endif
