/* Places: variables, and the members, elements, bits and targets that lie behind them. */
#include <inttypes.h>

#include "language/compiler/value.h"

struct value access_self(struct compiler *compiler, struct span span)
{
    const struct unit *unit = compiler->unit;
    struct type *type = !unit ? NULL : unit->owner ? unit->owner->type : unit->type;
    return type ? value_place(type, compiler->self, span) : VALUE_ERROR;
}

static struct value pointed_to(struct type *type, struct operand pointer, struct span span)
{
    return (struct value){
        .type = type, .span = span, .operand = pointer, .is_place = true, .is_pointed_to = true};
}

static struct value configured_variable(struct compiler *compiler, const struct entity *variable,
                                        struct value owner)
{
    const struct value address =
        value_part(owner, variable->offset, compiler->elementary[DATA_UDINT]);
    struct value value = pointed_to(variable->type, value_read(compiler, address), owner.span);
    if (variable->type->kind == DATA_BOOL)
        value.mask =
            value_read(compiler, value_part(owner, variable->offset + CONFIGURED_MASK_OFFSET,
                                            compiler->elementary[DATA_BYTE]));
    return value;
}

struct value access_variable(struct compiler *compiler, struct entity *variable, struct value owner,
                             struct span span)
{
    struct type *type = entity_type(compiler, variable);
    if (!type)
        return VALUE_ERROR;
    owner.span = span;
    /* While declarations are still being laid out, only the type matters. */
    if (compiler->builder == &compiler->muted)
        return value_place(type, operand_block(SPACE_MEMORY, 0, type->size), span);
    if (variable->storage == STORAGE_FRAME)
        return value_place(type,
                           operand_part(routine_frame(compiler, variable->scope->unit),
                                        variable->offset, type->size),
                           span);
    if (variable->storage == STORAGE_FIXED) {
        struct value value =
            value_place(type, operand_block(SPACE_MEMORY, variable->offset, type->size), span);
        if (variable->is_bit)
            value.mask =
                builder_constant(compiler->builder, SCALAR_U8, UINT64_C(1) << variable->bit);
        return value;
    }
    if (!owner.type || owner.type->members != (variable->scope->unit && variable->scope->unit->owner
                                                   ? variable->scope->unit->owner->scope
                                                   : variable->scope)) {
        if (compiler->diagnostics->error_count == 0)
            report(compiler, span, "'%s' belongs to an instance, so it cannot be used here",
                   variable->name.text);
        return VALUE_ERROR;
    }
    return variable->storage == STORAGE_CONFIGURED ? configured_variable(compiler, variable, owner)
                                                   : value_part(owner, variable->offset, type);
}

static struct value dereference(struct compiler *compiler, struct value pointer)
{
    struct type *target = type_target(compiler, pointer.type);
    if (!target)
        return VALUE_ERROR;
    if (pointer.type->style == POINTER_RAW && target->unit && target->unit->has_heir) {
        report(compiler, pointer.span,
               "this may point to a block that extends %s, and dynamic dispatch is not supported",
               target->name);
        return VALUE_ERROR;
    }
    if (!pointer.is_place) /* a function's result, which its next call overwrites */
        pointer = value_snapshot(compiler, pointer);
    const struct value place = pointed_to(target, value_read(compiler, pointer), pointer.span);
    return pointer.type->style == POINTER_RAW || target->bounds
               ? place
               : value_place(target, value_block(compiler, place), pointer.span);
}

struct value access_follow(struct compiler *compiler, struct value value)
{
    if (!value.type || !type_is_implied(value.type))
        return value;
    struct value target = dereference(compiler, value);
    target.read_only = value.read_only;
    return target;
}

static bool is_inside(const struct compiler *compiler, const struct unit *unit)
{
    return compiler->unit && (compiler->unit == unit || compiler->unit->owner == unit);
}

struct value access_member(struct compiler *compiler, struct value owner, struct identifier name)
{
    if (!owner.type)
        return owner;
    if (owner.type->kind != DATA_STRUCT && owner.type->kind != DATA_BLOCK) {
        report(compiler, name.span, "%s has no member '%s'%s", owner.type->name, name.text,
               owner.type->kind == DATA_POINTER ? "; follow the pointer with ^ first" : "");
        return VALUE_ERROR;
    }
    struct entity *member =
        scope_require(compiler, owner.type->members, name, owner.type->name, "member");
    if (!member)
        return VALUE_ERROR;
    if (member->kind == ENTITY_UNIT || member->storage == STORAGE_FRAME ||
        member->storage == STORAGE_EXTERNAL) {
        report(compiler, name.span,
               member->kind == ENTITY_UNIT
                   ? "'%s' is a method; call it with ( )"
                   : "'%s' is not kept in the instance, so it cannot be reached from outside",
               name.text);
        return VALUE_ERROR;
    }
    if (open_array_is_declared(member)) {
        report(compiler, name.span, "the ARRAY[*] '%s' can be reached only by its bare name",
               name.text);
        return VALUE_ERROR;
    }
    const struct value *constant = lookup_constant(compiler, member);
    struct value value = constant ? *constant : access_variable(compiler, member, owner, name.span);
    const struct unit *unit = owner.type->unit;
    if ((member->qualifiers & QUALIFIER_CONSTANT) && member->section != SECTION_INPUT)
        value.read_only = compiler_text(compiler, "'%s' is CONSTANT", name.text);
    else if (unit && !is_inside(compiler, unit) && member->section != SECTION_INPUT &&
             member->section != SECTION_IN_OUT)
        value.read_only =
            compiler_text(compiler, "'%s' is not an input of %s", name.text, owner.type->name);
    return value;
}

