/* Reads and writes operands as libgccjit values, and has the small helpers that the rest of the
 * emitter uses. */
#include <math.h>
#include <string.h>

#include "engines/translator/emitter.h"

gcc_jit_rvalue *emit_cast(const struct emitter *emitter, gcc_jit_rvalue *value, gcc_jit_type *type)
{
    return gcc_jit_rvalue_get_type(value) == type
               ? value
               : gcc_jit_context_new_cast(emitter->jit, NULL, value, type);
}

gcc_jit_rvalue *emit_binary(const struct emitter *emitter, enum gcc_jit_binary_op operation,
                            gcc_jit_rvalue *a, gcc_jit_rvalue *b)
{
    gcc_jit_type *type = gcc_jit_rvalue_get_type(a);
    return gcc_jit_context_new_binary_op(emitter->jit, NULL, operation, type, a,
                                         emit_cast(emitter, b, type));
}

gcc_jit_rvalue *emit_compare(const struct emitter *emitter, enum gcc_jit_comparison comparison,
                             gcc_jit_rvalue *a, gcc_jit_rvalue *b)
{
    return gcc_jit_context_new_comparison(emitter->jit, NULL, comparison, a,
                                          emit_cast(emitter, b, gcc_jit_rvalue_get_type(a)));
}

/* libgccjit takes constants as a long, which may have only 32 bits. */
gcc_jit_rvalue *emit_integer(const struct emitter *emitter, gcc_jit_type *type, uint64_t value)
{
    gcc_jit_type *wide = emitter->scalars[SCALAR_I64];
    gcc_jit_rvalue *result =
        gcc_jit_context_new_rvalue_from_int(emitter->jit, wide, (int32_t)value);
    const uint64_t rest = value - (uint64_t)(int32_t)value;
    if (rest != 0) {
        gcc_jit_rvalue *high =
            gcc_jit_context_new_rvalue_from_int(emitter->jit, wide, (int32_t)(rest >> 32));
        high = emit_binary(emitter, GCC_JIT_BINARY_OP_LSHIFT, high,
                           gcc_jit_context_new_rvalue_from_int(emitter->jit, wide, 32));
        result = emit_binary(emitter, GCC_JIT_BINARY_OP_PLUS, high, result);
    }
    return emit_cast(emitter, result, type);
}

gcc_jit_rvalue *emit_builtin(const struct emitter *emitter, const char *name, int count,
                             gcc_jit_rvalue **arguments)
{
    return gcc_jit_context_new_call(emitter->jit, NULL,
                                    gcc_jit_context_get_builtin_function(emitter->jit, name), count,
                                    arguments);
}

gcc_jit_lvalue *emit_local(const struct emitter *emitter, gcc_jit_type *type)
{
    return gcc_jit_function_new_local(emitter->function, NULL, type, "local");
}

gcc_jit_rvalue *emit_hold(const struct emitter *emitter, gcc_jit_rvalue *value)
{
    gcc_jit_lvalue *local = emit_local(emitter, gcc_jit_rvalue_get_type(value));
    gcc_jit_block_add_assignment(emitter->block, NULL, local, value);
    return gcc_jit_lvalue_as_rvalue(local);
}

gcc_jit_rvalue *emit_choice(struct emitter *emitter, gcc_jit_rvalue *condition,
                            gcc_jit_rvalue *if_true, gcc_jit_rvalue *if_false)
{
    gcc_jit_lvalue *result = emit_local(emitter, gcc_jit_rvalue_get_type(if_true));
    gcc_jit_block *arms[] = {gcc_jit_function_new_block(emitter->function, NULL),
                             gcc_jit_function_new_block(emitter->function, NULL)};
    gcc_jit_block_end_with_conditional(emitter->block, NULL, condition, arms[0], arms[1]);
    emitter->block = gcc_jit_function_new_block(emitter->function, NULL);
    for (size_t i = 0; i < COUNT_OF(arms); i++) {
        gcc_jit_block_add_assignment(arms[i], NULL, result, i == 0 ? if_true : if_false);
        gcc_jit_block_end_with_jump(arms[i], NULL, emitter->block);
    }
    return gcc_jit_lvalue_as_rvalue(result);
}

