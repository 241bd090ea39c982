/* The walk over all bodies and initial values that looks for likely mistakes. */
#include "language/compiler/mistakes.h"

#include <stdlib.h>

static void visit(struct review *review, const struct ast_expression *expression);
static void visit_statements(struct review *review, const struct ast_statement *first);

static void visit_as(struct review *review, const struct ast_expression *expression, bool is_test)
{
    const bool was_testing = review->is_testing;
    review->is_testing = is_test;
    if (expression)
        visit(review, expression);
    review->is_testing = was_testing;
}

static struct place visit_place(struct review *review, const struct ast_expression *expression,
                                enum use use)
{
    const struct ast_expression *step = expression;
    for (; step && place_is_named_by(step); step = step->left) {
        if (step->kind == EXPRESSION_INDEX) {
            visit_as(review, step->right, false);
            loops_check_index(review, step);
        }
    }
    if (step)
        visit(review, step);
    const struct place place = place_resolve(review, expression);
    mistakes_check_input(review, place, use);
    calls_note_use(review, place, use);
    state_note_use(review, place, use);
    loops_note_use(review, place, use);
    return place;
}

static void visit_arguments(struct review *review, const struct ast_argument *first)
{
    for (const struct ast_argument *argument = first; argument; argument = argument->next) {
        if (argument->value && facts_of(review->compiler, argument->value)->is_written)
            visit_place(review, argument->value, argument->is_output ? USE_ASSIGN : USE_PASS);
        else if (argument->value)
            visit(review, argument->value);
    }
}

static void visit_call(struct review *review, const struct ast_expression *call)
{
    static const char *const unevaluated[] = {"SIZEOF", "XSIZEOF", "LOWER_BOUND", "UPPER_BOUND"};
    struct compiler *compiler = review->compiler;
    for (size_t i = 0; i < COUNT_OF(unevaluated); i++)
        if (facts_calls_standard(compiler, call, unevaluated[i]))
            return;
    const bool takes_address =
        facts_calls_standard(compiler, call, "ADR") || facts_calls_standard(compiler, call, "REF");
    if (takes_address && call->arguments && call->arguments->value && !call->arguments->next)
        visit_place(review, call->arguments->value, USE_ADDRESS);
    else
        visit_arguments(review, call->arguments);
    const struct unit *callee = facts_of(compiler, call)->callee;
    if (callee && callee->kind != UNIT_FUNCTION)
        calls_check(review, call, visit_place(review, call->left, USE_CALL));
}

static void visit(struct review *review, const struct ast_expression *expression)
{
    if (facts_of(review->compiler, expression)->becomes_real)
        mistakes_check_real(review, expression);
    if (place_is_named_by(expression)) {
        visit_place(review, expression, USE_READ);
    } else if (expression->kind == EXPRESSION_CALL) {
        visit_call(review, expression);
    } else if (expression->kind == EXPRESSION_ARRAY || expression->kind == EXPRESSION_STRUCT) {
        for (const struct ast_argument *item = expression->arguments; item; item = item->next)
            visit_as(review, item->value, false);
    } else if (expression->kind == EXPRESSION_UNARY) {
        visit(review, expression->left);
    } else if (expression->kind == EXPRESSION_BINARY) {
        const bool short_circuits =
            expression->operation == OPERATOR_AND_THEN || expression->operation == OPERATOR_OR_ELSE;
        visit_as(review, expression->left, review->is_testing || short_circuits);
        if (short_circuits)
            loops_guard(review);
        visit(review, expression->right);
    }
}

/* A BOOL that is computed from a counter may guard what follows, as `last := i = 5` does. */
static void visit_assignment(struct review *review, const struct ast_statement *statement)
{
    const struct type *type = facts_of(review->compiler, statement->target)->type;
    visit_as(review, statement->value, type && type->kind == DATA_BOOL);
    struct choice_state choice = state_begin_choice(review);
    const struct place target = visit_place(review, statement->target, USE_ASSIGN);
    state_end_branch(review, &choice);
    state_end_choice(review, choice, statement->kind == STATEMENT_ASSIGN);
    addresses_note_assignment(review, target, statement->value, false);
    loops_guard(review);
}

static void visit_binding(struct review *review, const struct ast_statement *statement)
{
    visit_place(review, statement->value, USE_ADDRESS);
    const struct place target = place_resolve_unfollowed(review, statement->target);
    state_note_use(review, target, USE_ASSIGN);
    addresses_note_assignment(review, target, statement->value, true);
}

static void visit_choice(struct review *review, const struct ast_statement *statement)
{
    const uint32_t tests = review->tested.count;
    visit_as(review, statement->value, true);
    struct choice_state choice = state_begin_choice(review);
    bool is_exhaustive = false;
    for (const struct ast_branch *branch = statement->branches; branch; branch = branch->next) {
        visit_as(review, branch->condition, true);
        loops_guard(review);
        visit_statements(review, branch->body);
        state_end_branch(review, &choice);
        is_exhaustive = !branch->condition && !branch->labels;
    }
    state_end_choice(review, choice, is_exhaustive);
    loops_forget_tests(review, tests);
}

