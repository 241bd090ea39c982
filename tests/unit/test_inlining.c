/* Tests that calls give the same results where the interpreter has copied the callee's steps. */
#include <stdio.h>
#include <stdlib.h>

#include "engines/interpreter/state.h"
#include "st_program.h"
#include "suite.h"

static const char blocks[] =
    "FUNCTION clip : DINT VAR_INPUT x : DINT; END_VAR\n"
    "  clip := x MOD 7; IF x > 40 THEN RETURN; END_IF; clip := x * 3 + 1;\n"
    "END_FUNCTION\n"
    "FUNCTION_BLOCK inner VAR_INPUT x : DINT; END_VAR VAR_OUTPUT sum : DINT; END_VAR\n"
    "  IF x < 0 THEN RETURN; ELSIF x > 20 THEN sum := sum - x; ELSE sum := sum + clip(x); END_IF;\n"
    "END_FUNCTION_BLOCK\n"
    "FUNCTION_BLOCK outer VAR_INPUT x : DINT; END_VAR VAR_OUTPUT y : DINT; END_VAR\n"
    "  VAR a, b : inner; END_VAR a(x := x); b(x := a.sum); y := b.sum;\n"
    "END_FUNCTION_BLOCK\n"
    "FUNCTION_BLOCK idle END_FUNCTION_BLOCK\n"
    "FUNCTION share : DINT VAR_INPUT x : DINT; END_VAR share := 100 / x; END_FUNCTION\n"
    "PROGRAM main VAR n, i, total : DINT; one : outer; row : ARRAY[1..4] OF outer;\n"
    "  nothing : idle; END_VAR n := n + 1;\n";

static struct program *compile(const char *statement, int count)
{
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    fputs(blocks, stream);
    for (int i = 0; i < count; i++)
        fputs(statement, stream);
    fputs("END_PROGRAM\n", stream);
    fclose(stream);
    struct program *program = st_compile(text, NULL);
    free(text);
    return program;
}

static uint32_t count_calls_in_body(const struct vm *vm)
{
    const struct step_handlers *handlers = step_handlers();
    const struct step_function *body = &vm->code.functions[vm->program->instances.items[0].body];
    uint32_t count = 0;
    for (uint32_t i = 0; i < body->count; i++) {
        const void *handler = vm->code.steps.items[body->first + i].handler;
        for (unsigned family = OP_CALL; family <= OP_CALL_ON; family++)
            count += handler == handlers->direct[family][SCALAR_NONE] ||
                     handler == handlers->based[family][SCALAR_NONE];
    }
    return count;
}

static struct fault scan(struct vm *vm)
{
    const struct instance *instance = vm->program->instances.items;
    struct fault fault = {0};
    vm_enter(vm, instance->body, instance, 0);
    const enum vm_status status = vm_run(vm, INT32_MAX);
    ck_assert_int_ne(status, VM_SUSPENDED);
    if (status == VM_TRAPPED)
        vm_locate(vm, &fault);
    return fault;
}

/* Compares scans with those of plain steps, up to a fault, which `fault` receives. Returns how many
 * calls the program's body still makes. */
static uint32_t compare(const char *statement, int count, struct fault *fault)
{
    struct program *program = compile(statement, count);
    struct error error;
    struct vm *fused = vm_create(program, &error);
    struct vm *plain = vm_create_plain(program, &error);
    ck_assert(fused && plain);
    *fault = (struct fault){0};
    for (int i = 0; i < 60 && fault->trap == TRAP_NONE; i++) {
        const struct fault wanted = scan(plain);
        *fault = scan(fused);
        ck_assert_mem_eq(vm_memory(fused), vm_memory(plain), program->memory_size);
        ck_assert_int_eq(fault->trap, wanted.trap);
        ck_assert_mem_eq(fault->chain, wanted.chain, sizeof wanted.chain);
    }
    const uint32_t calls = count_calls_in_body(fused);
    ck_assert_uint_gt(count_calls_in_body(plain), calls);
    vm_destroy(fused);
    vm_destroy(plain);
    program_destroy(program);
    return calls;
}

START_TEST(short_calls_are_inlined)
{
    static const char *const statements[] = {
        "total := total + clip(n) - clip(clip(n + 30));\n",
        "one(x := n - 5); total := one.y;\n",
        "FOR i := 1 TO 4 DO row[i](x := n - 3 * i); END_FOR;\n",
        "i := 0; REPEAT nothing(); i := i + 1; one(); UNTIL i > 2 END_REPEAT;\n",
        "i := 0; WHILE clip(i) < 9 DO i := i + 1; one(x := i); END_WHILE;\n",
    };
    struct fault fault;
    ck_assert_uint_eq(compare(statements[_i], 2, &fault), 0);
    ck_assert_int_eq(fault.trap, TRAP_NONE);
}
END_TEST

START_TEST(a_function_that_can_trap_stays_in_the_call_chain)
{
    struct fault fault;
    ck_assert_uint_eq(compare("total := share(clip(n) - 31);\n", 1, &fault), 1);
    ck_assert_int_eq(fault.trap, TRAP_DIVIDE_BY_ZERO);
    ck_assert_uint_eq(fault.depth, 2);
}
END_TEST

START_TEST(a_long_program_inlines_only_some_calls)
{
    struct fault fault;
    ck_assert_uint_gt(compare("one(x := n - 5); n := n + 1 - 2 * (n MOD 3);\n", 1000, &fault), 0);
    ck_assert_int_eq(fault.trap, TRAP_NONE);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, short_calls_are_inlined, 0, 5);
    tcase_add_test(tests, a_function_that_can_trap_stays_in_the_call_chain);
    tcase_add_test(tests, a_long_program_inlines_only_some_calls);
}