gcc_jit_block *emit_rarely(struct emitter *emitter, gcc_jit_rvalue *condition)
{
    gcc_jit_type *long_type = gcc_jit_context_get_type(emitter->jit, GCC_JIT_TYPE_LONG);
    gcc_jit_rvalue *zero = gcc_jit_context_zero(emitter->jit, long_type);
    gcc_jit_rvalue *hinted =
        emit_builtin(emitter, "__builtin_expect", 2,
                     (gcc_jit_rvalue *[]){emit_cast(emitter, condition, long_type), zero});
    gcc_jit_block *usual = gcc_jit_function_new_block(emitter->function, NULL);
    gcc_jit_block *rare = gcc_jit_function_new_block(emitter->function, NULL);
    gcc_jit_block_end_with_conditional(emitter->block, NULL,
                                       emit_compare(emitter, GCC_JIT_COMPARISON_NE, hinted, zero),
                                       rare, usual);
    emitter->block = usual;
    return rare;
}

static gcc_jit_rvalue *past(const struct emitter *emitter, gcc_jit_rvalue *bytes,
                            gcc_jit_rvalue *offset)
{
    return gcc_jit_lvalue_get_address(
        gcc_jit_context_new_array_access(emitter->jit, NULL, bytes, offset), NULL);
}

gcc_jit_lvalue *emit_at(const struct emitter *emitter, gcc_jit_rvalue *bytes, size_t offset,
                        gcc_jit_type *type)
{
    gcc_jit_rvalue *address =
        past(emitter, bytes, emit_integer(emitter, emitter->offset_type, offset));
    return gcc_jit_rvalue_dereference(emit_cast(emitter, address, gcc_jit_type_get_pointer(type)),
                                      NULL);
}

/* Returns the part of an operand's offset in memory that is known only at run time, or NULL. */
static gcc_jit_rvalue *base_of(const struct emitter *emitter, struct operand operand)
{
    if (operand.space == SPACE_REFERENCE)
        return gcc_jit_lvalue_as_rvalue(emitter->registers[operand.reg].local);
    return operand.space == SPACE_SELF ? emitter->self : NULL;
}

static gcc_jit_rvalue *displacement_of(const struct emitter *emitter, struct operand operand)
{
    return emit_integer(emitter, emitter->offset_type,
                        (uint64_t)operand.offset +
                            (operand.space == SPACE_FRAME ? emitter->program->frame.offset : 0));
}

gcc_jit_rvalue *emit_offset(const struct emitter *emitter, struct operand operand)
{
    gcc_jit_rvalue *base = base_of(emitter, operand);
    gcc_jit_rvalue *displacement = displacement_of(emitter, operand);
    return base ? emit_binary(emitter, GCC_JIT_BINARY_OP_PLUS, base, displacement) : displacement;
}

/* Returns an operand's address. The base has a local of its own, so that GCC sees the fields of one
 * instance as offsets from one pointer. */
gcc_jit_rvalue *emit_address(const struct emitter *emitter, struct operand operand)
{
    gcc_jit_rvalue *start = emitter->memory;
    if (operand.space == SPACE_CONSTANT)
        start = gcc_jit_lvalue_as_rvalue(emit_field(emitter, constants, emitter->bytes_type));
    else if (operand.space == SPACE_SELF)
        start = emitter->self_address;
    else if (operand.space == SPACE_REFERENCE)
        start = emitter->registers[operand.reg].address;
    return past(emitter, start, displacement_of(emitter, operand));
}

gcc_jit_rvalue *emit_hold_address(const struct emitter *emitter, gcc_jit_rvalue *start,
                                  gcc_jit_rvalue *offset)
{
    return emit_hold(emitter, past(emitter, start, offset));
}

/* Returns an operand in memory, as an unaligned type because values may lie at any address. */
static gcc_jit_lvalue *in_memory(const struct emitter *emitter, struct operand operand)
{
    return gcc_jit_rvalue_dereference(
        emit_cast(emitter, emit_address(emitter, operand),
                  gcc_jit_type_get_pointer(emitter->unaligned_scalars[operand.scalar])),
        NULL);
}

