/* Native code against the reference evaluator and the interpreter. For a long run:
 *   RANDOM_PROGRAMS=5000 RANDOM_SEED=1000 CK_TIMEOUT_MULTIPLIER=100 make test-unit-native */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/bytes.h"
#include "engines/interpreter/vm.h"
#include "model/explain/disassemble.h"
#include "random_program.h"
#include "reference.h"
#include "sample.h"
#include "seeded.h"
#include "st_program.h"
#include "suite.h"
#include "translated.h"

enum {
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
    PROGRAMS = 10, /* a sanitizer sees the translator and the callbacks, but not the code */
#else
    PROGRAMS = 50,
#endif
    BATCH = 50,
    CALLS = 24, /* on different values: far cheaper than another translation */
    WATCHDOG_CHECKS = 5,
};

struct engines {
    struct program *program;
    struct native_module *module;
    struct vm *native;
    struct vm *interpreter;
};

static struct engines open_engines(struct program *program)
{
    struct error error;
    const struct engines engines = {program, translated_module(program), vm_create(program, &error),
                                    vm_create(program, &error)};
    ck_assert(engines.native && engines.interpreter);
    for (uint32_t i = 0; i < program->instances.count; i++)
        ck_assert(engines.module->code.entries[program->instances.items[i].body] != NULL);
    vm_use_native(engines.native, &engines.module->code);
    return engines;
}

static void close_engines(const struct engines *engines)
{
    vm_destroy(engines->native);
    vm_destroy(engines->interpreter);
    native_module_destroy(engines->module);
    program_destroy(engines->program);
}

static bool count_down(void *context)
{
    int64_t *checks = context;
    return --*checks > 0;
}

/* Calls an instance under a watchdog that stops it after a fixed number of checks. */
static enum vm_status call(struct vm *vm, const struct instance *instance, int64_t now_ns,
                           int64_t fuel, int64_t checks, struct fault *fault)
{
    const enum vm_status status = vm_run_watched(vm, instance->body, instance, now_ns,
                                                 &(struct vm_watch){fuel, count_down, &checks});
    *fault = (struct fault){0};
    if (status != VM_RETURNED)
        vm_locate(vm, fault);
    return status;
}

static const char *difference(const struct fault *found, const struct fault *wanted)
{
    if (found->trap != wanted->trap)
        return "the trap";
    if (found->depth != wanted->depth ||
        memcmp(found->chain, wanted->chain, sizeof found->chain) != 0)
        return "the trapping instruction or its callers";
    if (found->value != wanted->value || (wanted->address && found->address != wanted->address))
        return "the value at fault";
    return NULL;
}

static void require_same(uint64_t seed, struct vm *vm, const struct fault *fault,
                         const struct reference_run *run, const char *engine)
{
    const uint32_t size = run->program->memory_size;
    const char *what = difference(fault, &run->fault);
    if (!what && memcmp(vm_memory(vm), run->memory, size) == 0)
        return;
    program_disassemble(random_program(seed), stderr);
    for (uint32_t at = 0; at < size; at++)
        if (vm_memory(vm)[at] != run->memory[at])
            fprintf(stderr, "byte %" PRIu32 " is %u, not %u\n", at, vm_memory(vm)[at],
                    run->memory[at]);
    ck_abort_msg("seed %" PRIu64 ": %s differs in %s", seed, engine, what ? what : "memory");
}

static enum trap compare_call(const struct engines *engines, uint64_t seed, uint32_t turn,
                              struct reference_run *run)
{
    const uint32_t size = engines->program->memory_size;
    const int64_t fuel = turn % 2 ? 0 : 100000000;
    struct fault native;
    struct fault interpreted;
    random_program_fill(engines->program, seed * CALLS + turn, run->memory);
    memcpy(vm_memory(engines->native), run->memory, size);
    memcpy(vm_memory(engines->interpreter), run->memory, size);
    reference_call(run);
    call(engines->native, run->instance, run->now_ns, fuel, INT64_MAX, &native);
    call(engines->interpreter, run->instance, run->now_ns, fuel, INT64_MAX, &interpreted);
    require_same(seed, engines->native, &native, run, "native code");
    require_same(seed, engines->interpreter, &interpreted, run, "the interpreter");
    return native.trap;
}

/* Returns how many calls trapped. */
static uint64_t compare_batch(uint64_t first_seed, uint32_t count)
{
    const struct engines engines = open_engines(random_program_batch(first_seed, count));
    uint8_t *memory = malloc(engines.program->memory_size);
    uint64_t traps = 0;
    for (uint32_t i = 0; memory && i < count * CALLS; i++) {
        const uint64_t seed = first_seed + i / CALLS;
        struct reference_run run = {.program = engines.program,
                                    .instance = &engines.program->instances.items[i / CALLS],
                                    .memory = memory,
                                    .now_ns = (int64_t)(seed * 0x123456789 + i % CALLS)};
        traps += compare_call(&engines, seed, i % CALLS, &run) != TRAP_NONE;
    }
    free(memory);
    close_engines(&engines);
    return traps;
}

