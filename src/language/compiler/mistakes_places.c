/* Which variables an expression names, and the record that the walk keeps about each. */
#include "language/compiler/mistakes.h"

struct usage *usage_at(struct review *review, const void *subject)
{
    struct compiler *compiler = review->compiler;
    uint32_t index = 0;
    if (number_map_get(&review->usage_indexes, (uintptr_t)subject, &index))
        return review->usages.items[index];
    struct usage *usage = compiler_new(compiler, struct usage);
    usage->index = review->usages.count;
    compiler_push(compiler, &review->usages, usage);
    compiler_check(compiler,
                   number_map_put(&review->usage_indexes, (uintptr_t)subject, usage->index));
    return usage;
}

/* A program has no declaration as a variable, and may go by two names. */
struct usage *usage_of(struct review *review, const struct entity *variable)
{
    if (variable->declaration)
        return usage_at(review, variable->declaration);
    const struct unit *program = variable->type ? variable->type->unit : NULL;
    return program ? usage_at(review, program) : usage_at(review, variable);
}

void review_suspect(struct review *review, void (*judge)(struct review *, const void *),
                    const void *evidence)
{
    struct suspicion *suspicion = compiler_new(review->compiler, struct suspicion);
    *suspicion = (struct suspicion){review->suspicions, judge, evidence};
    review->suspicions = suspicion;
}

bool place_is_named_by(const struct ast_expression *expression)
{
    const enum ast_expression_kind kind = expression->kind;
    return kind == EXPRESSION_THIS || kind == EXPRESSION_NAME || kind == EXPRESSION_ADDRESS ||
           kind == EXPRESSION_MEMBER || kind == EXPRESSION_PART || kind == EXPRESSION_INDEX ||
           kind == EXPRESSION_DEREF;
}

struct type *place_innermost_type(struct type *type)
{
    while (type && type->kind == DATA_ARRAY)
        type = type->element;
    return type;
}

bool place_type_holds_block(struct review *review, struct type *type)
{
    type = place_innermost_type(type);
    if (!type || type->kind != DATA_STRUCT)
        return type && type->unit;
    struct usage *usage = usage_at(review, type->members);
    for (const struct entity *member = type->members->first; member && !usage->is_inspected;
         member = member->next)
        usage->holds_block |= place_type_holds_block(review, member->type);
    usage->is_inspected = true;
    return usage->holds_block;
}

bool place_is_own_member(const struct review *review, struct place place)
{
    return review->unit && place.root && place.root->storage == STORAGE_MEMBER;
}

static struct place self_of(const struct review *review)
{
    const struct unit *unit =
        review->unit && review->unit->owner ? review->unit->owner : review->unit;
    return (struct place){.type = unit ? unit->type : NULL, .is_self = true};
}

static struct place behind(struct review *review, struct place pointer)
{
    /* A VAR_IN_OUT CONSTANT protects its target, and a CONSTANT pointer only itself. */
    return (struct place){.syntax = pointer.syntax,
                          .type = type_target(review->compiler, pointer.type),
                          .root = pointer.root,
                          .last = pointer.last,
                          .constant = type_is_implied(pointer.type) ? pointer.constant : NULL,
                          .is_indirect = true};
}

static bool is_constant(const struct entity *variable)
{
    return (variable->qualifiers & QUALIFIER_CONSTANT) && variable->section != SECTION_INPUT;
}

/* `place` is what the variable is a member of, or else empty. */
static struct place enter(struct review *review, const struct ast_expression *expression,
                          struct place place, struct entity *variable)
{
    struct compiler *compiler = review->compiler;
    if (is_constant(variable))
        place.constant = variable;
    if (variable->storage == STORAGE_EXTERNAL)
        variable = scope_find_here(compiler, compiler->globals, variable->name.name);
    if (!variable)
        return (struct place){0};
    facts_of(compiler, expression)->variable = variable;
    place.is_whole = !place.root && !place.is_indirect;
    place.root = place.is_whole ? variable : place.root;
    place.last = variable;
    place.type = variable->type;
    place.constant = is_constant(variable) ? variable : place.constant;
    place.is_self = false;
    place.is_input |= variable->declaration && variable->declaration->address.area == 'I';
    return place;
}

/* A method's name stands for the instance that it is called on. */
static struct place resolve_name(struct review *review, const struct ast_expression *expression)
{
    struct compiler *compiler = review->compiler;
    struct entity *entity = scope_find(compiler, compiler->scope, expression->name.name);
    if (entity && entity->kind == ENTITY_VARIABLE)
        return enter(review, expression, (struct place){0}, entity);
    return entity && entity->kind == ENTITY_UNIT ? self_of(review) : (struct place){0};
}

static struct place resolve_member(struct review *review, const struct ast_expression *expression)
{
    struct compiler *compiler = review->compiler;
    const bool is_listed = lookup_is_listed(compiler, expression);
    struct place owner = is_listed ? (struct place){0} : place_resolve(review, expression->left);
    const bool has_members = owner.type && data_kind_is_aggregate(owner.type->kind);
    const struct scope *members = is_listed     ? compiler->globals
                                  : has_members ? owner.type->members
                                                : NULL;
    struct entity *member =
        members ? scope_find_here(compiler, members, expression->name.name) : NULL;
    if (member)
        return member->kind == ENTITY_VARIABLE ? enter(review, expression, owner, member) : owner;
    owner.type = facts_of(compiler, expression)->type; /* a bit, or an enumeration's value */
    owner.is_whole = false;
    return owner;
}

static struct place resolve_part(struct review *review, const struct ast_expression *expression)
{
    struct place whole = place_resolve(review, expression->left);
    if (!whole.type || whole.is_self)
        return whole;
    if (whole.type->kind == DATA_POINTER)
        return behind(review, whole);
    if (expression->kind == EXPRESSION_DEREF) /* of a reference, which has been followed */
        return whole;
    whole.type = expression->kind == EXPRESSION_INDEX
                     ? whole.type->element
                     : facts_of(review->compiler, expression)->type;
    whole.is_whole = false;
    return whole;
}

struct place place_resolve_unfollowed(struct review *review,
                                      const struct ast_expression *expression)
{
    struct place place = {.type = facts_of(review->compiler, expression)->type};
    if (expression->kind == EXPRESSION_THIS)
        place = self_of(review);
    else if (expression->kind == EXPRESSION_NAME)
        place = resolve_name(review, expression);
    else if (expression->kind == EXPRESSION_ADDRESS)
        place.is_input = expression->address.area == 'I';
    else if (expression->kind == EXPRESSION_MEMBER)
        place = resolve_member(review, expression);
    else if (place_is_named_by(expression))
        place = resolve_part(review, expression);
    else /* what a call gives lies in no variable that is named here */
        place.is_indirect = true;
    place.syntax = expression;
    return place;
}

struct place place_resolve(struct review *review, const struct ast_expression *expression)
{
    const struct place place = place_resolve_unfollowed(review, expression);
    return place.type && type_is_implied(place.type) ? behind(review, place) : place;
}
