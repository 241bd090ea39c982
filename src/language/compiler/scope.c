#include "language/compiler/context.h"

static uint64_t binding_key(const struct scope *scope, const struct name *name)
{
    return (uint64_t)scope->id << 32 | name->id;
}

struct scope *scope_create(struct compiler *compiler, struct scope *parent, struct unit *unit)
{
    struct scope *scope = compiler_new(compiler, struct scope);
    *scope = (struct scope){.id = compiler->scope_count++, .parent = parent, .unit = unit};
    return scope;
}

void scope_bind(struct compiler *compiler, struct scope *scope, const struct name *name,
                struct entity *entity)
{
    compiler_check(compiler, number_map_put(&compiler->bindings, binding_key(scope, name),
                                            compiler->entities.count));
    compiler_push(compiler, &compiler->entities, entity);
}

struct entity *scope_declare(struct compiler *compiler, struct scope *scope, enum entity_kind kind,
                             struct identifier name)
{
    compiler_count_names(compiler, 1, name.span);
    struct entity *entity = compiler_new(compiler, struct entity);
    *entity = (struct entity){.kind = kind, .name = name, .scope = scope};
    *(scope->last ? &scope->last->next : &scope->first) = entity;
    scope->last = entity;
    scope->count++;
    if (!name.name)
        return entity;
    const struct entity *earlier = scope_find_here(compiler, scope, name.name);
    if (!earlier) {
        scope_bind(compiler, scope, name.name, entity);
    } else if (name.span.file != SOURCE_NOWHERE) {
        report(compiler, name.span, "'%s' is declared twice", name.text);
        report_note(compiler, earlier->name.span, "the first declaration is here");
    } else if (earlier->name.span.file != SOURCE_NOWHERE) {
        report(compiler, earlier->name.span, "the compiler needs the name '%s' here", name.text);
    }
    return entity;
}

struct entity *scope_find_here(const struct compiler *compiler, const struct scope *scope,
                               const struct name *name)
{
    uint32_t index = 0;
    return number_map_get(&compiler->bindings, binding_key(scope, name), &index)
               ? compiler->entities.items[index]
               : NULL;
}

struct entity *scope_find(const struct compiler *compiler, const struct scope *scope,
                          const struct name *name)
{
    struct entity *entity = NULL;
    for (; scope && !entity; scope = scope->parent)
        entity = scope_find_here(compiler, scope, name);
    return entity;
}

void scope_suggest(struct compiler *compiler, const struct scope *scope,
                   struct text_suggestion *suggestion)
{
    /* Errors past the limit are only counted, and the search would make them quadratic. */
    if (compiler->diagnostics->error_count >= DIAGNOSTICS_MAX)
        return;
    if (scope->unit) /* an ancestor's scope only points into its heir's */
        scope = scope->unit->scope;
    for (const struct entity *entity = scope->first; entity; entity = entity->next)
        if (entity->name.name && !entity->is_hidden)
            text_suggest(suggestion, entity->name.text);
}

const char *scope_suggestion_text(struct compiler *compiler,
                                  const struct text_suggestion *suggestion)
{
    return suggestion->best ? compiler_text(compiler, "; did you mean '%s'?", suggestion->best)
                            : "";
}

struct entity *scope_require(struct compiler *compiler, const struct scope *scope,
                             struct identifier name, const char *owner, const char *what)
{
    struct entity *entity = scope_find_here(compiler, scope, name.name);
    if (entity)
        return entity;
    struct text_suggestion suggestion = {.wanted = name.text};
    scope_suggest(compiler, scope, &suggestion);
    report(compiler, name.span, "%s has no %s '%s'%s", owner, what, name.text,
           scope_suggestion_text(compiler, &suggestion));
    return NULL;
}
