/* Finds which output bits a program's code can assign. Only the code is analysed, so this works for
 * a container from any compiler. Code that no enabled task calls is ignored. */
#ifndef PLCVM_ANALYSIS_OUTPUT_USE_H
#define PLCVM_ANALYSIS_OUTPUT_USE_H

#include "model/program/program.h"

/* How one byte of the outputs is used. Each member except `width` is a mask of that byte's bits. */
struct output_use {
    uint8_t named;    /* a variable is declared there */
    uint8_t assigned; /* stored to, or its address is taken */
    /* The bits that are assigned other than as a global or as a program's variable. A function
     * block's own located variable counts here, since only that block's code can use it. */
    uint8_t by_address;
    uint8_t past_pointer; /* pointer arithmetic on a taken address could reach them */
    uint8_t width;        /* bytes of the widest store or variable that starts here; 0 for bits */
};

/* Returns one entry for each of `count` bytes from the start of `bank`, a range of the outputs.
 * `count` must be at least the bank's size, and the program must be verified. The caller frees the
 * result, which is NULL when memory has run out. */
struct output_use *output_use_find(const struct program *program, struct memory_range bank,
                                   uint32_t count);

#endif
