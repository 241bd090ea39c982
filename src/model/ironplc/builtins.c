#include "model/ironplc/builtins.h"

enum {
    FIRST_BUILTIN = 0x340,
    FIRST_MUX = 0x400, /* each type has MUX_RUN numbers; the low bits count the inputs */
    MUX_RUN = 0x20,
    MUX_MOST_INPUTS = 16,
};

#define ROW(id, opcode, type, source, count) \
    [(id)-FIRST_BUILTIN] = {OP_##opcode, SCALAR_##type, SCALAR_##source, count, false}

static const struct iplc_builtin builtins[] = {
    ROW(0x340, POW, I32, I32, 2),
    ROW(0x341, POW, F32, F32, 2),
    ROW(0x342, POW, F64, F64, 2),
    ROW(0x343, ABS, I32, I32, 1),
    ROW(0x344, MIN, I32, I32, 2),
    ROW(0x345, MAX, I32, I32, 2),
    ROW(0x346, LIMIT, I32, I32, 3),
    ROW(0x347, SELECT, I32, I32, 3),
    ROW(0x348, SHL, U32, U32, 2),
    ROW(0x349, SHL, U64, U64, 2),
    ROW(0x34A, SHR, U32, U32, 2),
    ROW(0x34B, SHR, U64, U64, 2),
    ROW(0x34C, ROL, U32, U32, 2),
    ROW(0x34D, ROL, U64, U64, 2),
    ROW(0x34E, ROR, U32, U32, 2),
    ROW(0x34F, ROR, U64, U64, 2),
    ROW(0x350, ROL, U8, U8, 2),
    ROW(0x351, ROL, U16, U16, 2),
    ROW(0x352, ROR, U8, U8, 2),
    ROW(0x353, ROR, U16, U16, 2),
    ROW(0x354, ABS, F32, F32, 1),
    ROW(0x355, ABS, F64, F64, 1),
    ROW(0x356, MIN, F32, F32, 2),
    ROW(0x357, MIN, F64, F64, 2),
    ROW(0x358, MAX, F32, F32, 2),
    ROW(0x359, MAX, F64, F64, 2),
    ROW(0x35A, LIMIT, F32, F32, 3),
    ROW(0x35B, LIMIT, F64, F64, 3),
    ROW(0x35C, SELECT, F32, F32, 3),
    ROW(0x35D, SELECT, F64, F64, 3),
    ROW(0x35E, SQRT, F32, F32, 1),
    ROW(0x35F, SQRT, F64, F64, 1),
    ROW(0x360, POW, I64, I64, 2),
    ROW(0x361, ABS, I64, I64, 1),
    ROW(0x362, MIN, I64, I64, 2),
    ROW(0x363, MAX, I64, I64, 2),
    ROW(0x364, LIMIT, I64, I64, 3),
    ROW(0x365, SELECT, I64, I64, 3),
    ROW(0x366, MIN, U32, U32, 2),
    ROW(0x367, MAX, U32, U32, 2),
    ROW(0x368, LIMIT, U32, U32, 3),
    ROW(0x369, MIN, U64, U64, 2),
    ROW(0x36A, MAX, U64, U64, 2),
    ROW(0x36B, LIMIT, U64, U64, 3),
    ROW(0x36C, LN, F32, F32, 1),
    ROW(0x36D, LN, F64, F64, 1),
    ROW(0x36E, LOG, F32, F32, 1),
    ROW(0x36F, LOG, F64, F64, 1),
    ROW(0x370, EXP, F32, F32, 1),
    ROW(0x371, EXP, F64, F64, 1),
    ROW(0x372, SIN, F32, F32, 1),
    ROW(0x373, SIN, F64, F64, 1),
    ROW(0x374, COS, F32, F32, 1),
    ROW(0x375, COS, F64, F64, 1),
    ROW(0x376, TAN, F32, F32, 1),
    ROW(0x377, TAN, F64, F64, 1),
    ROW(0x378, ASIN, F32, F32, 1),
    ROW(0x379, ASIN, F64, F64, 1),
    ROW(0x37A, ACOS, F32, F32, 1),
    ROW(0x37B, ACOS, F64, F64, 1),
    ROW(0x37C, ATAN, F32, F32, 1),
    ROW(0x37D, ATAN, F64, F64, 1),
    ROW(0x37E, TO_REAL, F32, I32, 1),
    ROW(0x37F, TO_REAL, F64, I32, 1),
    ROW(0x380, TO_REAL, F32, I64, 1),
    ROW(0x381, TO_REAL, F64, I64, 1),
    ROW(0x382, TO_REAL, F32, U32, 1),
    ROW(0x383, TO_REAL, F64, U32, 1),
    ROW(0x384, TO_REAL, F32, U64, 1),
    ROW(0x385, TO_REAL, F64, U64, 1),
    ROW(0x386, SATURATE, I32, F32, 1),
    ROW(0x387, SATURATE, I64, F32, 1),
    ROW(0x388, SATURATE, I32, F64, 1),
    ROW(0x389, SATURATE, I64, F64, 1),
    ROW(0x38A, SATURATE, U32, F32, 1),
    ROW(0x38B, SATURATE, U64, F32, 1),
    ROW(0x38C, SATURATE, U32, F64, 1),
    ROW(0x38D, SATURATE, U64, F64, 1),
    ROW(0x38E, TO_REAL, F64, F32, 1),
    ROW(0x38F, TO_REAL, F32, F64, 1),
    ROW(0x390, MOVE, U64, U32, 1),
    ROW(0x391, FROM_BCD, U8, U8, 1),
    ROW(0x392, FROM_BCD, U16, U16, 1),
    ROW(0x393, FROM_BCD, U32, U32, 1),
    ROW(0x394, FROM_BCD, U64, U64, 1),
    ROW(0x395, TO_BCD, U8, U8, 1),
    ROW(0x396, TO_BCD, U16, U16, 1),
    ROW(0x397, TO_BCD, U32, U32, 1),
    ROW(0x398, TO_BCD, U64, U64, 1),
    ROW(0x399, NE, I32, I32, 1),
    ROW(0x39A, NE, I64, I64, 1),
    ROW(0x39B, ATAN2, F32, F32, 2),
    ROW(0x39C, ATAN2, F64, F64, 2),
    ROW(0x39D, STR_FORMAT, U8, I32, 1),
    ROW(0x39E, STR_FORMAT, U8, U32, 1),
    ROW(0x39F, STR_PARSE, I32, NONE, 1),
    ROW(0x3A0, STR_FORMAT, U8, F32, 1),
    ROW(0x3A1, STR_PARSE, F32, NONE, 1),
    ROW(0x3A2, STR_COMPARE, I32, NONE, 2),
    ROW(0x3A3, TRUNC, F64, F64, 1),
    ROW(0x3A4, MOD, F64, F64, 2),
    ROW(0x3A5, TRUNC, F32, F32, 1),
    ROW(0x3A6, MOD, F32, F32, 2),
};

bool iplc_builtin(uint32_t id, struct iplc_builtin *builtin)
{
    static const uint8_t mux_types[] = {SCALAR_I32, SCALAR_I64, SCALAR_F32, SCALAR_F64};
    if (id - FIRST_BUILTIN < COUNT_OF(builtins)) {
        *builtin = builtins[id - FIRST_BUILTIN];
        return true;
    }
    const uint32_t run = (id - FIRST_MUX) / MUX_RUN;
    const uint32_t inputs = id % MUX_RUN;
    if (run >= COUNT_OF(mux_types) || inputs < 2 || inputs > MUX_MOST_INPUTS)
        return false;
    *builtin = (struct iplc_builtin){OP_SELECT, mux_types[run], mux_types[run],
                                     (uint8_t)(inputs + 1), true};
    return true;
}

bool iplc_standard_block(uint32_t type_id, enum standard_block *block)
{
    static const uint16_t ids[STANDARD_BLOCK_COUNT] = {
        [BLOCK_TON] = 0x10,    [BLOCK_TOF] = 0x11,    [BLOCK_TP] = 0x12, [BLOCK_CTU] = 0x20,
        [BLOCK_CTD] = 0x21,    [BLOCK_CTUD] = 0x22,   [BLOCK_SR] = 0x30, [BLOCK_RS] = 0x31,
        [BLOCK_R_TRIG] = 0x40, [BLOCK_F_TRIG] = 0x41,
    };
    for (enum standard_block candidate = 0; candidate < STANDARD_BLOCK_COUNT; candidate++) {
        if (ids[candidate] == type_id) {
            *block = candidate;
            return true;
        }
    }
    return false;
}
