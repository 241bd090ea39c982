/* Initial values. They are code like any other, run at a start or on entry to a function. */
#include "language/compiler/value.h"

static void apply(struct compiler *compiler, struct value place,
                  const struct ast_expression *initial);

/* Repeats the first `size` bytes of a block to its end, doubling the part that is done. */
static void replicate(struct compiler *compiler, struct operand block, uint32_t size)
{
    for (uint32_t done = size; done < block.size; done *= 2) {
        const uint32_t part = done < block.size - done ? done : block.size - done;
        builder_move(compiler->builder, operand_part(block, done, part),
                     operand_part(block, 0, part));
    }
}

/* What one item of a list fills: a row if it is a list itself, and else an innermost element. */
static struct type *item_type(struct type *array, const struct ast_expression *item,
                              uint32_t offset)
{
    struct type *type = array->element;
    const bool is_list = item && item->kind == EXPRESSION_ARRAY;
    while (type->kind == DATA_ARRAY && (!is_list || offset % type->size != 0))
        type = type->element;
    return type;
}

/* The parser takes `size(0)` and `size()` for calls. They repeat if `size` is a constant. */
static bool is_repetition(const struct compiler *compiler, const struct ast_expression *call)
{
    if (call->kind != EXPRESSION_CALL || call->left->kind != EXPRESSION_NAME)
        return false;
    for (const struct ast_argument *item = call->arguments; item; item = item->next)
        if (item->name.name)
            return false;
    const struct entity *count = scope_find(compiler, compiler->scope, call->left->name.name);
    return count && count->kind == ENTITY_VARIABLE &&
           ((count->qualifiers & QUALIFIER_CONSTANT) || count->storage == STORAGE_EXTERNAL);
}

static uint32_t apply_items(struct compiler *compiler, struct value array,
                            const struct ast_argument *items, uint32_t offset);

static uint32_t refuse_excess(struct compiler *compiler, struct value array, struct span span)
{
    report(compiler, span, "too many initial values for %s", array.type->name);
    return PROGRAM_NONE;
}

/* This and the next two return the offset after what they fill, or PROGRAM_NONE after an error. */
static uint32_t apply_single(struct compiler *compiler, struct value array,
                             const struct ast_expression *value, uint32_t offset, struct span span)
{
    struct type *type = item_type(array.type, value, offset);
    if (type->size > array.type->size - offset)
        return refuse_excess(compiler, array, span);
    if (value)
        apply(compiler, value_part(array, offset, type), value);
    return offset + type->size;
}

/* count(value), count() or count(group), where the group is a list without brackets. */
static uint32_t apply_repeated(struct compiler *compiler, struct value array,
                               const struct ast_expression *repeat,
                               const struct ast_expression *value, const struct ast_argument *group,
                               uint32_t offset)
{
    int64_t count = 0;
    if (!expression_constant_integer(compiler, repeat, compiler->scope, "a repetition", &count))
        return PROGRAM_NONE;
    if (count < 0)
        report(compiler, repeat->span, "%s cannot take a negative repetition", array.type->name);
    if (count <= 0)
        return count == 0 ? offset : PROGRAM_NONE;
    const uint32_t end = group ? apply_items(compiler, array, group, offset)
                               : apply_single(compiler, array, value, offset, repeat->span);
    if (end == PROGRAM_NONE || end == offset)
        return end;
    if (count > (array.type->size - offset) / (end - offset))
        return refuse_excess(compiler, array, repeat->span);
    const uint32_t size = (uint32_t)count * (end - offset);
    if ((value || group) && !array.type->has_initial_pointer)
        replicate(compiler, operand_part(array.operand, offset, size), end - offset);
    else if (value || group) /* each element may point into itself, so none is a copy */
        for (uint32_t at = end; at < offset + size && !compiler->code.failure;)
            at = group ? apply_items(compiler, array, group, at)
                       : apply_single(compiler, array, value, at, repeat->span);
    return offset + size;
}

