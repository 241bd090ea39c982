#include "engines/translator/pieces.h"

#include <stdio.h>

/* Declares a piece. It is exported, since GCC would inline a private function that is called
 * once. */
static gcc_jit_function *declare(const struct emitter *emitter, uint32_t first_instruction,
                                 enum gcc_jit_function_kind kind)
{
    char name[64];
    snprintf(name, sizeof name, "plcvm_piece_%u", (unsigned)first_instruction);
    gcc_jit_param *parameters[] = {
        gcc_jit_context_new_param(emitter->jit, NULL, emitter->bytes_type, "call"),
        gcc_jit_context_new_param(emitter->jit, NULL, emitter->bytes_type, "memory"),
        gcc_jit_context_new_param(emitter->jit, NULL, emitter->offset_type, "self"),
        gcc_jit_context_new_param(emitter->jit, NULL, emitter->int_type, "onward"),
    };
    return gcc_jit_context_new_function(emitter->jit, NULL, kind, emitter->int_type, name,
                                        COUNT_OF(parameters), parameters, false);
}

static gcc_jit_rvalue *parameter(gcc_jit_function *function, int index)
{
    return gcc_jit_param_as_rvalue(gcc_jit_function_get_param(function, index));
}

/* Emits the dispatch to those instructions of this piece that earlier pieces jump to. */
static void emit_entrances(struct emitter *emitter)
{
    for (uint32_t at = emitter->begin + 1; at < emitter->end; at++) {
        const uint32_t jumper = emitter->source->steps[at].first_jumper;
        if (!jumper || jumper > emitter->begin)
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
                                      gcc_jit_lvalue *onward, gcc_jit_function *piece, uint32_t end)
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
        emit_compare(emitter, GCC_JIT_COMPARISON_LT, at, emit_integer(emitter, word, end)),
        call_block, after);
    gcc_jit_block_add_assignment(
        call_block, NULL, onward,
        gcc_jit_context_new_call(emitter->jit, NULL, piece, COUNT_OF(arguments), arguments));
    gcc_jit_block_end_with_jump(call_block, NULL, after);
    return after;
}

/* `whole` is NULL if another unit has the function that calls the pieces. */
static bool emit_in_pieces(struct emitter *emitter, uint32_t unit, gcc_jit_function *whole)
{
    const struct function_plan *source = emitter->source;
    gcc_jit_block *block = NULL;
    gcc_jit_lvalue *onward = NULL;
    if (whole) {
        block = gcc_jit_function_new_block(whole, NULL);
        onward = gcc_jit_function_new_local(whole, NULL, emitter->int_type, "onward");
        gcc_jit_block_add_assignment(block, NULL, onward,
                                     emit_integer(emitter, emitter->int_type, PIECE_ONWARD));
    }
    for (uint32_t begin = 0, end = 0; begin < source->function->count; begin = end) {
        end = source->steps[begin].piece_end;
        const bool is_here = source->steps[begin].unit == unit;
        gcc_jit_function *piece =
            declare(emitter, source->function->first + begin,
                    is_here ? GCC_JIT_FUNCTION_EXPORTED : GCC_JIT_FUNCTION_IMPORTED);
        if (is_here) {
            if (!emit_prologue(emitter, piece, begin, end))
                return false;
            emit_entrances(emitter);
            emit_body(emitter);
        }
        if (whole)
            block = emit_piece_call(emitter, block, onward, piece, end);
    }
    if (whole)
        gcc_jit_block_end_with_return(block, NULL, gcc_jit_lvalue_as_rvalue(onward));
    return true;
}

bool pieces_emit(struct emitter *emitter, uint32_t unit, uint32_t index)
{
    emitter->source = &emitter->plan->functions[index];
    const uint32_t count = emitter->source->function->count;
    emitter->registers = arena_allocate(&emitter->plan->arena, count, sizeof *emitter->registers);
    emitter->steps = arena_allocate(&emitter->plan->arena, count, sizeof *emitter->steps);
    if (!emitter->registers || !emitter->steps)
        return false;
    if (emitter->source->is_in_pieces)
        return emit_in_pieces(emitter, unit,
                              emitter->source->unit == unit ? emitter->functions[index] : NULL);
    if (!emit_prologue(emitter, emitter->functions[index], 0, count))
        return false;
    emit_body(emitter);
    return true;
}
