/* Which outputs a program's code can assign, to the bit. It is read from the code alone, so it
 * holds for a container from any compiler. Code that no enabled task calls does not count. */
#ifndef PLCVM_ANALYSIS_OUTPUT_USE_H
#define PLCVM_ANALYSIS_OUTPUT_USE_H

#include "model/program/program.h"

/* Of one byte of the outputs. All but `width` have a bit for each of its bits. */
struct output_use {
    uint8_t named;    /* a variable lies there */
    uint8_t assigned; /* stored to, or its address is taken */
    /* Assigned, and not as a global or a program's variable. A block's own located variable is
     * among these, since only that block's code has any use for it. */
    uint8_t by_address;
    uint8_t past_pointer; /* arithmetic on an address that is taken could lead there */
    uint8_t width;        /* bytes of the widest store or variable that starts here; 0 for bits */
};

/* Describes `count` bytes from the start of a bank of outputs, at least as many as it has. The
 * program is verified. The caller frees the result, which is NULL when memory has run out. */
struct output_use *output_use_find(const struct program *program, struct memory_range bank,
                                   uint32_t count);

#endif
