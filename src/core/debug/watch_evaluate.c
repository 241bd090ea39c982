/* Evaluates a watch expression: locates and reads its variables, and formats the result. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "core/debug/watch_private.h"
#include "engines/interpreter/evaluate.h"
#include "model/symbols/value.h"
#include "model/symbols/value_layout.h"

enum watch_category watch_category_of(const struct program *program, const struct data_type *type)
{
    if (data_kind_is_aggregate(type->kind))
        return WATCH_AGGREGATE;
    if (value_is_text(type->kind))
        return WATCH_TEXT;
    if (data_kind_is_time(type->kind))
        return WATCH_TIME;
    if (type->kind == DATA_BOOL)
        return WATCH_BOOL;
    return scalar_is_real(value_scalar(program, type)) ? WATCH_REAL : WATCH_INTEGER;
}

/* Returns a value as the number that compiled code expects, which differs from how IronPLC stores
 * some types. A real or a string gives 0. */
static int64_t load_number(const struct program *program, const struct watch_value *outcome)
{
    const struct data_type *type = outcome->variable.type;
    const uint8_t *bytes = outcome->bytes;
    if (outcome->category == WATCH_TEXT || outcome->category == WATCH_REAL)
        return 0;
    if (outcome->variable.flags & VARIABLE_BIT)
        return bytes[0] >> outcome->variable.bit & 1;
    if (type->kind == DATA_BOOL)
        return bytes_load(bytes, type->size < 4 ? type->size : 4) != 0;
    const uint64_t bits = vm_load_integer(bytes, value_scalar(program, type));
    if (type->kind == DATA_POINTER && (type->flags & DATA_TYPE_POSITIONAL))
        return (uint32_t)bits == UINT32_MAX
                   ? 0
                   : (int64_t)((uint64_t)type->low + bits * (uint64_t)type->high);
    return (int64_t)(outcome->category == WATCH_TIME ? bits * (uint64_t)type->tick_ns : bits);
}

static const char *evaluate(const struct watch_evaluation *run, const struct watch_node *node,
                            struct watch_value *result);

static const char *evaluate_number(const struct watch_evaluation *run,
                                   const struct watch_node *node, int64_t *number)
{
    struct watch_value outcome;
    const char *problem = evaluate(run, node, &outcome);
    *number = outcome.number;
    return problem;
}

static const char *select_address(const struct watch_evaluation *run, uint64_t address,
                                  struct variable *target)
{
    if (address < PROGRAM_NULL_BYTES ||
        address + target->type->size > run->watch->program->memory_size)
        return "the pointer leads outside memory";
    target->offset = (uint32_t)address;
    return NULL;
}

/* Works out the size of a node's variable. For an ARRAY[*] that is the element's size times the
 * length of each dimension, and wraps at 32 bits as it does in the program. */
static const char *measure(const struct watch_evaluation *run, const struct watch_node *node,
                           uint32_t *size)
{
    *size = node->variable.type->size;
    for (uint32_t i = 0; i < node->dimension_count; i++) {
        int64_t low = 0;
        int64_t high = 0;
        const char *problem = evaluate_number(run, node->bounds[(size_t)2 * i], &low);
        problem = problem ? problem : evaluate_number(run, node->bounds[2 * i + 1], &high);
        if (problem)
            return problem;
        *size *= (uint32_t)(high - low + 1);
    }
    return NULL;
}

static const char *select_element(const struct watch_evaluation *run, const struct watch_node *node,
                                  const struct watch_value *array, struct variable *element)
{
    int64_t index = 0;
    uint32_t stride = 0;
    const char *problem = evaluate_number(run, node->index, &index);
    problem = problem ? problem : measure(run, node, &stride);
    if (problem)
        return problem;
    if (index < array->low || index > array->high)
        return "the index is out of bounds";
    return select_address(run, element->offset + (uint64_t)(index - array->low) * stride, element);
}

static const char *select_target(const struct watch_evaluation *run, const struct watch_node *node,
                                 int64_t pointer, struct variable *target)
{
    int64_t index = 0;
    if (pointer == 0)
        return "the pointer is NULL";
    const char *problem = node->index ? evaluate_number(run, node->index, &index) : NULL;
    return problem ? problem
                   : select_address(
                         run, (uint32_t)((uint64_t)pointer + (uint64_t)index * target->type->size),
                         target);
}

