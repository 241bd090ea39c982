/* Blocks that keep state from call to call, declared where each call starts them afresh.
 *
 * Every standard block keeps state. Another does if it holds one that does, detects an edge, reads
 * a variable that it has not yet assigned in that call, or assigns an output only sometimes. */
#include "language/warnings/walk.h"

static void mark_assigned(struct walk *walk, struct usage *usage)
{
    if (!usage->is_assigned)
        walk_push(walk, &walk->assigned, usage);
    usage->is_assigned = true;
}

void state_note_use(struct walk *walk, struct place place, enum use use)
{
    if (!place_is_own_member(walk, place))
        return;
    struct usage *usage = usage_of(walk, place.root);
    usage->is_read_first |= !usage->is_assigned && (use != USE_ASSIGN || place.is_indirect);
    if (place.is_indirect || (use != USE_ASSIGN && use != USE_PASS))
        return;
    usage->is_ever_assigned = true;
    mark_assigned(walk, usage);
}

struct choice_state state_begin_choice(const struct walk *walk)
{
    return (struct choice_state){walk->assigned.count, walk->assigned_in_branches.count, 0};
}

void state_end_branch(struct walk *walk, struct choice_state *choice)
{
    choice->branch_count++;
    while (walk->assigned.count > choice->first_assigned) {
        struct usage *usage = walk->assigned.items[--walk->assigned.count];
        usage->is_assigned = false;
        walk_push(walk, &walk->assigned_in_branches, usage);
    }
}

void state_end_choice(struct walk *walk, struct choice_state choice, bool is_exhaustive)
{
    struct usage **usages = walk->assigned_in_branches.items;
    const uint32_t end = walk->assigned_in_branches.count;
    for (uint32_t i = choice.first_in_branches; i < end; i++)
        usages[i]->branches_assigning = 0;
    for (uint32_t i = choice.first_in_branches; i < end && is_exhaustive; i++)
        if (++usages[i]->branches_assigning == choice.branch_count)
            mark_assigned(walk, usages[i]);
    walk->assigned_in_branches.count = choice.first_in_branches;
}

void state_end_body(struct walk *walk)
{
    while (walk->assigned.count > 0) {
        struct usage *usage = walk->assigned.items[--walk->assigned.count];
        usage->is_assigned = false;
        usage->is_always_assigned |= !walk->unit->owner;
    }
}

static bool is_state(struct walk *walk, const struct entity *variable)
{
    if (variable->storage != STORAGE_MEMBER || !variable->declaration)
        return false;
    if (variable->section == SECTION_INPUT || variable->section == SECTION_IN_OUT)
        return variable->edge != NULL;
    const struct usage *usage = usage_of(walk, variable);
    return usage->is_ever_assigned &&
           (usage->is_read_first ||
            (variable->section == SECTION_OUTPUT && !usage->is_always_assigned));
}

static bool keeps_state(struct walk *walk, const struct entity *member)
{
    if (member->kind == ENTITY_VARIABLE)
        return is_state(walk, member);
    for (const struct entity *local = member->unit->scope->first; local; local = local->next)
        if (is_state(walk, local)) /* a method's VAR_INST */
            return true;
    return false;
}

/* A block in this type that keeps state, or NULL. */
static const struct unit *stateful_block(struct walk *walk, struct type *type)
{
    type = type_innermost(type);
    if (!place_type_holds_block(walk, type) || unit_is_sequence(type->unit))
        return NULL;
    if (type->unit && !type->unit->syntax)
        return type->unit;
    struct usage *usage = usage_at(walk, type->members);
    for (const struct entity *member = type->members->first;
         member && !usage->is_searched && !usage->stateful; member = member->next) {
        const bool is_stored = member->kind == ENTITY_VARIABLE &&
                               member->storage == STORAGE_MEMBER &&
                               member->section != SECTION_INPUT;
        const struct unit *inner = is_stored ? stateful_block(walk, member->type) : NULL;
        usage->stateful = type->unit && (inner || keeps_state(walk, member)) ? type->unit : inner;
    }
    usage->is_searched = true;
    return usage->stateful;
}

void state_warn_of_losses(struct walk *walk)
{
    for (uint32_t i = 0; i < walk->program->entities.count; i++) {
        const struct entity *variable = walk->program->entities.items[i];
        if (variable->kind != ENTITY_VARIABLE || variable->storage != STORAGE_FRAME)
            continue;
        const struct unit *block = stateful_block(walk, variable->type);
        if (!block)
            continue;
        const struct usage *usage = usage_of(walk, variable);
        const bool is_copy = variable->section == SECTION_INPUT;
        if (is_copy ? usage->is_called : usage->may_be_called && !usage->is_overwritten)
            diagnostics_warning(walk->diagnostics, WARNING_LOST_STATE, variable->name.span,
                                "'%s' %s at every call, so %s forgets its state; %s",
                                variable->name.text, is_copy ? "is copied" : "starts afresh",
                                block->name.text,
                                is_copy ? "pass it as a VAR_IN_OUT"
                                        : "declare it in the VAR of a function block or program");
    }
}
