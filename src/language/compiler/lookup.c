/* What a bare name in an expression stands for. */
#include <string.h>

#include "language/compiler/value.h"

struct value lookup_enum_value(struct compiler *compiler, struct type *type, struct identifier name)
{
    const struct entity *entity = scope_require(compiler, type->members, name, type->name, "value");
    return entity ? *entity->constant : VALUE_ERROR;
}

struct type *lookup_qualifier(struct compiler *compiler, const struct ast_expression *expression)
{
    if (expression->kind != EXPRESSION_NAME)
        return NULL;
    struct entity *entity = scope_find(compiler, compiler->declarations, expression->name.name);
    if (!entity || entity->kind != ENTITY_TYPE)
        return NULL;
    struct entity *variable = scope_find(compiler, compiler->scope, expression->name.name);
    const struct type *hiding =
        variable && variable->kind == ENTITY_VARIABLE ? entity_type(compiler, variable) : NULL;
    if (hiding && hiding->kind != DATA_ENUM)
        return NULL;
    struct type *type = entity_type(compiler, entity);
    return type && type->kind == DATA_ENUM ? type : NULL;
}

/* IronPLC's globals for the clock. NULL for any other name. */
static struct type *uptime_type(const struct compiler *compiler, const struct name *name)
{
    if (name_is(name, "__SYSTEM_UP_TIME"))
        return compiler->elementary[DATA_TIME];
    return name_is(name, "__SYSTEM_UP_LTIME") ? compiler->elementary[DATA_LTIME] : NULL;
}

static bool is_uptime(const struct compiler *compiler, const struct entity *external)
{
    return external->storage == STORAGE_EXTERNAL && uptime_type(compiler, external->name.name) &&
           !scope_find_here(compiler, compiler->globals, external->name.name);
}

struct entity *lookup_global_for(struct compiler *compiler, struct entity *external)
{
    if (!external->name.name) {
        report(compiler, external->name.span, "a VAR_EXTERNAL needs a name");
        return NULL;
    }
    if (is_uptime(compiler, external))
        return NULL;
    struct entity *global = scope_require(compiler, compiler->globals, external->name,
                                          "the configuration", "VAR_GLOBAL");
    if (!global)
        return NULL;
    struct type *own = entity_type(compiler, external);
    struct type *type = entity_type(compiler, global);
    if (!own || !type || type_same(compiler, own, type))
        return global;
    report(compiler, external->declaration->type->span, "'%s' is %s here, but the global is %s",
           external->name.text, own->name, type->name);
    report_note(compiler, global->name.span, "the global is declared here");
    return NULL;
}

static bool is_constant(const struct entity *variable)
{
    /* CODESYS marks parameters as VAR_INPUT CONSTANT, and callers still set them. */
    return (variable->qualifiers & QUALIFIER_CONSTANT) && variable->section != SECTION_INPUT;
}

const struct value *lookup_constant(struct compiler *compiler, struct entity *variable)
{
    const struct ast_variable *declaration = variable->declaration;
    if (variable->folding == FINISHED || !is_constant(variable) || !declaration->initial ||
        declaration->address.area || variable->is_per_resource)
        return variable->constant;
    struct type *type = entity_type(compiler, variable);
    if (!type || type_scalar(type) == SCALAR_NONE ||
        !compiler_begin(compiler, &variable->folding, variable->name))
        return NULL;
    struct value value =
        expression_examine(compiler, declaration->initial, type, entity_scope(variable));
    if (value.is_constant || value.literal)
        value = convert_implicitly(compiler, value, type, NULL);
    if (value.is_constant && !type_is_real(type))
        value = arithmetic_wrap(compiler, value, type);
    if (value.is_constant || !value.type) {
        variable->constant = compiler_new(compiler, struct value);
        *variable->constant = value;
    }
    compiler_end(compiler, &variable->folding);
    return variable->constant;
}

static struct value variable_value(struct compiler *compiler, struct entity *variable,
                                   struct span span)
{
    const bool declared_constant = is_constant(variable);
    if (variable->storage == STORAGE_EXTERNAL)
        variable = lookup_global_for(compiler, variable);
    if (!variable)
        return VALUE_ERROR;
    const struct value *constant = lookup_constant(compiler, variable);
    struct entity *stored = variable->edge ? variable->edge : variable;
    struct value value =
        constant ? *constant : access_variable(compiler, stored, access_self(compiler, span), span);
    if (declared_constant || is_constant(variable))
        value.read_only = compiler_text(compiler, "'%s' is CONSTANT", variable->name.text);
    return value;
}