static uint32_t apply_items(struct compiler *compiler, struct value array,
                            const struct ast_argument *items, uint32_t offset)
{
    for (const struct ast_argument *item = items; item && offset != PROGRAM_NONE;
         item = item->next) {
        const struct ast_expression *value = item->value;
        if (item->repeat && value && is_repetition(compiler, value))
            offset = apply_repeated(compiler, array, item->repeat, NULL,
                                    &(struct ast_argument){.value = item->value}, offset);
        else if (item->repeat)
            offset = apply_repeated(compiler, array, item->repeat, value,
                                    value && value->is_bare ? value->arguments : NULL, offset);
        else if (is_repetition(compiler, value))
            offset = apply_repeated(compiler, array, value->left, NULL, value->arguments, offset);
        else
            offset = apply_single(compiler, array, value, offset, value->span);
    }
    return offset;
}

static void apply_members(struct compiler *compiler, struct value owner,
                          const struct ast_expression *initial)
{
    for (const struct ast_argument *item = initial->arguments; item; item = item->next) {
        struct entity *member =
            scope_require(compiler, owner.type->members, item->name, owner.type->name, "member");
        if (member && (member->kind != ENTITY_VARIABLE || member->storage != STORAGE_MEMBER ||
                       member->section == SECTION_IN_OUT || lookup_constant(compiler, member)))
            report(compiler, item->name.span, "'%s' cannot be given an initial value from outside",
                   item->name.text);
        else if (member && item->value)
            apply(compiler, access_variable(compiler, member, owner, item->name.span), item->value);
    }
}

static void apply(struct compiler *compiler, struct value place,
                  const struct ast_expression *initial)
{
    if (!place.type)
        return;
    compiler_count_steps(compiler, 1, initial->span);
    const enum data_kind kind = place.type->kind;
    if (initial->kind == EXPRESSION_ARRAY && kind == DATA_ARRAY) {
        apply_items(compiler, place, initial->arguments, 0);
    } else if (kind == DATA_ARRAY && is_repetition(compiler, initial)) {
        apply_repeated(compiler, place, initial->left, NULL, initial->arguments, 0);
    } else if (initial->kind == EXPRESSION_STRUCT && (kind == DATA_STRUCT || kind == DATA_BLOCK)) {
        apply_members(compiler, place, initial);
    } else if (type_is_implied(place.type)) {
        statement_bind(compiler, place, initial);
    } else {
        value_store(compiler, place, expression_as(compiler, initial, place.type, NULL));
    }
}

void initialise_with(struct compiler *compiler, struct value place,
                     const struct ast_expression *initial, struct scope *scope)
{
    struct scope *const outer = compiler->scope;
    compiler->scope = scope;
    if (place.type && place.is_pointed_to && place.mask.space == SPACE_NONE)
        place = value_place(place.type, value_block(compiler, place), place.span);
    apply(compiler, place, initial);
    compiler->scope = outer;
}

void initialise_default(struct compiler *compiler, struct value place)
{
    struct type *type = place.type;
    if (!type || !type->needs_init)
        return;
    if (data_kind_is_aggregate(type->kind)) {
        if (type->init_routine == PROGRAM_NONE)
            type->init_routine = routine_request(
                compiler, (struct routine){.kind = ROUTINE_TYPE_INIT, .type = type});
        builder_emit(compiler->builder, OP_CALL_ON, SCALAR_NONE, operand_number(type->init_routine),
                     value_block(compiler, place));
    } else if (type->initial) {
        initialise_with(compiler, place, type->initial, type->scope);
    } else {
        value_store(compiler, place,
                    value_integer(type, type_scalar(type), (uint64_t)type->low, place.span));
    }
}

struct value initialise_literal(struct compiler *compiler, const struct ast_expression *list,
                                struct type *type)
{
    const bool is_array = list->kind == EXPRESSION_ARRAY;
    if (!type || type->kind != (is_array ? DATA_ARRAY : DATA_STRUCT) || type->bounds) {
        report(compiler, list->span, "this list of values can only be given to %s%s%s",
               is_array ? "an array with fixed bounds" : "a structure", type ? ", not to " : "",
               type ? type->name : "");
        return VALUE_ERROR;
    }
    struct value value = value_temporary(compiler, type, list->span);
    if (compiler->builder != &compiler->muted) {
        builder_emit(compiler->builder, OP_ZERO, SCALAR_NONE, value_block(compiler, value));
        initialise_default(compiler, value);
        apply(compiler, value, list);
    }
    value.is_place = false;
    return value;
}

