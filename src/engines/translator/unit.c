#include "engines/translator/unit.h"

#include <stdio.h>

#include "engines/translator/pieces.h"

/* These limits count instructions. Beyond either, GCC's full optimisation would take minutes. */
enum {
    LONGEST_PIECE_FULLY_OPTIMISED = 10000,
    LONGEST_PROGRAM_FULLY_OPTIMISED = 50000,
};

/* A shorter program is translated within a second or two anyway. */
enum {
    SHORTEST_PROGRAM_NOT_SCHEDULED = 4000
};

static void add_processor_options(gcc_jit_context *jit, const struct native_plan *plan)
{
#ifdef __x86_64__
    /* These processors reorder instructions themselves, unlike some of Arm's. */
    if (plan->instruction_count >= SHORTEST_PROGRAM_NOT_SCHEDULED)
        gcc_jit_context_add_command_line_option(jit, "-fno-schedule-insns2");
    /* libgccjit does not understand -march=native. */
    if (__builtin_cpu_supports("sse4.2"))
        gcc_jit_context_add_command_line_option(jit, "-msse4.2");
    if (__builtin_cpu_supports("avx2"))
        gcc_jit_context_add_command_line_option(jit, "-mavx2");
    if (__builtin_cpu_supports("bmi2"))
        gcc_jit_context_add_command_line_option(jit, "-mbmi2");
#else
    (void)jit;
    (void)plan;
#endif
}

/* Switches off the passes that take time and find nothing, since all variables lie in one block of
 * bytes, and generated code has no objects, no globals and no calls to functions of C's. */
static void omit_useless_passes(gcc_jit_context *jit)
{
    static const char *const options[] = {
        /* Analyses of pointers and of side effects. */
        "-fno-tree-pta", "-fno-ipa-modref", "-fno-ipa-reference", "-fno-ipa-pure-const",
        "-fno-isolate-erroneous-paths-dereference",
        /* Arguments are passed in memory, so little is known across calls. */
        "-fno-ipa-vrp", "-fno-ipa-bit-cp", "-fno-ipa-icf",
        /* Late repetitions of earlier passes. */
        "-fno-tree-partial-pre", "-fno-gcse-after-reload", "-fno-rerun-cse-after-loop", "-fno-dse",
        "-fno-tree-tail-merge",
        /* Passes for constructs that are never emitted. */
        "-fno-tree-sra", "-fno-optimize-strlen", "-fno-tree-builtin-call-dce", "-fno-devirtualize"};
    for (size_t i = 0; i < COUNT_OF(options); i++)
        gcc_jit_context_add_command_line_option(jit, options[i]);
}

static void set_options(const struct emitter *emitter)
{
    static const char *const options[] = {
        "-ffp-contract=off", "-fwrapv", "-fno-strict-aliasing", "-fno-math-errno", "-w",
        /* Branches that are marked as unlikely handle a trap or a NaN, and should not compete for
         * registers. */
        "--param=builtin-expect-probability=100",
        /* Once inlined, a block's fields have fixed addresses, which GCC does not foresee. */
        "--param=max-inline-insns-auto=200",
        /* These two passes move work into the branches of an IF, which then cannot become a
         * conditional move. */
        "-fno-split-paths", "-fno-tree-pre",
        /* Packing neighbouring fields into a vector, only to store them, costs more than it saves.
         */
        "-fno-tree-slp-vectorize"};
    gcc_jit_context *jit = emitter->jit;
    const bool is_large = emitter->plan->longest_piece > LONGEST_PIECE_FULLY_OPTIMISED ||
                          emitter->plan->instruction_count > LONGEST_PROGRAM_FULLY_OPTIMISED;
    gcc_jit_context_set_int_option(jit, GCC_JIT_INT_OPTION_OPTIMIZATION_LEVEL, is_large ? 1 : 3);
    gcc_jit_context_set_bool_allow_unreachable_blocks(jit, true);
    for (size_t i = 0; i < COUNT_OF(options); i++)
        gcc_jit_context_add_command_line_option(jit, options[i]);
    omit_useless_passes(jit);
    add_processor_options(jit, emitter->plan);
}

