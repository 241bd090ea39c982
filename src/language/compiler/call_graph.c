/* Refuses recursion, which is what lets every unit have one fixed frame. */
#include "language/compiler/context.h"

/* The verifier's limit also has to cover initialisation on entry. */
enum {
    DEEPEST_CALL = PROGRAM_MAX_CALL_DEPTH - 6
};

void call_graph_add(struct compiler *compiler, struct unit *callee, struct span span)
{
    struct unit *caller = compiler->unit;
    if (!caller || compiler->builder == &compiler->muted ||
        (caller->calls && caller->calls->callee == callee))
        return;
    struct call_edge *edge = compiler_new(compiler, struct call_edge);
    *edge = (struct call_edge){caller->calls, callee, span};
    caller->calls = edge;
}

static void visit(struct compiler *compiler, struct unit *unit, uint32_t callers)
{
    unit->visiting = UNDER_WAY;
    unit->call_depth = 1;
    for (const struct call_edge *edge = unit->calls; edge; edge = edge->next) {
        struct unit *callee = edge->callee;
        if (callee->visiting == UNDER_WAY) {
            report(compiler, edge->span, "recursion is not allowed: %s calls %s%s", unit->name.text,
                   callee == unit ? "itself" : callee->name.text,
                   callee == unit ? "" : ", which leads back here");
            continue;
        }
        if (callee->visiting == NOT_STARTED && callers + 1 < DEEPEST_CALL)
            visit(compiler, callee, callers + 1);
        if (callee->visiting == NOT_STARTED || callee->call_depth >= DEEPEST_CALL)
            report(compiler, edge->span, "calls nest past the limit of %d here", DEEPEST_CALL);
        else if (callee->call_depth >= unit->call_depth)
            unit->call_depth = callee->call_depth + 1;
    }
    unit->visiting = FINISHED;
}

void call_graph_check(struct compiler *compiler)
{
    for (struct unit *unit = compiler->units; unit; unit = unit->next)
        if (unit->visiting == NOT_STARTED)
            visit(compiler, unit, 0);
}