static uint64_t setting(const char *name, uint64_t usual)
{
    const char *text = getenv(name);
    return text ? strtoull(text, NULL, 10) : usual;
}

START_TEST(random_programs_do_the_same_in_both_engines)
{
    const uint64_t count = setting("RANDOM_PROGRAMS", PROGRAMS);
    const uint64_t first = setting("RANDOM_SEED", 0);
    uint64_t traps = 0;
    for (uint64_t done = 0; done < count; done += BATCH)
        traps +=
            compare_batch(first + done, count - done < BATCH ? (uint32_t)(count - done) : BATCH);
    ck_assert(count < PROGRAMS || (traps > 0 && traps < count * CALLS));
}
END_TEST

enum shape {
    EMPTY,
    TESTED_FIRST, /* this and the next wait for a 16-bit counter to pass 32767 */
    TESTED_LAST,
    NEVER_COUNTED,
    COUNTED_TOO_FAR, /* it does end, after some centuries */
    SHAPE_COUNT
};

static void emit_endless_loop(struct builder *builder, enum shape shape)
{
    const bool is_wide = shape == COUNTED_TOO_FAR;
    const enum scalar type = is_wide ? SCALAR_I64 : SCALAR_I32;
    const struct operand counter = operand_field(operand_block(SPACE_MEMORY, PROGRAM_NULL_BYTES, 8),
                                                 0, is_wide ? SCALAR_I64 : SCALAR_I16);
    const struct operand last =
        builder_constant(builder, type, is_wide ? INT64_MAX - 1 : INT16_MAX);
    const struct operand head = builder_label(builder);
    const struct operand end = builder_label(builder);
    builder_move(builder, counter, builder_constant(builder, counter.scalar, 0));
    builder_place(builder, head);
    if (shape != EMPTY && shape != TESTED_LAST)
        builder_jump_if(builder, builder_compute(builder, OP_LT, type, last, counter), true, end);
    if (shape != EMPTY && shape != NEVER_COUNTED)
        builder_emit(builder, OP_ADD, type, counter, counter, builder_constant(builder, type, 1));
    if (shape == TESTED_LAST)
        builder_jump_if(builder, builder_compute(builder, OP_LE, type, counter, last), true, head);
    else
        builder_jump(builder, head);
    builder_place(builder, end);
}

static void add_caller(struct builder *builder, uint32_t callee, uint32_t calls)
{
    builder_begin_function(builder, "caller", 0);
    for (uint32_t i = 0; i < calls; i++)
        builder_emit(builder, OP_CALL, SCALAR_NONE, operand_number(callee));
    builder_end_function(builder);
}

static void add_instance(struct program *program)
{
    sample_instance(program, (struct instance){.body = program->functions.count - 1,
                                               .init = PROGRAM_NONE,
                                               .own = {16, 0}});
}

START_TEST(the_watchdog_stops_endless_loops_at_the_same_place)
{
    struct builder builder = {.program = sample_create(16, 16)};
    for (enum shape shape = EMPTY; shape < SHAPE_COUNT; shape++) {
        builder_begin_function(&builder, "loop", 0);
        builder_line(&builder, PROGRAM_NONE, 1 + shape, 1);
        emit_endless_loop(&builder, shape);
        add_caller(&builder, builder_end_function(&builder), 1);
        add_instance(builder.program);
    }
    const struct engines engines = open_engines(sample_finish(&builder));
    for (enum shape shape = EMPTY; shape < SHAPE_COUNT; shape++) {
        const struct instance *instance = &engines.program->instances.items[shape];
        struct fault native;
        struct fault interpreted;
        ck_assert_int_eq(call(engines.native, instance, 0, 300000, WATCHDOG_CHECKS, &native),
                         VM_SUSPENDED);
        ck_assert_int_eq(
            call(engines.interpreter, instance, 0, 300000, WATCHDOG_CHECKS, &interpreted),
            VM_SUSPENDED);
        ck_assert_uint_eq(native.depth, 2);
        if (shape == COUNTED_TOO_FAR) /* the counter has come back from its register */
            ck_assert_uint_gt(bytes_load(vm_memory(engines.native) + PROGRAM_NULL_BYTES, 8), 1000);
        ck_assert_uint_eq(native.chain[1], interpreted.chain[1]);
        ck_assert_ptr_eq(program_line_at(engines.program, native.chain[0]),
                         program_line_at(engines.program, interpreted.chain[0]));
    }
    close_engines(&engines);
}
END_TEST