static gcc_jit_rvalue *load(const struct emitter *emitter, struct operand operand)
{
    return emit_cast(emitter, gcc_jit_lvalue_as_rvalue(in_memory(emitter, operand)),
                     emitter->scalars[operand.scalar]);
}

static gcc_jit_rvalue *constant(const struct emitter *emitter, struct operand operand)
{
    const uint64_t bits = program_constant(emitter->program, operand);
    gcc_jit_type *type = emitter->scalars[operand.scalar];
    if (scalar_is_integer(operand.scalar))
        return emit_integer(emitter, type, bits);
    float single = 0;
    double value = 0;
    memcpy(&single, &bits, sizeof single);
    memcpy(&value, &bits, sizeof value);
    value = operand.scalar == SCALAR_F32 ? single : value;
    return isnan(value) ? load(emitter, operand)
                        : gcc_jit_context_new_rvalue_from_double(emitter->jit, type, value);
}

static const struct emitted_cache *cache_of(const struct emitter *emitter, struct operand operand)
{
    static const struct emitted_cache none;
    uint32_t index = 0;
    const struct loop_plan *loop =
        plan_find_cached(emitter->source->steps[emitter->at].loop, operand, &index);
    return loop ? &emitter->steps[loop->head].cached[index] : &none;
}

static gcc_jit_lvalue *local_of(const struct emitter *emitter, struct operand operand)
{
    return operand.space == SPACE_REGISTER ? emitter->registers[operand.reg].local
                                           : cache_of(emitter, operand)->local;
}

static void set_flag(const struct emitter *emitter, gcc_jit_block *block, gcc_jit_lvalue *flag,
                     bool value)
{
    if (flag)
        gcc_jit_block_add_assignment(block, NULL, flag,
                                     emit_integer(emitter, emitter->int_type, value));
}

void emit_fill_cache(const struct emitter *emitter, gcc_jit_block *block,
                     const struct loop_plan *loop)
{
    for (uint32_t i = 0; i < loop->cached_count; i++) {
        struct emitted_cache *cache = &emitter->steps[loop->head].cached[i];
        const struct operand variable = loop->cached[i];
        cache->local = emit_local(emitter, emitter->scalars[variable.scalar]);
        cache->is_deferred = loop->is_deferred[i];
        if (cache->is_deferred && scalar_is_real(variable.scalar))
            cache->is_computed = emit_local(emitter, emitter->int_type);
        gcc_jit_block_add_assignment(block, NULL, cache->local, load(emitter, variable));
        set_flag(emitter, block, cache->is_computed, false);
    }
}

gcc_jit_rvalue *emit_read(const struct emitter *emitter, struct operand operand, enum scalar scalar)
{
    gcc_jit_lvalue *local = local_of(emitter, operand);
    gcc_jit_rvalue *value = local                             ? gcc_jit_lvalue_as_rvalue(local)
                            : operand.space == SPACE_CONSTANT ? constant(emitter, operand)
                                                              : load(emitter, operand);
    return emit_cast(emitter, emit_cast(emitter, value, emitter->scalars[operand.scalar]),
                     emitter->scalars[scalar]);
}

/* Replaces any NaN with the canonical one that both engines store. If `flag` is not NULL, this
 * happens only while the flag is set at run time. */
