#include "language/checked/type.h"

struct type *type_base(struct type *type)
{
    return type->kind == DATA_SUBRANGE || type->kind == DATA_ENUM ? type->element : type;
}

enum scalar type_scalar(const struct type *type)
{
    return data_kind_scalar(
        type->kind == DATA_SUBRANGE || type->kind == DATA_ENUM ? type->element->kind : type->kind);
}

enum time_form type_time_form(const struct type *type)
{
    return (enum time_form)((type->kind - DATA_TIME) / 2);
}

/* As in CODESYS, which OSCAT's calendar functions rely on. */
int64_t type_tick_ns(const struct type *type)
{
    if (type_is_long_time(type))
        return 1;
    return type->kind == DATA_TIME || type->kind == DATA_TOD ? NS_PER_MS : NS_PER_SECOND;
}

struct type *type_innermost(struct type *type)
{
    while (type && type->kind == DATA_ARRAY)
        type = type->element;
    return type;
}

struct type *type_pointee(const struct type *pointer)
{
    while (pointer->parent)
        pointer = pointer->parent;
    return pointer->element;
}
