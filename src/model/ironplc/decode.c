/* Decodes one function's bytes into ops, and makes the checks that concern a single op. */
#include <inttypes.h>
#include <stdlib.h>

#include "model/ironplc/builtins.h"
#include "model/ironplc/bytecode.h"

enum {
    COMPARISON_COUNT = 6
};

static const struct {
    const char *operands;
    uint8_t variants;
    uint8_t popped;
    uint8_t pushed;
} classes[IPLC_CLASS_COUNT] = {
#define X(name, variants, operands, popped, pushed) {operands, variants, popped, pushed},
    IPLC_CLASSES(X)
#undef X
};

bool iplc_names_variable(const struct iplc_op *op)
{
    return classes[op->class].operands[0] == 'v';
}

void iplc_stack_effect(const struct iplc_op *op, uint32_t *popped, uint32_t *pushed)
{
    struct iplc_builtin builtin;
    *popped = classes[op->class].popped;
    *pushed = classes[op->class].pushed;
    if (op->class == IPLC_BOOL_OP && op->variant == IPLC_BOOL_NOT) {
        *popped = 1;
    } else if (op->class == IPLC_BUILTIN && iplc_builtin(op->operands[0], &builtin)) {
        *popped = builtin.argument_count;
    } else if (op->class == IPLC_STACK_OP) {
        *popped = op->variant == IPLC_SWAP ? 2 : 1;
        *pushed = op->variant == IPLC_POP ? 0 : 2;
    }
}

bool iplc_locate_error(const struct iplc_container *container, uint16_t function, uint32_t offset,
                       struct error *error)
{
    const struct iplc_function *entry = &container->functions.items[function];
    return error_locate(
        error, "function %u (%s), offset %" PRIu32 " (byte %" PRIu32 " of the file)", function,
        entry->name ? entry->name : "unnamed", offset, entry->file_offset + offset);
}

struct iplc_scope iplc_scope_span(struct iplc_scope a, struct iplc_scope b)
{
    if (a.first >= a.end || b.first >= b.end)
        return a.first >= a.end ? b : a;
    return (struct iplc_scope){a.first < b.first ? a.first : b.first,
                               a.end > b.end ? a.end : b.end};
}

static bool constant_suits(const struct iplc_container *container, const struct iplc_op *op,
                           uint32_t index)
{
    static const uint8_t by_variant[] = {IPLC_I32, IPLC_I64, IPLC_F32, IPLC_F64};
    if (index >= container->constants.count)
        return false;
    const uint8_t type = container->constants.items[index].type;
    return op->class == IPLC_LOAD_CONST_STR ? type >= IPLC_STRING : type == by_variant[op->variant];
}

static bool check_operand(const struct iplc_container *container, struct iplc_routine *routine,
                          const struct iplc_op *op, char kind, uint32_t value, struct error *error)
{
    if (kind == 'v' && value >= container->variables.count)
        return error_set(error, "V9005", "variable %" PRIu32 " does not exist", value);
    if (kind == 'v' && value >= container->shared_count)
        routine->touched = iplc_scope_span(routine->touched, (struct iplc_scope){value, value + 1});
    if (kind == 'c' && !constant_suits(container, op, value))
        return error_set(error, "V9004", "constant %" PRIu32 " does not exist or has another type",
                         value);
    if (kind == 'a' &&
        (value >= container->arrays.count || container->arrays.items[value].count == 0))
        return error_set(error, "V9005", "array descriptor %" PRIu32 " does not exist or is empty",
                         value);
    if (kind == 'o' && (uint64_t)value + IPLC_STRING_HEADER > container->data_size)
        return error_set(error, "V9008", "offset %" PRIu32 " lies outside the data region", value);
    return true;
}