static const struct ast_expression *initial_of(const struct entity *variable)
{
    return variable->declaration && variable->section != SECTION_IN_OUT
               ? variable->declaration->initial
               : NULL;
}

void initialise_variable(struct compiler *compiler, struct entity *variable, struct value owner)
{
    const struct ast_expression *initial = initial_of(variable);
    if (!variable->type || (!initial && !variable->type->needs_init))
        return;
    const struct value place = access_variable(compiler, variable, owner, variable->name.span);
    if (!initial || data_kind_is_aggregate(variable->type->kind))
        initialise_default(compiler, place);
    if (initial)
        initialise_with(compiler, place, initial, entity_scope(variable));
}

void initialise_afresh(struct compiler *compiler, struct entity *variable)
{
    struct type *type = variable->type;
    if (!type)
        return;
    const struct value place =
        access_variable(compiler, variable, VALUE_ERROR, variable->name.span);
    const enum scalar scalar = type_scalar(type);
    if (scalar == SCALAR_NONE)
        builder_emit(compiler->builder, OP_ZERO, SCALAR_NONE, place.operand);
    else if (!initial_of(variable) && !type->needs_init)
        value_store(compiler, place,
                    type_is_real(type) ? value_real(type, 0, place.span)
                                       : value_integer(type, scalar, 0, place.span));
    initialise_variable(compiler, variable, VALUE_ERROR);
}

void initialise_omitted(struct compiler *compiler, struct entity *input)
{
    compiler_count_steps(compiler, 1, input->name.span);
    /* The caller evaluates its initial value, which could leave the same input out again. */
    if (!compiler_begin(compiler, &input->omitting, input->name))
        return;
    initialise_after_constants(compiler, input);
    compiler_end(compiler, &input->omitting);
}

/* One element at a time, since an initial value may be the address of another member. */
static void initialise_elements(struct compiler *compiler, struct value array)
{
    struct builder *builder = compiler->builder;
    struct type *element = array.type->element;
    if (!data_kind_is_aggregate(element->kind)) {
        initialise_default(compiler, value_part(array, 0, element));
        replicate(compiler, array.operand, element->size);
        return;
    }
    const struct operand position = operand_field(builder_frame(builder, 4), 0, SCALAR_I32);
    const struct operand again = builder_label(builder);
    builder_move(builder, position, builder_constant(builder, SCALAR_I32, 0));
    builder_place(builder, again);
    initialise_default(
        compiler,
        value_place(element, builder_index(builder, array.operand, position, 0, element->size),
                    array.span));
    builder_emit(builder, OP_ADD, SCALAR_I32, position, position,
                 builder_constant(builder, SCALAR_I32, 1));
    const struct operand last =
        builder_constant(builder, SCALAR_I32, array.type->size / element->size - 1);
    builder_jump_if(builder, builder_compute(builder, OP_LE, SCALAR_I32, position, last), true,
                    again);
}

static void initialise_members(struct compiler *compiler, const struct scope *members,
                               struct value owner)
{
    initialise_scope(compiler, members, SWEEP_INSTANCE, owner);
    for (const struct entity *member = members->first; member; member = member->next)
        if (member->kind == ENTITY_UNIT)
            initialise_scope(compiler, member->unit->scope, SWEEP_INSTANCE, owner);
}

void initialise_type_body(struct compiler *compiler, struct type *type)
{
    const struct value self =
        value_place(type, compiler->self, (struct span){.file = SOURCE_NOWHERE});
    if (type->initial) {
        initialise_default(compiler, value_part(self, 0, type->parent));
        routine_mark_line(compiler, type->initial->span);
        initialise_with(compiler, self, type->initial, type->scope);
    } else if (type->kind == DATA_ARRAY) {
        initialise_elements(compiler, self);
    } else {
        initialise_members(compiler, type->members, self);
    }
}
