#include "parsed.h"
#include "suite.h"

struct example {
    const char *text;
    const char *tree;
};

static const struct example expressions[] = {
    {"a OR b XOR c AND d = e < f + g * h", "(OR a (XOR b (AND c (= d (< e (+ f (* g h)))))))"},
    {"a - b - c / d MOD e", "(- (- a b) (MOD (/ c d) e))"},
    {"a & b or_else c AND_THEN d", "(OR_ELSE (AND a b) (AND_THEN c d))"},
    {"a <= b <> c >= d", "(<> (<= a b) (>= c d))"},
    {"-2**2", "(- (** 2 2))"},
    {"2 ** -1 * 3", "(* (** 2 (- 1)) 3)"},
    {"2**3**2", "(** (** 2 3) 2)"},
    {"NOT a = +b", "(= (NOT a) b)"},
    {"NOT(a) AND(b)", "(AND (NOT a) b)"},
    {"AND(a,b) OR MOD(c,d) OR NOT(IN := x)", "(OR (OR AND(a,b) MOD(c,d)) NOT(IN:x))"},
    {"TIME() + SIZEOF(x)", "(+ TIME() SIZEOF(x))"},
    {"f(1, TO := 2, a := , NOT q => b.c, r =>)", "f(1,TO:2,a:,!q>b.c,r>)"},
    {"THIS^.m(NULL).v[i, j + 1]^.END_IF", "<this>^.m(<null>).v[i][(+ j 1)]^.END_IF"},
    {"x.3.1 + x.%B1.%x2 + (p + 1)^", "(+ (+ x.%X3.%X1 x.%B1.%X2) (+ p 1)^)"},
    {"f(1_000, 16#FF, 2#1_0, 18446744073709551615)", "f(1000,255,2,18446744073709551615)"},
    {"f(1E3, 1.5e-3, 1_0.2_5, true, FALSE)", "f(real1000,real0.0015,real10.25,bool1,bool0)"},
    {"f(T#-1.5h, time#1h_30m, LT#1us)", "f(<-5400000ms>,<5400000ms>,long<0.001ms>)"},
    {"D#2024-02-29-LD#2024-01-01", "(- <2024-02-29> long<2024-01-01>)"},
    {"f(TOD#6:30:00.5, LDT#2024-02-29-06:30:00)", "f(<06:30:00.5>,long<2024-02-29-06:30:00>)"},
    {"f(INT#16#FF, INT#-5, BOOL#TRUE, T#Red)", "f(INT#255,INT#(- 5),BOOL#bool1,T#Red)"},
    {"f(STRING#'$'$$\u00E4', \"$20AC'\", '')", "f(STRING#text 27 24 E4,wide 20AC 27,text)"},
    {"f(%IX10, %q3.1, %MD4)", "f(%IX1.2,%QX3.1,%MD4.0)"},
    {"a (* (* b *) // *) + /* (* */ {attribute 'x' := '}'} {don't} // c\n d", "(+ a d)"},
};

static const struct example statements[] = {
    {";; a := b := c;;", "{let b c}{let a b}"},
    {"s S= r; r R= s; ref REF= s; f(); x;", "{set s r}{reset r s}{bind ref s}{do f()}{do x}"},
    {"IF a THEN ELSIF b THEN EXIT; ELSE RETURN; END_IF", "{if a: b:{exit} else:{return}}"},
    {"FOR i := 9 TO step BY by DO CONTINUE; END_FOR;", "{for i 9 step by{continue}}"},
    {"WHILE a DO continue := 1; END_WHILE", "{while a{let continue 1}}"},
    {"REPEAT f(); UNTIL a; END_REPEAT", "{repeat a{do f()}}"},
    {"CASE x OF 1..5, -1: a := 1; N + 1: E.b, E#c: f(); (2): ; ELSE END_CASE",
     "{case x 1..5 (- 1):{let a 1} (+ N 1): E.b E#c:{do f()} 2: else:}"},
    {"CASE x OF a: IF b THEN END_IF step: CASE y OF END_CASE default: END_CASE",
     "{case x a:{if b:} step:{case y} default:}"},
    {"task := on + end; action(with := type); method.property := ld; st S= class;",
     "{let task (+ on end)}{do action(with:type)}{let method.property ld}{set st class}"},
};

