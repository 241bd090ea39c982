#include "model/ironplc/layout.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/text.h"

static const struct {
    enum data_kind kind;
    const char *long_name;
} later_tags[] = {
    {DATA_STRING, NULL},          {DATA_WSTRING, NULL},        {DATA_TIME, NULL},
    {DATA_LTIME, NULL},           {DATA_DATE, NULL},           {DATA_LDATE, NULL},
    {DATA_TOD, "TIME_OF_DAY"},    {DATA_LTOD, "LTIME_OF_DAY"}, {DATA_DT, "DATE_AND_TIME"},
    {DATA_LDT, "LDATE_AND_TIME"},
};

enum {
    FIRST_LATER_TAG = DATA_LWORD + 1
};

bool iplc_kind_of_tag(uint8_t tag, enum data_kind *kind)
{
    if (tag >= FIRST_LATER_TAG + COUNT_OF(later_tags))
        return false;
    *kind = tag < FIRST_LATER_TAG ? (enum data_kind)tag : later_tags[tag - FIRST_LATER_TAG].kind;
    return true;
}

bool iplc_kind_of_elements(const struct iplc_variable *array, enum data_kind *kind)
{
    static const char prefix[] = "ARRAY OF ";
    if (!array->name || !text_starts_with_name(array->type_name, prefix))
        return false;
    const char *name = array->type_name + sizeof prefix - 1;
    for (uint8_t tag = 0; iplc_kind_of_tag(tag, kind); tag++) {
        const char *long_name =
            tag < FIRST_LATER_TAG ? NULL : later_tags[tag - FIRST_LATER_TAG].long_name;
        if (text_same_name(name, data_kind_name(*kind)) ||
            (long_name && text_same_name(name, long_name)))
            return true;
    }
    return false;
}

enum iplc_content iplc_content_of_kind(enum data_kind kind)
{
    if (kind == DATA_BOOL || kind == DATA_REAL)
        return kind == DATA_BOOL ? IPLC_HOLDS_TRUTH : IPLC_HOLDS_F32;
    if (kind == DATA_TIME || kind == DATA_DATE || kind == DATA_TOD || kind == DATA_DT)
        return IPLC_HOLDS_I32;
    return scalar_size(data_kind_scalar(kind)) == 8 ? IPLC_HOLDS_ANY : IPLC_HOLDS_I32;
}

void iplc_layout_note(struct iplc_layout *layout, enum iplc_content *content,
                      enum iplc_content stored)
{
    const enum iplc_content low = *content < stored ? *content : stored;
    enum iplc_content both = *content < stored ? stored : *content;
    if (both == IPLC_HOLDS_F32 && low != IPLC_HOLDS_F32 && low != IPLC_HOLDS_ZERO)
        both = IPLC_HOLDS_ANY;
    layout->changed |= both != *content;
    *content = both;
}

void iplc_layout_make_data_raw(struct iplc_layout *layout)
{
    layout->changed |= !layout->data_is_raw;
    layout->data_is_raw = true;
}

static void widen_variables(struct iplc_layout *layout)
{
    for (uint32_t i = 0; i < layout->container->variables.count; i++)
        layout->slots[i].content = IPLC_HOLDS_ANY;
}

void iplc_layout_give_up_narrowing(struct iplc_layout *layout)
{
    iplc_layout_make_data_raw(layout);
    widen_variables(layout);
    for (uint32_t i = 0; i < layout->container->functions.count; i++)
        layout->results[i] = IPLC_HOLDS_ANY;
}

struct iplc_object *iplc_layout_object(struct iplc_layout *layout, uint32_t offset, uint32_t size)
{
    uint32_t index = layout->objects.count;
    if (!number_map_get(&layout->object_at, offset, &index) &&
        !(vector_push(&layout->objects, (struct iplc_object){.offset = offset}) &&
          number_map_put(&layout->object_at, offset, index)))
        return NULL;
    struct iplc_object *object = &layout->objects.items[index];
    if (size > object->size)
        object->size = size;
    return object;
}

static int compare_objects(const void *left, const void *right)
{
    const struct iplc_object *a = left;
    const struct iplc_object *b = right;
    return (a->offset > b->offset) - (a->offset < b->offset);
}

bool iplc_layout_check_overlap(struct iplc_layout *layout)
{
    const size_t count = layout->objects.count;
    if (count < 2 || layout->data_is_raw)
        return true;
    struct iplc_object *sorted = malloc(count * sizeof *sorted);
    if (!sorted)
        return false;
    memcpy(sorted, layout->objects.items, count * sizeof *sorted);
    qsort(sorted, count, sizeof *sorted, compare_objects);
    for (size_t i = 1; i < count; i++)
        if (sorted[i - 1].offset + sorted[i - 1].size > sorted[i].offset)
            iplc_layout_make_data_raw(layout);
    free(sorted);
    return true;
}

bool iplc_layout_string(const struct iplc_layout *layout, uint32_t offset,
                        struct iplc_string *string)
{
    uint32_t packed = 0;
    if (!number_map_get(&layout->string_at, offset, &packed))
        return false;
    *string = (struct iplc_string){packed >> 8, packed & 0xFF};
    return true;
}

struct iplc_string iplc_array_string(const struct iplc_array *array)
{
    return (struct iplc_string){array->string_length, array->element_type == IPLC_WSTRING ? 2 : 1};
}

