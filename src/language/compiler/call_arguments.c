/* Matches a call's arguments to the parameters of a unit, and passes values in and out. */
#include "language/compiler/sequences.h"
#include "language/compiler/value.h"

enum {
    NAMES_IN_A_STEP = 8 /* of those that a call searches for parameters */
};

static bool is_parameter(const struct entity *entity, bool outputs_too)
{
    return entity->kind == ENTITY_VARIABLE && !entity->is_hidden &&
           (entity->section == SECTION_INPUT || entity->section == SECTION_IN_OUT ||
            (outputs_too && entity->section == SECTION_OUTPUT));
}

static struct entity *next_parameter(struct entity *entity, bool outputs_too)
{
    while (entity && !is_parameter(entity, outputs_too))
        entity = entity->next;
    return entity;
}

static uint32_t count_parameters(const struct unit *unit, bool outputs_too)
{
    uint32_t count = 0;
    for (const struct entity *entity = unit->scope->first; entity; entity = entity->next)
        count += is_parameter(entity, outputs_too);
    return count;
}

static bool is_skipped(const struct call *call, const struct ast_argument *argument)
{
    return argument == call->skipped[0] || argument == call->skipped[1];
}

static struct entity *named_parameter(struct compiler *compiler, const struct unit *unit,
                                      const struct ast_argument *argument)
{
    const struct identifier name = argument->name;
    struct entity *parameter = scope_require(compiler, unit->scope, name, unit->name.text,
                                             argument->is_output ? "output" : "input");
    if (!parameter)
        return NULL;
    if (!is_parameter(parameter, true) || parameter == unit->result)
        report(compiler, name.span, "'%s' is not an input or output of %s", name.text,
               unit->name.text);
    else if (argument->is_output != (parameter->section == SECTION_OUTPUT))
        report(compiler, name.span,
               argument->is_output ? "'%s' is an input of %s; pass it with :="
                                   : "'%s' is an output of %s; read it with =>",
               name.text, unit->name.text);
    else
        return parameter;
    return NULL;
}

/* What may be left out: by name any input, and by position those with an initial value. */
static bool check_complete(struct compiler *compiler, const struct call *call, bool by_position)
{
    const struct unit *unit = call->unit;
    const bool keeps_values = unit->kind == UNIT_BLOCK || unit->kind == UNIT_PROGRAM;
    bool complete = true;
    for (struct entity *input = next_parameter(unit->scope->first, false); input;
         input = next_parameter(input->next, false)) {
        if (input->bound_by == call->syntax || call->inherited_body)
            continue;
        if (keeps_values && input->section == SECTION_IN_OUT) {
            report_warning(compiler, WARNING_MISSING_IN_OUT, call->syntax->left->span,
                           "this call leaves out the VAR_IN_OUT '%s' of %s, which traps unless an "
                           "earlier call has set it",
                           input->name.text, unit->name.text);
        } else if (!keeps_values && (input->section == SECTION_IN_OUT ||
                                     (by_position && !input->declaration->initial))) {
            report(compiler, call->syntax->span, "this call of %s lacks the argument '%s'",
                   unit->name.text, input->name.text);
            report_note(compiler, input->name.span, "it is declared here");
            complete = false;
        }
    }
    return complete;
}

static void mark_bound(struct bindings bindings, const struct ast_expression *mark)
{
    for (uint32_t i = 0; i < bindings.count; i++)
        bindings.items[i].parameter->bound_by = mark;
}