static bool is_file_named(const struct compiler *compiler, uint32_t file, const char *name)
{
    const char *path = compiler->diagnostics->sources->files.items[file].path;
    const char *slash = strrchr(path, '/');
    const char *last = slash ? slash + 1 : path;
    return text_is_name(last, strcspn(last, "."), name);
}

/* A list of CODESYS has no name in its text. It has that of its file, and by custom GVL... */
bool lookup_is_listed(struct compiler *compiler, const struct ast_expression *expression)
{
    if (expression->kind != EXPRESSION_MEMBER || expression->left->kind != EXPRESSION_NAME)
        return false;
    const struct identifier list = expression->left->name;
    if (scope_find(compiler, compiler->scope, list.name) ||
        scope_find(compiler, compiler->declarations, list.name))
        return false;
    const struct entity *global =
        scope_find_here(compiler, compiler->globals, expression->name.name);
    return text_starts_with_name(list.text, "GVL") ||
           (global && global->declaration &&
            is_file_named(compiler, global->name.span.file, list.text));
}

struct value lookup_listed(struct compiler *compiler, const struct ast_expression *expression)
{
    struct entity *global = scope_require(compiler, compiler->globals, expression->name,
                                          expression->left->name.text, "VAR_GLOBAL");
    return global ? variable_value(compiler, global, expression->span) : VALUE_ERROR;
}

static struct value unqualified_enum_value(struct compiler *compiler, const struct entity *entity,
                                           struct identifier name)
{
    if (!entity->homonym)
        return *entity->constant;
    report(compiler, name.span, "'%s' is a value of both %s and %s; write %s#%s", name.text,
           entity->homonym->type->name, entity->type->name, entity->homonym->type->name, name.text);
    return VALUE_ERROR;
}

static void report_unknown(struct compiler *compiler, struct identifier name,
                           const struct type *hint)
{
    const struct entity *declared = scope_find(compiler, compiler->declarations, name.name);
    if (declared && declared->kind == ENTITY_UNIT && declared->unit->kind == UNIT_PROGRAM) {
        report(compiler, name.span, "program '%s' has several instances; name one of them",
               name.text);
    } else if (declared) {
        const bool is_function =
            declared->kind == ENTITY_UNIT && declared->unit->kind == UNIT_FUNCTION;
        report(compiler, name.span,
               is_function ? "'%s' is a function; call it with ( )"
                           : "'%s' is a type, not a variable",
               name.text);
    } else {
        struct text_suggestion suggestion = {.wanted = name.text};
        if (hint && hint->kind == DATA_ENUM)
            scope_suggest(compiler, hint->members, &suggestion);
        for (const struct scope *scope = compiler->scope; scope; scope = scope->parent)
            scope_suggest(compiler, scope, &suggestion);
        report(compiler, name.span, "'%s' is not declared%s", name.text,
               scope_suggestion_text(compiler, &suggestion));
    }
}

struct value lookup_name(struct compiler *compiler, struct identifier name, struct type *hint)
{
    struct entity *entity = scope_find(compiler, compiler->scope, name.name);
    const struct entity *hinted = hint && hint->kind == DATA_ENUM
                                      ? scope_find_here(compiler, hint->members, name.name)
                                      : NULL;
    if (entity ? is_uptime(compiler, entity) : uptime_type(compiler, name.name) != NULL)
        return value_now(compiler, uptime_type(compiler, name.name), name.span);
    if (entity && entity->kind == ENTITY_VARIABLE) {
        /* In `state := Running`, a BOOL named running is not what is meant. */
        struct type *type = hinted ? entity_type(compiler, entity) : NULL;
        if (!type || type->kind == DATA_ENUM || type_is_implied(type) ||
            (hint->takes_integers && type_is_integer(type)))
            return variable_value(compiler, entity, name.span);
    }
    if (hinted || (entity && entity->kind == ENTITY_ENUM_VALUE))
        return *(hinted ? hinted : entity)->constant;
    if (entity) {
        report(compiler, name.span, "'%s' is a method; call it with ( )", name.text);
        return VALUE_ERROR;
    }
    entity = scope_find_here(compiler, compiler->enum_values, name.name);
    if (entity)
        return unqualified_enum_value(compiler, entity, name);
    if (name_is(name.name, "PI")) /* as TwinCAT has it */
        return value_real(compiler->any_real, 3.14159265358979323846, name.span);
    if (compiler->unit && name_is(name.name, "EN")) /* or the body would not be running */
        return value_integer(compiler->elementary[DATA_BOOL], SCALAR_U8, 1, name.span);
    report_unknown(compiler, name, hint);
    return VALUE_ERROR;
}