static void make_types(struct emitter *emitter)
{
    gcc_jit_context *jit = emitter->jit;
    for (enum scalar scalar = SCALAR_I8; scalar < SCALAR_COUNT; scalar++) {
        emitter->scalars[scalar] =
            scalar_is_real(scalar)
                ? gcc_jit_context_get_type(jit, scalar == SCALAR_F32 ? GCC_JIT_TYPE_FLOAT
                                                                     : GCC_JIT_TYPE_DOUBLE)
                : gcc_jit_context_get_int_type(jit, (int)scalar_size(scalar),
                                               scalar_is_signed(scalar));
        emitter->unaligned_scalars[scalar] = gcc_jit_type_get_aligned(emitter->scalars[scalar], 1);
    }
    gcc_jit_type *word = emitter->scalars[SCALAR_U32];
    emitter->int_type = gcc_jit_context_get_type(jit, GCC_JIT_TYPE_INT);
    emitter->offset_type = gcc_jit_context_get_type(jit, GCC_JIT_TYPE_SIZE_T);
    emitter->bytes_type = gcc_jit_type_get_pointer(emitter->scalars[SCALAR_U8]);
    gcc_jit_type *parameters[] = {emitter->bytes_type, word, word, emitter->scalars[SCALAR_U64],
                                  word};
    emitter->fail_type = gcc_jit_context_new_function_ptr_type(
        jit, NULL, emitter->int_type, COUNT_OF(parameters), parameters, false);
    emitter->callback_type =
        gcc_jit_context_new_function_ptr_type(jit, NULL, emitter->int_type, 2, parameters, false);
}

/* Declares a function. It is named by its number, so that no text from a container ever reaches the
 * assembler. */
static gcc_jit_function *declare(const struct emitter *emitter, uint32_t index, bool is_entry,
                                 enum gcc_jit_function_kind kind)
{
    char name[64];
    snprintf(name, sizeof name, "%s%u", is_entry ? NATIVE_SYMBOL_PREFIX : "function_",
             (unsigned)index);
    gcc_jit_param *parameters[] = {
        gcc_jit_context_new_param(emitter->jit, NULL, emitter->bytes_type, "call"),
        gcc_jit_context_new_param(emitter->jit, NULL, emitter->bytes_type, "memory"),
        gcc_jit_context_new_param(emitter->jit, NULL,
                                  is_entry ? emitter->scalars[SCALAR_U32] : emitter->offset_type,
                                  "self"),
    };
    return gcc_jit_context_new_function(emitter->jit, NULL, kind, emitter->int_type, name,
                                        COUNT_OF(parameters), parameters, false);
}

static void export(const struct emitter *emitter, uint32_t index)
{
    gcc_jit_function *entry = declare(emitter, index, true, GCC_JIT_FUNCTION_EXPORTED);
    gcc_jit_rvalue *arguments[3];
    for (size_t i = 0; i < COUNT_OF(arguments); i++)
        arguments[i] = gcc_jit_param_as_rvalue(gcc_jit_function_get_param(entry, (int)i));
    arguments[2] = emit_cast(emitter, arguments[2], emitter->offset_type);
    gcc_jit_block_end_with_return(gcc_jit_function_new_block(entry, NULL), NULL,
                                  gcc_jit_context_new_call(emitter->jit, NULL,
                                                           emitter->functions[index],
                                                           COUNT_OF(arguments), arguments));
}

static bool emit_function(struct emitter *emitter, uint32_t unit, uint32_t index)
{
    const struct function_plan *function = &emitter->plan->functions[index];
    const uint32_t this_unit = 1U << unit;
    const bool is_called_here = (function->calling_units & this_unit) != 0;
    const bool is_defined_here = function->is_copied ? is_called_here : function->unit == unit;
    const bool is_private = function->is_copied || (function->calling_units & ~this_unit) == 0;
    if (is_defined_here)
        emitter->functions[index] =
            declare(emitter, index, false,
                    is_private ? GCC_JIT_FUNCTION_INTERNAL : GCC_JIT_FUNCTION_EXPORTED);
    else if (is_called_here)
        emitter->functions[index] = declare(emitter, index, false, GCC_JIT_FUNCTION_IMPORTED);
    if ((is_defined_here || function->is_in_pieces) && !pieces_emit(emitter, unit, index))
        return false;
    if (is_defined_here && function->is_entry)
        export(emitter, index);
    return true;
}

bool unit_emit(gcc_jit_context *jit, struct native_plan *plan, uint32_t unit)
{
    const struct program *program = plan->program;
    struct emitter emitter = {.jit = jit, .program = program, .plan = plan};
    emitter.functions = arena_allocate(&plan->arena, (size_t)program->functions.count + 1,
                                       sizeof(gcc_jit_function *));
    if (!emitter.functions)
        return false;
    make_types(&emitter);
    for (uint32_t i = 0; i < program->functions.count; i++) {
        const uint32_t index = program->callees_first[i];
        if (plan->functions[index].is_needed && !emit_function(&emitter, unit, index))
            return false;
    }
    set_options(&emitter);
    return true;
}
