/* Works out which channels each family may use, and what several sequences may compete for.
 *
 * A family is a sequence that the configuration starts, with all that it spawns. An actor stands
 * for the sequences that one start or one SPAWN of a family gives rise to. */
#include <string.h>

#include "language/check/sequence_flow.h"

struct reached {
    struct reached *next;
    struct flow *flow;
};

struct actor {
    struct actor *next; /* in its family */
    const struct actor *parent;
    const struct flow_site *site;
    struct reached *units; /* its own, and all that it calls */
    bool is_many;
};

struct claim {
    const struct actor *actor; /* or NULL */
    struct span span;
};

struct file_claim {
    struct file_claim *next;
    const struct flow_file *file;
    const struct actor *actor;
};

struct analysis {
    struct checker *checker;
    uint32_t start;
    uint32_t first_use; /* of that start, in the program */
    struct actor **last_actor;
    uint64_t search;
    struct claim *ends; /* for each channel, who sends or closes and who receives */
    struct file_claim *files;
    /* What the current search is for: */
    const struct actor *actor;
    const struct flow_use *use;
};

static void add_actor(struct analysis *analysis, struct flow_site *site, const struct actor *parent,
                      bool is_many)
{
    site->start = analysis->start;
    site->actor = checker_new(analysis->checker, struct actor);
    *site->actor = (struct actor){.parent = parent, .site = site, .is_many = is_many};
    *analysis->last_actor = site->actor;
    analysis->last_actor = &site->actor->next;
}

static void note_spawn(struct analysis *analysis, const struct actor *actor, struct flow_site *site,
                       bool is_called)
{
    struct flow *spawned = flow_of(analysis->checker, site->unit);
    if (actor->is_many || (spawned->spawner && spawned->spawner != actor))
        invariance_needs_room(analysis->checker, site->span, site->unit);
    spawned->spawner = actor;
    if (site->start != analysis->start) {
        add_actor(analysis, site, actor, actor->is_many || site->is_in_loop || is_called);
        return;
    }
    site->actor->is_many = true;
    site->actor->parent = NULL;
}

static void reach(struct analysis *analysis, struct actor *actor, struct unit *unit, uint32_t depth)
{
    struct flow *flow = flow_of(analysis->checker, unit);
    if (flow->reached_by == actor || depth > PROGRAM_MAX_CALL_DEPTH)
        return;
    flow->reached_by = actor;
    struct reached *reached = checker_new(analysis->checker, struct reached);
    *reached = (struct reached){actor->units, flow};
    actor->units = reached;
    for (struct flow_site *site = flow->spawns; site; site = site->next)
        note_spawn(analysis, actor, site, depth > 0);
    for (const struct call_edge *edge = unit->calls; edge; edge = edge->next)
        reach(analysis, actor, edge->callee, depth + 1);
}

static bool is_used_by_task(const struct checker *checker, uint32_t channel, enum channel_end end)
{
    for (const struct handle_global *global = checker->program->sequences.handles; global;
         global = global->next)
        if (global->type->handle == HANDLE_CHANNEL && channel - global->first < global->count)
            return global->ports[end].size > 0;
    return false;
}

static void claim_end(struct analysis *analysis, uint32_t channel)
{
    struct checker *checker = analysis->checker;
    const bool receives = analysis->use->end == CHANNEL_RECEIVING;
    struct claim *claim = &analysis->ends[2 * channel + receives];
    const bool is_taken = claim->actor && claim->actor != analysis->actor;
    const bool task_competes =
        is_used_by_task(checker, channel, receives ? CHANNEL_RECEIVING : CHANNEL_SENDING);
    if (is_taken || analysis->actor->is_many || task_competes)
        invariance_is_lost(
            checker, analysis->use->span,
            checker_text(checker, "%s may %s %s",
                         task_competes ? "both a task and a sequence" : "several sequences",
                         receives ? "receive from" : "send on or close",
                         checker->program->sequences.channels.items[channel].name));
    if (is_taken && memcmp(&claim->span, &analysis->use->span, sizeof claim->span) != 0)
        report_note(checker, claim->span, "another does so here");
    *claim = (struct claim){analysis->actor, analysis->use->span};
}

static void add_channels(struct analysis *analysis, uint32_t first, uint32_t count)
{
    struct checked_program *program = analysis->checker->program;
    const struct channel_use use = {analysis->start, first, count, (uint8_t)analysis->use->end};
    for (uint32_t i = first; analysis->checker->options->explains_invariance && i < first + count;
         i++)
        claim_end(analysis, i);
    for (uint32_t i = analysis->first_use; i < program->sequences.channel_uses.count; i++) {
        const struct channel_use *known = &program->sequences.channel_uses.items[i];
        if (known->first == first && known->count == count && known->end == use.end)
            return;
    }
    checker_push(analysis->checker, &program->sequences.channel_uses, use);
}

