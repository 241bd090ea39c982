/* Calls: finding what is called, and EN and ENO around it. */
#include "language/compiler/facts.h"
#include "language/compiler/inherit.h"
#include "language/compiler/sequences.h"

static struct value truth(struct compiler *compiler, bool is_true, struct span span)
{
    return value_integer(compiler->elementary[DATA_BOOL], SCALAR_U8, is_true, span);
}

void call_block_body(struct compiler *compiler, struct value instance)
{
    struct unit *unit = instance.type->unit;
    const struct operand block = value_block(compiler, instance);
    if (unit_is_sequence(unit)) {
        report(compiler, instance.span,
               "%s is a SEQUENCE, which is started with SPAWN( ) and not called", unit->name.text);
        return;
    }
    if (unit->syntax) {
        call_graph_add(compiler, unit, instance.span);
        builder_emit(compiler->builder, OP_CALL_ON, SCALAR_NONE,
                     operand_number(routine_of_unit(compiler, unit)), block);
        return;
    }
    struct operand fields[BLOCK_MAX_FIELDS] = {{0}};
    const struct entity *field = unit->scope->first;
    for (uint32_t i = 0; i < standard_block_info(unit->standard)->field_count;
         i++, field = field->next)
        fields[i] = operand_field(block, field->offset, type_scalar(field->type));
    standard_block_emit(compiler->builder, unit->standard, fields, 1);
    if (unit->eno)
        value_store(compiler, access_variable(compiler, unit->eno, instance, instance.span),
                    truth(compiler, true, instance.span));
}

/* A block that has a task of its own runs there alone; its program only passes values. */
static bool has_own_task(const struct compiler *compiler, const struct ast_expression *callee)
{
    if (!compiler->placement || !compiler->placement->syntax || callee->kind != EXPRESSION_NAME)
        return false;
    for (const struct ast_argument *argument = compiler->placement->syntax->arguments; argument;
         argument = argument->next)
        if (argument->task.name && argument->name.name == callee->name.name)
            return true;
    return false;
}

static struct value call_unit(struct compiler *compiler, const struct call *call)
{
    struct unit *unit = call->unit;
    struct bindings bindings;
    if (!call_bind(compiler, call, &bindings))
        return VALUE_ERROR;
    call_pass_inputs(compiler, call, bindings);
    struct unit *code = call->inherited_body ? call->inherited_body : unit;
    if (code->kind == UNIT_FUNCTION || code->kind == UNIT_METHOD) {
        const struct operand function = operand_number(routine_of_unit(compiler, code));
        call_graph_add(compiler, code, call->syntax->left->span);
        if (code->kind == UNIT_METHOD)
            builder_emit(compiler->builder, OP_CALL_ON, SCALAR_NONE, function,
                         value_block(compiler, call->instance));
        else
            builder_emit(compiler->builder, OP_CALL, SCALAR_NONE, function);
    } else if (!has_own_task(compiler, call->syntax->left)) {
        call_block_body(compiler, call->instance);
    }
    struct value result =
        unit->result ? access_variable(compiler, unit->result, VALUE_ERROR, call->syntax->span)
                     : VALUE_ERROR;
    result.is_place = false;
    if (call_has_calls_in_outputs(bindings))
        result = value_snapshot(compiler, result);
    call_take_outputs(compiler, call, bindings);
    return result;
}

static bool find_method(struct compiler *compiler, struct call *call, struct value owner,
                        struct identifier name)
{
    struct entity *member = owner.type && owner.type->unit
                                ? scope_find_here(compiler, owner.type->members, name.name)
                                : NULL;
    if (!member || member->kind != ENTITY_UNIT)
        return false;
    const struct unit *caller =
        compiler->unit && compiler->unit->owner ? compiler->unit->owner : compiler->unit;
    if (member->unit->syntax->is_private && caller != member->unit->owner)
        report(compiler, name.span, "'%s' is private to %s", name.text, owner.type->name);
    call->unit = member->unit;
    call->instance = value_pin(compiler, owner);
    return true;
}

