/* Addresses of a call's own variables, stored where they outlast the call. */
#include "language/warnings/walk.h"

struct kept_address {
    const struct ast_expression *address;
    const struct entity *local;
    const struct entity *member; /* that holds it, or NULL if it has left the instance */
};

static bool is_local(const struct entity *variable)
{
    return variable && variable->storage == STORAGE_FRAME;
}

/* The variable of this call that a place lies in, or NULL. */
static const struct entity *local_around(struct walk *walk, const struct ast_expression *syntax)
{
    const struct place place = place_resolve(walk, syntax);
    if (!is_local(place.root))
        return NULL;
    return place.is_indirect ? usage_of(walk, place.root)->points_to : place.root;
}

static bool may_hold_address(const struct type *type)
{
    return type && (type->has_pointer || type->kind == DATA_POINTER ||
                    (type_is_integer(type) && type->size >= 4));
}

/* The variable of this call that a value points into, or NULL. */
static const struct entity *local_behind(struct walk *walk, const struct ast_expression *value)
{
    const struct checked_expression *checked = checked_expression(walk->program, value);
    const bool is_list = value->kind == EXPRESSION_ARRAY || value->kind == EXPRESSION_STRUCT;
    if (!is_list && !may_hold_address(checked->type))
        return NULL;
    if (place_is_named_by(value)) {
        const struct place place = place_resolve(walk, value);
        const bool holds_it =
            place.is_whole || checked->type->has_pointer || checked->type->kind == DATA_POINTER;
        return is_local(place.root) && !place.is_indirect && holds_it
                   ? usage_of(walk, place.root)->points_to
                   : NULL;
    }
    if (!is_list && checked->type->kind != DATA_POINTER)
        return NULL;
    if (value->kind == EXPRESSION_BINARY) {
        const struct entity *local = local_behind(walk, value->left);
        return local ? local : local_behind(walk, value->right);
    }
    if (!is_list && (value->kind != EXPRESSION_CALL || checked->callee))
        return NULL;
    const bool takes_address = checked_calls_standard(walk->program, value, "ADR") ||
                               checked_calls_standard(walk->program, value, "REF");
    const struct entity *local = NULL;
    for (const struct ast_argument *each = value->arguments; each && !local; each = each->next)
        if (each->value)
            local =
                takes_address ? local_around(walk, each->value) : local_behind(walk, each->value);
    return local;
}

/* A member that is always set before it is read only serves within one call. */
static void decide(struct walk *walk, const void *data)
{
    const struct kept_address *kept = data;
    if (kept->member && !usage_of(walk, kept->member)->is_read_first)
        return;
    diagnostics_warning(
        walk->diagnostics, WARNING_DANGLING_ADDRESS, kept->address->span,
        "the address of '%s' is kept past this call, but '%s' lasts only for the call",
        kept->local->name.text, kept->local->name.text);
}

void addresses_note_assignment(struct walk *walk, struct place target,
                               const struct ast_expression *value, bool binds)
{
    const struct entity *local = binds ? local_around(walk, value) : local_behind(walk, value);
    const struct entity *root = target.root;
    if (is_local(root) && root != walk->unit->result && root->section != SECTION_OUTPUT) {
        struct usage *usage = usage_of(walk, root);
        if (!target.is_indirect && (local || target.is_whole))
            usage->points_to = local;
        if (!target.is_indirect || usage->points_to)
            return;
    }
    /* An input of a block is mostly set for the call that follows. */
    if (!local || (target.last && target.last != root && target.last->section == SECTION_INPUT))
        return;
    const bool stays_inside =
        place_is_own_member(walk, target) && !target.is_indirect && root->section != SECTION_OUTPUT;
    struct kept_address *kept = walk_new(walk, struct kept_address);
    *kept = (struct kept_address){value, local, stays_inside ? root : NULL};
    walk_defer(walk, decide, kept);
}
