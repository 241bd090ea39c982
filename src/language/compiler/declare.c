/* Enters every declared name into its scope, and then has each one's details worked out. */
#include "language/compiler/inherit.h"
#include "language/compiler/sequences.h"
#include "language/compiler/value.h"

static enum storage storage_of(const struct scope *scope, const struct ast_variable *declaration)
{
    const struct unit *unit = scope->unit;
    const bool has_instance = unit && (unit->kind == UNIT_BLOCK || unit->kind == UNIT_PROGRAM);
    if (declaration->section == SECTION_EXTERNAL)
        return STORAGE_EXTERNAL;
    if (declaration->address.area)
        return declaration->address.size == '*' && has_instance ? STORAGE_CONFIGURED
                                                                : STORAGE_FIXED;
    if (!unit)
        return STORAGE_FIXED;
    if (declaration->section == SECTION_STAT)
        return unit->kind == UNIT_FUNCTION ? STORAGE_FIXED : STORAGE_MEMBER;
    return has_instance && declaration->section != SECTION_TEMP ? STORAGE_MEMBER : STORAGE_FRAME;
}

struct entity *declare_variable(struct compiler *compiler, struct scope *scope,
                                const struct ast_variable *declaration)
{
    struct entity *variable = scope_declare(compiler, scope, ENTITY_VARIABLE, declaration->name);
    variable->declaration = declaration;
    variable->section = declaration->section;
    variable->qualifiers = declaration->qualifiers;
    variable->storage = storage_of(scope, declaration);
    if (!variable->name.name)
        variable->name =
            (struct identifier){NULL, "an unnamed variable", declaration->address.span};
    return variable;
}

struct entity *declare_supplied(struct compiler *compiler, struct scope *scope, const char *name,
                                struct type *type, enum ast_section section)
{
    struct entity *variable =
        scope_declare(compiler, scope, ENTITY_VARIABLE, compiler_identifier(compiler, name));
    variable->type = type;
    variable->typing = FINISHED;
    variable->section = section;
    return variable;
}

struct unit *declare_unit_shell(struct compiler *compiler, enum ast_unit_kind kind,
                                struct identifier name, struct scope *parent)
{
    struct unit *unit = compiler_new(compiler, struct unit);
    *unit = (struct unit){.kind = kind, .name = name, .routine = PROGRAM_NONE};
    unit->scope = scope_create(compiler, parent, unit);
    return unit;
}

static void declare_edge(struct compiler *compiler, struct unit *unit, struct entity *input)
{
    if (input->section != SECTION_INPUT || input->storage != STORAGE_MEMBER) {
        report(compiler, input->name.span,
               "only an input of a function block or program can detect edges");
        return;
    }
    struct type *bool_type = compiler->elementary[DATA_BOOL];
    input->edge = declare_supplied(compiler, unit->scope,
                                   compiler_text(compiler, "%s__edge", input->name.text), bool_type,
                                   SECTION_VAR);
    input->edge->is_hidden = true;
    declare_supplied(compiler, unit->scope, compiler_text(compiler, "%s__last", input->name.text),
                     bool_type, SECTION_VAR)
        ->is_hidden = true;
}

static void declare_result(struct compiler *compiler, struct unit *unit)
{
    struct ast_variable *result = compiler_new(compiler, struct ast_variable);
    *result = (struct ast_variable){
        .name = unit->name, .section = SECTION_VAR, .type = unit->syntax->result};
    unit->result = declare_variable(compiler, unit->scope, result);
}

struct unit *declare_listed_unit(struct compiler *compiler, const struct ast_unit *syntax,
                                 struct unit *owner, struct scope *parent)
{
    struct unit *unit = declare_unit_shell(compiler, syntax->kind, syntax->name, parent);
    unit->syntax = syntax;
    unit->owner = owner;
    unit->super = owner ? owner->super : NULL;
    *compiler->last_unit = unit;
    compiler->last_unit = &unit->next;
    return unit;
}

struct entity *declare_local(struct compiler *compiler, struct unit *unit,
                             const struct ast_variable *declaration)
{
    const bool is_global = declaration->section == SECTION_GLOBAL;
    struct entity *variable =
        declare_variable(compiler, is_global ? compiler->globals : unit->scope, declaration);
    if (unit->kind == UNIT_PROGRAM && variable->section == SECTION_IN_OUT &&
        !configuration_may_bind(compiler, unit, variable->name.name))
        variable->section = SECTION_VAR; /* as in OpenPLC; or it could only trap */
    if (open_array_is_declared(variable))
        open_array_declare_bounds(compiler, variable);
    if (variable->qualifiers & (QUALIFIER_R_EDGE | QUALIFIER_F_EDGE))
        declare_edge(compiler, unit, variable);
    return variable;
}

/* CODESYS calls these by itself, so to take them for ordinary methods would give wrong values. */
static void refuse_implicit_method(struct compiler *compiler, const struct ast_unit *method)
{
    const struct name *name = method->name.name;
    if (name_is(name, "FB_INIT") || name_is(name, "FB_REINIT") || name_is(name, "FB_EXIT"))
        report(compiler, method->name.span,
               "%s is not supported; use initial values, or a method that you call yourself",
               method->name.text);
}