static struct operand integer(struct compiler *compiler, int64_t value)
{
    return builder_constant(compiler->builder, SCALAR_I64, (uint64_t)value);
}

/* The place `index` strides past a pointer. NULL is caught first, as the sum would hide it. */
static struct value offset_pointer(struct compiler *compiler, struct value place,
                                   struct operand index, uint32_t stride)
{
    struct builder *builder = compiler->builder;
    builder_emit(builder, OP_CHECK, SCALAR_I64, operand_number(TRAP_NULL_REFERENCE), place.operand,
                 integer(compiler, 1), integer(compiler, UINT32_MAX));
    const struct operand distance = stride == 1 ? index
                                                : builder_compute(builder, OP_MUL, SCALAR_U32,
                                                                  index, integer(compiler, stride));
    place.operand = builder_compute(builder, OP_ADD, SCALAR_U32, place.operand, distance);
    return place;
}

static struct value element_of(struct compiler *compiler, struct value array, struct value index)
{
    struct builder *builder = compiler->builder;
    const struct type *type = array.type;
    const uint32_t stride = type->element->size;
    if (index.is_constant) {
        if (value_fits(index, SCALAR_I64) && (int64_t)index.integer >= type->low &&
            (int64_t)index.integer <= type->high)
            return value_part(array, (uint32_t)((int64_t)index.integer - type->low) * stride,
                              type->element);
        report(compiler, index.span, "index %s is outside %s", value_integer_text(compiler, index),
               type->name);
        return VALUE_ERROR;
    }
    struct operand position = value_read(compiler, index);
    if (array.is_pointed_to) {
        builder_emit(builder, OP_CHECK, SCALAR_I64, operand_number(TRAP_INDEX), position,
                     integer(compiler, type->low), integer(compiler, type->high));
        if (type->low != 0)
            position = builder_compute(builder, OP_SUB, SCALAR_U32, position,
                                       integer(compiler, type->low));
        array = offset_pointer(compiler, array, position, stride);
    } else {
        array.operand = builder_index(builder, array.operand, position, type->low, stride);
    }
    return value_part(array, 0, type->element);
}

static struct value indexed(struct compiler *compiler, const struct ast_expression *expression)
{
    struct value array = expression_compile(compiler, expression->left, NULL);
    if (expression->right->has_call && array.type)
        array = array.is_place && array.type->kind != DATA_POINTER
                    ? value_pin(compiler, array)
                    : value_snapshot(compiler, array);
    const struct value index = expression_integer(compiler, expression->right, "an index");
    if (!array.type || !index.type)
        return VALUE_ERROR;
    if (array.type->kind == DATA_ARRAY)
        return array.type->bounds ? open_array_element(compiler, array, index)
                                  : element_of(compiler, array, index);
    if (array.type->kind == DATA_POINTER && array.type->style == POINTER_RAW) {
        const struct value first = dereference(compiler, array);
        return first.type
                   ? offset_pointer(compiler, first, value_read(compiler, index), first.type->size)
                   : first;
    }
    if (type_is_string(array.type))
        report(compiler, index.span,
               "indexing a string is not supported, as dialects count differently; use MID");
    else
        report(compiler, index.span, "%s is not an array, so it cannot take this index",
               array.type->name);
    return VALUE_ERROR;
}