static void follow(struct analysis *analysis, const struct actor *actor, struct origin origin,
                   uint32_t depth);

/* Returns whether any of them is for that input. */
static bool follow_inputs(struct analysis *analysis, const struct actor *actor,
                          struct flow_input *inputs, const struct entity *wanted, uint32_t depth)
{
    bool found = false;
    for (struct flow_input *input = inputs; input; input = input->next) {
        found |= input->input == wanted;
        if (input->input != wanted ||
            (input->followed_in == analysis->search && input->followed_for == actor))
            continue;
        input->followed_for = actor;
        input->followed_in = analysis->search;
        follow(analysis, actor, input->origin, depth + 1);
    }
    return found;
}

static bool follow_input(struct analysis *analysis, const struct actor *actor,
                         const struct entity *input, uint32_t depth)
{
    if (!actor || !input || analysis->checker->sequences.channels_assigned > 0 ||
        depth > PROGRAM_MAX_CALL_DEPTH)
        return false;
    if (input->scope == actor->site->unit->scope)
        return follow_inputs(analysis, actor->parent, actor->site->inputs, input, depth);
    bool found = false;
    for (const struct reached *unit = actor->units; unit; unit = unit->next)
        found |= follow_inputs(analysis, actor, unit->flow->inputs, input, depth);
    return found;
}

/* What cannot be traced to a global may be any channel of its type. */
static void follow(struct analysis *analysis, const struct actor *actor, struct origin origin,
                   uint32_t depth)
{
    if (origin.count > 0) {
        add_channels(analysis, origin.first, origin.count);
        return;
    }
    if (follow_input(analysis, actor, origin.input, depth))
        return;
    for (const struct handle_global *global = analysis->checker->program->sequences.handles; global;
         global = global->next)
        if (global->type->handle == HANDLE_CHANNEL &&
            type_same(analysis->checker, global->type->element, origin.message))
            add_channels(analysis, global->first, global->count);
}

static bool may_be_same_file(const struct ast_expression *a, const struct ast_expression *b)
{
    return !a || !b ||
           (a->string.length == b->string.length &&
            memcmp(a->string.characters, b->string.characters,
                   a->string.length * sizeof *a->string.characters) == 0);
}

static void claim_file(struct analysis *analysis, const struct flow_file *file)
{
    bool is_shared = analysis->actor->is_many && file->changes_it;
    bool is_known = false;
    for (const struct file_claim *claim = analysis->files; claim; claim = claim->next) {
        is_known |= claim->file == file;
        is_shared |= claim->actor != analysis->actor &&
                     (claim->file->changes_it || file->changes_it) &&
                     may_be_same_file(claim->file->name, file->name);
    }
    if (is_shared)
        invariance_is_lost(analysis->checker, file->span, "several sequences may use this file");
    if (is_known)
        return;
    struct file_claim *claim = checker_new(analysis->checker, struct file_claim);
    *claim = (struct file_claim){analysis->files, file, analysis->actor};
    analysis->files = claim;
}

static void analyse_actor(struct analysis *analysis, const struct actor *actor)
{
    analysis->actor = actor;
    for (const struct reached *unit = actor->units; unit; unit = unit->next) {
        for (analysis->use = unit->flow->uses; analysis->use; analysis->use = analysis->use->next) {
            analysis->search++;
            follow(analysis, actor, analysis->use->origin, 0);
        }
        for (const struct flow_file *file = unit->flow->files; file; file = file->next)
            claim_file(analysis, file);
    }
}

static void analyse_family(struct analysis *analysis, struct flow_site *start)
{
    struct actor *actors = NULL;
    analysis->start = start->start;
    analysis->first_use = analysis->checker->program->sequences.channel_uses.count;
    analysis->last_actor = &actors;
    add_actor(analysis, start, NULL, false);
    for (struct actor *actor = actors; actor; actor = actor->next)
        reach(analysis, actor, actor->site->unit, 0);
    for (const struct actor *actor = actors; actor; actor = actor->next)
        analyse_actor(analysis, actor);
    analysis->last_actor = NULL;
}

void flow_analyse(struct checker *checker)
{
    const struct checked_program *program = checker->program;
    struct flow_site **starts = checker_allocate(
        checker, (size_t)program->sequences.starts.count + 1, sizeof(struct flow_site *));
    struct analysis analysis = {
        .checker = checker,
        .ends = checker_allocate(checker, 2 * (size_t)program->sequences.channels.count + 1,
                                 sizeof(struct claim))};
    for (struct flow_site *site = checker->sequences.starts; site; site = site->next)
        starts[site->start] = site;
    for (uint32_t i = 0; i < program->sequences.starts.count; i++)
        analyse_family(&analysis, starts[i]);
}
