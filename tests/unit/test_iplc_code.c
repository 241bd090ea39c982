/* Stack code that IronPLC's VM accepts and its compiler seldom emits, and code to refuse. */
#include <stdlib.h>

#include "iplc_writer.h"
#include "suite.h"

enum {
    VARIABLES = 10, /* 0 and 1 are shared, up to 5 the instance's, and the rest its callees' */
    ARRAY = 4,      /* two variables that init gives an offset into the data region */
    INSTANCE = 5,
    NARROW = 64, /* the offsets of two strings */
    WIDE = 80,
    DATA_SIZE = 128,
    USER_BLOCK = 0x1000,
};

enum function_number {
    INIT,
    BODY,
    SUBTRACT,
    BLOCK_BODY,
    UNEVEN,
    TOO_FEW_LOCALS
};
enum constant_number {
    MINUS_7,
    N_0,
    N_32,
    N_300,
    LONG,
    LONG_2,
    LONG_9,
    NULL_REFERENCE,
    SINGLE,
    DOUBLE,
    HI,
    HAS_ZERO,
    WIDE_HI
};

/* clang-format off */
static struct iplc_constant constants[] = {
    [MINUS_7] = {IPLC_I32, CODE(U32(-7))},
    [N_0] = {IPLC_I32, CODE(U32(0))},
    [N_32] = {IPLC_I32, CODE(U32(32))},
    [N_300] = {IPLC_I32, CODE(U32(300))},
    [LONG] = {IPLC_I64, CODE(U32(5), U32(9))},
    [LONG_2] = {IPLC_I64, CODE(U32(2), U32(0))},
    [LONG_9] = {IPLC_I64, CODE(U32(9), U32(0))},
    [NULL_REFERENCE] = {IPLC_I64, CODE(U32(-1), U32(-1))},
    [SINGLE] = {IPLC_F32, CODE(U32(0xBFC00000))},          /* -1.5 */
    [DOUBLE] = {IPLC_F64, CODE(U32(0), U32(0x40040000))},  /* 2.5 */
    [HI] = {IPLC_STRING, CODE('h', 'i')},
    [HAS_ZERO] = {IPLC_STRING, CODE('h', 0, 'i')},
    [WIDE_HI] = {IPLC_WSTRING, CODE('h', 0, 'i', 0)},
};

#define TEXT(index) OPCODE(LOAD_CONST_STR, 0), U16(index)
#define ON_STRING(class, offset) OPCODE(class, 0), U32(offset)
#define DECLARE(offset, length, width) ON_STRING(STR_INIT, offset), U16(length), width
#define ELEMENT(class, variable) OPCODE(class, 0), U16(variable), U16(0)
#define OPEN_BLOCK OPCODE(FB_LOAD_INSTANCE, 0), U16(INSTANCE)
#define FIELD(class, number) OPCODE(class, 0), number
#define HIGH_HALF CONST(I32, N_32), BUILTIN(0x34B)

static struct iplc_function functions[] = {
    [INIT] = {CODE(CONST(I32, N_0), STORE(ARRAY), CONST(I32, N_32), STORE(INSTANCE), DECLARE(NARROW, 3, 1), DECLARE(WIDE, 3, 2))},
    [SUBTRACT] = {CODE(LOAD(6), LOAD(7), OPCODE(SUB, I32), RET), .local_count = 2, .parameter_count = 2},
    [BLOCK_BODY] = {CODE(LOAD(9), LOAD(8), OPCODE(ADD, I64), STORE(9)), .local_count = 2},
    [UNEVEN] = {CODE(LOAD(0), JMP_IF_NOT(2), BOOL(1), RET)},
    [TOO_FEW_LOCALS] = {CODE(RET), .parameter_count = 1},
};

