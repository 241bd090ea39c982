/* The standard function blocks, in each of their typed forms. */
#include <string.h>

#include "language/check/checker.h"

/* CODESYS spells some inputs out. */
static void bind_long_name(struct checker *checker, struct entity *field)
{
    static const char *const long_names[][2] = {
        {"R", "RESET"}, {"R1", "RESET1"}, {"S", "SET"}, {"S1", "SET1"}, {"LD", "LOAD"}};
    for (size_t i = 0; i < COUNT_OF(long_names); i++)
        if (strcmp(field->name.text, long_names[i][0]) == 0)
            scope_bind(checker, field->scope, checker_identifier(checker, long_names[i][1]).name,
                       field);
}

static void declare_block(struct checker *checker, enum standard_block block, const char *name,
                          enum data_kind number)
{
    const struct standard_block_info *info = standard_block_info(block);
    struct unit *unit =
        declare_unit_shell(checker, UNIT_BLOCK, checker_identifier(checker, name), NULL);
    unit->standard = block;
    scope_declare(checker, checker->program->standard, ENTITY_UNIT, unit->name)->unit = unit;
    for (uint32_t i = 0; i < info->field_count; i++) {
        const enum block_field_kind field_kind = info->fields[i].kind;
        const enum data_kind kind = field_kind == BLOCK_FIELD_BOOL      ? DATA_BOOL
                                    : field_kind == BLOCK_FIELD_INSTANT ? DATA_LTIME
                                                                        : number;
        const enum ast_section section = i < info->input_count ? SECTION_INPUT
                                         : i < info->input_count + info->output_count
                                             ? SECTION_OUTPUT
                                             : SECTION_VAR;
        struct entity *field = declare_supplied(checker, unit->scope, info->fields[i].name,
                                                checker->types.elementary[kind], section);
        field->is_hidden = section == SECTION_VAR;
        bind_long_name(checker, field);
    }
    if (checker_identifier(checker, "ENO").name->is_mentioned) {
        unit->eno = declare_supplied(checker, unit->scope, "ENO",
                                     checker->types.elementary[DATA_BOOL], SECTION_OUTPUT);
        unit->eno->is_hidden = true;
    }
}

static void declare_typed(struct checker *checker, enum standard_block block, enum data_kind kind)
{
    declare_block(
        checker, block,
        checker_text(checker, "%s_%s", standard_block_info(block)->name, data_kind_name(kind)),
        kind);
}

void declare_standard_blocks(struct checker *checker)
{
    for (enum standard_block block = 0; block < STANDARD_BLOCK_COUNT; block++) {
        const char *name = standard_block_info(block)->name;
        const bool is_timer = block <= BLOCK_TP;
        declare_block(checker, block, name, is_timer ? DATA_TIME : DATA_INT);
        if (is_timer) {
            declare_typed(checker, block, DATA_TIME);
            declare_typed(checker, block, DATA_LTIME);
            declare_block(checker, block, checker_text(checker, "L%s", name), DATA_LTIME);
        }
        for (enum data_kind kind = DATA_SINT;
             !is_timer && block <= BLOCK_CTUD && kind <= DATA_ULINT; kind++)
            declare_typed(checker, block, kind);
    }
}
