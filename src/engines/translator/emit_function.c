/* Emits a function's control flow, run-time checks and fuel accounting. A generated function
 * returns 0, or 1 after it has recorded a trap or been stopped. */
#include "engines/interpreter/fuel.h"
#include "engines/translator/pieces.h"

static gcc_jit_block *new_block(const struct emitter *emitter)
{
    return gcc_jit_function_new_block(emitter->function, NULL);
}

static gcc_jit_rvalue *word(const struct emitter *emitter, uint32_t value)
{
    return emit_integer(emitter, emitter->scalars[SCALAR_U32], value);
}

static gcc_jit_rvalue *is_not_zero(const struct emitter *emitter, gcc_jit_rvalue *value)
{
    return emit_compare(emitter, GCC_JIT_COMPARISON_NE, value, word(emitter, 0));
}

gcc_jit_rvalue *emit_callback(const struct emitter *emitter, size_t member_offset)
{
    gcc_jit_rvalue *callback = gcc_jit_lvalue_as_rvalue(
        emit_at(emitter, emitter->call, member_offset, emitter->callback_type));
    return gcc_jit_context_new_call_through_ptr(
        emitter->jit, NULL, callback, 2, (gcc_jit_rvalue *[]){emitter->call, emit_here(emitter)});
}

/* The fuel is kept in a local variable. It is stored in the native_call only while another function
 * may spend it. */
static void take_fuel(const struct emitter *emitter)
{
    gcc_jit_block_add_assignment(
        emitter->block, NULL, emitter->fuel,
        gcc_jit_lvalue_as_rvalue(emit_field(emitter, fuel, emitter->scalars[SCALAR_I64])));
}

static void hand_over_fuel(const struct emitter *emitter)
{
    gcc_jit_block_add_assignment(emitter->block, NULL,
                                 emit_field(emitter, fuel, emitter->scalars[SCALAR_I64]),
                                 gcc_jit_lvalue_as_rvalue(emitter->fuel));
}

static void spend(struct emitter *emitter, uint64_t work)
{
    gcc_jit_block_add_assignment_op(emitter->block, NULL, emitter->fuel, GCC_JIT_BINARY_OP_MINUS,
                                    emit_integer(emitter, emitter->scalars[SCALAR_I64], work));
    gcc_jit_block *empty = emit_rarely(
        emitter, emit_compare(emitter, GCC_JIT_COMPARISON_LT,
                              gcc_jit_lvalue_as_rvalue(emitter->fuel), word(emitter, 0)));
    gcc_jit_block *onward = emitter->block;
    emitter->block = empty;
    emit_leave_if(emitter, emit_callback(emitter, offsetof(struct native_call, refuel)));
    take_fuel(emitter);
    gcc_jit_block_end_with_jump(emitter->block, NULL, onward);
    emitter->block = onward;
}

static void return_status(const struct emitter *emitter, uint32_t status)
{
    if (!emitter->source->is_free)
        hand_over_fuel(emitter);
    gcc_jit_block_end_with_return(emitter->block, NULL,
                                  emit_integer(emitter, emitter->int_type, status));
}

static void jump(struct emitter *emitter, uint32_t target)
{
    const struct step_plan *steps = emitter->source->steps;
    const uint32_t from = emitter->at;
    /* A forward jump that skips a fuel check makes one itself. Otherwise every check could lie in a
     * branch that is not taken. */
    if (target > from && steps[target].charged_before > steps[from + 1].charged_before)
        spend(emitter, PLAN_FREE_WORK);
    emit_deferred(emitter, target);
    if (target >= emitter->end) {
        return_status(emitter, PIECE_ONWARD + target);
        return;
    }
    if (target <= from && !(steps[target].loop && steps[target].loop->is_free)) {
        emitter->at = target; /* a stop is reported at the loop's head, as in the interpreter */
        spend(emitter, steps[from + 1].work_before - steps[target].work_before);
        emitter->at = from;
    }
    const struct emitted_step *step = &emitter->steps[target];
    gcc_jit_block_end_with_jump(emitter->block, NULL,
                                target > from && step->entry ? step->entry : step->block);
}

/* Returns the result of an EQ among the terms of an AND, looking at most `depth` ANDs deep, or NULL
 * if there is none. */
