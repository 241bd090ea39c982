/* Tests the verifier's rules for code. Each case breaks one rule. */
#include "model/verify/verify.h"
#include "sample.h"
#include "suite.h"

enum {
    FRAME = 48,
    SHARED_END = 64,
    OWN_END = 96,
    MEMORY = 1 << 17,
    SELF_SIZE = 16,
    CONSTANTS = 16,
    PLAIN = 0, /* functions that the code may call */
    METHOD = 1,
    SUBJECT = 2,
};

/* clang-format off */
#define WIDTH_I32 4
#define WIDTH_U32 4
#define WIDTH_F32 4
#define WIDTH_I64 8
#define WIDTH_F64 8
#define AT(space, offset, scalar) {SPACE_##space, SCALAR_##scalar, 0, offset, WIDTH_##scalar}
#define BLOCK(space, offset, size) {SPACE_##space, SCALAR_NONE, 0, offset, size}
#define REG(number, scalar) {SPACE_REGISTER, SCALAR_##scalar, number, 0, WIDTH_##scalar}
#define REF(size) {SPACE_REGISTER, SCALAR_NONE, 0, 0, size}
#define NUMBER(number) {SPACE_NUMBER, SCALAR_NONE, 0, number, 0}
#define OP(opcode, type, ...) {OP_##opcode, SCALAR_##type, {__VA_ARGS__}}

#define X AT(MEMORY, 8, I32)
#define ZERO AT(CONSTANT, 0, I64)
#define HUGE AT(CONSTANT, 8, I64)
#define WRITE OP(MOVE, I32, REG(0, I32), X)
#define READ OP(MOVE, I32, X, REG(0, I32))
#define DEREF_8 OP(DEREF, U32, REF(8), X, NUMBER(TRAP_POINTER))

