#include "language/checked/queries.h"

static bool covers(struct span span, uint32_t file, uint32_t offset)
{
    return span.file == file && offset - span.offset < span.length;
}

struct span query_declaration(const struct entity *entity)
{
    /* A derived block's copy of a method that it overrides has a made-up name. */
    return entity->kind == ENTITY_UNIT ? entity->unit->name.span : entity->name.span;
}

const struct entity *query_entity_at(const struct checked_program *program, uint32_t file,
                                     uint32_t offset)
{
    for (uint32_t i = 0; i < program->references.count; i++)
        if (covers(program->references.items[i].span, file, offset))
            return program->references.items[i].entity;
    for (uint32_t i = 0; i < program->entities.count; i++)
        if (covers(program->entities.items[i]->name.span, file, offset))
            return program->entities.items[i];
    return NULL;
}

static const struct type *type_of(const struct entity *entity)
{
    if (entity->kind != ENTITY_UNIT)
        return entity->type && type_is_implied(entity->type) ? type_pointee(entity->type)
                                                             : entity->type;
    return entity->unit->result ? entity->unit->result->type : entity->unit->type;
}

const struct type *query_type_at(const struct checked_program *program, uint32_t file,
                                 uint32_t offset)
{
    const struct entity *entity = query_entity_at(program, file, offset);
    if (entity)
        return type_of(entity);
    const struct checked_expression *smallest = NULL;
    for (uint32_t i = 0; i < program->expressions.count; i++) {
        const struct checked_expression *each = &program->expressions.items[i];
        if (each->syntax && covers(each->syntax->span, file, offset) &&
            (!smallest || each->syntax->span.length < smallest->syntax->span.length))
            smallest = each;
    }
    return smallest ? smallest->type : NULL;
}

/* A derived block has entities of its own for what it inherits, which share the declaration. */
static bool have_one_declaration(const struct entity *a, const struct entity *b)
{
    const struct span first = query_declaration(a);
    const struct span second = query_declaration(b);
    return a == b || (first.file != SOURCE_NOWHERE && first.file == second.file &&
                      first.offset == second.offset);
}

void query_references(const struct checked_program *program, const struct entity *entity,
                      void (*visit)(struct span span, void *data), void *data)
{
    for (uint32_t i = 0; i < program->references.count; i++)
        if (have_one_declaration(program->references.items[i].entity, entity))
            visit(program->references.items[i].span, data);
}

static bool has_visible_name(const struct entity *entity)
{
    return entity->name.name && !entity->is_hidden;
}

void query_members(const struct type *type, void (*visit)(const struct entity *entity, void *data),
                   void *data)
{
    for (const struct entity *member = type->members ? type->members->first : NULL; member;
         member = member->next)
        if (has_visible_name(member) && member->storage != STORAGE_FRAME &&
            member->storage != STORAGE_EXTERNAL)
            visit(member, data);
}

/* That of the innermost unit around a position, or else the globals. */
static const struct scope *scope_at(const struct checked_program *program, uint32_t file,
                                    uint32_t offset)
{
    const struct unit *innermost = NULL;
    for (const struct unit *unit = program->units; unit; unit = unit->next) {
        const struct span name = unit->name.span;
        if (!unit->is_inherited && name.file == file && name.offset <= offset &&
            offset <= unit->syntax->end.offset &&
            (!innermost || name.offset > innermost->name.span.offset))
            innermost = unit;
    }
    return innermost ? innermost->scope : program->globals;
}

/* Visits the names of `first` and its parents, except those that an inner scope hides. */
static void visit_scopes(const struct checked_program *program, const struct scope *first,
                         void (*visit)(const struct entity *entity, void *data), void *data)
{
    for (const struct scope *scope = first; scope; scope = scope->parent)
        for (const struct entity *entity = scope->first; entity; entity = entity->next)
            if (has_visible_name(entity) && scope_find(program, first, entity->name.name) == entity)
                visit(entity, data);
}

/* Their common scope binds each name to the latest value of that name, and lists none itself. */
static void visit_enum_values(const struct checked_program *program, const struct scope *scope,
                              void (*visit)(const struct entity *entity, void *data), void *data)
{
    for (uint32_t i = 0; i < program->entities.count; i++) {
        const struct entity *value = program->entities.items[i];
        uint32_t bound = 0;
        if (value->kind != ENTITY_ENUM_VALUE || scope_find(program, scope, value->name.name) ||
            !number_map_get(&program->bindings,
                            scope_binding_key(program->enum_values, value->name.name), &bound) ||
            bound != i)
            continue;
        for (; value; value = value->same_name)
            visit(value, data);
    }
}

void query_visible(const struct checked_program *program, uint32_t file, uint32_t offset,
                   void (*visit)(const struct entity *entity, void *data), void *data)
{
    const struct scope *scope = scope_at(program, file, offset);
    visit_scopes(program, scope, visit, data);
    visit_enum_values(program, scope, visit, data);
    visit_scopes(program, program->declarations, visit, data);
}