static const struct operand *equality_in(const struct emitter *emitter, struct operand term,
                                         uint32_t depth)
{
    const struct instruction *writer =
        term.space == SPACE_REGISTER ? emitter->registers[term.reg].writer : NULL;
    if (writer && writer->opcode == OP_EQ)
        return writer->operands;
    if (!writer || writer->opcode != OP_AND || depth == 0)
        return NULL;
    const struct operand *left = equality_in(emitter, writer->operands[1], depth - 1);
    return left ? left : equality_in(emitter, writer->operands[2], depth - 1);
}

/* A search tests something like `present AND id = wanted` for each element, and the equality nearly
 * always fails. This branches on the equality first, so that GCC computes the other terms only when
 * it holds. */
static void test_equality_first(struct emitter *emitter, struct operand condition,
                                gcc_jit_block *if_false)
{
    const struct operand *equality = equality_in(emitter, condition, 4);
    if (!equality || equality->reg == condition.reg)
        return;
    gcc_jit_block *equal = new_block(emitter);
    gcc_jit_block_end_with_conditional(
        emitter->block, NULL, is_not_zero(emitter, emit_read(emitter, *equality, SCALAR_U8)), equal,
        if_false);
    /* Without this empty statement, GCC would join the two branches again. */
    gcc_jit_extended_asm_set_volatile_flag(gcc_jit_block_add_extended_asm(equal, NULL, ""), true);
    emitter->block = equal;
}

static void emit_jump(struct emitter *emitter, const struct instruction *instruction)
{
    gcc_jit_block *onward = new_block(emitter);
    if (instruction->opcode != OP_JUMP) {
        const struct operand condition = instruction->operands[1];
        gcc_jit_block *taken = new_block(emitter);
        const bool on_true = instruction->opcode == OP_JUMP_IF;
        if (emitter->source->steps[emitter->at].loop)
            test_equality_first(emitter, condition, on_true ? onward : taken);
        gcc_jit_block_end_with_conditional(
            emitter->block, NULL,
            is_not_zero(emitter, emit_read(emitter, condition, condition.scalar)),
            on_true ? taken : onward, on_true ? onward : taken);
        emitter->block = taken;
    }
    jump(emitter, instruction->operands[0].offset);
    emitter->block = onward;
}

static void emit_call(struct emitter *emitter, const struct instruction *instruction)
{
    const uint32_t index = instruction->operands[0].offset;
    const struct function_plan *callee = &emitter->plan->functions[index];
    gcc_jit_rvalue *self = instruction->opcode == OP_CALL_ON
                               ? emit_offset(emitter, instruction->operands[1])
                               : emit_integer(emitter, emitter->offset_type, 0);
    gcc_jit_rvalue *status =
        gcc_jit_context_new_call(emitter->jit, NULL, emitter->functions[index], 3,
                                 (gcc_jit_rvalue *[]){emitter->call, emitter->memory, self});
    if (!callee->is_free)
        hand_over_fuel(emitter);
    if (callee->may_fail)
        emit_trap_if(emitter, is_not_zero(emitter, status), TRAP_NONE, NULL, NULL);
    else
        gcc_jit_block_add_eval(emitter->block, NULL, status);
    if (!callee->is_free)
        take_fuel(emitter);
}

/* Sets a reference register. It keeps both the offset and the address, so that GCC can use the
 * processor's indexed addressing. */
static void set_reference(const struct emitter *emitter, struct operand reference,
                          struct operand whole, gcc_jit_rvalue *distance)
{
    struct emitted_register *target = &emitter->registers[reference.reg];
    distance = emit_hold(emitter, emit_cast(emitter, distance, emitter->offset_type));
    target->local = emit_local(emitter, emitter->offset_type);
    gcc_jit_block_add_assignment(
        emitter->block, NULL, target->local,
        emit_binary(emitter, GCC_JIT_BINARY_OP_PLUS, emit_offset(emitter, whole), distance));
    target->address = emit_hold_address(emitter, emit_address(emitter, whole), distance);
}

