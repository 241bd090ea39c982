/* EXTENDS between function blocks.
 *
 * An heir declares its ancestors' variables again and compiles their code again, as its own. So
 * inherited code calls the heir's overrides without any dispatch at run time. In exchange, nothing
 * may stand for an ancestor and hold an heir. */
#include "language/compiler/inherit.h"

enum {
    MOST_ANCESTORS = 16
};

/* One ancestor, as part of one heir. */
struct ancestor {
    const struct ast_unit *syntax;
    struct ancestor *older;
    struct scope *names;   /* what its code sees, so that an heir's names hide no global from it */
    struct scope *methods; /* its own versions, for SUPER */
    struct unit *body;
};

static struct unit *base_of(const struct compiler *compiler, const struct ast_unit *syntax)
{
    const struct entity *base =
        scope_find_here(compiler, compiler->declarations, syntax->base.name);
    return base && base->kind == ENTITY_UNIT && base->unit->kind == UNIT_BLOCK &&
                   !base->unit->syntax->is_sequence
               ? base->unit
               : NULL;
}

static uint32_t count_ancestors(const struct unit *unit)
{
    uint32_t count = 0;
    for (const struct ancestor *ancestor = unit->super; ancestor; ancestor = ancestor->older)
        count++;
    return count;
}

static struct ancestor *inherit_variables(struct compiler *compiler, struct unit *heir,
                                          const struct unit *base)
{
    struct ancestor *older =
        base->super ? inherit_variables(compiler, heir, base_of(compiler, base->syntax)) : NULL;
    struct ancestor *ancestor = compiler_new(compiler, struct ancestor);
    *ancestor = (struct ancestor){
        .syntax = base->syntax,
        .older = older,
        .names = scope_create(compiler, older ? older->names : compiler->globals, heir),
        .methods = scope_create(compiler, older ? older->methods : NULL, heir)};
    for (const struct ast_variable *declaration = base->syntax->variables; declaration;
         declaration = declaration->next) {
        if (declaration->section == SECTION_GLOBAL || declaration->section == SECTION_TEMP ||
            declaration->section == SECTION_EXTERNAL)
            continue;
        struct entity *variable = declare_local(compiler, heir, declaration);
        variable->written_in = ancestor->names;
        if (variable->name.name)
            scope_bind(compiler, ancestor->names, variable->name.name, variable);
    }
    return ancestor;
}

/* The ancestor's own compilation finds the errors, so a copy is compiled only if it is called. */
static struct entity *declare_copy(struct compiler *compiler, struct unit *heir,
                                   const struct ancestor *ancestor, const struct ast_unit *syntax,
                                   struct identifier name)
{
    struct entity *entity = scope_declare(compiler, heir->scope, ENTITY_UNIT, name);
    entity->unit = declare_listed_unit(compiler, syntax, heir, ancestor->names);
    entity->unit->super = ancestor->older;
    entity->unit->is_compiled = true;
    return entity;
}

static struct entity *declare_hidden_copy(struct compiler *compiler, struct unit *heir,
                                          const struct ancestor *ancestor,
                                          const struct ast_unit *syntax, const char *suffix)
{
    const char *name = compiler_text(compiler, "%s__%s", ancestor->syntax->name.text, suffix);
    struct entity *entity =
        declare_copy(compiler, heir, ancestor, syntax, compiler_identifier(compiler, name));
    entity->is_hidden = true;
    return entity;
}

static void inherit_method(struct compiler *compiler, struct unit *heir,
                           const struct ancestor *ancestor, const struct ast_unit *method)
{
    struct entity *newest = scope_find_here(compiler, heir->scope, method->name.name);
    const bool is_overridden = newest && newest->kind == ENTITY_UNIT;
    if (is_overridden && method->is_final)
        report(compiler, newest->name.span,
               "'%s' is FINAL or PRIVATE in %s, so it cannot be overridden", method->name.text,
               ancestor->syntax->name.text);
    struct entity *copy =
        is_overridden ? declare_hidden_copy(compiler, heir, ancestor, method, method->name.text)
                      : declare_copy(compiler, heir, ancestor, method, method->name);
    declare_contents(compiler, copy->unit);
    scope_bind(compiler, ancestor->methods, method->name.name, copy);
    scope_bind(compiler, ancestor->names, method->name.name, is_overridden ? newest : copy);
}

