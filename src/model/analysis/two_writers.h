/* Finds the values that tasks of two priority levels both write. Under preemption the scan that
 * ends later wins, which the programmer may not expect. */
#ifndef PLCVM_ANALYSIS_TWO_WRITERS_H
#define PLCVM_ANALYSIS_TWO_WRITERS_H

#include "model/program/program.h"

struct two_writers {
    uint32_t tasks[2];
    uint32_t address;
    uint8_t bit; /* the first at that address that both write */
};

typedef void two_writers_listener(void *context, struct two_writers found);

/* Stores through pointers are not seen. Returns false when memory has run out. */
bool two_writers_find(const struct program *program, two_writers_listener *listen, void *context);

#endif