static bool take_instance(struct compiler *compiler, struct call *call, struct value instance)
{
    if (instance.type && !instance.type->unit)
        report(compiler, call->syntax->left->span, "this is %s, which cannot be called",
               instance.type->name);
    else if (instance.type && !instance.is_place)
        report(compiler, call->syntax->left->span,
               "only a variable can be called as a function block");
    if (!instance.type || !instance.type->unit || !instance.is_place)
        return false;
    call->unit = instance.type->unit;
    call->instance = value_pin(compiler, instance);
    call->instance.span = call->syntax->left->span;
    return true;
}

static bool is_instance(struct compiler *compiler, struct entity *entity)
{
    struct type *type = entity->kind == ENTITY_VARIABLE ? entity_type(compiler, entity) : NULL;
    if (type && type_is_implied(type))
        type = type_target(compiler, type);
    return entity->kind == ENTITY_VARIABLE && (!type || type->unit);
}

static void report_uncallable(struct compiler *compiler, struct identifier name)
{
    const struct entity *declared = scope_find(compiler, compiler->declarations, name.name);
    struct text_suggestion suggestion = {.wanted = name.text};
    if (declared && declared->kind == ENTITY_UNIT && declared->unit->kind == UNIT_BLOCK) {
        report(compiler, name.span,
               "%s is a function block: declare an instance of it, and call that", name.text);
    } else if (declared || scope_find(compiler, compiler->scope, name.name)) {
        report(compiler, name.span, "'%s' is not a function or a function block instance",
               name.text);
    } else {
        for (const struct scope *scope = compiler->scope; scope; scope = scope->parent)
            scope_suggest(compiler, scope, &suggestion);
        scope_suggest(compiler, compiler->declarations, &suggestion);
        standard_suggest(compiler, &suggestion);
        report(compiler, name.span, "unknown function '%s'%s", name.text,
               scope_suggestion_text(compiler, &suggestion));
    }
}

/* Inherited code does not see the methods that an heir adds. */
static bool sees_method(const struct compiler *compiler, const struct name *name)
{
    for (const struct scope *scope = compiler->scope; scope; scope = scope->parent) {
        const struct entity *entity = scope_find_here(compiler, scope, name);
        if (entity && entity->kind == ENTITY_UNIT)
            return true;
    }
    return false;
}

/* A variable hides a function of its name only if it can be called itself. */
static bool find_by_name(struct compiler *compiler, struct call *call,
                         struct standard_call *standard)
{
    const struct ast_expression *callee = call->syntax->left;
    const struct identifier name = callee->name;
    struct entity *entity = scope_find(compiler, compiler->scope, name.name);
    if (entity && is_instance(compiler, entity))
        return take_instance(compiler, call, expression_compile(compiler, callee, NULL));
    if (sees_method(compiler, name.name) &&
        find_method(compiler, call, access_self(compiler, name.span), name))
        return true;
    entity = scope_find_here(compiler, compiler->declarations, name.name);
    if (entity && entity->kind == ENTITY_UNIT && entity->unit->kind == UNIT_FUNCTION) {
        call->unit = entity->unit;
        return true;
    }
    if (standard_find(compiler, name, standard))
        return true;
    call->unit = entity ? NULL : library_load_function(compiler, name.name);
    if (!call->unit)
        report_uncallable(compiler, name);
    return call->unit != NULL;
}

/* SUPER^() or SUPER^.name() */
static bool find_inherited(struct compiler *compiler, struct call *call,
                           const struct ast_expression *super)
{
    const struct ast_expression *callee = call->syntax->left;
    call->instance = access_owner(compiler, super);
    if (!call->instance.type)
        return false;
    if (callee == super) {
        call->unit = call->instance.type->unit;
        call->inherited_body = inherit_super_body(compiler);
        return true;
    }
    const struct entity *method = inherit_super_method(compiler, callee->name.name);
    if (!method) {
        report(compiler, callee->name.span, "SUPER has no method '%s'", callee->name.text);
        return false;
    }
    call->unit = method->unit;
    return true;
}