static const struct rule {
    const char *refusal; /* NULL for sound code at the edge of a rule */
    struct instruction code[4];
} rules[] = {
    {"instruction 0: opcode 255 does not exist", {{255, SCALAR_I32, {X}}}},
    {"ADD cannot have type 3", {OP(ADD, I16, X, X, X)}},
    {"MOVE cannot have type 99", {{OP_MOVE, 99, {X, X}}}},
    {"operand 3 of MOVE is one too many", {OP(MOVE, I32, X, X, X)}},
    {"operand 3 of ADD has the wrong type", {OP(ADD, I32, X, X)}},
    {"operand 2 of MOVE has the wrong type", {OP(MOVE, I32, X, AT(MEMORY, 8, F32))}},
    {"operand 2 of MOVE has the wrong type", {OP(MOVE, F64, AT(MEMORY, 8, F64), AT(MEMORY, 8, F32))}},
    {"operand 2 of MOVE has the wrong type", {OP(MOVE, I32, X, {SPACE_MEMORY, 99, 0, 8, 4})}},
    {"operand 2 of MOVE has the wrong type or size", {OP(MOVE, I32, X, {SPACE_MEMORY, SCALAR_I64, 0, 8, 1})}},
    {"operand 1 of EQ has the wrong type", {OP(EQ, I32, AT(MEMORY, 8, F32), X, X)}},
    {"operand 2 of TO_REAL has the wrong type", {OP(TO_REAL, F32, AT(MEMORY, 8, F32), BLOCK(MEMORY, 8, 4))}},
    {"operand 2 of ROUND has the wrong type", {OP(ROUND, I32, X, X)}},
    {"operand 3 of CHECK has the wrong type", {OP(CHECK, I32, NUMBER(TRAP_SUBRANGE), X, ZERO, ZERO)}},
    {"operand 1 of ZERO has the wrong type", {OP(ZERO, NONE, X)}},
    {"operand 1 of ZERO has the wrong type or size", {OP(ZERO, NONE, BLOCK(MEMORY, 8, 0))}},
    {"operand 2 of STR_LENGTH has the wrong type or size", {OP(STR_LENGTH, U16, X, BLOCK(MEMORY, 8, 3))}},
    {"operand 2 of STR_LENGTH has the wrong type or size", {OP(STR_LENGTH, U8, X, BLOCK(MEMORY, 8, 0))}},
    {"operand 2 of STR_LENGTH has the wrong type or size", {OP(STR_LENGTH, U8, X, BLOCK(MEMORY, 8, 65537))}},

    {"operand 1 of MOVE is of a kind", {OP(MOVE, I32, ZERO, X)}},
    {"operand 2 of MOVE is of a kind", {OP(MOVE, I32, X, AT(COUNT, 8, I32))}},
    {"operand 2 of MOVE is of a kind", {OP(MOVE, I32, X, AT(NUMBER, 8, I32))}},
    {"operand 2 of ADDRESS is of a kind", {OP(ADDRESS, U32, X, BLOCK(CONSTANT, 0, 8))}},
    {"operand 4 of INDEX is of a kind", {OP(INDEX, I64, REF(4), BLOCK(MEMORY, 8, 8), X, AT(MEMORY, 8, I64))}},
    {"operand 1 of DEREF is of a kind", {OP(DEREF, U32, BLOCK(MEMORY, 8, 8), X, NUMBER(TRAP_POINTER))}},
    {"operand 1 of ZERO is of a kind", {OP(ZERO, NONE, REF(8))}},

    {NULL, {OP(MOVE, I32, AT(FRAME, SHARED_END - FRAME - 4, I32), AT(CONSTANT, CONSTANTS - 4, I32))}},
    {NULL, {OP(MOVE, I32, AT(SELF, SELF_SIZE - 4, I32), AT(MEMORY, OWN_END - 4, I32))}},
    {"lies outside the constants", {OP(MOVE, I32, X, AT(CONSTANT, CONSTANTS - 3, I32))}},
    {"lies outside memory", {OP(MOVE, I32, X, AT(MEMORY, PROGRAM_NULL_BYTES - 1, I32))}},
    {"lies outside memory", {OP(MOVE, I32, X, AT(MEMORY, MEMORY - 3, I32))}},
    {"lies outside memory", {OP(MOVE, I32, X, AT(MEMORY, UINT32_MAX, I32))}},
    {"lies outside the frame area", {OP(MOVE, I32, X, AT(FRAME, SHARED_END - FRAME - 3, I32))}},
    {"lies outside the function's instance", {OP(MOVE, I32, X, AT(SELF, SELF_SIZE - 3, I32))}},
    {"instance inst0: function subject touches variables of another instance",
     {OP(MOVE, I32, X, AT(MEMORY, OWN_END - 3, I32))}},

    {"names a register that does not exist", {OP(MOVE, I32, REG(1, I32), X)}},
    {"instruction 1: operand 1 of MOVE writes a register for the second time", {WRITE, WRITE}},
    {"not written on every path", {READ}},
    {"not written on every path", {OP(MOVE, I32, REG(0, I32), REG(0, I32))}},
    {"instruction 2: operand 2 of MOVE reads a register that is not written on every path",
     {OP(JUMP_IF, NONE, NUMBER(2), X), WRITE, READ}},
    {NULL, {WRITE, OP(JUMP_IF, NONE, NUMBER(3), X), READ, READ}},
    {"not written on every path", {WRITE, READ, OP(JUMP_IF, NONE, NUMBER(1), X)}},
    {NULL, {WRITE, READ, OP(JUMP_IF, NONE, NUMBER(0), X), READ}},
    {"reads a register as another type", {WRITE, OP(MOVE, I32, X, REG(0, U32))}},
    {"reads a register as another type", {DEREF_8, READ}},
    {NULL, {DEREF_8, OP(MOVE, I32, X, AT(REFERENCE, 4, I32))}},
    {"reaches outside what its reference", {DEREF_8, OP(MOVE, I32, X, AT(REFERENCE, 5, I32))}},
    {"reaches outside what its reference", {WRITE, OP(MOVE, I32, AT(REFERENCE, 0, I32), X)}},

    {"operand 1 of JUMP is not a number", {OP(JUMP, NONE, X)}},
    {NULL, {OP(JUMP, NONE, NUMBER(1))}},
    {"jumps out of the function", {OP(JUMP, NONE, NUMBER(2))}},
    {"names no function", {OP(CALL, NONE, NUMBER(SUBJECT + 1))}},
    {"names no trap", {OP(TRAP, NONE, NUMBER(TRAP_NONE))}},
    {"names no trap", {OP(TRAP, NONE, NUMBER(TRAP_COUNT))}},

    {"COPY copies between blocks of different sizes", {OP(COPY, NONE, BLOCK(MEMORY, 8, 4), BLOCK(MEMORY, 8, 5))}},
    {"no whole number of elements", {OP(INDEX, I64, REF(4), BLOCK(MEMORY, 8, 9), X, ZERO)}},
    {"lowest index that does not fit", {OP(INDEX, I64, REF(4), BLOCK(MEMORY, 8, 8), X, HUGE)}},
    {NULL, {OP(CALL, NONE, NUMBER(PLAIN)), OP(CALL_ON, NONE, NUMBER(METHOD), BLOCK(SELF, 8, 8))}},
    {"passes too small an instance", {OP(CALL, NONE, NUMBER(METHOD))}},
    {"passes too small an instance", {OP(CALL_ON, NONE, NUMBER(METHOD), BLOCK(SELF, 8, 7))}},
    {"function subject is recursive", {OP(CALL_ON, NONE, NUMBER(SUBJECT), BLOCK(SELF, 0, SELF_SIZE))}},
};
/* clang-format on */

