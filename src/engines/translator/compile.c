#include "engines/translator/compile.h"

#include <stdio.h>

#include "engines/translator/pieces.h"

/* These limits count instructions. Beyond either, GCC's full optimisation would take minutes. */
enum {
    LONGEST_PIECE_FULLY_OPTIMISED = 10000,
    LONGEST_PROGRAM_FULLY_OPTIMISED = 50000,
};

static void add_processor_options(gcc_jit_context *jit)
{
#ifdef __x86_64__
    /* libgccjit does not understand -march=native. */
    if (__builtin_cpu_supports("sse4.2"))
        gcc_jit_context_add_command_line_option(jit, "-msse4.2");
    if (__builtin_cpu_supports("avx2"))
        gcc_jit_context_add_command_line_option(jit, "-mavx2");
    if (__builtin_cpu_supports("bmi2"))
        gcc_jit_context_add_command_line_option(jit, "-mbmi2");
#else
    (void)jit;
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
    const bool is_large = emitter->longest_piece > LONGEST_PIECE_FULLY_OPTIMISED ||
                          emitter->emitted > LONGEST_PROGRAM_FULLY_OPTIMISED;
    gcc_jit_context_set_int_option(jit, GCC_JIT_INT_OPTION_OPTIMIZATION_LEVEL, is_large ? 1 : 3);
    gcc_jit_context_set_bool_allow_unreachable_blocks(jit, true);
    for (size_t i = 0; i < COUNT_OF(options); i++)
        gcc_jit_context_add_command_line_option(jit, options[i]);
    omit_useless_passes(jit);
    add_processor_options(jit);
    gcc_jit_context_add_driver_option(jit, "-lm");
    gcc_jit_context_add_driver_option(jit, "-Wl,-z,now");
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
static gcc_jit_function *declare(const struct emitter *emitter, uint32_t index, bool exported)
{
    char name[64];
    snprintf(name, sizeof name, "%s%u", exported ? NATIVE_SYMBOL_PREFIX : "function_",
             (unsigned)index);
    gcc_jit_param *parameters[] = {
        gcc_jit_context_new_param(emitter->jit, NULL, emitter->bytes_type, "call"),
        gcc_jit_context_new_param(emitter->jit, NULL, emitter->bytes_type, "memory"),
        gcc_jit_context_new_param(emitter->jit, NULL,
                                  exported ? emitter->scalars[SCALAR_U32] : emitter->offset_type,
                                  "self"),
    };
    return gcc_jit_context_new_function(
        emitter->jit, NULL, exported ? GCC_JIT_FUNCTION_EXPORTED : GCC_JIT_FUNCTION_INTERNAL,
        emitter->int_type, name, COUNT_OF(parameters), parameters, false);
}

static void export(const struct emitter *emitter, uint32_t index)
{
    gcc_jit_function *entry = declare(emitter, index, true);
    gcc_jit_rvalue *arguments[3];
    for (size_t i = 0; i < COUNT_OF(arguments); i++)
        arguments[i] = gcc_jit_param_as_rvalue(gcc_jit_function_get_param(entry, (int)i));
    arguments[2] = emit_cast(emitter, arguments[2], emitter->offset_type);
    gcc_jit_block_end_with_return(gcc_jit_function_new_block(entry, NULL), NULL,
                                  gcc_jit_context_new_call(emitter->jit, NULL,
                                                           emitter->functions[index],
                                                           COUNT_OF(arguments), arguments));
}

static bool translate(struct emitter *emitter, const char *output_path, struct error *error)
{
    const struct program *program = emitter->program;
    emitter->functions = arena_allocate(&emitter->plan->arena, (size_t)program->functions.count + 1,
                                        sizeof(gcc_jit_function *));
    if (!emitter->functions || !plan_make(emitter->plan))
        return error_out_of_memory(error);
    make_types(emitter);
    for (uint32_t i = 0; i < program->functions.count; i++) {
        const uint32_t index = program->callees_first[i];
        if (!emitter->plan->functions[index].is_needed)
            continue;
        emitter->functions[index] = declare(emitter, index, false);
        if (!pieces_emit(emitter, index))
            return error_out_of_memory(error);
        if (emitter->plan->functions[index].is_entry)
            export(emitter, index);
    }
    set_options(emitter);
    gcc_jit_context_compile_to_file(emitter->jit, GCC_JIT_OUTPUT_KIND_DYNAMIC_LIBRARY, output_path);
    const char *problem = gcc_jit_context_get_first_error(emitter->jit);
    return !problem || error_set(error, NULL, "libgccjit: %s", problem);
}

bool native_compile(const struct program *program, const char *output_path, struct error *error)
{
    struct native_plan plan = {.program = program};
    struct emitter emitter = {.jit = gcc_jit_context_acquire(), .program = program, .plan = &plan};
    if (!emitter.jit)
        return error_out_of_memory(error);
    gcc_jit_context_set_bool_print_errors_to_stderr(emitter.jit, false);
    const bool compiled = translate(&emitter, output_path, error);
    gcc_jit_context_release(emitter.jit);
    arena_free(&plan.arena);
    return compiled;
}