static bool check_op(const struct iplc_container *container, const struct iplc_op *op,
                     struct error *error)
{
    const uint32_t first = op->operands[0];
    struct iplc_builtin builtin;
    enum standard_block block;
    if (op->class == IPLC_CALL && first >= container->functions.count)
        return error_set(error, "V9006", "function %" PRIu32 " does not exist", first);
    if (op->class == IPLC_BUILTIN && !iplc_builtin(first, &builtin))
        return error_set(error, "V9007", "unknown built-in function 0x%04" PRIX32, first);
    if (op->class == IPLC_FB_CALL && !iplc_standard_block(first, &block) &&
        !iplc_find_block(container, (uint16_t)first))
        return error_set(error, "V9010", "unknown function block type 0x%04" PRIX32, first);
    if (op->class == IPLC_CMP_BR && first >= COMPARISON_COUNT)
        return error_set(error, "V9013", "unknown comparison %" PRIu32, first);
    if (op->class == IPLC_STR_INIT && op->operands[2] != 1 && op->operands[2] != 2)
        return error_set(error, "V9015", "a character cannot have %" PRIu32 " bytes",
                         op->operands[2]);
    return true;
}

static size_t operand_size(char kind)
{
    if (kind == 'o')
        return 4;
    return kind == 'b' ? 1 : 2;
}

static bool decode_op(const struct iplc_container *container, struct iplc_routine *routine,
                      struct byte_reader *reader, struct iplc_op *op, struct error *error)
{
    const uint8_t opcode = bytes_read_u8(reader);
    op->class = opcode >> 2;
    op->variant = opcode & 3;
    if (op->class >= IPLC_CLASS_COUNT || op->variant >= classes[op->class].variants)
        return error_set(error, "V9003", "invalid instruction 0x%02X", opcode);
    const char *kinds = classes[op->class].operands;
    for (size_t i = 0; kinds[i]; i++) {
        op->operands[i] = (uint32_t)bytes_read(reader, operand_size(kinds[i]));
        if (reader->overrun)
            return error_set(error, "V9011", "the code ends in the middle of an instruction");
        if (!check_operand(container, routine, op, kinds[i], op->operands[i], error))
            return false;
        if (kinds[i] == 'j') /* a byte offset, until resolve_jumps makes it an index */
            op->target = (uint32_t)(reader->at + bytes_extend(op->operands[i], 2, true));
    }
    return check_op(container, op, error);
}

static int compare_offset(const void *offset, const void *op)
{
    const uint32_t a = *(const uint32_t *)offset;
    const uint32_t b = ((const struct iplc_op *)op)->offset;
    return (a > b) - (a < b);
}

static bool resolve_jumps(const struct iplc_container *container, uint16_t function,
                          struct iplc_routine *routine, struct error *error)
{
    for (uint32_t i = 0; i < routine->ops.count; i++) {
        struct iplc_op *op = &routine->ops.items[i];
        if (!iplc_is_jump(op))
            continue;
        const struct iplc_op *target = bsearch(&op->target, routine->ops.items, routine->ops.count,
                                               sizeof *op, compare_offset);
        if (!target) {
            error_format(error, "V9003", "the jump does not land on an instruction");
            return iplc_locate_error(container, function, op->offset, error);
        }
        op->target = (uint32_t)(target - routine->ops.items);
    }
    return true;
}

bool iplc_decode(struct iplc_code *code, uint16_t function, struct error *error)
{
    const struct iplc_container *container = code->container;
    const struct iplc_bytes bytes = container->functions.items[function].code;
    struct iplc_routine *routine = &code->routines[function];
    struct byte_reader reader = {bytes.bytes, 0, bytes.size, false};
    for (bool last = false; !last;) {
        struct iplc_op op = {.offset = (uint32_t)reader.at, .class = IPLC_RET_VOID};
        last = reader.at == reader.end;
        if (!last && !decode_op(container, routine, &reader, &op, error))
            return iplc_locate_error(container, function, op.offset, error);
        if (++code->op_count > PROGRAM_MAX_INSTRUCTIONS)
            return error_set(error, IPLC_MALFORMED, "the code exceeds the limit of %d instructions",
                             PROGRAM_MAX_INSTRUCTIONS);
        if (!vector_push(&routine->ops, op))
            return error_out_of_memory(error);
    }
    return resolve_jumps(container, function, routine, error);
}
