/* A VAR_IN_OUT of type ARRAY[*]: a reference, and two hidden variables for each dimension. */
#include "language/compiler/value.h"

bool open_array_is_declared(const struct entity *variable)
{
    const struct ast_type *syntax = variable->declaration ? variable->declaration->type : NULL;
    if (variable->section != SECTION_IN_OUT || !syntax || syntax->kind != TYPE_ARRAY ||
        !variable->scope->unit || variable->scope->unit->kind == UNIT_PROGRAM)
        return false;
    uint32_t rank = 0;
    for (const struct ast_range *range = syntax->ranges; range; range = range->next)
        if (range->low || ++rank >= PROGRAM_MAX_TYPE_DEPTH)
            return false;
    return true;
}

void open_array_declare_bounds(struct compiler *compiler, const struct entity *parameter)
{
    unsigned dimension = 1;
    for (const struct ast_range *range = parameter->declaration->type->ranges; range;
         range = range->next, dimension++) {
        for (int upper = 0; upper <= 1; upper++) {
            const char *name = compiler_text(compiler, "%s__%s%u", parameter->name.text,
                                             upper ? "upper" : "lower", dimension);
            struct entity *bound = declare_supplied(compiler, parameter->scope, name,
                                                    compiler->elementary[DATA_DINT], SECTION_VAR);
            bound->is_hidden = true;
            bound->storage = parameter->storage;
        }
    }
}

static struct type *dimensions(struct compiler *compiler, const struct ast_range *range,
                               struct entity *bounds, struct type *element)
{
    struct type *inner =
        range->next ? dimensions(compiler, range->next, bounds->next->next, element) : element;
    const char *name = range->next
                           ? compiler_text(compiler, "ARRAY[*, %s", inner->name + sizeof "ARRAY")
                           : compiler_text(compiler, "ARRAY[*] OF %s", element->name);
    struct type *type = type_create(compiler, DATA_ARRAY, name, element->size, element->alignment);
    type->element = inner;
    type->bounds = bounds;
    return type;
}

struct type *open_array_reference(struct compiler *compiler, const struct entity *parameter)
{
    const struct ast_type *syntax = parameter->declaration->type;
    struct type *element = type_resolve(compiler, syntax->element, parameter->scope);
    return element ? type_pointer(compiler, POINTER_IMPLIED,
                                  dimensions(compiler, syntax->ranges, parameter->next, element))
                   : NULL;
}

bool open_array_takes(struct compiler *compiler, struct type *formal, struct type *actual)
{
    for (; formal->bounds; formal = formal->element, actual = actual->element)
        if (actual->kind != DATA_ARRAY)
            return false;
    return type_same(compiler, formal, actual);
}

struct value open_array_bound(struct compiler *compiler, const struct type *array, bool upper,
                              struct span span)
{
    if (!array->bounds)
        return value_integer(compiler->any_integer, SCALAR_I64,
                             (uint64_t)(upper ? array->high : array->low), span);
    struct value bound = access_variable(compiler, upper ? array->bounds->next : array->bounds,
                                         access_self(compiler, span), span);
    bound.is_place = false;
    return bound;
}

void open_array_pass_bounds(struct compiler *compiler, const struct entity *parameter,
                            struct value instance, const struct type *actual)
{
    const struct span span = parameter->name.span;
    for (const struct type *formal = parameter->type->element; formal->bounds;
         formal = formal->element, actual = actual->element) {
        value_store(compiler, access_variable(compiler, formal->bounds, instance, span),
                    open_array_bound(compiler, actual, false, span));
        value_store(compiler, access_variable(compiler, formal->bounds->next, instance, span),
                    open_array_bound(compiler, actual, true, span));
    }
}

struct value open_array_size(struct compiler *compiler, const struct type *type, struct span span)
{
    struct type *dint = compiler->elementary[DATA_DINT];
    if (!type->bounds)
        return value_integer(compiler->any_integer, SCALAR_I64, type->size, span);
    const struct value upper = open_array_bound(compiler, type, true, span);
    const struct value width =
        arithmetic(compiler, OP_SUB, dint, upper, open_array_bound(compiler, type, false, span));
    const struct value count =
        arithmetic(compiler, OP_ADD, dint, width, value_integer(dint, SCALAR_I32, 1, span));
    return arithmetic(compiler, OP_MUL, dint, count,
                      open_array_size(compiler, type->element, span));
}

static void trap_if_less(struct compiler *compiler, struct value a, struct value b)
{
    struct builder *builder = compiler->builder;
    const struct operand inside = builder_label(builder);
    const struct value is_less = arithmetic(compiler, OP_LT, compiler->elementary[DATA_LINT], a, b);
    builder_jump_if(builder, value_read(compiler, is_less), false, inside);
    builder_emit(builder, OP_TRAP, SCALAR_NONE, operand_number(TRAP_INDEX));
    builder_place(builder, inside);
}

struct value open_array_element(struct compiler *compiler, struct value array, struct value index)
{
    struct type *udint = compiler->elementary[DATA_UDINT];
    const struct value lower = open_array_bound(compiler, array.type, false, index.span);
    const struct value upper = open_array_bound(compiler, array.type, true, index.span);
    if (!lower.type || !upper.type)
        return VALUE_ERROR;
    index = arithmetic_wrap(compiler, index, compiler->elementary[DATA_LINT]);
    trap_if_less(compiler, index, lower);
    trap_if_less(compiler, upper, index);
    const struct value position = arithmetic(compiler, OP_SUB, udint, index, lower);
    const struct value distance =
        arithmetic(compiler, OP_MUL, udint, position,
                   open_array_size(compiler, array.type->element, index.span));
    array.operand = builder_compute(compiler->builder, OP_ADD, SCALAR_U32, array.operand,
                                    value_read(compiler, distance));
    return value_part(array, 0, array.type->element);
}