static struct value part_of(struct compiler *compiler, struct value whole, char size,
                            uint32_t number, struct span span)
{
    whole = convert_settle(compiler, whole, NULL);
    struct type *type = image_type(compiler, (struct ast_address){.size = size});
    const uint32_t bits = type->kind == DATA_BOOL ? 1 : 8 * type->size;
    const uint64_t first = (uint64_t)number * bits;
    if (!whole.type)
        return whole;
    if (!type_is_integer(whole.type) || first + bits > (uint64_t)8 * whole.type->size) {
        report(compiler, span, "%s has no %s %" PRIu32, whole.type->name,
               bits == 1 ? "bit" : type->name, number);
        return VALUE_ERROR;
    }
    if (whole.is_place) {
        whole = value_part(whole, (uint32_t)first / 8, type);
        if (bits == 1)
            whole.mask = builder_constant(compiler->builder, SCALAR_U8, UINT64_C(1) << first % 8);
        return whole;
    }
    struct type *lword = compiler->elementary[DATA_LWORD];
    const struct value shifted = arithmetic(compiler, OP_SHR, lword, whole,
                                            value_integer(lword, SCALAR_U64, first, whole.span));
    return arithmetic_wrap(compiler,
                           bits == 1 ? arithmetic(compiler, OP_AND, lword, shifted,
                                                  value_integer(lword, SCALAR_U64, 1, whole.span))
                                     : shifted,
                           type);
}

struct value access_owner(struct compiler *compiler, const struct ast_expression *expression)
{
    if (expression->kind != EXPRESSION_THIS)
        return expression_compile(compiler, expression, NULL);
    if (expression->is_super && !(compiler->unit && compiler->unit->super)) {
        report(compiler, expression->span, "SUPER exists only in a block that EXTENDS another");
        return VALUE_ERROR;
    }
    if (!compiler->unit || compiler->unit->kind == UNIT_FUNCTION)
        report(compiler, expression->span,
               "THIS exists only in a function block, a program or a method");
    return access_self(compiler, expression->span);
}

static struct value target_of(struct compiler *compiler, const struct ast_expression *expression)
{
    if (expression->left->kind == EXPRESSION_THIS)
        return access_owner(compiler, expression->left);
    struct value pointer = access_unfollowed(compiler, expression->left, NULL);
    const bool is_reference = pointer.type && type_is_implied(pointer.type);
    pointer = access_follow(compiler, pointer);
    pointer.span = expression->left->span;
    if (!pointer.type)
        return pointer;
    if (pointer.type->kind == DATA_POINTER && pointer.type->style != POINTER_NULL)
        return dereference(compiler, pointer);
    if (is_reference) /* it has been followed already */
        return pointer;
    report(compiler, pointer.span, "^ needs a pointer or reference, not %s", pointer.type->name);
    return VALUE_ERROR;
}

static struct value this_pointer(struct compiler *compiler, const struct ast_expression *expression)
{
    const struct value self = access_owner(compiler, expression);
    return self.type ? value_computed(type_pointer(compiler, POINTER_TYPED, self.type),
                                      value_address(compiler, self), self.span)
                     : self;
}

static struct value at_address(struct compiler *compiler, struct ast_address address)
{
    struct entity variable = {
        .kind = ENTITY_VARIABLE, .type = image_type(compiler, address), .typing = FINISHED};
    return image_locate(compiler, &variable, address)
               ? access_variable(compiler, &variable, VALUE_ERROR, address.span)
               : VALUE_ERROR;
}

static struct value selected(struct compiler *compiler, const struct ast_expression *expression)
{
    struct type *enumeration = lookup_qualifier(compiler, expression->left);
    if (enumeration)
        return lookup_enum_value(compiler, enumeration, expression->name);
    if (lookup_is_listed(compiler, expression))
        return lookup_listed(compiler, expression);
    const struct value owner = access_owner(compiler, expression->left);
    if (owner.type && type_is_integer(owner.type) &&
        scope_find(compiler, compiler->scope, expression->name.name)) {
        /* As in CODESYS, a constant may name a bit. */
        const struct value bit = lookup_name(compiler, expression->name, NULL);
        if (bit.is_constant && type_is_integer(bit.type) && value_fits(bit, SCALAR_U32))
            return part_of(compiler, owner, 'X', (uint32_t)bit.integer, expression->span);
    }
    return access_member(compiler, owner, expression->name);
}

struct value access_unfollowed(struct compiler *compiler, const struct ast_expression *expression,
                               struct type *hint)
{
    switch (expression->kind) {
    case EXPRESSION_NAME:
        return lookup_name(compiler, expression->name, hint);
    case EXPRESSION_ADDRESS:
        return at_address(compiler, expression->address);
    case EXPRESSION_MEMBER:
        return selected(compiler, expression);
    case EXPRESSION_PART:
        return part_of(compiler, expression_compile(compiler, expression->left, NULL),
                       expression->part.size, expression->part.number, expression->span);
    case EXPRESSION_INDEX:
        return indexed(compiler, expression);
    case EXPRESSION_DEREF:
        return target_of(compiler, expression);
    case EXPRESSION_THIS:
        return this_pointer(compiler, expression);
    default:
        return expression_compile(compiler, expression, hint);
    }
}

struct value access_compile(struct compiler *compiler, const struct ast_expression *expression,
                            struct type *hint)
{
    return access_follow(compiler, access_unfollowed(compiler, expression, hint));
}