static struct program *program;

static void add_function(const char *name, uint32_t self_size, const struct instruction *code,
                         uint32_t count)
{
    const struct function function = {name, program->code.count, count + 1, 1, self_size};
    for (uint32_t i = 0; i < count; i++)
        ck_assert(vector_push(&program->code, code[i]));
    ck_assert(vector_push(&program->code, (struct instruction){.opcode = OP_RETURN}) &&
              vector_push(&program->functions, function));
}

static void set_up(void)
{
    const int64_t constants[] = {0, INT64_C(1) << 31};
    program = sample_create(SHARED_END, MEMORY);
    program->frame = (struct memory_range){FRAME, SHARED_END - FRAME};
    struct builder builder = {.program = program};
    builder_bytes(&builder, constants, sizeof constants);
    add_function("plain", 0, NULL, 0);
    add_function("method", 8, NULL, 0);
    sample_finish(&builder);
    sample_instance(program, (struct instance){.body = SUBJECT,
                                               .init = PROGRAM_NONE,
                                               .self = SHARED_END,
                                               .own = {SHARED_END, OWN_END - SHARED_END}});
}

static void tear_down(void)
{
    program_destroy(program);
}

static void assert_verdict(const char *refusal)
{
    struct error error = {0};
    const bool verified = program_verify(program, &error);
    ck_assert_msg(verified == !refusal, "the verdict is \"%s\"", error.message);
    ck_assert(verified == (program->callees_first != NULL));
    if (refusal) {
        assert_contains(error.message, refusal);
        ck_assert_ptr_nonnull(error.code);
    }
}

START_TEST(each_rule_is_kept)
{
    const struct rule *rule = &rules[_i];
    uint32_t count = 0;
    while (count < COUNT_OF(rule->code) && rule->code[count].operands[0].space != SPACE_NONE)
        count++;
    add_function("subject", SELF_SIZE, rule->code, count);
    assert_verdict(rule->refusal);
}
END_TEST

START_TEST(a_function_cannot_run_off_its_end)
{
    add_function("subject", 0, NULL, 0);
    program->code.items[program->code.count - 1] = (struct instruction)WRITE;
    assert_verdict("function subject does not end with RETURN");
}
END_TEST

static void add_caller(uint32_t callee)
{
    add_function("caller", 0, &(struct instruction)OP(CALL, NONE, NUMBER(callee)), 1);
}

START_TEST(recursion_through_others_is_refused)
{
    add_caller(SUBJECT + 1);
    add_caller(SUBJECT + 2);
    add_caller(SUBJECT);
    assert_verdict("function caller is recursive");
}
END_TEST

START_TEST(call_depth_is_limited_in_either_order)
{
    const bool callers_first = _i % 2;
    const bool too_deep = _i / 2;
    const uint32_t count = PROGRAM_MAX_CALL_DEPTH - 1U + too_deep;
    for (uint32_t i = 0; i < count; i++) {
        const bool is_innermost = i == (callers_first ? count - 1 : 0);
        add_caller(is_innermost ? PLAIN : SUBJECT + (callers_first ? i + 1 : i - 1));
    }
    assert_verdict(too_deep ? "nest deeper than the limit" : NULL);
}
END_TEST

START_TEST(scope_covers_callees_init_and_self)
{
    struct instance *instance = program->instances.items;
    add_caller(SUBJECT + 1);
    add_function("inner", 0, &(struct instruction)OP(MOVE, I32, X, AT(MEMORY, SHARED_END, I32)), 1);
    assert_verdict(NULL);
    instance->own.offset++;
    assert_verdict("function caller touches variables of another instance");
    instance->init = SUBJECT;
    instance->body = PLAIN;
    assert_verdict("function caller touches variables of another instance");
    instance->init = METHOD;
    assert_verdict("function method touches variables of another instance");
    instance->self = MEMORY - 7;
    assert_verdict("instance inst0 lies outside memory");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_loop_test(tests, each_rule_is_kept, 0, COUNT_OF(rules));
    tcase_add_test(tests, a_function_cannot_run_off_its_end);
    tcase_add_test(tests, recursion_through_others_is_refused);
    tcase_add_loop_test(tests, call_depth_is_limited_in_either_order, 0, 4);
    tcase_add_test(tests, scope_covers_callees_init_and_self);
}
