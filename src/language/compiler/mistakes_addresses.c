/* Addresses of a call's own variables, stored where they outlast the call. */
#include "language/compiler/mistakes.h"

struct escape {
    const struct ast_expression *address;
    const struct entity *local;
    const struct entity *member; /* that holds it, or NULL if it has left the instance */
};

static bool is_local(const struct entity *variable)
{
    return variable && variable->storage == STORAGE_FRAME;
}

/* The variable of this call that a place lies in, or NULL. */
static const struct entity *local_around(struct review *review, const struct ast_expression *syntax)
{
    const struct place place = place_resolve(review, syntax);
    if (!is_local(place.root))
        return NULL;
    return place.is_indirect ? usage_of(review, place.root)->points_to : place.root;
}

static bool may_hold_address(const struct type *type)
{
    return type && (type->has_pointer || type->kind == DATA_POINTER ||
                    (type_is_integer(type) && type->size >= 4));
}

/* The variable of this call that a value points into, or NULL. */
static const struct entity *local_behind(struct review *review, const struct ast_expression *value)
{
    struct compiler *compiler = review->compiler;
    const struct facts *facts = facts_of(compiler, value);
    const bool is_list = value->kind == EXPRESSION_ARRAY || value->kind == EXPRESSION_STRUCT;
    if (!is_list && !may_hold_address(facts->type))
        return NULL;
    if (place_is_named_by(value)) {
        const struct place place = place_resolve(review, value);
        const bool holds_it =
            place.is_whole || facts->type->has_pointer || facts->type->kind == DATA_POINTER;
        return is_local(place.root) && !place.is_indirect && holds_it
                   ? usage_of(review, place.root)->points_to
                   : NULL;
    }
    if (!is_list && facts->type->kind != DATA_POINTER)
        return NULL;
    if (value->kind == EXPRESSION_BINARY) {
        const struct entity *local = local_behind(review, value->left);
        return local ? local : local_behind(review, value->right);
    }
    if (!is_list && (value->kind != EXPRESSION_CALL || facts->callee))
        return NULL;
    const bool takes_address = facts_calls_standard(compiler, value, "ADR") ||
                               facts_calls_standard(compiler, value, "REF");
    const struct entity *local = NULL;
    for (const struct ast_argument *each = value->arguments; each && !local; each = each->next)
        if (each->value)
            local = takes_address ? local_around(review, each->value)
                                  : local_behind(review, each->value);
    return local;
}

/* A member that is always set before it is read only serves within one call. */
static void judge(struct review *review, const void *evidence)
{
    const struct escape *escape = evidence;
    if (escape->member && !usage_of(review, escape->member)->is_read_first)
        return;
    report_warning(review->compiler, WARNING_DANGLING_ADDRESS, escape->address->span,
                   "the address of '%s' is kept past this call, but '%s' lasts only for the call",
                   escape->local->name.text, escape->local->name.text);
}

void addresses_note_assignment(struct review *review, struct place target,
                               const struct ast_expression *value, bool binds)
{
    const struct entity *local = binds ? local_around(review, value) : local_behind(review, value);
    const struct entity *root = target.root;
    if (is_local(root) && root != review->unit->result && root->section != SECTION_OUTPUT) {
        struct usage *usage = usage_of(review, root);
        if (!target.is_indirect && (local || target.is_whole))
            usage->points_to = local;
        if (!target.is_indirect || usage->points_to)
            return;
    }
    /* An input of a block is mostly set for the call that follows. */
    if (!local || (target.last && target.last != root && target.last->section == SECTION_INPUT))
        return;
    const bool stays_inside = place_is_own_member(review, target) && !target.is_indirect &&
                              root->section != SECTION_OUTPUT;
    struct escape *escape = compiler_new(review->compiler, struct escape);
    *escape = (struct escape){value, local, stays_inside ? root : NULL};
    review_suspect(review, judge, escape);
}
