/* Users' containers store these numbers. Lists may grow at the end, but no existing number may
 * change. */
#include "base/time_text.h"
#include "model/program/program.h"
#include "model/program/trap.h"
#include "suite.h"

#define assert_starts_with(text, start) \
    ck_assert_msg(strncmp(text, start, strlen(start)) == 0, "the list is now %s", text)

/* The values are 0, 1, 2 and so on; or, for flags, 1, 2, 4 and so on. */
#define assert_numbered(...) \
    assert_sequence((int[]){__VA_ARGS__}, COUNT_OF(((int[]){__VA_ARGS__})), false)
#define assert_flags(...) \
    assert_sequence((int[]){__VA_ARGS__}, COUNT_OF(((int[]){__VA_ARGS__})), true)

static void assert_sequence(const int *values, int count, bool flags)
{
    for (int i = 0; i < count; i++)
        ck_assert_int_eq(values[i], flags ? 1 << i : i);
}

START_TEST(opcodes_keep_their_numbers_and_operands)
{
    static const char released[] =
        "MOVE:Vv COPY:Bb ZERO:B SELECT:Vivv NOW:V ADD:Vvv SUB:Vvv MUL:Vvv DIV:Vvv MOD:Vvv "
        "POW:Vvv NEG:Vv ABS:Vv MIN:Vvv MAX:Vvv LIMIT:Vvvv AND:Vvv OR:Vvv XOR:Vvv SHL:Vvv "
        "SHR:Vvv ROL:Vvv ROR:Vvv EQ:Ivv NE:Ivv LT:Ivv LE:Ivv SQRT:Vv LN:Vv LOG:Vv EXP:Vv SIN:Vv "
        "COS:Vv TAN:Vv ASIN:Vv ACOS:Vv ATAN:Vv ATAN2:Vvv TRUNC:Vv TO_REAL:Vn ROUND:Vr "
        "SATURATE:Vr FROM_BCD:Vv TO_BCD:Vv JUMP:j JUMP_IF:ji JUMP_UNLESS:ji CALL:f CALL_ON:fa "
        "RETURN: TRAP:t CHECK:tvkk INDEX:Ravk DEREF:Rvt ADDRESS:Va STR_COPY:Ss STR_LENGTH:Is "
        "STR_COMPARE:Iss STR_FIND:Iss STR_CONCAT:Sss STR_LEFT:Ssi STR_RIGHT:Ssi STR_MID:Ssii "
        "STR_INSERT:Sssi STR_DELETE:Ssii STR_REPLACE:Sssii STR_FORMAT:Sn STR_PARSE:Ns "
        "STR_SCAN:Ns STR_RECODE:Sb STR_FORMAT_TIME:Sik STR_PARSE_TIME:Isk ";
#define X(name, types, roles) #name ":" roles " "
    assert_starts_with(INSTRUCTIONS(X), released);
#undef X
}
END_TEST

START_TEST(traps_keep_their_numbers_and_codes)
{
    static const char released[] =
        "NONE:V0000 DIVIDE_BY_ZERO:V4001 NEGATIVE_EXPONENT:V4002 WATCHDOG:V4003 "
        "NULL_REFERENCE:V4004 INDEX:V4005 OVERRUN:V4101 CONVERSION:V4102 POINTER:V4103 "
        "VARIABLE_INDEX:V9005 DATA_REGION:V9008 STRING_BUFFER:V9009 STRING_ENCODING:V9014 "
        "STRING_HEADER:V9015 LOOP_STEP:V4104 SUBRANGE:V4105 IO:V4110 ";
#define X(name, code, text) #name ":" code " "
    assert_starts_with(TRAPS(X), released);
#undef X
}
END_TEST

START_TEST(kinds_of_types_keep_their_numbers)
{
    static const char released[] =
        "BOOL SINT INT DINT LINT USINT UINT UDINT ULINT REAL LREAL BYTE WORD DWORD LWORD TIME "
        "LTIME DATE LDATE TOD LTOD DT LDT CHAR WCHAR STRING WSTRING POINTER ENUM SUBRANGE ARRAY "
        "STRUCT BLOCK ";
#define X(name, scalar) #name " "
    assert_starts_with(DATA_KINDS(X), released);
#undef X
}
END_TEST

START_TEST(small_lists_keep_their_numbers)
{
    assert_numbered(SCALAR_NONE, SCALAR_I8, SCALAR_U8, SCALAR_I16, SCALAR_U16, SCALAR_I32,
                    SCALAR_U32, SCALAR_I64, SCALAR_U64, SCALAR_F32, SCALAR_F64);
    assert_numbered(SPACE_NONE, SPACE_NUMBER, SPACE_REGISTER, SPACE_CONSTANT, SPACE_MEMORY,
                    SPACE_FRAME, SPACE_SELF, SPACE_REFERENCE);
    assert_numbered(TASK_CYCLIC, TASK_EVENT, TASK_FREEWHEELING);
    assert_numbered(TIME_FORM_DURATION, TIME_FORM_DATE, TIME_FORM_TIME_OF_DAY,
                    TIME_FORM_DATE_AND_TIME);
    assert_flags(DATA_TYPE_CONTINUES, DATA_TYPE_POSITIONAL);
    assert_flags(VARIABLE_READ_ONLY, VARIABLE_NOT_DUMPED, VARIABLE_NOT_LISTED, VARIABLE_BIT,
                 VARIABLE_RETAIN, VARIABLE_NON_RETAIN, VARIABLE_PERSISTENT, VARIABLE_PER_RESOURCE);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, opcodes_keep_their_numbers_and_operands);
    tcase_add_test(tests, traps_keep_their_numbers_and_codes);
    tcase_add_test(tests, kinds_of_types_keep_their_numbers);
    tcase_add_test(tests, small_lists_keep_their_numbers);
}
