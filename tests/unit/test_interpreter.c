/* The interpreter against the reference evaluator. RANDOM_PROGRAMS=N tries more programs. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "engines/interpreter/vm.h"
#include "model/explain/disassemble.h"
#include "random_program.h"
#include "reference.h"
#include "sample.h"
#include "suite.h"

enum {
    PROGRAMS = 6000,
    CALLS = 3,
    MOST_SLICES = 1000000,
};

struct tally {
    uint64_t executed[OP_COUNT];
    uint64_t endings[TRAP_COUNT];
    uint64_t suspensions;
};

static struct vm *create_vm(const struct program *program)
{
    struct error error;
    struct vm *vm = vm_create(program, &error);
    if (!vm)
        ck_abort_msg("%s", error.message);
    return vm;
}

static const char *difference(struct vm *vm, enum vm_status status, const struct reference_run *run)
{
    const struct fault *wanted = &run->fault;
    struct fault fault = {0};
    if (status == VM_SUSPENDED)
        return "whether it ends";
    if (status == VM_TRAPPED)
        vm_locate(vm, &fault);
    if (fault.trap != wanted->trap)
        return "the trap";
    if (fault.depth != wanted->depth || memcmp(fault.chain, wanted->chain, sizeof fault.chain) != 0)
        return "the trapping instruction or its callers";
    if (fault.value != wanted->value || (wanted->address != 0 && fault.address != wanted->address))
        return "the value at fault";
    return memcmp(vm_memory(vm), run->memory, run->program->memory_size) != 0 ? "memory" : NULL;
}

static void report(uint64_t seed, struct vm *vm, const struct reference_run *run, const char *what)
{
    program_disassemble(run->program, stderr);
    for (uint32_t at = 0; at < run->program->memory_size; at++)
        if (vm_memory(vm)[at] != run->memory[at])
            fprintf(stderr, "byte %" PRIu32 " is %u, not %u\n", at, vm_memory(vm)[at],
                    run->memory[at]);
    ck_abort_msg("seed %" PRIu64 " differs in %s", seed, what);
}

static void compare_call(uint64_t seed, struct vm *vm, struct reference_run *run, int64_t fuel,
                         struct tally *tally)
{
    random_program_fill(run->program, seed * CALLS + (uint64_t)fuel, run->memory);
    memcpy(vm_memory(vm), run->memory, run->program->memory_size);
    reference_call(run);
    vm_enter(vm, run->instance->body, run->instance, run->now_ns);
    enum vm_status status = vm_run(vm, fuel);
    for (int slices = 0; status == VM_SUSPENDED && slices < MOST_SLICES; slices++) {
        tally->suspensions++;
        status = vm_run(vm, fuel);
    }
    const char *what = difference(vm, status, run);
    if (what)
        report(seed, vm, run, what);
    tally->endings[run->fault.trap]++;
    for (size_t i = 0; i < OP_COUNT; i++)
        tally->executed[i] += run->executed[i];
}

static void compare_program(uint64_t seed, struct tally *tally)
{
    static const int64_t fuels[CALLS] = {100000000, 0, 7};
    struct error error;
    struct program *program = random_program(seed);
    struct vm *vm = seed % 8 == 0 ? vm_create_plain(program, &error) : create_vm(program);
    ck_assert_ptr_nonnull(vm);
    uint8_t *memory = malloc(program->memory_size);
    for (size_t i = 0; memory && i < CALLS; i++) {
        struct reference_run run = {.program = program,
                                    .instance = program->instances.items,
                                    .memory = memory,
                                    .now_ns = (int64_t)(seed * 0x123456789 + i)};
        compare_call(seed, vm, &run, fuels[i], tally);
    }
    free(memory);
    vm_destroy(vm);
    program_destroy(program);
}

START_TEST(random_programs_do_what_the_reference_does)
{
    const char *more = getenv("RANDOM_PROGRAMS");
    const uint64_t count = more ? strtoull(more, NULL, 10) : PROGRAMS;
    struct tally tally = {0};
    for (uint64_t seed = 0; seed < count; seed++)
        compare_program(seed, &tally);

    for (enum opcode opcode = 0; opcode < OP_SUSPEND; opcode++)
        ck_assert_msg(tally.executed[opcode] >= 50, "%s hardly ran", opcode_info(opcode)->name);
    for (enum trap trap = 0; trap < TRAP_COUNT; trap++)
        ck_assert_msg(tally.endings[trap] > 0, "no call ended with %s", trap_code(trap));
    ck_assert_uint_gt(tally.endings[TRAP_NONE], count * CALLS / 2);
    ck_assert_uint_gt(tally.suspensions, count);
}
END_TEST

static const struct operand counter = {SPACE_MEMORY, SCALAR_I16, 0, PROGRAM_NULL_BYTES, 2};

static void emit_increment(struct builder *builder)
{
    builder_emit(builder, OP_ADD, SCALAR_I32, counter, counter,
                 builder_constant(builder, SCALAR_I32, 1));
}

START_TEST(calls_nest_to_the_limit)
{
    struct builder builder = {.program = sample_create(16, 16)};
    for (uint32_t i = 0; i < PROGRAM_MAX_CALL_DEPTH; i++) {
        builder_begin_function(&builder, "f", 0);
        emit_increment(&builder);
        builder_emit(&builder, i == 0 ? OP_TRAP : OP_CALL, SCALAR_NONE,
                     operand_number(i == 0 ? TRAP_SUBRANGE : i - 1));
        builder_end_function(&builder);
    }
    struct program *program = sample_finish(&builder);
    struct vm *vm = create_vm(program);
    struct fault fault;
    vm_enter(vm, PROGRAM_MAX_CALL_DEPTH - 1, NULL, 0);
    ck_assert_int_eq(vm_run(vm, INT64_MAX), VM_TRAPPED);
    vm_locate(vm, &fault);
    ck_assert_uint_eq(fault.depth, PROGRAM_MAX_CALL_DEPTH);
    for (uint32_t i = 0; i < fault.depth; i++)
        ck_assert_uint_eq(program_function_at(program, fault.chain[i]), i);
    vm_destroy(vm);
    program_destroy(program);
}
END_TEST

/* Emits one of several loops that never end, because a 16-bit counter wraps before it passes
 * 32767. */