/* Each leaves its result on the stack. All variables but ARRAY and INSTANCE start as 0. */
static const struct result {
    int32_t value;
    struct iplc_bytes code;
} results[] = {
    /* Values stay on the stack while paths branch and join. */
    {293, CODE(CONST(I32, N_300), LOAD(1), JMP_IF_NOT(6), CONST(I32, N_32), JMP(3), CONST(I32, MINUS_7), OPCODE(ADD, I32))},
    {332, CODE(CONST(I32, N_300), LOAD(INSTANCE), JMP_IF_NOT(6), CONST(I32, N_32), JMP(3), CONST(I32, MINUS_7), OPCODE(ADD, I32))},
    {-268, CODE(CONST(I32, N_300), CONST(I32, N_32), JMP(0), SWAP, JMP(0), OPCODE(SUB, I32))},
    {0, CODE(CONST(I32, N_300), CONST(I32, N_32), JMP(0), POP, DUP, JMP(0), OPCODE(SUB, I32))},
    {44, CODE(CONST(I32, N_300), JMP(0), OPCODE(TRUNC, 1), JMP(0))},
    {300, CODE(BOOL(0), CONST(I32, N_300), JMP(0), SWAP, JMP_IF_NOT(1), OPCODE(NEG, I32))},
    {-2100, CODE(BOOL(0), CONST(I32, MINUS_7), OPCODE(ADD, I32), INCREMENT(2), OPCODE(CMP_BR, I32), 2, U16(2), U16(N_300), U16(-20))},
    {9, CODE(CONST(I64, LONG), JMP(0), HIGH_HALF)},
    {2, CODE(CONST(F64, DOUBLE), JMP(0), BUILTIN(0x388))},
    {2, CODE(TEXT(HI), JMP(0), ON_STRING(STR_STORE_VAR, NARROW), ON_STRING(LEN_STR, NARROW))},

    /* A value that was loaded stays as it was, whatever is stored afterwards. */
    {-300, CODE(LOAD(2), CONST(I32, N_300), STORE(2), LOAD(2), OPCODE(SUB, I32))},
    {-1, CODE(LOAD(2), BOOL(1), CONST(I64, LONG_2), OPCODE(STORE_INDIRECT, 0), LOAD(2), OPCODE(SUB, I32))},
    {1, CODE(LOAD(2), BOOL(1), OPCODE(ADD, I32), DUP, STORE(2), CONST(I32, N_300), STORE(2))},
    {0, CODE(LOAD(2), ELEMENT(LOAD_ARRAY, ARRAY), BOOL(1), BOOL(0), ELEMENT(STORE_ARRAY, ARRAY))},
    {267, CODE(CONST(I32, N_300), CONST(I32, N_32), CALL(SUBTRACT, 6), BOOL(1), BOOL(0), CALL(SUBTRACT, 6), OPCODE(SUB, I32))},

    /* Slots have 64 bits and no type. */
    {-1, CODE(CONST(I32, MINUS_7), STORE(2), LOAD(2), HIGH_HALF)},
    {-1, CODE(CONST(I64, LONG), STORE(2), CONST(I32, MINUS_7), STORE(2), LOAD(2), HIGH_HALF)},
    {0, CODE(CONST(I64, LONG), STORE(2), CONST(F32, SINGLE), STORE(2), LOAD(2), HIGH_HALF)},
    {1, CODE(CONST(I32, N_300), STORE(2), BOOL(1), STORE(2), LOAD(2))},
    {0x3FC00000, CODE(CONST(F32, SINGLE), OPCODE(NEG, F32))},
    {0x40040000, CODE(CONST(F64, DOUBLE), STORE(2), LOAD(2), HIGH_HALF)},
    {-1, CODE(CONST(I32, MINUS_7), LOAD(2), OPCODE(BIT_NOT, I32), OPCODE(MOD_U, I32), HIGH_HALF)},
    {0, CODE(CONST(I64, LONG), CONST(I32, N_32), BUILTIN(0x349), OPCODE(BOOL_OP, IPLC_BOOL_NOT), OPCODE(BOOL_OP, IPLC_BOOL_NOT))},
    {1, CODE(CONST(I32, N_300), BOOL(0), ELEMENT(STORE_ARRAY, ARRAY), BOOL(1), BOOL(0), ELEMENT(STORE_ARRAY, ARRAY), BOOL(0), ELEMENT(LOAD_ARRAY, ARRAY))},
    /* Another array that starts inside the first. */
    {-1, CODE(CONST(I32, MINUS_7), BOOL(0), ELEMENT(STORE_ARRAY, ARRAY), BOOL(1), STORE(2), BOOL(0), ELEMENT(LOAD_ARRAY, 2), BOOL(1), OPCODE(BIT_OR, I32))},
    {18, CODE(OPEN_BLOCK, CONST(I64, LONG), FIELD(FB_STORE_PARAM, 0), FB_CALL(USER_BLOCK), FB_CALL(USER_BLOCK), FIELD(FB_LOAD_PARAM, 1), SWAP, POP, HIGH_HALF)},
    /* Any integer but 0 is TRUE to a standard block, here an R_TRIG. */
    {1, CODE(OPEN_BLOCK, CONST(I32, N_32), CONST(I32, N_32), OPCODE(MUL, I32), FIELD(FB_STORE_PARAM, 0), FB_CALL(0x40), FIELD(FB_LOAD_PARAM, 1), SWAP, POP)},
    {3, CODE(TEXT(HI), ON_STRING(STR_STORE_VAR, NARROW), ON_STRING(CONCAT_STR, NARROW), U32(NARROW), ON_STRING(STR_STORE_VAR, NARROW), ON_STRING(LEN_STR, NARROW))},
};

