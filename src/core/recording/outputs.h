/* Compares the %Q outputs of two programs by address. */
#ifndef PLCVM_RECORDING_OUTPUTS_H
#define PLCVM_RECORDING_OUTPUTS_H

#include "model/symbols/symbols.h"

enum {
    OUTPUTS_TEXT_MAX = 2 * SYMBOLS_NAME_MAX
};

struct output_source {
    const struct program *program;
    const uint8_t *memory; /* of one resource */
};

/* Unless it is NULL, `text` is given the first difference: "motor is FALSE, and was TRUE". */
bool outputs_differ(struct output_source recorded, struct output_source corrected,
                    uint32_t resource, char text[OUTPUTS_TEXT_MAX]);

#endif