static void emit_endless_loop(struct builder *builder, int shape)
{
    const struct operand head = builder_label(builder);
    const struct operand end = builder_label(builder);
    const struct operand last = builder_constant(builder, SCALAR_I32, INT16_MAX);
    builder_place(builder, head);
    if (shape == 1 || shape == 2)
        builder_jump_if(builder, builder_compute(builder, OP_LT, SCALAR_I32, last, counter), true,
                        end);
    if (shape >= 2)
        emit_increment(builder);
    if (shape == 3)
        builder_jump_if(builder, builder_compute(builder, OP_LE, SCALAR_I32, counter, last), true,
                        head);
    else
        builder_jump(builder, head);
    builder_place(builder, end);
}

START_TEST(every_shape_of_endless_loop_runs_out_of_fuel)
{
    struct builder builder = {.program = sample_create(16, 16)};
    builder_begin_function(&builder, "f", 0);
    emit_endless_loop(&builder, _i);
    builder_end_function(&builder);
    struct program *program = sample_finish(&builder);
    struct vm *vm = create_vm(program);
    vm_enter(vm, 0, NULL, 0);
    ck_assert_int_eq(vm_run(vm, 300000), VM_SUSPENDED);
    ck_assert_int_eq(vm_run(vm, 0), VM_SUSPENDED);
    vm_destroy(vm);
    program_destroy(program);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, random_programs_do_what_the_reference_does);
    tcase_add_test(tests, calls_nest_to_the_limit);
    tcase_add_loop_test(tests, every_shape_of_endless_loop_runs_out_of_fuel, 0, 4);
}