void declare_contents(struct compiler *compiler, struct unit *unit)
{
    const struct ast_unit *syntax = unit->syntax;
    if (unit->owner)
        refuse_implicit_method(compiler, syntax);
    if (syntax->is_sequence)
        sequences_declare_ticket(compiler, unit);
    if (syntax->result)
        declare_result(compiler, unit);
    for (const struct ast_variable *declaration = syntax->variables; declaration;
         declaration = declaration->next)
        declare_local(compiler, unit, declaration);
    const struct name *eno = compiler_identifier(compiler, "ENO").name;
    if (eno->is_mentioned && !scope_find_here(compiler, unit->scope, eno)) {
        unit->eno = declare_supplied(compiler, unit->scope, "ENO", compiler->elementary[DATA_BOOL],
                                     SECTION_OUTPUT);
        unit->eno->is_hidden = true;
        unit->eno->storage =
            unit->kind == UNIT_FUNCTION || unit->owner ? STORAGE_FRAME : STORAGE_MEMBER;
    }
    for (const struct ast_unit *method = syntax->methods; method; method = method->next)
        declare_unit(compiler, method, unit);
}

struct unit *declare_unit(struct compiler *compiler, const struct ast_unit *syntax,
                          struct unit *owner)
{
    struct unit *unit =
        declare_listed_unit(compiler, syntax, owner, owner ? owner->scope : compiler->globals);
    scope_declare(compiler, owner ? owner->scope : compiler->declarations, ENTITY_UNIT,
                  syntax->name)
        ->unit = unit;
    declare_contents(compiler, unit);
    return unit;
}

static struct type *variable_type(struct compiler *compiler, struct entity *variable)
{
    struct ast_type *syntax = variable->declaration->type;
    struct scope *scope = entity_scope(variable);
    if (variable->section != SECTION_IN_OUT)
        return type_resolve(compiler, syntax, scope);
    if (open_array_is_declared(variable))
        return open_array_reference(compiler, variable);
    struct ast_type reference = {.kind = TYPE_REFERENCE, .span = syntax->span, .element = syntax};
    return type_resolve(compiler, &reference, scope);
}

struct type *entity_type(struct compiler *compiler, struct entity *entity)
{
    if (entity->kind == ENTITY_UNIT)
        return layout_instance(compiler, entity->unit);
    if (entity->typing == FINISHED || entity->kind == ENTITY_ENUM_VALUE)
        return entity->type;
    if (!compiler_begin(compiler, &entity->typing, entity->name))
        return NULL;
    entity->type = entity->kind == ENTITY_TYPE ? type_declare(compiler, entity->declaration)
                                               : variable_type(compiler, entity);
    compiler_end(compiler, &entity->typing);
    return entity->type;
}

static void declare_type(struct compiler *compiler, const struct ast_variable *declaration)
{
    const struct entity *standard =
        scope_find_here(compiler, compiler->standard, declaration->name.name);
    if (standard && standard->kind == ENTITY_TYPE)
        report(compiler, declaration->name.span, "'%s' is an elementary type",
               declaration->name.text);
    else
        scope_declare(compiler, compiler->declarations, ENTITY_TYPE, declaration->name)
            ->declaration = declaration;
}

static void resolve_types(struct compiler *compiler, bool only_enumerations)
{
    for (struct entity *entity = compiler->declarations->first; entity; entity = entity->next)
        if (entity->kind == ENTITY_TYPE &&
            (!only_enumerations || entity->declaration->type->kind == TYPE_ENUM))
            entity_type(compiler, entity);
}

static void resolve_targets(struct compiler *compiler)
{
    for (uint32_t i = 0; i < compiler->pointers.count; i++) {
        struct type *pointer = compiler->pointers.items[i];
        const struct type *target = type_target(compiler, pointer);
        if (pointer->style == POINTER_RAW && target && type_is_string(target) &&
            target->size > compiler->slack)
            compiler->slack = target->size;
    }
}

void declare_everything(struct compiler *compiler)
{
    compiler->standard = scope_create(compiler, NULL, NULL);
    compiler->declarations = scope_create(compiler, compiler->standard, NULL);
    compiler->globals = scope_create(compiler, NULL, NULL);
    compiler->enum_values = scope_create(compiler, NULL, NULL);
    compiler->scope = compiler->globals;
    compiler->last_unit = &compiler->units;
    type_declare_elementary(compiler);
    declare_standard_blocks(compiler);

    for (const struct ast_variable *type = compiler->ast.types; type; type = type->next)
        declare_type(compiler, type);
    for (const struct ast_variable *global = compiler->ast.globals; global; global = global->next)
        declare_variable(compiler, compiler->globals, global);
    configuration_declare_globals(compiler);
    for (const struct ast_unit *unit = compiler->ast.units; unit; unit = unit->next)
        if (!unit->base.name)
            declare_unit(compiler, unit, NULL);
    inherit_declare_heirs(compiler);

    resolve_types(compiler, true); /* first, since their values can be bounds */
    resolve_types(compiler, false);
    for (struct entity *global = compiler->globals->first; global; global = global->next)
        layout_global(compiler, global);
    for (struct unit *unit = compiler->units; unit; unit = unit->next)
        layout_unit(compiler, unit);
    resolve_targets(compiler);
}
