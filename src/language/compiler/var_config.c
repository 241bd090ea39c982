/* VAR_CONFIG: the address or initial value of one variable in one instance. */
#include <stdlib.h>

#include "language/compiler/value.h"

/* Where a path has led so far. */
struct stop {
    struct value place; /* the instance or variable; has no type after an error */
    struct value owner;
    struct entity *variable; /* NULL at a program instance */
    const char *name;
    uint32_t resource;
};

/* The configured instances, sorted by name and then by resource. */
struct directory {
    struct placement *placements;
    uint32_t count;
};

static uint64_t key_of(const struct placement *placement)
{
    return (uint64_t)placement->syntax->name.name->id << 32 | placement->resource;
}

static int compare_placements(const void *left, const void *right)
{
    return (key_of(left) > key_of(right)) - (key_of(left) < key_of(right));
}

static struct directory list_instances(struct compiler *compiler)
{
    struct directory directory = {0};
    for (const struct placement *each = compiler->placements; each; each = each->next)
        directory.count += each->syntax != NULL;
    directory.placements =
        compiler_allocate(compiler, directory.count + 1, sizeof *directory.placements);
    uint32_t count = 0;
    for (const struct placement *each = compiler->placements; each; each = each->next)
        if (each->syntax)
            directory.placements[count++] = *each;
    qsort(directory.placements, count, sizeof *directory.placements, compare_placements);
    return directory;
}

static const struct placement *find_instance(const struct compiler *compiler,
                                             struct directory directory,
                                             const struct name *resource_name,
                                             const struct name *name)
{
    uint32_t index = 0;
    const struct ast_resource *resource = configuration_of(compiler)->resources;
    for (; resource_name && resource && resource->name.name != resource_name;
         resource = resource->next)
        index++;
    uint32_t low = 0;
    for (uint32_t high = directory.count; low < high;) {
        const uint32_t middle = low + (high - low) / 2;
        if (key_of(&directory.placements[middle]) < ((uint64_t)name->id << 32 | index))
            low = middle + 1;
        else
            high = middle;
    }
    const struct placement *found = &directory.placements[low];
    return low < directory.count && found->syntax->name.name == name &&
                   (!resource_name || found->resource == index)
               ? found
               : NULL;
}

/* [resource .] instance { . member } */
static struct stop follow(struct compiler *compiler, struct directory directory,
                          const struct ast_expression *path)
{
    const bool is_member = path->kind == EXPRESSION_MEMBER;
    const struct placement *placement = NULL;
    if (path->kind == EXPRESSION_NAME || (is_member && path->left->kind == EXPRESSION_NAME))
        placement = find_instance(compiler, directory, is_member ? path->left->name.name : NULL,
                                  path->name.name);
    if (placement) {
        struct type *type = placement->program->type;
        return (struct stop){
            .place = value_place(type, operand_block(SPACE_MEMORY, placement->address, type->size),
                                 path->span),
            .name = placement->name,
            .resource = placement->resource};
    }
    if (!is_member) {
        report(compiler, path->span,
               "this names no program instance; write resource.instance.variable");
        return (struct stop){0};
    }
    struct stop stop = follow(compiler, directory, path->left);
    if (!stop.place.type)
        return stop;
    stop.owner = stop.place;
    stop.place = access_member(compiler, stop.owner, path->name);
    if (stop.place.type) {
        stop.variable = scope_find_here(compiler, stop.owner.type->members, path->name.name);
        stop.name = compiler_text(compiler, "%s.%s", stop.name, stop.variable->name.text);
    }
    return stop;
}