static const struct example variables[] = {
    {"a, b : INT := 1;; END_VAR; VAR", "<a:INT=1><b:INT=1>"},
    {"a : STRING(8); b : WSTRING[N]; c : STRING;",
     "<a:string STRING 8><b:string WSTRING N><c:STRING>"},
    {"a : ARRAY[1..2, -1..N] OF ARRAY[0..1] OF INT;",
     "<a:array 1..2 (- 1)..N of array 0..1 of INT>"},
    {"a : POINTER TO REF_TO b; c : REFERENCE TO d;", "<a:pointer of ref of b><c:reference of d>"},
    {"a : INT (-1..N); b : INT(N..9);", "<a:range INT (- 1)..N><b:range INT N..9>"},
    {"a : (x, y := 2) BYTE := y; b : INT (x := 1);", "<a:enum BYTE(x:,y:2)=y><b:enum INT(x:1)>"},
    {"a : TON := (PT := t); b : TON(PT := t);", "<a:TON={PT:t}><b:TON={PT:t}>"},
    {"a : T := 1, 2(3), 4(); b : T := 9(0);", "<a:T=[1,2 of 3,4 of ]><b:T=[9 of 0]>"},
    {"a : T := [[1], 2([3]), (N + 1)(0), 2(1, 2)];",
     "<a:T=[[1],2 of [3],(+ N 1) of 0,2 of [1,2]]>"},
    {"a : T := [N((x := 1)), N(0)];", "<a:T=[N of {x:1},N(0)]>"},
    {"a : T := (x := 1, 2, y := (z := [3]));", "<a:T={x:[1,2],y:{z:[3]}}>"},
    {"a : INT := (1 + 2) * 3;", "<a:INT=(* (+ 1 2) 3)>"},
    {"AT %IX0.1 : BOOL; a AT %Q* : T; step AT %IX* : T;", "<%IX0.1:BOOL><a%Q*0.0:T><step%I*0.0:T>"},
    {"PERSISTENT PUBLIC RETAIN a : T;", "<retain persistent a:T>"},
    {"constant, at : T; end : pointer; type : T;", "<constant:T><at:T><end:pointer><type:T>"},
};

static const struct example files[] = {
    {"", ""},
    {"TYPE a : STRUCT x : INT := 1; END_STRUCT b : UNION END_UNION; c : (x) END_TYPE;",
     "<a:struct<x:INT=1>><b:union><c:enum (x:)>"},
    {"VAR_GLOBAL CONSTANT n : INT := 1; END_VAR", "<global constant n:INT=1>"},
    {"FUNCTION f VAR_IN_OUT a : T; END_VAR VAR_TEMP b : T; END_VAR END_FUNCTION",
     "[function f<inout a:T><temp b:T>]"},
    {"FUNCTION INTERNAL f : STRING(9) VAR_STAT a : T; END_VAR f := a; END_FUNCTION",
     "[function f:string STRING 9<stat a:T>{let f a}]"},
    {"FUNCTIONBLOCK FINAL b VAR_INPUT i : BOOL R_EDGE; END_VAR METHOD PRIVATE m : INT END_METHOD\n"
     "m(); METHOD Final x := 1; END_METHOD END_FUNCTIONBLOCK",
     "[block b<in rising i:BOOL>[private method m:INT][method Final{let x 1}]{do m()}]"},
    {"PROGRAM p VAR_EXTERNAL a : T; END_VAR VAR_OUTPUT NON_RETAIN b : T; END_VAR END_PROGRAM",
     "[program p<external a:T><out non_retain b:T>]"},
    {"CONFIGURATION c TASK t(PRIORITY := 1, SINGLE := %IX0.0); PROGRAM i : p; END_CONFIGURATION",
     "[configuration c[resource c{task t on %IX0.0 at 1}{i p()}]]"},
    {"CONFIGURATION c VAR_GLOBAL g : T; END_VAR RESOURCE r ON PLC VAR_GLOBAL h : T; END_VAR\n"
     "TASK t(INTERVAL := T#1s); PROGRAM RETAIN i WITH t : p(a := g, b => h, fb WITH t);\n"
     "END_RESOURCE VAR_CONFIG r.i.x AT %QW1 : INT := 2; END_VAR END_CONFIGURATION",
     "[configuration c<global g:T>[resource r<global h:T>{task t each <1000ms>}"
     "{retain i t p(a:g,b>h,fb:t task)}]<r.i.x%QW1.0:INT=2>]"},
};

