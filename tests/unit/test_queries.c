/* What an editor can ask of a checked program, and the typed tree that the emitter gets. */
#include <stdlib.h>

#include "language/checked/queries.h"
#include "language/compiler/compiler.h"
#include "suite.h"

static struct sources sources;
static struct diagnostics diagnostics;
static struct checked_program *program;
static char listed[4096];

static const char plant[] =
    "TYPE Mode : (Idle, Busy); Point : STRUCT x, y : REAL; END_STRUCT; END_TYPE\n"
    "VAR_GLOBAL total : DINT; speed : INT; END_VAR\n"
    "FUNCTION Twice : INT VAR_INPUT n : INT; END_VAR\n"
    "  Twice := n * 2;\n"
    "END_FUNCTION\n"
    "FUNCTION_BLOCK Motor VAR_INPUT speed : REAL; END_VAR VAR_TEMP t : INT; END_VAR\n"
    "  METHOD Halt VAR brake : BOOL; END_VAR\n"
    "    speed := 0.0; (* in the method *)\n"
    "  END_METHOD\n"
    "  Halt(); (* in the block *)\n"
    "END_FUNCTION_BLOCK\n"
    "FUNCTION_BLOCK Servo EXTENDS Motor\n"
    "  METHOD Halt speed := 1.0; END_METHOD\n"
    "  SUPER^();\n"
    "END_FUNCTION_BLOCK\n"
    "PROGRAM Main VAR_EXTERNAL total : DINT; END_VAR\n"
    "  VAR m : Servo; p : Point; state : Mode; timer : TON; i : INT; END_VAR\n"
    "  m(speed := p.x);\n"
    "  FOR i := 1 TO 3 DO total := total + Twice(i); END_FOR;\n"
    "  state := Busy; state := Mode.Idle; timer(IN := i > 2);\n"
    "END_PROGRAM\n";

static void add_source(const char *text)
{
    struct error error;
    ck_assert(sources_add(&sources, "a.st", (const uint8_t *)text, strlen(text), &error));
}

static void check(const char *text, uint32_t errors)
{
    add_source(text);
    diagnostics.sources = &sources;
    program = compiler_check(&diagnostics, &(struct compiler_options){0});
    ck_assert_ptr_nonnull(program);
    ck_assert_uint_eq(diagnostics.error_count, errors);
}

static void release(void)
{
    checked_program_destroy(program);
    diagnostics_free(&diagnostics);
    sources_free(&sources);
    diagnostics = (struct diagnostics){0};
    program = NULL;
}

/* Where a text first stands in the first file. */
static uint32_t at(const char *text)
{
    const char *found = strstr(sources.files.items[0].text, text);
    ck_assert_msg(found != NULL, "the source lacks \"%s\"", text);
    return (uint32_t)(found - sources.files.items[0].text);
}

static const struct entity *entity_at(const char *text)
{
    const struct entity *entity = query_entity_at(program, 0, at(text));
    ck_assert_msg(entity != NULL, "no entity at \"%s\"", text);
    return entity;
}

static const char *type_at(const char *text)
{
    const struct type *type = query_type_at(program, 0, at(text));
    return type ? type->name : "none";
}

static void list_name(const struct entity *entity, void *unused)
{
    (void)unused;
    const size_t used = strlen(listed);
    snprintf(listed + used, sizeof listed - used, "%s ", entity->name.text);
}

static const char *members_at(const char *text)
{
    listed[0] = '\0';
    query_members(query_type_at(program, 0, at(text)), list_name, NULL);
    return listed;
}

static const char *visible_at(const char *text)
{
    listed[0] = '\0';
    query_visible(program, 0, at(text), list_name, NULL);
    return listed;
}

static void count_on_line(struct span span, void *counts)
{
    ((char *)counts)[sources_position(&sources, span).line]++;
}

/* The line of each reference, in order. */
static const char *references_to(const char *text)
{
    char counts[64] = {0};
    query_references(program, entity_at(text), count_on_line, counts);
    listed[0] = '\0';
    for (size_t line = 0, used = 0; line < sizeof counts; line++)
        for (; counts[line] > 0; counts[line]--)
            used += (size_t)snprintf(listed + used, sizeof listed - used, "%zu ", line);
    return listed;
}

static const struct {
    const char *use;
    const char *declaration;
} definitions[] = {
    {"n * 2", "n : INT"},
    {"Twice(i)", "Twice : INT"},
    {"Twice := n", "Twice : INT"},
    {"speed := 0.0", "speed : REAL"},
    {"speed := 1.0", "speed : REAL"},
    {"speed := p.x", "speed : REAL"},
    {"x);", "x, y"},
    {"Halt();", "Halt VAR brake"},
    {"Motor\n", "Motor VAR_INPUT"},
    {"Servo;", "Servo EXTENDS"},
    {"Point;", "Point : STRUCT"},
    {"total + ", "total : DINT; speed"},
    {"Busy;", "Busy)"},
    {"Mode.Idle", "Mode : ("},
    {"Idle;", "Idle, "},
    {"brake", "brake"},
};

START_TEST(finds_the_declaration)
{
    check(plant, 0);
    const struct span span = query_declaration(entity_at(definitions[_i].use));
    ck_assert_uint_eq(span.file, 0);
    ck_assert_uint_eq(span.offset, at(definitions[_i].declaration));
}
END_TEST

START_TEST(a_name_ends_where_its_text_does)
{
    check(plant, 0);
    ck_assert_ptr_eq(query_entity_at(program, 0, at("Twice(i)") + 4), entity_at("Twice(i)"));
    ck_assert_ptr_null(query_entity_at(program, 0, at("(i)")));
    ck_assert_ptr_null(query_entity_at(program, 0, at("FOR")));
    ck_assert_ptr_null(query_entity_at(program, 1, at("Twice(i)")));
    ck_assert_uint_eq(query_declaration(entity_at("TON")).file, SOURCE_NOWHERE);
}
END_TEST