bool call_bind(struct compiler *compiler, const struct call *call, struct bindings *bindings)
{
    const struct unit *unit = call->unit;
    compiler_count_steps(compiler, unit->scope->count / NAMES_IN_A_STEP, call->syntax->span);
    uint32_t total = 0;
    uint32_t positional = 0;
    for (const struct ast_argument *argument = call->syntax->arguments; argument;
         argument = argument->next) {
        total++;
        positional += !argument->name.name;
    }
    /* Outputs count by position only in a list too long for the inputs alone. */
    const bool outputs_too = positional > 0 && positional > count_parameters(unit, false);
    struct entity *next = next_parameter(unit->scope->first, outputs_too);
    bool sound = true;
    *bindings = (struct bindings){compiler_allocate(compiler, total, sizeof(struct binding)), 0};
    for (const struct ast_argument *argument = call->syntax->arguments; argument;
         argument = argument->next) {
        if (is_skipped(call, argument))
            continue;
        struct entity *parameter =
            argument->name.name ? named_parameter(compiler, unit, argument) : next;
        const struct span span = argument->name.name ? argument->name.span : argument->value->span;
        if (!argument->name.name && next)
            next = next_parameter(next->next, outputs_too);
        else if (!argument->name.name)
            report(compiler, span, "too many arguments: %s takes %u", unit->name.text,
                   (unsigned)count_parameters(unit, true));
        if (parameter && parameter->bound_by == call->syntax &&
            parameter->section != SECTION_OUTPUT)
            report(compiler, span, "'%s' is given twice", parameter->name.text);
        sound &= parameter != NULL;
        if (parameter && argument->value) {
            parameter->bound_by = call->syntax;
            bindings->items[bindings->count++] =
                (struct binding){.parameter = parameter, .argument = argument};
        }
    }
    sound = sound && check_complete(compiler, call, positional > 0);
    mark_bound(*bindings, NULL);
    return sound;
}

static bool suits_in_out(struct compiler *compiler, struct type *formal, struct type *actual)
{
    if (formal->bounds)
        return open_array_takes(compiler, formal, actual);
    if (type_is_string(formal))
        return formal->kind == actual->kind;
    return type_same(compiler, formal, actual);
}

/* A bit has no address, and a short string too little room: these go in and out as a copy. */
static struct value pass_by_reference(struct compiler *compiler, struct binding *binding,
                                      struct type *pointer)
{
    struct type *formal = type_target(compiler, pointer);
    struct value actual = expression_compile(compiler, binding->argument->value, formal);
    const bool only_read = binding->parameter->qualifiers & QUALIFIER_CONSTANT;
    if (!formal || !actual.type || (!only_read && !value_require_writable(compiler, actual)))
        return VALUE_ERROR;
    if (!actual.is_place && !formal->bounds)
        actual = convert_implicitly(compiler, actual, formal, NULL);
    if (actual.type && !suits_in_out(compiler, formal, actual.type)) {
        report(compiler, actual.span,
               "'%s' is passed by reference, so it needs a variable of exactly %s, not %s",
               binding->parameter->name.text, formal->name, actual.type->name);
        return VALUE_ERROR;
    }
    if (!actual.type)
        return actual;
    if (!actual.is_place || actual.mask.space != SPACE_NONE || actual.type->size < formal->size) {
        const struct value copy =
            value_temporary(compiler, formal->bounds ? actual.type : formal, actual.span);
        value_store(compiler, copy, actual);
        if (binding->parameter->section == SECTION_INPUT &&
            binding->parameter->storage == STORAGE_MEMBER)
            report_warning(
                compiler, WARNING_REFERENCE_COPY, actual.span,
                "'%s' gets a copy that lasts only for this call; pass a whole variable of %s",
                binding->parameter->name.text, formal->name);
        if (!only_read) {
            binding->original = value_pin(compiler, actual);
            binding->copy = copy;
        }
        actual = copy;
    }
    binding->actual = actual.type;
    return value_computed(pointer, value_address(compiler, actual), actual.span);
}

static void evaluate_input(struct compiler *compiler, const struct call *call,
                           struct binding *binding)
{
    struct type *type = entity_type(compiler, binding->parameter);
    if (type && type_is_implied(type)) {
        binding->value = pass_by_reference(compiler, binding, type);
        return;
    }
    const uint32_t errors = compiler->diagnostics->error_count;
    binding->value =
        expression_as(compiler, binding->argument->value, type, binding->parameter->name.text);
    if (errors == 0 && compiler->diagnostics->error_count > 0 && call->unit->syntax)
        report_note(compiler, binding->parameter->name.span, "the input of %s is declared here",
                    call->unit->name.text);
}