/* A FOR is taken to run at least once, since it often fills an array that is read later. */
static void visit_loop(struct review *review, const struct ast_statement *statement)
{
    const uint32_t tests = review->tested.count;
    const bool counts = statement->kind == STATEMENT_FOR;
    const bool tests_last = statement->kind == STATEMENT_REPEAT;
    visit_as(review, tests_last ? NULL : statement->value, true);
    if (counts) {
        visit_place(review, statement->target, USE_ASSIGN);
        visit_as(review, statement->limit, true);
        visit_as(review, statement->step, true);
        loops_enter(review, statement);
    }
    loops_guard(review);
    struct choice_state choice = state_begin_choice(review);
    visit_statements(review, statement->body);
    state_end_branch(review, &choice);
    state_end_choice(review, choice, statement->kind != STATEMENT_WHILE);
    visit_as(review, tests_last ? statement->value : NULL, false);
    if (counts)
        loops_leave(review);
    loops_forget_tests(review, tests);
}

static void visit_statements(struct review *review, const struct ast_statement *first)
{
    for (const struct ast_statement *statement = first; statement; statement = statement->next) {
        switch (statement->kind) {
        case STATEMENT_ASSIGN:
        case STATEMENT_SET:
        case STATEMENT_RESET:
            visit_assignment(review, statement);
            break;
        case STATEMENT_BIND:
            visit_binding(review, statement);
            break;
        case STATEMENT_CALL:
            visit(review, statement->value);
            break;
        case STATEMENT_IF:
        case STATEMENT_CASE:
            visit_choice(review, statement);
            break;
        case STATEMENT_FOR:
        case STATEMENT_WHILE:
        case STATEMENT_REPEAT:
            visit_loop(review, statement);
            break;
        default:
            loops_note_jump(review);
        }
    }
}

/* An heir's copy of a body comes after the original, and is left out. */
static void visit_unit(struct review *review, struct unit *unit)
{
    const struct ast_statement *body = unit->syntax->body;
    if (!body || usage_at(review, body)->is_walked)
        return;
    usage_at(review, body)->is_walked = true;
    review->unit = unit;
    review->compiler->scope = unit->scope;
    for (struct entity *local = unit->scope->first; local; local = local->next)
        if (local->storage == STORAGE_FRAME && local->declaration && local->declaration->initial)
            addresses_note_assignment(
                review, (struct place){.type = local->type, .root = local, .is_whole = true},
                local->declaration->initial, type_is_implied(local->type));
    visit_statements(review, body);
    state_end_body(review);
    loops_forget_tests(review, 0);
    review->unit = NULL;
}

static void visit_initial_values(struct review *review)
{
    struct compiler *compiler = review->compiler;
    const struct ast_configuration *configuration = configuration_of(compiler);
    for (uint32_t i = 0; i < compiler->entities.count; i++) {
        const struct entity *entity = compiler->entities.items[i];
        if (!entity->declaration || !entity->declaration->initial || !entity->type)
            continue;
        compiler->scope = entity->kind == ENTITY_TYPE ? compiler->globals : entity_scope(entity);
        visit(review, entity->declaration->initial);
        calls_note_initial(review, entity, entity->declaration->initial);
    }
    compiler->scope = compiler->globals;
    for (const struct ast_variable *setting = configuration ? configuration->settings : NULL;
         setting; setting = setting->next)
        visit_as(review, setting->initial, false);
}

static void visit_instances(struct review *review)
{
    const struct ast_configuration *configuration = configuration_of(review->compiler);
    review->compiler->scope = review->compiler->globals;
    for (const struct ast_resource *resource = configuration ? configuration->resources : NULL;
         resource; resource = resource->next) {
        for (const struct ast_instance *each = resource->instances; each; each = each->next)
            visit_arguments(review, each->arguments);
        for (const struct ast_instance *each = resource->sequences; each; each = each->next)
            visit_arguments(review, each->arguments);
    }
}

void mistakes_warn(struct compiler *compiler)
{
    struct review *review = compiler->review = compiler_new(compiler, struct review);
    review->compiler = compiler;
    visit_initial_values(review);
    visit_instances(review);
    for (struct unit *unit = compiler->units; unit; unit = unit->next)
        visit_unit(review, unit);
    compiler->scope = compiler->globals;
    calls_warn_of_missing(review);
    state_warn_of_losses(review);
    for (const struct suspicion *each = review->suspicions; each; each = each->next)
        each->judge(review, each->evidence);
}

void mistakes_release(struct compiler *compiler)
{
    struct review *review = compiler->review;
    free(compiler->facts.items);
    if (!review)
        return;
    free(review->usages.items);
    free(review->assigned.items);
    free(review->assigned_in_branches.items);
    free(review->tested.items);
    number_map_free(&review->usage_indexes);
    number_map_free(&review->preset_inputs);
}