static void check(const char *text_format, const char *tree_format, struct example example)
{
    struct parsed parsed;
    parsed_read(&parsed, text_format, example.text);
    ck_assert_str_eq(parsed.messages, "");
    ck_assert(parsed.is_intact);
    const char *gap = strstr(tree_format, "%s");
    char tree[512];
    snprintf(tree, sizeof tree, "%.*s%s%s", (int)(gap - tree_format), tree_format, example.tree,
             gap + 2);
    ck_assert_str_eq(parsed.tree, tree);
    parsed_free(&parsed);
}

START_TEST(parses_expressions)
{
    check("PROGRAM p x := %s; END_PROGRAM", "[program p{let x %s}]", expressions[_i]);
}
END_TEST

START_TEST(parses_statements)
{
    check("PROGRAM p\n%s END_PROGRAM", "[program p%s]", statements[_i]);
}
END_TEST

START_TEST(parses_variables)
{
    check("PROGRAM p VAR %s END_VAR END_PROGRAM", "[program p%s]", variables[_i]);
}
END_TEST

START_TEST(parses_files)
{
    check("%s", "%s", files[_i]);
}
END_TEST

static void assert_covers(const struct parsed *parsed, struct span span, const char *text)
{
    ck_assert_uint_eq(span.length, strlen(text));
    ck_assert_mem_eq(parsed->sources.files.items[0].text + span.offset, text, span.length);
}

START_TEST(annotates_nodes)
{
    struct parsed parsed;
    parsed_read(&parsed, "PROGRAM p VAR unused : INT; END_VAR %s END_PROGRAM",
                "a.b[1] := (1 + f(A)) * 1.00000005960464477540 ;");
    const struct ast_unit *unit = parsed.ast.units;
    const struct ast_expression *target = unit->body->target;
    const struct ast_expression *value = unit->body->value;
    assert_covers(&parsed, unit->body->span, "a.b[1] := (1 + f(A)) * 1.00000005960464477540");
    assert_covers(&parsed, target->span, "a.b[1]");
    assert_covers(&parsed, value->left->span, "(1 + f(A))");
    assert_covers(&parsed, value->operator_span, "*");
    assert_covers(&parsed, unit->end, "END_PROGRAM");
    ck_assert(value->has_call && !target->has_call);
    ck_assert_int_eq(value->depth, 4);
    ck_assert(value->right->real.single > 1.0F); /* by way of a double it would round to 1 */
    ck_assert(target->left->name.name->is_mentioned && !unit->variables->name.name->is_mentioned);
    ck_assert_ptr_eq(target->left->left->name.name,
                     value->left->right->arguments->value->name.name);
    parsed_free(&parsed);
}
END_TEST

START_TEST(joins_files)
{
    static const char *const texts[] = {"PROGRAM a END_PROGRAM", "", "PROGRAM b END_PROGRAM"};
    struct parsed parsed = {.diagnostics = {.sources = &parsed.sources}};
    struct error error;
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        ck_assert(
            sources_add(&parsed.sources, "", (const uint8_t *)texts[i], strlen(texts[i]), &error));
    parsed.is_intact = front_ends_parse(&parsed.ast, &parsed.diagnostics);
    ck_assert_str_eq(parsed.ast.units->name.text, "a");
    ck_assert_uint_eq(parsed.ast.units->next->name.span.file, 2);
    parsed_free(&parsed);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, parses_expressions, 0, COUNT_OF(expressions));
    tcase_add_loop_test(tests, parses_statements, 0, COUNT_OF(statements));
    tcase_add_loop_test(tests, parses_variables, 0, COUNT_OF(variables));
    tcase_add_loop_test(tests, parses_files, 0, COUNT_OF(files));
    tcase_add_test(tests, annotates_nodes);
    tcase_add_test(tests, joins_files);
}
