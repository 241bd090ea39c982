/* GCC's time grows faster than a function's length, so a long one is written as several.
 *
 * A piece holds whole loops and whole lives of registers, so control only ever passes to a later
 * piece, with nothing to hand over. Like a function it returns 0 or 1; or else PIECE_ONWARD plus
 * the instruction to go on at, which is then the fourth argument of the piece that holds it. */
#ifndef PLCVM_TRANSLATOR_PIECES_H
#define PLCVM_TRANSLATOR_PIECES_H

#include "engines/translator/emitter.h"

enum {
    PIECE_ONWARD = 2,
    PIECE_SHORTEST = 250, /* instructions */
    PIECE_LONGEST_WHOLE = 1500,
};

/* Writes a function, whole or in pieces. False when memory has run out. */
bool pieces_emit(struct emitter *emitter, uint32_t index);

#endif
