/* Notes what each unit does with channels and files. */
#include "language/compiler/sequence_flow.h"

#define PREPEND(list, node) ((node)->next = *(list), *(list) = (node))

struct flow *flow_of(struct compiler *compiler, struct unit *unit)
{
    if (!unit->flow)
        unit->flow = compiler_new(compiler, struct flow);
    return unit->flow;
}

static bool is_noting(const struct compiler *compiler)
{
    return compiler->sequences->phase == COMPILING_SEQUENCES &&
           compiler->builder != &compiler->muted;
}

static bool holds_channels(struct type *type)
{
    return type && handle_innermost(type)->handle == HANDLE_CHANNEL;
}

struct flow_site *flow_add_start(struct compiler *compiler, struct unit *unit)
{
    struct flow_site *site = compiler_new(compiler, struct flow_site);
    *site = (struct flow_site){.unit = unit, .start = compiler->program->starts.count};
    return PREPEND(&compiler->sequences->starts, site);
}

struct flow_site *flow_add_spawn(struct compiler *compiler, struct unit *unit, struct span span)
{
    struct flow_site *site = compiler_new(compiler, struct flow_site);
    *site = (struct flow_site){
        .unit = unit, .span = span, .is_in_loop = compiler->loop != NULL, .start = PROGRAM_NONE};
    if (is_noting(compiler))
        PREPEND(&flow_of(compiler, compiler->unit)->spawns, site);
    return site;
}

static struct origin origin_of(struct compiler *compiler, const struct ast_expression *expression,
                               struct value value)
{
    const struct entity *root = handle_root(compiler, expression);
    const struct handle_global *global = handle_global_of(compiler, root);
    struct origin origin = {.message = handle_innermost(value.type)->element};
    if (global && value.operand.space == SPACE_MEMORY) {
        origin.first = global->first + (value.operand.offset - root->offset) / global->type->size;
        origin.count = value.type->size / global->type->size;
    } else if (global) {
        origin.first = global->first;
        origin.count = global->count;
    } else if (root && root->section == SECTION_INPUT) {
        origin.input = root;
    }
    return origin;
}

void flow_note_store(struct compiler *compiler, struct type *type)
{
    if (is_noting(compiler) && (holds_channels(type) || handle_innermost(type)->unit))
        compiler->sequences->channels_assigned++;
}

void flow_note_input(struct compiler *compiler, const struct binding *binding)
{
    struct flow_site *site = compiler->sequences->site;
    if (!is_noting(compiler) || !holds_channels(binding->value.type))
        return;
    const bool is_for_site = site && binding->parameter->scope == site->unit->scope;
    if (!is_for_site && !compiler->unit)
        return;
    struct flow_input *input = compiler_new(compiler, struct flow_input);
    input->input = binding->parameter;
    input->origin = origin_of(compiler, binding->argument->value, binding->value);
    struct flow_input **list =
        is_for_site ? &site->inputs : &flow_of(compiler, compiler->unit)->inputs;
    PREPEND(list, input);
    compiler->sequences->channels_assigned--;
}

void flow_note_channel(struct compiler *compiler, const struct ast_expression *expression,
                       struct value channel, enum channel_end end)
{
    if (!is_noting(compiler))
        return;
    struct flow_use *use = compiler_new(compiler, struct flow_use);
    *use = (struct flow_use){
        .origin = origin_of(compiler, expression, channel), .end = end, .span = channel.span};
    PREPEND(&flow_of(compiler, compiler->unit)->uses, use);
}

void flow_note_file(struct compiler *compiler, struct value name, bool changes_it)
{
    if (!is_noting(compiler))
        return;
    struct flow_file *file = compiler_new(compiler, struct flow_file);
    *file = (struct flow_file){.name = name.literal, .changes_it = changes_it, .span = name.span};
    PREPEND(&flow_of(compiler, compiler->unit)->files, file);
}
