/* GCC's compile time grows faster than a function's length, so a long function is emitted as
 * several pieces.
 *
 * A piece contains whole loops, and every use of each of its registers. So control passes only to a
 * later piece, and no values go with it. Like a function, a piece returns 0 or 1. It may also
 * return PIECE_ONWARD plus the instruction at which to continue, which becomes the fourth argument
 * of the piece that contains that instruction. */
#ifndef PLCVM_TRANSLATOR_PIECES_H
#define PLCVM_TRANSLATOR_PIECES_H

#include "engines/translator/emitter.h"

enum {
    PIECE_ONWARD = 2
};

/* Emits what a unit has of a function, which may be only some pieces. Returns false when memory has
 * run out. */
bool pieces_emit(struct emitter *emitter, uint32_t unit, uint32_t index);

#endif