START_TEST(tells_types)
{
    check(plant, 0);
    ck_assert_str_eq(type_at("p.x"), "Point");
    ck_assert_str_eq(type_at("x);"), "REAL");
    ck_assert_str_eq(type_at("Twice(i)"), "INT");
    ck_assert_str_eq(type_at("+ Twice"), "DINT");
    ck_assert_str_eq(type_at("> 2"), "BOOL");
    ck_assert_str_eq(type_at("Busy;"), "Mode");
    ck_assert_str_eq(type_at("END_FOR"), "none");
}
END_TEST

START_TEST(lists_each_reference_once)
{
    check(plant, 0);
    ck_assert_str_eq(references_to("i : INT; END_VAR\n  m"), "19 19 20 ");
    ck_assert_str_eq(references_to("speed : REAL"), "8 13 18 ");
    ck_assert_str_eq(references_to("speed : INT"), "");
    ck_assert_str_eq(references_to("total : DINT; speed"), "16 19 19 ");
    ck_assert_str_eq(references_to("Twice : INT"), "4 19 ");
    ck_assert_str_eq(references_to("Mode : ("), "17 20 ");
}
END_TEST

START_TEST(lists_members)
{
    check(plant, 0);
    ck_assert_str_eq(members_at("p.x"), "x y ");
    ck_assert_str_eq(members_at("Mode.Idle"), "Idle Busy ");
    ck_assert_str_eq(members_at("Motor\n"), "speed Halt ");
    ck_assert_str_eq(members_at("m(speed"), "speed Halt ");
    ck_assert_str_eq(members_at("timer(IN"), "IN PT Q ET ");
    ck_assert_str_eq(members_at("n * 2"), "");
}
END_TEST

#define assert_starts(text, start) ck_assert_msg(strstr(text, start) == listed, "\"%s\"", listed)

START_TEST(lists_visible_names_innermost_first)
{
    check(plant, 0);
    assert_starts(visible_at("in the method"), "brake speed t Halt total Idle Busy Mode Point ");
    assert_starts(visible_at("in the block"), "speed t Halt total Idle Busy Mode Point ");
    assert_starts(visible_at("FUNCTION Twice"), "total speed Idle Busy Mode Point Twice ");
    assert_contains(listed, " LREAL ");
    assert_contains(listed, " TON ");
}
END_TEST

START_TEST(finds_a_declaration_in_another_file)
{
    add_source("PROGRAM Main level := 1; END_PROGRAM");
    check("VAR_GLOBAL level : INT; END_VAR", 0);
    ck_assert_uint_eq(query_declaration(entity_at("level")).file, 1);
}
END_TEST

static const char *const broken[] = {
    "PROGRAM Main VAR a : INT; END_VAR a := missing; a := 2; END_PROGRAM",
    "PROGRAM Main VAR a : INT; b : Missing; END_VAR b.c := 1; a := 2; END_PROGRAM",
    "PROGRAM Main VAR a : INT; END_VAR a := (1 + ; a := 2; END_PROGRAM",
    /* The lost declaration of b must not cause a second error. */
    "PROGRAM Main VAR b : ; a : INT; END_VAR b := 1; a := 2; END_PROGRAM",
};

START_TEST(answers_despite_an_error)
{
    check(broken[_i], 1);
    ck_assert_uint_eq(query_declaration(entity_at("a := 2")).offset, at("a : INT"));
    ck_assert_str_eq(type_at("a := 2"), "INT");
}
END_TEST

static void keep_assignment(const struct typed_node *node, void *kept)
{
    if (node->kind == TYPED_ASSIGN)
        *(const struct typed_node **)kept = node;
}

START_TEST(the_tree_has_entities_conversions_and_folded_constants)
{
    check("VAR_GLOBAL r : REAL; END_VAR PROGRAM Main VAR i : INT; END_VAR r := i + 2 * 3; "
          "END_PROGRAM",
          0);
    const struct typed_node *assignment = NULL;
    for (uint32_t i = 0; i < program->routines.count; i++)
        typed_walk(program->routines.items[i].body.first, keep_assignment, (void *)&assignment);
    ck_assert_ptr_nonnull(assignment);
    ck_assert_ptr_eq(assignment->operands[0]->variable, entity_at("r : REAL"));
    const struct typed_node *conversion = assignment->operands[1];
    ck_assert_int_eq(conversion->opcode, OP_TO_REAL);
    ck_assert_int_eq(conversion->scalar, SCALAR_F32);
    const struct typed_node *sum = conversion->operands[0];
    ck_assert_int_eq(sum->opcode, OP_ADD);
    ck_assert_ptr_eq(sum->operands[0]->variable, entity_at("i : INT"));
    ck_assert_int_eq(sum->operands[1]->kind, TYPED_CONSTANT);
    ck_assert_uint_eq(sum->operands[1]->integer, 6);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, NULL, release);
    tcase_add_loop_test(tests, finds_the_declaration, 0, COUNT_OF(definitions));
    tcase_add_test(tests, a_name_ends_where_its_text_does);
    tcase_add_test(tests, tells_types);
    tcase_add_test(tests, lists_each_reference_once);
    tcase_add_test(tests, lists_members);
    tcase_add_test(tests, lists_visible_names_innermost_first);
    tcase_add_test(tests, finds_a_declaration_in_another_file);
    tcase_add_loop_test(tests, answers_despite_an_error, 0, COUNT_OF(broken));
    tcase_add_test(tests, the_tree_has_entities_conversions_and_folded_constants);
}