uint32_t iplc_array_stride(const struct iplc_array *array, bool of_strings)
{
    const struct iplc_string string = iplc_array_string(array);
    return of_strings ? IPLC_STRING_HEADER + string.length * string.width : IPLC_SLOT;
}

static bool declare_string(struct iplc_layout *layout, const struct iplc_op *op,
                           struct error *error)
{
    const uint32_t offset = op->operands[0];
    const uint32_t packed = op->operands[1] << 8 | op->operands[2];
    uint32_t earlier = packed;
    if (number_map_get(&layout->string_at, offset, &earlier) && earlier != packed)
        return error_set(error, "V9015", "the string at %" PRIu32 " is declared in two ways",
                         offset);
    if (offset + (op->operands[1] + 1) * op->operands[2] > layout->container->data_size)
        return error_set(error, "V9008", "the string at %" PRIu32 " overruns the data region",
                         offset);
    return number_map_put(&layout->string_at, offset, packed) || error_out_of_memory(error);
}

static void count_stores(struct iplc_layout *layout, uint32_t first, uint32_t count)
{
    for (uint32_t i = first; i < first + count; i++)
        layout->slots[i].store_count++;
}

static bool survey_op(struct iplc_layout *layout, const struct iplc_op *op, bool *has_indirect,
                      struct error *error)
{
    const struct iplc_container *container = layout->container;
    const uint32_t first = op->operands[0];
    if (op->class == IPLC_STR_INIT)
        return declare_string(layout, op, error);
    if (!op->reachable)
        return true;
    const struct iplc_block *block =
        op->class == IPLC_FB_CALL ? iplc_find_block(container, (uint16_t)first) : NULL;
    if (op->class == IPLC_STORE_VAR)
        count_stores(layout, first, 1);
    else if (op->class == IPLC_CALL)
        count_stores(layout, op->operands[1], container->functions.items[first].parameter_count);
    else if (block)
        count_stores(layout, block->first_variable, block->field_count);
    layout->has_indirect_store |= op->class == IPLC_STORE_INDIRECT;
    *has_indirect |= op->class == IPLC_STORE_INDIRECT || op->class == IPLC_LOAD_INDIRECT;
    return true;
}

/* Records the constants that an init function stores before its first jump or call. Returns false
 * if it has a jump or a call. */
static bool find_initial_values(struct iplc_layout *layout, const struct iplc_routine *init)
{
    const struct iplc_op *constant = NULL;
    for (const struct iplc_op *op = init->ops.items; !iplc_is_return(op); op++) {
        if (iplc_is_jump(op) || op->class == IPLC_CALL || op->class == IPLC_FB_CALL)
            return false;
        if (iplc_names_variable(op)) {
            struct iplc_slot *slot = &layout->slots[op->operands[0]];
            if (op->class == IPLC_STORE_VAR && constant && !slot->touched &&
                slot->store_count == 1) {
                const struct iplc_bytes value =
                    layout->container->constants.items[constant->operands[0]].value;
                slot->has_initial = true;
                slot->initial = (uint32_t)bytes_load(value.bytes, value.size);
            }
            slot->touched = true;
        }
        if (op->class != IPLC_STACK_OP || op->variant != IPLC_DUP)
            constant = op->class == IPLC_LOAD_CONST ? op : NULL;
    }
    return true;
}

/* Starts each slot's content from its declared type, since a tool can write any value of that
 * type. */
static void admit_declared_types(struct iplc_layout *layout)
{
    const struct iplc_container *container = layout->container;
    for (uint32_t i = 0; i < container->variables.count; i++) {
        const struct iplc_variable *variable = &container->variables.items[i];
        enum data_kind kind = DATA_DINT;
        const bool typed = variable->name && iplc_kind_of_tag(variable->tag, &kind);
        layout->slots[i].content = typed ? iplc_content_of_kind(kind) : IPLC_HOLDS_I32;
    }
    if (container->has_uptime)
        count_stores(layout, 0, 2);
}

bool iplc_layout_init(struct iplc_layout *layout, const struct iplc_code *code, struct error *error)
{
    const struct iplc_container *container = code->container;
    layout->container = container;
    layout->slots = calloc((size_t)container->variables.count + 1, sizeof *layout->slots);
    layout->results = calloc((size_t)container->functions.count + 1, sizeof *layout->results);
    layout->bodies = calloc((size_t)container->functions.count + 1, sizeof *layout->bodies);
    if (!layout->slots || !layout->results || !layout->bodies)
        return error_out_of_memory(error);
    admit_declared_types(layout);

    bool has_indirect = false;
    for (uint32_t i = 0; i < code->order.count; i++) {
        const uint16_t function = code->order.items[i];
        const struct iplc_routine *routine = &code->routines[function];
        for (uint32_t at = 0; at < routine->ops.count; at++)
            if (!survey_op(layout, &routine->ops.items[at], &has_indirect, error))
                return iplc_locate_error(container, function, routine->ops.items[at].offset, error);
    }
    if (has_indirect)
        widen_variables(layout);
    iplc_choose_in_place(layout, code);

    for (uint32_t i = 0; i < container->instances.count; i++) {
        const struct iplc_routine *init = &code->routines[container->instances.items[i].init];
        if (init->first_initialised == i + 1 && !find_initial_values(layout, init))
            break;
    }
    return true;
}

void iplc_layout_free(struct iplc_layout *layout)
{
    free(layout->slots);
    free(layout->results);
    free(layout->bodies);
    free(layout->objects.items);
    number_map_free(&layout->object_at);
    number_map_free(&layout->string_at);
}