static void emit_index(struct emitter *emitter, const struct operand *operands)
{
    gcc_jit_type *wide = emitter->scalars[SCALAR_U64];
    gcc_jit_rvalue *index = emit_read(emitter, operands[2], SCALAR_U64);
    gcc_jit_rvalue *position =
        emit_hold(emitter, emit_binary(emitter, GCC_JIT_BINARY_OP_MINUS, index,
                                       emit_read(emitter, operands[3], SCALAR_U64)));
    gcc_jit_rvalue *array = emit_offset(emitter, operands[1]);
    emit_trap_if(emitter,
                 emit_compare(emitter, GCC_JIT_COMPARISON_GE, position,
                              emit_integer(emitter, wide, operands[1].size / operands[0].size)),
                 TRAP_INDEX, index, array);
    set_reference(
        emitter, operands[0], operands[1],
        emit_binary(emitter, GCC_JIT_BINARY_OP_MULT, position, word(emitter, operands[0].size)));
}

static gcc_jit_rvalue *lies_outside(const struct emitter *emitter, gcc_jit_rvalue *begin,
                                    gcc_jit_rvalue *end, gcc_jit_rvalue *low, gcc_jit_rvalue *high)
{
    return emit_binary(emitter, GCC_JIT_BINARY_OP_LOGICAL_OR,
                       emit_compare(emitter, GCC_JIT_COMPARISON_LT, begin, low),
                       emit_compare(emitter, GCC_JIT_COMPARISON_GT, end, high));
}

/* Returns whether `size` bytes at `pointer` fail to lie within the range. */
static gcc_jit_rvalue *misses_range(const struct emitter *emitter, gcc_jit_rvalue *pointer,
                                    uint32_t size, struct memory_range range)
{
    if (size > range.size)
        return is_not_zero(emitter, word(emitter, 1));
    return emit_compare(
        emitter, GCC_JIT_COMPARISON_GT,
        emit_binary(emitter, GCC_JIT_BINARY_OP_MINUS, pointer, word(emitter, range.offset)),
        word(emitter, range.size - size));
}

static gcc_jit_rvalue *misses_own_range(const struct emitter *emitter, gcc_jit_rvalue *pointer,
                                        uint32_t size)
{
    if (emitter->source->has_one_owner)
        return misses_range(emitter, pointer, size, emitter->source->own);
    gcc_jit_type *type = emitter->scalars[SCALAR_U32];
    gcc_jit_rvalue *begin = emit_cast(emitter, pointer, emitter->scalars[SCALAR_U64]);
    return lies_outside(emitter, begin,
                        emit_binary(emitter, GCC_JIT_BINARY_OP_PLUS, begin, word(emitter, size)),
                        gcc_jit_lvalue_as_rvalue(emit_field(emitter, own_begin, type)),
                        gcc_jit_lvalue_as_rvalue(emit_field(emitter, own_end, type)));
}

static void emit_deref(struct emitter *emitter, const struct operand *operands)
{
    const uint32_t size = operands[0].size;
    const struct memory_range shared = {PROGRAM_NULL_BYTES,
                                        emitter->program->shared_end - PROGRAM_NULL_BYTES};
    gcc_jit_rvalue *pointer = emit_hold(emitter, emit_read(emitter, operands[1], SCALAR_U32));
    emit_pointer_trap_if(emitter,
                         emit_binary(emitter, GCC_JIT_BINARY_OP_LOGICAL_AND,
                                     misses_own_range(emitter, pointer, size),
                                     misses_range(emitter, pointer, size, shared)),
                         (enum trap)operands[2].offset, pointer);
    set_reference(emitter, operands[0], operand_block(SPACE_MEMORY, 0, 0), pointer);
}

static void emit_check(struct emitter *emitter, const struct instruction *instruction)
{
    const struct operand *operands = instruction->operands;
    gcc_jit_rvalue *value = emit_read(emitter, operands[1], instruction->type);
    emit_trap_if(emitter,
                 lies_outside(emitter, value, value,
                              emit_read(emitter, operands[2], instruction->type),
                              emit_read(emitter, operands[3], instruction->type)),
                 (enum trap)operands[0].offset, value, NULL);
}

