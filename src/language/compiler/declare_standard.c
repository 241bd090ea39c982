/* The standard function blocks, in each of their typed forms. */
#include <string.h>

#include "language/compiler/context.h"

/* CODESYS spells some inputs out. */
static void bind_long_name(struct compiler *compiler, struct entity *field)
{
    static const char *const long_names[][2] = {
        {"R", "RESET"}, {"R1", "RESET1"}, {"S", "SET"}, {"S1", "SET1"}, {"LD", "LOAD"}};
    for (size_t i = 0; i < COUNT_OF(long_names); i++)
        if (strcmp(field->name.text, long_names[i][0]) == 0)
            scope_bind(compiler, field->scope, compiler_identifier(compiler, long_names[i][1]).name,
                       field);
}

static void declare_block(struct compiler *compiler, enum standard_block block, const char *name,
                          enum data_kind number)
{
    const struct standard_block_info *info = standard_block_info(block);
    struct unit *unit =
        declare_unit_shell(compiler, UNIT_BLOCK, compiler_identifier(compiler, name), NULL);
    unit->standard = block;
    scope_declare(compiler, compiler->standard, ENTITY_UNIT, unit->name)->unit = unit;
    for (uint32_t i = 0; i < info->field_count; i++) {
        const enum block_field_kind field_kind = info->fields[i].kind;
        const enum data_kind kind = field_kind == BLOCK_FIELD_BOOL      ? DATA_BOOL
                                    : field_kind == BLOCK_FIELD_INSTANT ? DATA_LTIME
                                                                        : number;
        const enum ast_section section = i < info->input_count ? SECTION_INPUT
                                         : i < info->input_count + info->output_count
                                             ? SECTION_OUTPUT
                                             : SECTION_VAR;
        struct entity *field = declare_supplied(compiler, unit->scope, info->fields[i].name,
                                                compiler->elementary[kind], section);
        field->is_hidden = section == SECTION_VAR;
        bind_long_name(compiler, field);
    }
    if (compiler_identifier(compiler, "ENO").name->is_mentioned) {
        unit->eno = declare_supplied(compiler, unit->scope, "ENO", compiler->elementary[DATA_BOOL],
                                     SECTION_OUTPUT);
        unit->eno->is_hidden = true;
    }
}

static void declare_typed(struct compiler *compiler, enum standard_block block, enum data_kind kind)
{
    declare_block(
        compiler, block,
        compiler_text(compiler, "%s_%s", standard_block_info(block)->name, data_kind_name(kind)),
        kind);
}

void declare_standard_blocks(struct compiler *compiler)
{
    for (enum standard_block block = 0; block < STANDARD_BLOCK_COUNT; block++) {
        const char *name = standard_block_info(block)->name;
        const bool is_timer = block <= BLOCK_TP;
        declare_block(compiler, block, name, is_timer ? DATA_TIME : DATA_INT);
        if (is_timer) {
            declare_typed(compiler, block, DATA_TIME);
            declare_typed(compiler, block, DATA_LTIME);
            declare_block(compiler, block, compiler_text(compiler, "L%s", name), DATA_LTIME);
        }
        for (enum data_kind kind = DATA_SINT;
             !is_timer && block <= BLOCK_CTUD && kind <= DATA_ULINT; kind++)
            declare_typed(compiler, block, kind);
    }
}
