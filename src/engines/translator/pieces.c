#include "engines/translator/pieces.h"

#include <stdio.h>

struct boundaries {
    uint32_t *reach;  /* for each instruction, the last that must be in the same piece */
    uint32_t *source; /* for each, the first that jumps to it, plus 1; or 0 */
};

static bool find_boundaries(struct emitter *emitter, struct boundaries *boundaries)
{
    const struct function_plan *function = emitter->source;
    const uint32_t count = function->function->count;
    struct arena *arena = &emitter->plan->arena;
    uint32_t *written_at = arena_allocate(arena, count, sizeof *written_at); /* plus 1 */
    boundaries->reach = arena_allocate(arena, count, sizeof *boundaries->reach);
    boundaries->source = arena_allocate(arena, count, sizeof *boundaries->source);
    if (!written_at || !boundaries->reach || !boundaries->source)
        return false;
    for (uint32_t at = 0; at < count; at++) {
        const struct operand *operands = function->code[at].operands;
        boundaries->reach[at] = at;
        for (size_t i = 0; i < INSTRUCTION_OPERANDS; i++) {
            if (!operand_uses_register(&operands[i]))
                continue;
            if (!written_at[operands[i].reg])
                written_at[operands[i].reg] = at + 1;
            boundaries->reach[written_at[operands[i].reg] - 1] = at;
        }
        if (!opcode_is_jump(function->code[at].opcode))
            continue;
        const uint32_t target = operands[0].offset;
        if (target <= at)
            boundaries->reach[target] = at;
        else if (!boundaries->source[target])
            boundaries->source[target] = at + 1;
    }
    return true;
}

static uint32_t end_of_piece(const struct boundaries *boundaries, uint32_t begin, uint32_t count)
{
    uint32_t end = count - begin < 2 * PIECE_SHORTEST ? count : begin + PIECE_SHORTEST;
    for (uint32_t at = begin; at < end; at++)
        if (boundaries->reach[at] >= end)
            end = boundaries->reach[at] + 1;
    return end;
}

/* Declares a piece. It is exported, since GCC would inline a private function that is called
 * once. */
static gcc_jit_function *declare(const struct emitter *emitter, uint32_t first_instruction)
{
    char name[64];
    snprintf(name, sizeof name, "plcvm_piece_%u", (unsigned)first_instruction);
    gcc_jit_param *parameters[] = {
        gcc_jit_context_new_param(emitter->jit, NULL, emitter->bytes_type, "call"),
        gcc_jit_context_new_param(emitter->jit, NULL, emitter->bytes_type, "memory"),
        gcc_jit_context_new_param(emitter->jit, NULL, emitter->offset_type, "self"),
        gcc_jit_context_new_param(emitter->jit, NULL, emitter->int_type, "onward"),
    };
    return gcc_jit_context_new_function(emitter->jit, NULL, GCC_JIT_FUNCTION_EXPORTED,
                                        emitter->int_type, name, COUNT_OF(parameters), parameters,
                                        false);
}

static gcc_jit_rvalue *parameter(gcc_jit_function *function, int index)
{
    return gcc_jit_param_as_rvalue(gcc_jit_function_get_param(function, index));
}

/* Emits the dispatch to those instructions of this piece that earlier pieces jump to. */
static void emit_entrances(struct emitter *emitter, const struct boundaries *boundaries)
{
    for (uint32_t at = emitter->begin + 1; at < emitter->end; at++) {
        if (!boundaries->source[at] || boundaries->source[at] > emitter->begin)
            continue;
        const struct emitted_step *step = &emitter->steps[at];
        gcc_jit_block *onward = gcc_jit_function_new_block(emitter->function, NULL);
        gcc_jit_block_end_with_conditional(
            emitter->block, NULL,
            emit_compare(emitter, GCC_JIT_COMPARISON_EQ, parameter(emitter->function, 3),
                         emit_integer(emitter, emitter->int_type, PIECE_ONWARD + at)),
            step->entry ? step->entry : step->block, onward);
        emitter->block = onward;
    }
}

/* if (PIECE_ONWARD <= onward < PIECE_ONWARD + end) onward = piece(call, memory, self, onward); */
static gcc_jit_block *emit_piece_call(const struct emitter *emitter, gcc_jit_block *block,
                                      gcc_jit_lvalue *onward)
{
    gcc_jit_function *whole = gcc_jit_block_get_function(block);
    gcc_jit_block *call_block = gcc_jit_function_new_block(whole, NULL);
    gcc_jit_block *after = gcc_jit_function_new_block(whole, NULL);
    gcc_jit_type *word = emitter->scalars[SCALAR_U32];
    gcc_jit_rvalue *arguments[] = {parameter(whole, 0), parameter(whole, 1), parameter(whole, 2),
                                   gcc_jit_lvalue_as_rvalue(onward)};
    gcc_jit_rvalue *at =
        emit_binary(emitter, GCC_JIT_BINARY_OP_MINUS, emit_cast(emitter, arguments[3], word),
                    emit_integer(emitter, word, PIECE_ONWARD));
    gcc_jit_block_end_with_conditional(
        block, NULL,
        emit_compare(emitter, GCC_JIT_COMPARISON_LT, at, emit_integer(emitter, word, emitter->end)),
        call_block, after);
    gcc_jit_block_add_assignment(call_block, NULL, onward,
                                 gcc_jit_context_new_call(emitter->jit, NULL, emitter->function,
                                                          COUNT_OF(arguments), arguments));
    gcc_jit_block_end_with_jump(call_block, NULL, after);
    return after;
}

static bool emit_in_pieces(struct emitter *emitter, gcc_jit_function *whole)
{
    const struct function *function = emitter->source->function;
    struct boundaries boundaries;
    if (!find_boundaries(emitter, &boundaries))
        return false;
    gcc_jit_block *block = gcc_jit_function_new_block(whole, NULL);
    gcc_jit_lvalue *onward = gcc_jit_function_new_local(whole, NULL, emitter->int_type, "onward");
    gcc_jit_block_add_assignment(block, NULL, onward,
                                 emit_integer(emitter, emitter->int_type, PIECE_ONWARD));
    for (uint32_t begin = 0; begin < function->count; begin = emitter->end) {
        if (!emit_prologue(emitter, declare(emitter, function->first + begin), begin,
                           end_of_piece(&boundaries, begin, function->count)))
            return false;
        emit_entrances(emitter, &boundaries);
        emit_body(emitter);
        block = emit_piece_call(emitter, block, onward);
    }
    gcc_jit_block_end_with_return(block, NULL, gcc_jit_lvalue_as_rvalue(onward));
    return true;
}

bool pieces_emit(struct emitter *emitter, uint32_t index)
{
    emitter->source = &emitter->plan->functions[index];
    const uint32_t count = emitter->source->function->count;
    emitter->registers = arena_allocate(&emitter->plan->arena, count, sizeof *emitter->registers);
    emitter->steps = arena_allocate(&emitter->plan->arena, count, sizeof *emitter->steps);
    if (!emitter->registers || !emitter->steps)
        return false;
    if (count > PIECE_LONGEST_WHOLE)
        return emit_in_pieces(emitter, emitter->functions[index]);
    if (!emit_prologue(emitter, emitter->functions[index], 0, count))
        return false;
    emit_body(emitter);
    return true;
}