static const struct failure {
    const char *code;
    const char *message;
    struct iplc_bytes bytes;
} traps[] = {
    {"V4001", "divide by zero", CODE(BOOL(1), LOAD(2), OPCODE(MOD_U, I64), POP)},
    {"V4002", "negative exponent: -7", CODE(BOOL(1), CONST(I32, MINUS_7), BUILTIN(0x340), POP)},
    {"V4004", "null reference", CODE(CONST(I64, NULL_REFERENCE), OPCODE(LOAD_INDIRECT, 0), POP)},
    {"V4005", "index -7 is outside 0..3", CODE(CONST(I32, MINUS_7), ELEMENT(LOAD_ARRAY, ARRAY), POP)},
    {"V4005", "32 is outside 0..3", CODE(INCREMENT(2), CONST(I32, N_32), ELEMENT(LOAD_ARRAY, 2), POP)},
    {"V9005", "invalid variable index", CODE(CONST(I64, LONG), OPCODE(LOAD_INDIRECT, 0), POP)},
    {"V9005", "invalid variable index", CODE(BOOL(1), CONST(I64, LONG_9), OPCODE(STORE_INDIRECT, 0))},
    {"V9008", "300 is outside 0..120", CODE(CONST(I32, N_300), STORE(2), BOOL(0), ELEMENT(LOAD_ARRAY, 2), POP)},
    {"V9008", "data region", CODE(OPEN_BLOCK, FIELD(FB_LOAD_PARAM, 200), POP, POP)},
    {"V9009", "no such temporary string buffer", CODE(CONST(I32, N_32), ON_STRING(STR_STORE_VAR, NARROW))},
    {"V9014", "STRING and WSTRING mixed", CODE(TEXT(WIDE_HI), ON_STRING(STR_STORE_VAR, NARROW))},
    {"V9014", "STRING and WSTRING mixed", CODE(ON_STRING(FIND_STR, NARROW), U32(WIDE), POP)},
    {"V9015", "never initialised", CODE(ON_STRING(STR_LOAD_VAR, 0), POP)},
}, refusals[] = {
    {"V9003", "function 1 (unnamed), offset 1 (byte 604 of the file): invalid instruction 0xFF", CODE(BOOL(0), 0xFF)},
    {"V9003", "invalid instruction 0x06", CODE(BOOL(2))},
    {"V9011", "ends in the middle of an instruction", CODE(OPCODE(LOAD_VAR, 0), 0)},
    {"V9003", "the jump does not land on an instruction", CODE(JMP(-2))},
    {"V9003", "the jump does not land on an instruction", CODE(JMP(1))},
    {"V9003", "the jump does not land on an instruction", CODE(JMP(-4))},
    {"V9002", "offset 1 (byte 604 of the file): stack underflow", CODE(BOOL(0), SWAP)},
    {"V9002", "stack underflow", CODE(BOOL(0), CALL(SUBTRACT, 6))},
    {"V9001", "paths meet with different stack depths", CODE(BOOL(0), JMP(-4))},
    {"V9001", "function 4 leaves stray values", CODE(CALL(UNEVEN, 0))},
    {"V9004", "constant 99 does not exist", CODE(CONST(I32, 99))},
    {"V9004", "has another type", CODE(CONST(F64, SINGLE))},
    {"V9004", "has another type", CODE(TEXT(LONG))},
    {"V9005", "variable 10 does not exist", CODE(LOAD(VARIABLES))},
    {"V9005", "instance 0: function 1 touches variable 6, which is neither shared", CODE(LOAD(6), POP)},
    {"V9005", "function 2 touches variable 6", CODE(BOOL(0), DUP, CALL(SUBTRACT, 7))},
    {"V9005", "function 2 is given variables that do not exist", CODE(CALL(SUBTRACT, 9))},
    {"V9005", "more parameters than variables", CODE(CALL(TOO_FEW_LOCALS, 6))},
    {"V9005", "the block has more fields than variables", CODE(OPEN_BLOCK, FB_CALL(USER_BLOCK + 1))},
    {"V9001", "function 2 leaves stray values", CODE(OPEN_BLOCK, FB_CALL(USER_BLOCK + 2))},
    {"V9005", "array descriptor 2 does not exist", CODE(OPCODE(LOAD_ARRAY, 0), U16(ARRAY), U16(2))},
    {"V9005", "array descriptor 1 does not exist or is empty", CODE(OPCODE(LOAD_ARRAY, 0), U16(ARRAY), U16(1))},
    {"V9006", "function 9 does not exist", CODE(CALL(9, 0))},
    {"V9007", "unknown built-in function 0x03A7", CODE(BUILTIN(0x3A7))},
    {"V9007", "unknown built-in function 0x0411", CODE(BUILTIN(0x411))},
    {"V9008", "offset 123 lies outside the data region", CODE(ON_STRING(LEN_STR, DATA_SIZE - 5))},
    {"V9008", "the string at 0 overruns the data region", CODE(DECLARE(0, DATA_SIZE, 1))},
    {"V9010", "unknown function block type 0x0013", CODE(OPEN_BLOCK, FB_CALL(0x13))},
    {"V9012", "function 1 is recursive", CODE(CALL(BODY, 2))},
    {"V9013", "unknown comparison 6", CODE(OPCODE(CMP_BR, I32), 6, U16(2), U16(N_32), U16(0))},
    {"V9015", "a character cannot have 3 bytes", CODE(DECLARE(0, 1, 3))},
    {"V9015", "the string at 64 is declared in two ways", CODE(DECLARE(NARROW, 4, 1))},
    {"V6002", "a string constant holds a zero character", CODE(TEXT(HAS_ZERO))},
    {"V6002", "a string's place is computed at run time", CODE(LOAD(2), BUILTIN(0x39F))},
};