static void store_input(struct compiler *compiler, const struct call *call,
                        const struct binding *binding)
{
    value_store(compiler,
                access_variable(compiler, binding->parameter, call->instance, binding->value.span),
                binding->value);
    flow_note_input(compiler, binding);
    if (binding->actual && open_array_is_declared(binding->parameter))
        open_array_pass_bounds(compiler, binding->parameter, call->instance, binding->actual);
}

/* The caller writes the code, but the initial value of a method's input speaks of the instance
 * that the method is called on. */
static void pass_default(struct compiler *compiler, const struct call *call, struct entity *input)
{
    struct unit *const caller = compiler->unit;
    const struct operand self = compiler->self;
    if (call->unit->kind == UNIT_METHOD && input->declaration->initial) {
        compiler->self = value_block(compiler, call->instance);
        compiler->unit = call->unit;
    }
    initialise_omitted(compiler, input);
    compiler->unit = caller;
    compiler->self = self;
}

/* A function has one frame, which a call among the arguments may use too. So all arguments are
 * evaluated before any is stored. */
static void pass_to_function(struct compiler *compiler, const struct call *call,
                             struct bindings bindings)
{
    uint32_t last_call = 0;
    for (uint32_t i = 0; i < bindings.count; i++)
        last_call = bindings.items[i].argument->value->has_call ? i : last_call;
    for (uint32_t i = 0; i < bindings.count; i++) {
        struct binding *binding = &bindings.items[i];
        if (binding->parameter->section == SECTION_OUTPUT)
            continue;
        evaluate_input(compiler, call, binding);
        if (i < last_call)
            binding->value = value_snapshot(compiler, binding->value);
    }
    for (uint32_t i = 0; i < bindings.count; i++)
        if (bindings.items[i].parameter->section != SECTION_OUTPUT)
            store_input(compiler, call, &bindings.items[i]);
    if (compiler->builder == &compiler->muted)
        return;
    mark_bound(bindings, call->syntax);
    for (struct entity *input = next_parameter(call->unit->scope->first, false); input;
         input = next_parameter(input->next, false))
        if (input->bound_by != call->syntax)
            pass_default(compiler, call, input);
    mark_bound(bindings, NULL);
}

void call_pass_inputs(struct compiler *compiler, const struct call *call, struct bindings bindings)
{
    if (call->unit->kind == UNIT_FUNCTION || call->unit->kind == UNIT_METHOD) {
        pass_to_function(compiler, call, bindings);
        return;
    }
    for (uint32_t i = 0; i < bindings.count; i++) {
        if (bindings.items[i].parameter->section == SECTION_OUTPUT)
            continue;
        evaluate_input(compiler, call, &bindings.items[i]);
        store_input(compiler, call, &bindings.items[i]);
    }
}

void call_deliver(struct compiler *compiler, const struct ast_argument *argument,
                  struct value output)
{
    if (!argument->value)
        return;
    output.span = argument->name.name ? argument->name.span : argument->value->span;
    if (argument->is_negated)
        output = operator_not(compiler, output, NULL);
    value_assign(compiler, expression_compile(compiler, argument->value, NULL), output);
}

bool call_has_calls_in_outputs(struct bindings bindings)
{
    for (uint32_t i = 0; i < bindings.count; i++)
        if (bindings.items[i].parameter->section == SECTION_OUTPUT &&
            bindings.items[i].argument->value->has_call)
            return true;
    return false;
}

void call_take_outputs(struct compiler *compiler, const struct call *call, struct bindings bindings)
{
    const bool may_change = call_has_calls_in_outputs(bindings);
    for (uint32_t i = 0; i < bindings.count; i++) {
        struct binding *binding = &bindings.items[i];
        value_store(compiler, binding->original, binding->copy);
        if (binding->parameter->section != SECTION_OUTPUT)
            continue;
        binding->value =
            access_follow(compiler, access_variable(compiler, binding->parameter, call->instance,
                                                    call->syntax->span));
        if (may_change)
            binding->value = value_snapshot(compiler, binding->value);
    }
    for (uint32_t i = 0; i < bindings.count; i++)
        if (bindings.items[i].parameter->section == SECTION_OUTPUT)
            call_deliver(compiler, bindings.items[i].argument, bindings.items[i].value);
}
