#include <string.h>

#include "language/compiler/context.h"

struct type *type_create(struct compiler *compiler, enum data_kind kind, const char *name,
                         uint32_t size, uint32_t alignment)
{
    struct type *type = compiler_new(compiler, struct type);
    *type = (struct type){.kind = kind,
                          .name = name,
                          .size = size,
                          .alignment = alignment,
                          .depth = 1,
                          .has_pointer = kind == DATA_POINTER,
                          .init_routine = PROGRAM_NONE,
                          .exported = PROGRAM_NONE};
    return type;
}

struct type *type_string(struct compiler *compiler, enum data_kind kind, uint32_t length)
{
    const uint64_t key = (uint64_t)kind << 32 | length;
    uint32_t index = 0;
    if (number_map_get(&compiler->string_types, key, &index))
        return compiler->strings.items[index];
    const uint32_t width = kind == DATA_WSTRING ? 2 : 1;
    const char *name =
        length == DEFAULT_STRING_LENGTH
            ? data_kind_name(kind)
            : compiler_text(compiler, "%s[%u]", data_kind_name(kind), (unsigned)length);
    struct type *type = type_create(compiler, kind, name, (length + 1) * width, width);
    type->high = length;
    compiler_check(compiler, number_map_put(&compiler->string_types, key, compiler->strings.count));
    compiler_push(compiler, &compiler->strings, type);
    return type;
}

struct type *type_pointer(struct compiler *compiler, enum pointer_style style, struct type *target)
{
    static const char *const words[] = {"POINTER TO", "REF_TO", "REFERENCE TO", "NULL"};
    const char *name =
        target ? compiler_text(compiler, "%s %s", words[style], target->name) : words[style];
    struct type *type = type_create(compiler, DATA_POINTER, name, 4, 4);
    type->style = style;
    type->element = target;
    return type;
}

static void declare(struct compiler *compiler, const char *name, enum data_kind kind)
{
    struct entity *entity = scope_declare(compiler, compiler->standard, ENTITY_TYPE,
                                          compiler_identifier(compiler, name));
    entity->type = compiler->elementary[kind];
    entity->typing = FINISHED;
}

void type_declare_elementary(struct compiler *compiler)
{
    for (enum data_kind kind = DATA_BOOL; kind <= DATA_WSTRING; kind++) {
        const uint32_t size = scalar_size(data_kind_scalar(kind));
        compiler->elementary[kind] =
            size == 0 ? type_string(compiler, kind, DEFAULT_STRING_LENGTH)
                      : type_create(compiler, kind, data_kind_name(kind), size, size);
        declare(compiler, data_kind_name(kind), kind);
    }
    declare(compiler, "TIME_OF_DAY", DATA_TOD);
    declare(compiler, "LTIME_OF_DAY", DATA_LTOD);
    declare(compiler, "DATE_AND_TIME", DATA_DT);
    declare(compiler, "LDATE_AND_TIME", DATA_LDT);
    compiler->any_integer = type_create(compiler, DATA_LINT, "an integer literal", 8, 8);
    compiler->any_real = type_create(compiler, DATA_LREAL, "a real literal", 8, 8);
    compiler->any_integer->is_untyped = compiler->any_real->is_untyped = true;
    compiler->null = type_pointer(compiler, POINTER_NULL, NULL);
}

struct type *type_named(struct compiler *compiler, const char *upper, size_t length)
{
    for (const struct entity *entity = compiler->standard->first;
         entity && entity->kind == ENTITY_TYPE; entity = entity->next)
        if (strlen(entity->name.text) == length && memcmp(entity->name.text, upper, length) == 0)
            return entity->type;
    return NULL;
}

bool type_same(struct compiler *compiler, struct type *a, struct type *b)
{
    if ((a && a->bounds) || (b && b->bounds)) /* an ARRAY[*] has no size to copy */
        return false;
    /* Two types that point to themselves agree as far as anyone could follow them. */
    for (uint32_t step = 0; a && b && a != b && step < PROGRAM_MAX_TYPE_DEPTH; step++) {
        if (a->kind != b->kind || a->size != b->size || a->members != b->members ||
            a->low != b->low || a->high != b->high || a->style != b->style ||
            a->bounds != b->bounds)
            return false;
        const bool is_pointer = a->kind == DATA_POINTER;
        a = is_pointer ? type_target(compiler, a) : a->element;
        b = is_pointer ? type_target(compiler, b) : b->element;
    }
    return true;
}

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