static struct iplc_task tasks[] = {{.type = IPLC_FREEWHEELING, .enabled = true, .single = IPLC_NO_VARIABLE}};
static struct iplc_instance instances[] = {{.body = BODY, .init = INIT, .scope = {2, 6}}};
static struct iplc_array arrays[] = {{.count = 4}, {.count = 0}};
static struct iplc_block blocks[] = {
    {USER_BLOCK, BLOCK_BODY, 8, 2}, {USER_BLOCK + 1, BLOCK_BODY, 6, 3}, {USER_BLOCK + 2, SUBTRACT, 6, 2}};
/* clang-format on */

static const struct iplc_container container = {
    .shared_count = 2,
    .data_size = DATA_SIZE,
    .string_buffer_size = 40,
    .variables.count = VARIABLES,
    .tasks = TABLE(tasks),
    .instances = TABLE(instances),
    .arrays = TABLE(arrays),
    .blocks = TABLE(blocks),
    .constants = TABLE(constants),
    .functions = TABLE(functions),
};

START_TEST(code_gives_its_result)
{
    struct byte_buffer body = {0};
    struct imported imported;
    buffer_append(&body, results[_i].code, 1);
    buffer_append(&body, (struct iplc_bytes)CODE(STORE(0)), 1);
    functions[BODY].code = (struct iplc_bytes){body.bytes.items, body.bytes.count};
    imported_start(&imported, &container);
    imported_round_at(&imported, 0);
    ck_assert_int_eq(scheduler_state(imported.scheduler), SCHEDULER_RUNNING);
    ck_assert_int_eq(imported_value(&imported, 0), results[_i].value);
    imported_free(&imported);
    free(body.bytes.items);
}
END_TEST

START_TEST(code_traps)
{
    struct imported imported;
    struct fault_report report;
    functions[BODY].code = traps[_i].bytes;
    imported_start(&imported, &container);
    imported_round_at(&imported, 0);
    ck_assert_int_eq(scheduler_state(imported.scheduler), SCHEDULER_FAULTED);
    fault_explain(imported.program, scheduler_fault(imported.scheduler), &report);
    assert_contains(report.message, traps[_i].message);
    ck_assert_str_eq(report.code, traps[_i].code);
    imported_free(&imported);
}
END_TEST

START_TEST(code_is_refused)
{
    functions[BODY].code = refusals[_i].bytes;
    assert_import_refused(&container, refusals[_i].code, refusals[_i].message);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, code_gives_its_result, 0, COUNT_OF(results));
    tcase_add_loop_test(tests, code_traps, 0, COUNT_OF(traps));
    tcase_add_loop_test(tests, code_is_refused, 0, COUNT_OF(refusals));
}
