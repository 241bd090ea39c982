#include "model/program/instruction.h"

static const struct {
    const char *name;
    uint32_t size;
} scalars[SCALAR_COUNT] = {
    [SCALAR_NONE] = {"", 0},   [SCALAR_I8] = {"i8", 1},   [SCALAR_U8] = {"u8", 1},
    [SCALAR_I16] = {"i16", 2}, [SCALAR_U16] = {"u16", 2}, [SCALAR_I32] = {"i32", 4},
    [SCALAR_U32] = {"u32", 4}, [SCALAR_I64] = {"i64", 8}, [SCALAR_U64] = {"u64", 8},
    [SCALAR_F32] = {"f32", 4}, [SCALAR_F64] = {"f64", 8},
};

static const struct opcode_info opcodes[OP_COUNT] = {
#define X(name, types, roles) {#name, roles, types},
    INSTRUCTIONS(X)
#undef X
};

uint32_t scalar_size(enum scalar scalar)
{
    return scalars[scalar].size;
}

const char *scalar_name(enum scalar scalar)
{
    return scalars[scalar].name;
}

enum scalar scalar_integer(uint32_t size, bool is_signed)
{
    switch (size) {
    case 1:
        return is_signed ? SCALAR_I8 : SCALAR_U8;
    case 2:
        return is_signed ? SCALAR_I16 : SCALAR_U16;
    case 4:
        return is_signed ? SCALAR_I32 : SCALAR_U32;
    default:
        return is_signed ? SCALAR_I64 : SCALAR_U64;
    }
}

const struct opcode_info *opcode_info(enum opcode opcode)
{
    return &opcodes[opcode];
}

struct operand operand_part(struct operand whole, uint32_t offset, uint32_t size)
{
    if (whole.space == SPACE_REGISTER)
        whole.space = SPACE_REFERENCE;
    whole.scalar = SCALAR_NONE;
    whole.offset += offset;
    whole.size = size;
    return whole;
}

struct operand operand_field(struct operand whole, uint32_t offset, enum scalar scalar)
{
    struct operand field = operand_part(whole, offset, scalar_size(scalar));
    field.scalar = (uint8_t)scalar;
    return field;
}