START_TEST(the_watchdog_stops_a_tree_of_calls_without_any_loop)
{
    const struct operand counter = {SPACE_MEMORY, SCALAR_I64, 0, PROGRAM_NULL_BYTES, 8};
    struct builder builder = {.program = sample_create(16, 16)};
    builder_begin_function(&builder, "leaf", 0);
    builder_emit(&builder, OP_MUL, SCALAR_I64, counter, counter, counter);
    builder_end_function(&builder);
    for (uint32_t i = 0; i < 40; i++)
        add_caller(&builder, i, 4);
    add_instance(builder.program);
    const struct engines engines = open_engines(sample_finish(&builder));
    struct fault fault;
    ck_assert_int_eq(
        call(engines.native, engines.program->instances.items, 0, 300000, WATCHDOG_CHECKS, &fault),
        VM_SUSPENDED);
    close_engines(&engines);
}
END_TEST

START_TEST(a_trap_is_traced_through_the_deepest_calls)
{
    struct builder builder = {.program = sample_create(16, 16)};
    builder_begin_function(&builder, "f", 0);
    builder_emit(&builder, OP_TRAP, SCALAR_NONE, operand_number(TRAP_SUBRANGE));
    builder_end_function(&builder);
    for (uint32_t i = 1; i < PROGRAM_MAX_CALL_DEPTH; i++)
        add_caller(&builder, i - 1, 1);
    add_instance(builder.program);
    const struct engines engines = open_engines(sample_finish(&builder));
    struct fault native;
    struct fault interpreted;
    call(engines.native, engines.program->instances.items, 0, 0, INT64_MAX, &native);
    call(engines.interpreter, engines.program->instances.items, 0, 0, INT64_MAX, &interpreted);
    ck_assert_uint_eq(native.depth, PROGRAM_MAX_CALL_DEPTH);
    ck_assert_pstr_eq(difference(&native, &interpreted), NULL);
    close_engines(&engines);
}
END_TEST

/* The translator has rules of its own for each of these statements. */
static const char structures[] =
    "TYPE item : STRUCT id, size : DINT; part : ARRAY[0..2] OF DINT; here : BOOL; END_STRUCT\n"
    "END_TYPE PROGRAM main VAR a, b, c, d, e : ARRAY[0..15] OF item; i, n, best, hits : DINT;\n"
    "p, q : POINTER TO item; END_VAR\n"
    "n := ABS(n MOD 16); best := 0;\n"
    "FOR i := 15 TO 1 BY -1 DO a[i] := a[i - 1]; END_FOR;\n"
    "FOR i := 0 TO 14 DO b[i] := b[i + 1]; END_FOR;\n"
    "FOR i := 1 TO 15 DO c[i].part := c[i - 1].part; END_FOR;\n"
    "FOR i := 2 TO 15 DO d[i] := d[i - 2]; END_FOR;\n"
    "FOR i := 0 TO n DO d[i] := d[n - i]; END_FOR;\n"
    "p := ADR(e[1]); q := ADR(e[0].size) + DINT_TO_UDINT(2 * n); p^ := q^;\n"
    "p := ADR(e[4]); q := ADR(e[3].size) + DINT_TO_UDINT(2 * n); q^ := p^;\n"
    "FOR i := 0 TO 15 DO\n"
    "  IF a[i].size > a[best].size THEN best := i; END_IF;\n"
    "  IF b[i].here AND b[i].id MOD 2 = 0 AND b[i].size > 0 THEN hits := hits + i; END_IF;\n"
    "END_FOR;\n"
    "i := 0; WHILE i < 15 AND a[i].id MOD 2 = 0 DO i := i + 1; END_WHILE;\n"
    "END_PROGRAM\n";

START_TEST(structures_are_shifted_and_searched_alike_in_both_engines)
{
    const struct engines engines = open_engines(st_compile(structures, NULL));
    const struct instance *instance = engines.program->instances.items;
    uint8_t *native = vm_memory(engines.native);
    uint8_t *interpreted = vm_memory(engines.interpreter);
    uint64_t seed = 0;
    for (int turn = 0; turn < 200; turn++) {
        for (uint32_t at = PROGRAM_NULL_BYTES; at < engines.program->memory_size; at++)
            native[at] = interpreted[at] = (uint8_t)seeded_next(&seed);
        struct fault fault;
        ck_assert_int_eq(call(engines.native, instance, 0, 0, INT64_MAX, &fault), VM_RETURNED);
        ck_assert_int_eq(call(engines.interpreter, instance, 0, 0, INT64_MAX, &fault), VM_RETURNED);
        ck_assert(memcmp(native, interpreted, engines.program->memory_size) == 0);
    }
    close_engines(&engines);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, structures_are_shifted_and_searched_alike_in_both_engines);
    tcase_add_test(tests, random_programs_do_the_same_in_both_engines);
    tcase_add_test(tests, the_watchdog_stops_endless_loops_at_the_same_place);
    tcase_add_test(tests, the_watchdog_stops_a_tree_of_calls_without_any_loop);
    tcase_add_test(tests, a_trap_is_traced_through_the_deepest_calls);
}