static gcc_jit_rvalue *with_canonical_nan(struct emitter *emitter, gcc_jit_rvalue *value,
                                          gcc_jit_lvalue *flag)
{
    gcc_jit_type *type = gcc_jit_rvalue_get_type(value);
    gcc_jit_lvalue *result = emit_local(emitter, type);
    gcc_jit_block_add_assignment(emitter->block, NULL, result, value);
    value = gcc_jit_lvalue_as_rvalue(result);
    gcc_jit_rvalue *is_nan = emit_compare(emitter, GCC_JIT_COMPARISON_NE, value, value);
    if (flag)
        is_nan = emit_binary(emitter, GCC_JIT_BINARY_OP_LOGICAL_AND, is_nan,
                             gcc_jit_lvalue_as_rvalue(flag));
    gcc_jit_block *replace_nan = emit_rarely(emitter, is_nan);
    /* The NaN is loaded and not a constant, so that GCC keeps the branch and does not lengthen the
     * usual path. */
    gcc_jit_lvalue *nan = type == emitter->scalars[SCALAR_F32]
                              ? emit_field(emitter, single_nan, type)
                              : emit_field(emitter, double_nan, type);
    gcc_jit_block_add_assignment(replace_nan, NULL, result, gcc_jit_lvalue_as_rvalue(nan));
    gcc_jit_block_end_with_jump(replace_nan, NULL, emitter->block);
    return value;
}

static bool may_hold_any_nan(const struct emitter *emitter, struct operand operand)
{
    return operand.space == SPACE_REGISTER && emitter->registers[operand.reg].may_hold_any_nan;
}

gcc_jit_rvalue *emit_read_exactly(struct emitter *emitter, struct operand operand,
                                  enum scalar scalar)
{
    gcc_jit_rvalue *value = emit_read(emitter, operand, scalar);
    gcc_jit_lvalue *flag = cache_of(emitter, operand)->is_computed;
    return flag || may_hold_any_nan(emitter, operand) ? with_canonical_nan(emitter, value, flag)
                                                      : value;
}

static void store(const struct emitter *emitter, struct operand target, gcc_jit_rvalue *value)
{
    gcc_jit_block_add_assignment(
        emitter->block, NULL, in_memory(emitter, target),
        emit_cast(emitter, value, emitter->unaligned_scalars[target.scalar]));
}

void emit_deferred(struct emitter *emitter, uint32_t target)
{
    for (const struct loop_plan *loop = emitter->source->steps[emitter->at].loop;
         !plan_loop_holds(loop, target); loop = loop->parent)
        for (const struct operand *variable = loop->cached;
             variable < loop->cached + loop->cached_count; variable++)
            if (cache_of(emitter, *variable)->is_deferred)
                store(emitter, *variable, emit_read_exactly(emitter, *variable, variable->scalar));
}

void emit_write(const struct emitter *emitter, struct operand target, gcc_jit_rvalue *value)
{
    gcc_jit_type *type = emitter->scalars[target.scalar];
    const struct emitted_cache *cache = cache_of(emitter, target);
    value = emit_cast(emitter, value, type);
    if (target.space == SPACE_REGISTER)
        emitter->registers[target.reg].local = emit_local(emitter, type);
    gcc_jit_lvalue *local = local_of(emitter, target);
    if (local) {
        gcc_jit_block_add_assignment(
            emitter->block, NULL, local,
            emit_cast(emitter, value, gcc_jit_rvalue_get_type(gcc_jit_lvalue_as_rvalue(local))));
        value = gcc_jit_lvalue_as_rvalue(local);
    }
    set_flag(emitter, emitter->block, cache->is_computed, false);
    if (target.space != SPACE_REGISTER && !cache->is_deferred)
        store(emitter, target, value);
}

void emit_write_computed(struct emitter *emitter, struct operand target, gcc_jit_rvalue *value)
{
    gcc_jit_lvalue *flag = cache_of(emitter, target)->is_computed;
    if (scalar_is_real(target.scalar) && target.space == SPACE_REGISTER)
        emitter->registers[target.reg].may_hold_any_nan = true;
    else if (scalar_is_real(target.scalar) && !flag)
        value = with_canonical_nan(emitter, value, NULL);
    emit_write(emitter, target, value);
    set_flag(emitter, emitter->block, flag, true);
}

void emit_move(struct emitter *emitter, const struct instruction *move)
{
    const struct operand source = move->operands[1];
    if (may_hold_any_nan(emitter, source))
        emit_write_computed(emitter, move->operands[0], emit_read(emitter, source, move->type));
    else
        emit_write(emitter, move->operands[0], emit_read_exactly(emitter, source, move->type));
}