static struct value locate(struct compiler *compiler, struct stop stop,
                           const struct ast_variable *setting)
{
    const struct ast_address address = setting->address;
    if (stop.variable->storage != STORAGE_CONFIGURED ||
        stop.variable->declaration->address.area != address.area) {
        report(compiler, address.span, "'%s' must be declared AT %%%c* to be given this address",
               stop.name, address.area);
        return VALUE_ERROR;
    }
    struct entity *located = compiler_new(compiler, struct entity);
    *located = *stop.variable;
    located->name.text = stop.name;
    if (!image_locate(compiler, located, address))
        return VALUE_ERROR;
    const uint32_t slot = stop.owner.operand.offset + stop.variable->offset;
    uint32_t earlier = 0;
    if (number_map_get(&compiler->configured, slot, &earlier))
        report(compiler, address.span, "'%s' is given an address twice", stop.name);
    compiler_check(compiler, number_map_put(&compiler->configured, slot, 1));
    compiler_push(compiler, &compiler->extra_symbols,
                  (struct extra_symbol){stop.name, located, stop.resource});

    struct type *udint = compiler->elementary[DATA_UDINT];
    struct type *byte = compiler->elementary[DATA_BYTE];
    const struct value place = access_variable(compiler, located, VALUE_ERROR, address.span);
    value_store(compiler, value_part(stop.owner, stop.variable->offset, udint),
                value_computed(udint, value_address(compiler, place), address.span));
    value_store(compiler,
                value_part(stop.owner, stop.variable->offset + CONFIGURED_MASK_OFFSET, byte),
                value_integer(byte, SCALAR_U8, UINT64_C(1) << located->bit, address.span));
    initialise_variable(compiler, located, VALUE_ERROR);
    return place;
}

static void apply(struct compiler *compiler, struct directory directory,
                  const struct ast_variable *setting)
{
    const struct stop stop = follow(compiler, directory, setting->path);
    struct type *type = type_resolve(compiler, setting->type, compiler->globals);
    if (!stop.place.type || !type)
        return;
    if (!stop.variable || !stop.place.is_place || !type_same(compiler, type, stop.place.type)) {
        report(compiler, setting->type->span,
               stop.variable && stop.place.is_place ? "'%s' is %s, not %s"
                                                    : "'%s' is no variable that can be configured",
               stop.name, stop.place.type->name, type->name);
        return;
    }
    const struct value place = setting->address.area ? locate(compiler, stop, setting) : stop.place;
    if (setting->initial)
        initialise_with(compiler, place, setting->initial, compiler->globals);
}

/* Reports every AT %I* inside a variable that has been given no address. */
static void require_addresses(struct compiler *compiler, const struct type *type, uint32_t address,
                              const char *name)
{
    if (!type || !type->has_open_address || compiler->diagnostics->error_count >= DIAGNOSTICS_MAX)
        return;
    if (type->kind == DATA_ARRAY) {
        require_addresses(compiler, type->element, address, compiler_text(compiler, "%s[]", name));
        return;
    }
    uint32_t unused = 0;
    for (const struct entity *member = type->members->first; member; member = member->next) {
        if (member->kind != ENTITY_VARIABLE)
            continue;
        const char *path = compiler_text(compiler, "%s.%s", name, member->name.text);
        if (member->storage == STORAGE_CONFIGURED &&
            !number_map_get(&compiler->configured, address + member->offset, &unused))
            report(compiler, member->declaration->address.span,
                   "'%s' has no address; give it one in VAR_CONFIG", path);
        else if (member->storage == STORAGE_MEMBER)
            require_addresses(compiler, member->type, address + member->offset, path);
    }
}

void var_config_apply(struct compiler *compiler)
{
    const struct ast_configuration *configuration = configuration_of(compiler);
    const struct directory directory = list_instances(compiler);
    for (const struct ast_variable *setting = configuration ? configuration->settings : NULL;
         setting; setting = setting->next) {
        compiler->statement++;
        routine_mark_line(compiler, setting->path->span);
        apply(compiler, directory, setting);
    }
    for (const struct placement *placement = compiler->placements; placement;
         placement = placement->next)
        require_addresses(compiler, placement->program->type, placement->address, placement->name);
    for (const struct entity *global = compiler->globals->first; global; global = global->next)
        if (global->declaration)
            require_addresses(compiler, global->type, global->offset, global->name.text);
}