static const char *locate(const struct watch_evaluation *run, const struct watch_node *node,
                          struct variable *variable)
{
    if (node->kind == NODE_SYMBOL)
        return NULL;
    variable->resource = run->frame.resource;
    if (node->kind == NODE_LOCAL)
        return NULL;
    if (node->kind == NODE_SELF)
        return run->frame.self == 0
                   ? "the instance is unknown"
                   : select_address(run, (uint64_t)run->frame.self + variable->offset, variable);
    struct watch_value owner;
    const char *problem = evaluate(run, node->owner, &owner);
    if (problem)
        return problem;
    variable->resource = owner.variable.resource;
    if (node->kind == NODE_TARGET)
        return select_target(run, node, owner.number, variable);
    variable->offset += owner.variable.offset;
    variable->flags |= owner.variable.flags;
    return node->kind == NODE_ELEMENT ? select_element(run, node, &owner, variable) : NULL;
}

static const char *find_bounds(const struct watch_evaluation *run, const struct watch_node *node,
                               struct watch_value *array)
{
    const struct data_type *type = node->variable.type;
    if (node->dimension_count > 0) {
        const char *problem = evaluate_number(run, node->bounds[0], &array->low);
        return problem ? problem : evaluate_number(run, node->bounds[1], &array->high);
    }
    array->low = type->flags & DATA_TYPE_POSITIONAL ? 0 : type->low;
    array->high = array->low + (type->high - type->low);
    return NULL;
}

static const char *read_variable(const struct watch_evaluation *run, const struct watch_node *node,
                                 struct watch_value *result)
{
    const char *problem = locate(run, node, &result->variable);
    result->is_variable = !problem;
    if (problem || result->category == WATCH_AGGREGATE)
        return problem || node->variable.type->kind != DATA_ARRAY ? problem
                                                                  : find_bounds(run, node, result);
    result->bytes = run->reader->read(run->reader, &result->variable);
    return result->bytes ? NULL : "a variable cannot be read from here";
}

static const char *evaluate(const struct watch_evaluation *run, const struct watch_node *node,
                            struct watch_value *result)
{
    const struct program *program = run->watch->program;
    *result = (struct watch_value){.category = watch_category_of(program, node->variable.type),
                                   .variable = node->variable};
    const char *problem = node->kind == NODE_COMPUTED ? watch_execute(run, node, &result->bytes)
                                                      : read_variable(run, node, result);
    if (!problem && result->bytes)
        result->number = load_number(program, result);
    return problem;
}

const char *watch_read_input(const struct watch_evaluation *run, uint32_t number,
                             const uint8_t **bytes)
{
    struct watch_input *input = &run->workspace->inputs[number];
    if (!input->bytes) {
        struct watch_value outcome;
        const char *problem = evaluate(run, run->watch->inputs[number], &outcome);
        if (problem)
            return problem;
        bytes_store(input->cell, sizeof input->cell, (uint64_t)outcome.number);
        input->bytes = outcome.category == WATCH_TEXT || outcome.category == WATCH_REAL
                           ? outcome.bytes
                           : input->cell;
    }
    *bytes = input->bytes;
    return NULL;
}

const char *watch_expression_evaluate(const struct watch_expression *watch, struct call_frame frame,
                                      struct variable_reader *reader, struct watch_value *outcome)
{
    const struct watch_evaluation run = {watch, frame, reader, &watch->workspaces[frame.resource]};
    for (uint32_t i = 0; i < watch->input_count; i++)
        run.workspace->inputs[i].bytes = NULL;
    return evaluate(&run, watch->root, outcome);
}

/* A computed integer is shown in decimal, whatever its type. */
char *watch_value_format(const struct program *program, const struct watch_value *outcome)
{
    const struct data_type *type = outcome->variable.type;
    const bool is_decimal =
        outcome->category == WATCH_INTEGER && !outcome->is_variable && type->kind != DATA_ENUM;
    if (outcome->category != WATCH_AGGREGATE && !is_decimal)
        return value_format(program, &outcome->variable, outcome->bytes, VALUE_LITERAL);
    const size_t size = is_decimal ? sizeof "-9223372036854775808" : strlen(type->name) + 1;
    char *text = malloc(size);
    if (text && !is_decimal)
        memcpy(text, type->name, size);
    else if (text && scalar_is_signed(value_scalar(program, type)))
        snprintf(text, size, "%" PRId64, outcome->number);
    else if (text)
        snprintf(text, size, "%" PRIu64, (uint64_t)outcome->number);
    return text;
}