static void emit_instruction(struct emitter *emitter, const struct instruction *instruction)
{
    if (instruction->operands[0].space == SPACE_REGISTER)
        emitter->registers[instruction->operands[0].reg].writer = instruction;
    switch (instruction->opcode) {
    case OP_JUMP:
    case OP_JUMP_IF:
    case OP_JUMP_UNLESS:
        emit_jump(emitter, instruction);
        break;
    case OP_CALL:
    case OP_CALL_ON:
        emit_call(emitter, instruction);
        break;
    case OP_RETURN:
        emit_deferred(emitter, PROGRAM_NONE);
        return_status(emitter, 0);
        emitter->block = new_block(emitter);
        break;
    case OP_TRAP:
        emit_trap(emitter, (enum trap)instruction->operands[0].offset);
        emitter->block = new_block(emitter);
        break;
    case OP_CHECK:
        emit_check(emitter, instruction);
        break;
    case OP_INDEX:
        emit_index(emitter, instruction->operands);
        break;
    case OP_DEREF:
        emit_deref(emitter, instruction->operands);
        break;
    case OP_COPY:
    case OP_ZERO:
        if (fuel_is_long_block(instruction))
            emit_evaluation(emitter, instruction);
        else
            emit_block_operation(emitter, instruction);
        break;
    default:
        emit_computation(emitter, instruction);
    }
}

static bool prepare_target(struct emitter *emitter, uint32_t at)
{
    const struct loop_plan *loop = emitter->source->steps[at].loop;
    struct emitted_step *step = &emitter->steps[at];
    step->block = new_block(emitter);
    if (!loop || loop->head != at)
        return true;
    step->entry = new_block(emitter);
    step->cached = arena_allocate(&emitter->plan->arena, PLAN_MOST_CACHED, sizeof *step->cached);
    if (!step->cached)
        return false;
    emit_fill_cache(emitter, step->entry, loop);
    gcc_jit_block_end_with_jump(step->entry, NULL, step->block);
    return true;
}

void emit_body(struct emitter *emitter)
{
    const struct function_plan *source = emitter->source;
    for (emitter->at = emitter->begin; emitter->at < emitter->end; emitter->at++) {
        const struct step_plan *plan = &source->steps[emitter->at];
        const struct emitted_step *step = &emitter->steps[emitter->at];
        if (step->block) {
            gcc_jit_block_end_with_jump(emitter->block, NULL,
                                        step->entry ? step->entry : step->block);
            emitter->block = step->block;
        }
        if (plan->charge > 0)
            spend(emitter, plan->charge);
        emit_instruction(emitter, &source->code[emitter->at]);
        emit_deferred(emitter, emitter->at + 1);
    }
    return_status(emitter,
                  emitter->end < source->function->count ? PIECE_ONWARD + emitter->end : 0);
}

bool emit_prologue(struct emitter *emitter, gcc_jit_function *function, uint32_t begin,
                   uint32_t end)
{
    const struct function_plan *source = emitter->source;
    emitter->function = function;
    emitter->block = new_block(emitter);
    emitter->at = emitter->begin = begin;
    emitter->end = end;
    emitter->exits = (struct trap_exits){0};
    emitter->call = gcc_jit_param_as_rvalue(gcc_jit_function_get_param(emitter->function, 0));
    emitter->memory = gcc_jit_param_as_rvalue(gcc_jit_function_get_param(emitter->function, 1));
    emitter->self = gcc_jit_param_as_rvalue(gcc_jit_function_get_param(emitter->function, 2));
    if (source->effects->self.kind == WRITE_RANGE_ABSOLUTE &&
        source->effects->self.end - source->effects->self.begin ==
            source->function->self_size) /* it has one instance */
        emitter->self = emit_integer(emitter, emitter->offset_type, source->effects->self.begin);
    emitter->self_address = emit_hold_address(emitter, emitter->memory, emitter->self);
    for (uint32_t at = begin; at < end; at++)
        if (source->steps[at].is_target && !prepare_target(emitter, at))
            return false;
    if (source->is_free)
        return true;
    emitter->fuel = emit_local(emitter, emitter->scalars[SCALAR_I64]);
    take_fuel(emitter);
    if (begin == 0)
        spend(emitter, source->work < PLAN_FREE_WORK ? source->work : PLAN_FREE_WORK);
    return true;
}
