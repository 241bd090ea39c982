/* The order in which a scope's variables get their initial values. Declarations come in any order,
 * so each waits for those that its initial value names. Constants go first, since the initial
 * values of types and the bodies of functions may name them too. */
#include "language/compiler/value.h"

struct sweep {
    struct compiler *compiler;
    const struct scope *scope;
    enum sweep_kind kind;
    struct value owner;
    uint32_t id;
};

struct need {
    struct need *next;
    struct entity *variable;
};

static bool is_due(const struct sweep *sweep, struct entity *variable)
{
    if (variable->kind != ENTITY_VARIABLE || variable->scope != sweep->scope ||
        variable->initialised_in == sweep->id || !variable->declaration)
        return false;
    switch (sweep->kind) {
    case SWEEP_INSTANCE:
        return variable->storage == STORAGE_MEMBER || variable->storage == STORAGE_FIXED;
    case SWEEP_SEQUENCE:
        return variable->storage == STORAGE_MEMBER && variable->section != SECTION_INPUT;
    case SWEEP_FRAME:
        return variable->storage == STORAGE_FRAME && variable->section != SECTION_INPUT &&
               variable->section != SECTION_IN_OUT && !lookup_constant(sweep->compiler, variable);
    default:
        return variable->storage == STORAGE_FIXED && !variable->is_per_resource &&
               (sweep->kind == SWEEP_FIXED || (variable->qualifiers & QUALIFIER_CONSTANT));
    }
}

/* A constant in a frame is set at each call, and so not yet when a VAR_STAT names it. */
static bool is_needed(const struct sweep *sweep, struct entity *variable)
{
    struct sweep frame = *sweep;
    frame.kind = SWEEP_FRAME;
    return is_due(sweep, variable) ||
           ((variable->qualifiers & QUALIFIER_CONSTANT) && is_due(&frame, variable));
}

static void find_needs(const struct sweep *sweep, const struct ast_expression *expression,
                       struct need **needs)
{
    if (!expression)
        return;
    find_needs(sweep, expression->left, needs);
    const enum ast_expression_kind kind = expression->kind;
    if (kind == EXPRESSION_BINARY || kind == EXPRESSION_INDEX) {
        find_needs(sweep, expression->right, needs);
    } else if (kind == EXPRESSION_CALL || kind == EXPRESSION_ARRAY || kind == EXPRESSION_STRUCT) {
        for (const struct ast_argument *item = expression->arguments; item; item = item->next)
            find_needs(sweep, item->value, needs);
    } else if (kind == EXPRESSION_NAME || lookup_is_listed(sweep->compiler, expression)) {
        struct entity *named =
            scope_find_here(sweep->compiler, sweep->scope, expression->name.name);
        if (named && is_needed(sweep, named)) {
            struct need *need = compiler_new(sweep->compiler, struct need);
            *need = (struct need){*needs, named};
            *needs = need;
        }
    }
}

static void take(const struct sweep *sweep, struct entity *variable);

/* A cycle is no error: two variables may hold each other's address. */
static void take_needs(const struct sweep *sweep, struct entity *variable)
{
    struct need *needs = NULL;
    enum progress progress = NOT_STARTED;
    variable->initialised_in = sweep->id;
    /* A structure's members hide nothing, so none can name another. */
    if (variable->written_in || entity_scope(variable) == sweep->scope)
        find_needs(sweep, variable->declaration->initial, &needs);
    if (!needs || !compiler_begin(sweep->compiler, &progress, variable->name))
        return;
    for (; needs; needs = needs->next)
        if (is_needed(sweep, needs->variable))
            take(sweep, needs->variable);
    compiler_end(sweep->compiler, &progress);
}

static void take(const struct sweep *sweep, struct entity *variable)
{
    struct compiler *compiler = sweep->compiler;
    take_needs(sweep, variable);
    if (variable->storage == STORAGE_FRAME) {
        initialise_afresh(compiler, variable);
    } else {
        routine_mark_line(compiler, variable->name.span);
        initialise_variable(compiler, variable, sweep->owner);
    }
}

enum rank {
    RANK_PLAIN_CONSTANT,
    RANK_AGGREGATE_CONSTANT,
    RANK_VARIABLE,
    RANK_COUNT
};

static enum rank rank_of(const struct entity *variable)
{
    if (!(variable->qualifiers & QUALIFIER_CONSTANT) || !variable->type)
        return RANK_VARIABLE;
    return data_kind_is_aggregate(variable->type->kind) ? RANK_AGGREGATE_CONSTANT
                                                        : RANK_PLAIN_CONSTANT;
}

void initialise_scope(struct compiler *compiler, const struct scope *scope, enum sweep_kind kind,
                      struct value owner)
{
    const struct sweep sweep = {compiler, scope, kind, owner, ++compiler->sweep_count};
    for (enum rank rank = 0; rank < RANK_COUNT; rank++) {
        for (struct entity *variable = scope->first; variable; variable = variable->next) {
            if (rank_of(variable) != rank || !is_due(&sweep, variable))
                continue;
            compiler->statement++;
            take(&sweep, variable);
        }
    }
}

void initialise_after_constants(struct compiler *compiler, struct entity *variable)
{
    const struct sweep sweep = {compiler, variable->scope, SWEEP_FRAME, VALUE_ERROR,
                                ++compiler->sweep_count};
    take(&sweep, variable);
}
