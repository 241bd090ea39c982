/* EXTENDS between function blocks.
 *
 * A derived block declares its ancestors' variables again and checks their code again, as its own.
 * So inherited code calls the derived block's overrides without any dispatch at run time. In
 * exchange, a variable of an ancestor's type cannot hold or refer to a derived block. */
#include "language/check/inherit.h"
#include "language/check/results.h"

enum {
    MOST_ANCESTORS = 16
};

/* One ancestor, as part of one derived block. */
struct ancestor {
    const struct ast_unit *syntax;
    struct ancestor *older;
    struct scope
        *names; /* what its code sees, so that a derived block's names hide no global from it */
    struct scope *methods; /* its own versions, for SUPER */
    struct unit *body;
};

static struct unit *base_of(const struct checker *checker, const struct ast_unit *syntax)
{
    const struct entity *base =
        scope_find_here(checker->program, checker->program->declarations, syntax->base.name);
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

static struct ancestor *inherit_variables(struct checker *checker, struct unit *derived,
                                          const struct unit *base)
{
    struct ancestor *older =
        base->super ? inherit_variables(checker, derived, base_of(checker, base->syntax)) : NULL;
    struct ancestor *ancestor = checker_new(checker, struct ancestor);
    *ancestor = (struct ancestor){
        .syntax = base->syntax,
        .older = older,
        .names = scope_create(checker, older ? older->names : checker->program->globals, derived),
        .methods = scope_create(checker, older ? older->methods : NULL, derived)};
    for (const struct ast_variable *declaration = base->syntax->variables; declaration;
         declaration = declaration->next) {
        if (declaration->section == SECTION_GLOBAL || declaration->section == SECTION_TEMP ||
            declaration->section == SECTION_EXTERNAL)
            continue;
        struct entity *variable = declare_local(checker, derived, declaration);
        variable->written_in = ancestor->names;
        if (variable->name.name)
            scope_bind(checker, ancestor->names, variable->name.name, variable);
    }
    return ancestor;
}

/* Checking the ancestor itself finds the errors, so a copy is checked only if it is called. */
static struct entity *declare_copy(struct checker *checker, struct unit *derived,
                                   const struct ancestor *ancestor, const struct ast_unit *syntax,
                                   struct identifier name)
{
    struct entity *entity = scope_declare(checker, derived->scope, ENTITY_UNIT, name);
    entity->unit = declare_listed_unit(checker, syntax, derived, ancestor->names);
    entity->unit->super = ancestor->older;
    entity->unit->is_checked = true;
    entity->unit->is_inherited = true;
    return entity;
}

static struct entity *declare_hidden_copy(struct checker *checker, struct unit *derived,
                                          const struct ancestor *ancestor,
                                          const struct ast_unit *syntax, const char *suffix)
{
    const char *name = checker_text(checker, "%s__%s", ancestor->syntax->name.text, suffix);
    struct entity *entity =
        declare_copy(checker, derived, ancestor, syntax, checker_identifier(checker, name));
    entity->is_hidden = true;
    return entity;
}

static void inherit_method(struct checker *checker, struct unit *derived,
                           const struct ancestor *ancestor, const struct ast_unit *method)
{
    struct entity *newest = scope_find_here(checker->program, derived->scope, method->name.name);
    const bool is_overridden = newest && newest->kind == ENTITY_UNIT;
    if (is_overridden && method->is_final)
        report(checker, newest->name.span,
               "'%s' is FINAL or PRIVATE in %s, so it cannot be overridden", method->name.text,
               ancestor->syntax->name.text);
    struct entity *copy =
        is_overridden ? declare_hidden_copy(checker, derived, ancestor, method, method->name.text)
                      : declare_copy(checker, derived, ancestor, method, method->name);
    declare_contents(checker, copy->unit);
    scope_bind(checker, ancestor->methods, method->name.name, copy);
    scope_bind(checker, ancestor->names, method->name.name, is_overridden ? newest : copy);
}

/* A body becomes a method, which has the VAR_TEMP and shares the instance's ENO. */
static void inherit_body(struct checker *checker, struct unit *derived, struct ancestor *ancestor)
{
    const struct ast_unit *block = ancestor->syntax;
    struct ast_unit *syntax = checker_new(checker, struct ast_unit);
    *syntax = (struct ast_unit){
        .kind = UNIT_METHOD, .name = block->name, .body = block->body, .end = block->end};
    ancestor->body = declare_hidden_copy(checker, derived, ancestor, syntax, "")->unit;
    for (const struct ast_variable *declaration = block->variables; declaration;
         declaration = declaration->next)
        if (declaration->section == SECTION_TEMP)
            declare_local(checker, ancestor->body, declaration);
    if (derived->eno)
        scope_bind(checker, ancestor->names, derived->eno->name.name, derived->eno);
}

static void declare_derived(struct checker *checker, const struct ast_unit *syntax,
                            struct unit *base)
{
    struct unit *derived = declare_listed_unit(checker, syntax, NULL, checker->program->globals);
    scope_declare(checker, checker->program->declarations, ENTITY_UNIT, syntax->name)->unit =
        derived;
    if (base->syntax->is_final)
        report(checker, syntax->base.span, "%s is FINAL, so it cannot be extended",
               base->name.text);
    base->is_extended = true;
    results_add_reference(
        checker, syntax->base,
        scope_find_here(checker->program, checker->program->declarations, syntax->base.name));
    derived->super = inherit_variables(checker, derived, base);
    declare_contents(checker, derived);
    for (struct ancestor *ancestor = derived->super; ancestor; ancestor = ancestor->older) {
        for (const struct ast_unit *method = ancestor->syntax->methods; method;
             method = method->next)
            inherit_method(checker, derived, ancestor, method);
        inherit_body(checker, derived, ancestor);
    }
}

struct waiting_block {
    struct waiting_block *next;
    const struct ast_unit *syntax;
};

/* Declares those whose base is declared, and takes them off the list. */
static void declare_ready_blocks(struct checker *checker, struct waiting_block **link)
{
    while (*link) {
        struct unit *base = base_of(checker, (*link)->syntax);
        if (base && count_ancestors(base) < MOST_ANCESTORS) {
            declare_derived(checker, (*link)->syntax, base);
            *link = (*link)->next;
        } else {
            link = &(*link)->next;
        }
    }
}

static void report_unusable_base(struct checker *checker, const struct ast_unit *syntax)
{
    struct text_suggestion suggestion = {.wanted = syntax->base.text};
    scope_suggest(checker, checker->program->declarations, &suggestion);
    if (base_of(checker, syntax))
        report(checker, syntax->base.span,
               "EXTENDS leads in a circle here, or past the limit of %d ancestors", MOST_ANCESTORS);
    else if (scope_find(checker->program, checker->program->declarations, syntax->base.name))
        report(checker, syntax->base.span,
               "only a FUNCTION_BLOCK of your own can be extended, and '%s' is none",
               syntax->base.text);
    else
        report(checker, syntax->base.span, "unknown function block '%s'%s", syntax->base.text,
               scope_suggestion_text(checker, &suggestion));
}

void inherit_declare_derived(struct checker *checker)
{
    struct waiting_block *waiting = NULL;
    struct waiting_block **end = &waiting;
    for (const struct ast_unit *syntax = checker->program->ast.units; syntax;
         syntax = syntax->next) {
        if (!syntax->base.name)
            continue;
        *end = checker_new(checker, struct waiting_block);
        (*end)->syntax = syntax;
        end = &(*end)->next;
    }
    for (uint32_t generation = 0; generation < MOST_ANCESTORS; generation++)
        declare_ready_blocks(checker, &waiting);
    for (const struct waiting_block *block = waiting; block; block = block->next)
        declare_unit(checker, block->syntax, NULL);
    for (const struct waiting_block *block = waiting; block; block = block->next)
        report_unusable_base(checker, block->syntax);
}

bool inherit_is_super(const struct ast_expression *expression)
{
    if (expression->kind == EXPRESSION_DEREF)
        expression = expression->left;
    return expression->kind == EXPRESSION_THIS && expression->is_super;
}

struct unit *inherit_super_body(const struct checker *checker)
{
    return checker->body.unit->super->body;
}

struct entity *inherit_super_method(const struct checker *checker, const struct name *name)
{
    return scope_find(checker->program, checker->body.unit->super->methods, name);
}