static bool find_callee(struct compiler *compiler, struct call *call,
                        struct standard_call *standard)
{
    const struct ast_expression *callee = call->syntax->left;
    if (callee->kind == EXPRESSION_NAME)
        return find_by_name(compiler, call, standard);
    const struct ast_expression *head = callee->kind == EXPRESSION_MEMBER ? callee->left : callee;
    if (inherit_is_super(head))
        return find_inherited(compiler, call, head);
    if (callee->kind != EXPRESSION_MEMBER || lookup_is_listed(compiler, callee))
        return take_instance(compiler, call, expression_compile(compiler, callee, NULL));
    const struct value owner = access_owner(compiler, callee->left);
    return find_method(compiler, call, owner, callee->name) ||
           take_instance(compiler, call,
                         access_follow(compiler, access_member(compiler, owner, callee->name)));
}

/* A unit that declares EN or ENO itself gets them like any other parameter. */
static const struct ast_argument *find_implicit(const struct compiler *compiler,
                                                const struct call *call, const char *name,
                                                bool is_output)
{
    for (const struct ast_argument *argument = call->syntax->arguments; argument;
         argument = argument->next) {
        if (!name_is(argument->name.name, name) || argument->is_output != is_output)
            continue;
        const struct entity *own =
            call->unit ? scope_find_here(compiler, call->unit->scope, argument->name.name) : NULL;
        return !own || own == call->unit->eno ? argument : NULL;
    }
    return NULL;
}

static struct value eno_of(struct compiler *compiler, const struct call *call)
{
    const struct span span = call->syntax->span;
    return call->unit && call->unit->eno
               ? access_variable(compiler, call->unit->eno, call->instance, span)
               : truth(compiler, true, span);
}

/* While EN is FALSE nothing is evaluated or assigned, ENO is FALSE and the result is zero. */
static struct value finish_enabled(struct compiler *compiler, const struct call *call,
                                   struct value result, struct operand disabled, struct type *hint)
{
    const struct operand end = builder_label(compiler->builder);
    struct value kept = VALUE_ERROR;
    result = convert_settle(compiler, result, hint);
    if (result.type) {
        kept = value_temporary(compiler, result.type, result.span);
        value_store(compiler, kept, result);
    }
    builder_jump(compiler->builder, end);
    builder_place(compiler->builder, disabled);
    if (kept.type)
        builder_emit(compiler->builder, OP_ZERO, SCALAR_NONE, value_block(compiler, kept));
    if (call->unit && call->unit->eno)
        value_store(compiler, eno_of(compiler, call), truth(compiler, false, call->syntax->span));
    if (call->skipped[1])
        call_deliver(compiler, call->skipped[1], truth(compiler, false, call->syntax->span));
    builder_place(compiler->builder, end);
    kept.is_place = false;
    return kept;
}

struct value call_compile(struct compiler *compiler, const struct ast_expression *syntax,
                          struct type *hint, bool as_statement)
{
    struct call call = {.syntax = syntax};
    struct standard_call standard = {.call = &call, .hint = hint, .span = syntax->span};
    if (!find_callee(compiler, &call, &standard))
        return VALUE_ERROR;
    facts_of(compiler, syntax)->callee = call.unit;
    if (call.unit && !call.unit->result && !as_statement) {
        report(compiler, syntax->span, "%s gives no result, so it cannot stand in an expression",
               call.unit->name.text);
        return VALUE_ERROR;
    }
    const struct ast_argument *enable = call.skipped[0] =
        find_implicit(compiler, &call, "EN", false);
    call.skipped[1] = find_implicit(compiler, &call, "ENO", true);
    const struct operand disabled = builder_label(compiler->builder);
    if (enable && enable->value)
        expression_jump_if(compiler, enable->value, false, disabled);
    struct value result =
        call.unit ? call_unit(compiler, &call) : standard_compile(compiler, &standard);
    if (call.skipped[1]) {
        result = value_snapshot(compiler, result);
        call_deliver(compiler, call.skipped[1], eno_of(compiler, &call));
    }
    if (!as_statement)
        result = access_follow(compiler, result);
    return enable && enable->value ? finish_enabled(compiler, &call, result, disabled, hint)
                                   : result;
}