/* A body becomes a method, which has the VAR_TEMP and shares the instance's ENO. */
static void inherit_body(struct compiler *compiler, struct unit *heir, struct ancestor *ancestor)
{
    const struct ast_unit *block = ancestor->syntax;
    struct ast_unit *syntax = compiler_new(compiler, struct ast_unit);
    *syntax = (struct ast_unit){
        .kind = UNIT_METHOD, .name = block->name, .body = block->body, .end = block->end};
    ancestor->body = declare_hidden_copy(compiler, heir, ancestor, syntax, "")->unit;
    for (const struct ast_variable *declaration = block->variables; declaration;
         declaration = declaration->next)
        if (declaration->section == SECTION_TEMP)
            declare_local(compiler, ancestor->body, declaration);
    if (heir->eno)
        scope_bind(compiler, ancestor->names, heir->eno->name.name, heir->eno);
}

static void declare_heir(struct compiler *compiler, const struct ast_unit *syntax,
                         struct unit *base)
{
    struct unit *heir = declare_listed_unit(compiler, syntax, NULL, compiler->globals);
    scope_declare(compiler, compiler->declarations, ENTITY_UNIT, syntax->name)->unit = heir;
    if (base->syntax->is_final)
        report(compiler, syntax->base.span, "%s is FINAL, so it cannot be extended",
               base->name.text);
    base->has_heir = true;
    heir->super = inherit_variables(compiler, heir, base);
    declare_contents(compiler, heir);
    for (struct ancestor *ancestor = heir->super; ancestor; ancestor = ancestor->older) {
        for (const struct ast_unit *method = ancestor->syntax->methods; method;
             method = method->next)
            inherit_method(compiler, heir, ancestor, method);
        inherit_body(compiler, heir, ancestor);
    }
}

struct waiting_heir {
    struct waiting_heir *next;
    const struct ast_unit *syntax;
};

/* Declares those whose base is declared, and takes them off the list. */
static void declare_ready_heirs(struct compiler *compiler, struct waiting_heir **link)
{
    while (*link) {
        struct unit *base = base_of(compiler, (*link)->syntax);
        if (base && count_ancestors(base) < MOST_ANCESTORS) {
            declare_heir(compiler, (*link)->syntax, base);
            *link = (*link)->next;
        } else {
            link = &(*link)->next;
        }
    }
}

static void report_orphan(struct compiler *compiler, const struct ast_unit *syntax)
{
    struct text_suggestion suggestion = {.wanted = syntax->base.text};
    scope_suggest(compiler, compiler->declarations, &suggestion);
    if (base_of(compiler, syntax))
        report(compiler, syntax->base.span,
               "EXTENDS leads in a circle here, or past the limit of %d ancestors", MOST_ANCESTORS);
    else if (scope_find(compiler, compiler->declarations, syntax->base.name))
        report(compiler, syntax->base.span,
               "only a FUNCTION_BLOCK of your own can be extended, and '%s' is none",
               syntax->base.text);
    else
        report(compiler, syntax->base.span, "unknown function block '%s'%s", syntax->base.text,
               scope_suggestion_text(compiler, &suggestion));
}

void inherit_declare_heirs(struct compiler *compiler)
{
    struct waiting_heir *waiting = NULL;
    struct waiting_heir **end = &waiting;
    for (const struct ast_unit *syntax = compiler->ast.units; syntax; syntax = syntax->next) {
        if (!syntax->base.name)
            continue;
        *end = compiler_new(compiler, struct waiting_heir);
        (*end)->syntax = syntax;
        end = &(*end)->next;
    }
    for (uint32_t generation = 0; generation < MOST_ANCESTORS; generation++)
        declare_ready_heirs(compiler, &waiting);
    for (const struct waiting_heir *orphan = waiting; orphan; orphan = orphan->next)
        declare_unit(compiler, orphan->syntax, NULL);
    for (const struct waiting_heir *orphan = waiting; orphan; orphan = orphan->next)
        report_orphan(compiler, orphan->syntax);
}

bool inherit_is_super(const struct ast_expression *expression)
{
    if (expression->kind == EXPRESSION_DEREF)
        expression = expression->left;
    return expression->kind == EXPRESSION_THIS && expression->is_super;
}

struct unit *inherit_super_body(const struct compiler *compiler)
{
    return compiler->unit->super->body;
}

struct entity *inherit_super_method(const struct compiler *compiler, const struct name *name)
{
    return scope_find(compiler, compiler->unit->super->methods, name);
}
