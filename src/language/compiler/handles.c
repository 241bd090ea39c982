/* CHANNEL and MUTEX. A global of such a type is one; any other variable refers to one. Both hold a
 * handle, in a structure without members, so that it can be copied and nothing else. */
#include <inttypes.h>

#include "language/compiler/sequences.h"

static struct type *handle_type(struct compiler *compiler, enum handle_kind kind, const char *name)
{
    struct scope **members = &compiler->sequences->no_members[kind];
    struct type *type =
        type_create(compiler, DATA_STRUCT, name, sizeof(uint32_t), sizeof(uint32_t));
    if (!*members)
        *members = scope_create(compiler, NULL, NULL);
    type->members = *members;
    type->handle = kind;
    return type;
}

struct type *handle_mutex_type(struct compiler *compiler)
{
    return handle_type(compiler, HANDLE_MUTEX, "MUTEX");
}

struct type *handle_innermost(struct type *type)
{
    while (type && type->kind == DATA_ARRAY)
        type = type->element;
    return type;
}

struct type *handle_resolve_channel(struct compiler *compiler, const struct ast_type *syntax,
                                    struct scope *scope)
{
    int64_t capacity = 0;
    struct type *message = type_resolve(compiler, syntax->element, scope);
    if (!message || (syntax->length && !expression_constant_integer(compiler, syntax->length, scope,
                                                                    "a capacity", &capacity)))
        return NULL;
    if (capacity < 0 || capacity > SEQUENCES_MAX_CAPACITY) {
        report(compiler, syntax->span, "a channel holds 0 to %d messages, not %" PRId64,
               SEQUENCES_MAX_CAPACITY, capacity);
        return NULL;
    }
    if (message->has_pointer || message->depth >= PROGRAM_MAX_TYPE_DEPTH - 2) {
        report(compiler, syntax->element->span,
               message->has_pointer ? "%s holds a pointer, which would mean nothing to the receiver"
                                    : "%s nests too deeply to be a message",
               message->name);
        return NULL;
    }
    struct type *type = handle_type(compiler, HANDLE_CHANNEL,
                                    compiler_text(compiler, "CHANNEL OF %s", message->name));
    type->element = message;
    type->depth = message->depth + 1;
    type->has_capacity = syntax->length != NULL;
    type->capacity = (uint32_t)capacity;
    return type;
}

static void add_rows(struct compiler *compiler, const struct type *type, const char *name)
{
    struct program *program = compiler->program;
    if (type->handle == HANDLE_MUTEX)
        compiler_push(compiler, &program->mutexes, compiler_name(compiler, "%s", name));
    else if (type->handle == HANDLE_CHANNEL)
        compiler_push(compiler, &program->channels,
                      (struct channel){.name = compiler_name(compiler, "%s", name),
                                       .capacity = type->capacity});
    for (int64_t i = type->low; type->kind == DATA_ARRAY && i <= type->high; i++)
        add_rows(compiler, type->element, compiler_text(compiler, "%s[%" PRId64 "]", name, i));
}

static const char *problem_with(const struct handle_global *global)
{
    const struct ast_variable *declaration = global->variable->declaration;
    if (global->type->handle == HANDLE_CHANNEL && !global->type->has_capacity)
        return "a global channel needs a capacity, as in CHANNEL[8] OF INT";
    if (declaration->address.area || declaration->initial ||
        (declaration->qualifiers & (QUALIFIER_RETAIN | QUALIFIER_PERSISTENT)))
        return "a global channel or mutex has no address or initial value, and is not retained";
    if (global->variable->is_per_resource)
        return "two resources declare this channel or mutex; give each its own name";
    if (global->count > SEQUENCES_MAX_CHANNELS - global->first)
        return "this exceeds the limit of 65536 channels, or as many mutexes";
    return NULL;
}

static struct handle_global **declare_global(struct compiler *compiler, struct entity *variable,
                                             struct handle_global **tail)
{
    struct handle_global *global = compiler_new(compiler, struct handle_global);
    global->variable = variable;
    global->type = handle_innermost(variable->type);
    global->first = global->type->handle == HANDLE_MUTEX ? compiler->program->mutexes.count
                                                         : compiler->program->channels.count;
    global->count = variable->type->size / global->type->size;
    const char *problem = problem_with(global);
    if (problem) {
        report(compiler, variable->name.span, "%s", problem);
        variable->type = NULL;
        return tail;
    }
    add_rows(compiler, variable->type, variable->name.text);
    variable->qualifiers |= QUALIFIER_CONSTANT;
    variable->is_hidden = true;
    *tail = global;
    return &global->next;
}

/* Whoever writes a capacity means a new channel, and would otherwise get an empty reference. */
static void refuse_local_channels(struct compiler *compiler, const struct scope *scope)
{
    for (const struct entity *variable = scope->first; variable; variable = variable->next) {
        const struct type *type = handle_innermost(variable->type);
        if (variable->kind == ENTITY_VARIABLE && variable->section == SECTION_VAR && type &&
            type->has_capacity)
            report(compiler, variable->name.span,
                   "a channel is declared in VAR_GLOBAL; a variable that refers to one has no "
                   "capacity, as in %s",
                   type->name);
    }
}

void handles_declare(struct compiler *compiler)
{
    struct handle_global **tail = &compiler->sequences->globals;
    for (struct entity *variable = compiler->globals->first; variable; variable = variable->next) {
        const struct type *type = handle_innermost(variable->type);
        if (type && type->handle != HANDLE_NONE && variable->declaration)
            tail = declare_global(compiler, variable, tail);
    }
    for (const struct unit *unit = compiler->units; unit; unit = unit->next)
        refuse_local_channels(compiler, unit->scope);
    for (const struct entity *type = compiler->declarations->first; type; type = type->next)
        if (type->kind == ENTITY_TYPE && type->type && type->type->kind == DATA_STRUCT)
            refuse_local_channels(compiler, type->type->members);
}

void handles_initialise(struct compiler *compiler)
{
    for (const struct handle_global *global = compiler->sequences->globals; global;
         global = global->next) {
        const struct operand whole =
            operand_block(SPACE_MEMORY, global->variable->offset, global->variable->type->size);
        for (uint32_t i = 0; i < global->count; i++)
            builder_move(compiler->builder,
                         operand_field(whole, i * global->type->size, SCALAR_U32),
                         builder_constant(compiler->builder, SCALAR_U32, global->first + i + 1));
    }
}

struct entity *handle_root(struct compiler *compiler, const struct ast_expression *expression)
{
    while (expression->kind == EXPRESSION_INDEX)
        expression = expression->left;
    struct entity *variable = expression->kind == EXPRESSION_NAME
                                  ? scope_find(compiler, compiler->scope, expression->name.name)
                                  : NULL;
    return variable && variable->storage == STORAGE_EXTERNAL
               ? scope_find_here(compiler, compiler->globals, expression->name.name)
               : variable;
}

struct handle_global *handle_global_of(const struct compiler *compiler,
                                       const struct entity *variable)
{
    struct handle_global *global = compiler->sequences->globals;
    while (global && global->variable != variable)
        global = global->next;
    return global;
}
