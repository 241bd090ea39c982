/* Verifies the call graph: no recursion, bounded depth, and each instance inside its scope. */
#include <inttypes.h>
#include <stdlib.h>

#include "model/verify/verify_parts.h"

/* A summary of a function together with all the functions that it calls. */
struct reach {
    uint32_t depth; /* 0 until visited */
    bool visiting;
    /* The lowest and the end address of the unshared memory that it uses. There is none if `end` is
     * 0. */
    uint32_t begin;
    uint32_t end;
};

struct call_check {
    const struct program *program;
    struct reach *reach;
    uint32_t *order;
    uint32_t order_count;
    struct error *error;
};

static void widen(struct reach *reach, uint32_t begin, uint32_t end)
{
    if (end == 0)
        return;
    if (reach->end == 0 || begin < reach->begin)
        reach->begin = begin;
    if (end > reach->end)
        reach->end = end;
}

static void touch(const struct program *program, struct reach *reach, uint32_t offset,
                  uint32_t size)
{
    if (offset + size > program->shared_end)
        widen(reach, offset > program->shared_end ? offset : program->shared_end, offset + size);
}

static bool too_deep(const struct call_check *check, const struct function *function)
{
    return error_set(check->error, "V9012",
                     "calls through function %s nest deeper than the limit of %d", function->name,
                     PROGRAM_MAX_CALL_DEPTH);
}

static bool visit(struct call_check *check, uint32_t index, uint32_t callers)
{
    const struct program *program = check->program;
    const struct function *function = &program->functions.items[index];
    struct reach *reach = &check->reach[index];
    if (reach->visiting)
        return error_set(check->error, "V9012", "function %s is recursive", function->name);
    if (reach->depth > 0)
        return true;
    if (callers >= PROGRAM_MAX_CALL_DEPTH)
        return too_deep(check, function);

    *reach = (struct reach){.depth = 1, .visiting = true};
    for (uint32_t at = function->first; at < function->first + function->count; at++) {
        const struct operand *operands = program->code.items[at].operands;
        for (size_t i = 0; i < INSTRUCTION_OPERANDS; i++)
            if (operands[i].space == SPACE_MEMORY)
                touch(program, reach, operands[i].offset, operands[i].size);
        if (!opcode_is_call(program->code.items[at].opcode))
            continue;
        if (!visit(check, operands[0].offset, callers + 1))
            return false;
        const struct reach *callee = &check->reach[operands[0].offset];
        widen(reach, callee->begin, callee->end);
        if (callee->depth >= reach->depth)
            reach->depth = callee->depth + 1;
    }
    reach->visiting = false;
    check->order[check->order_count++] = index;
    return reach->depth <= PROGRAM_MAX_CALL_DEPTH || too_deep(check, function);
}

static bool verify_scope(const struct call_check *check, const struct instance *instance,
                         uint32_t index)
{
    if (index == PROGRAM_NONE)
        return true;
    const struct function *function = &check->program->functions.items[index];
    struct reach reach = check->reach[index];
    if (function->self_size > 0) {
        if (!verify_in_memory(check->program, instance->self, function->self_size))
            return error_set(check->error, "V9005", "instance %s lies outside memory",
                             instance->name);
        touch(check->program, &reach, instance->self, function->self_size);
    }
    if (reach.end > 0 && (reach.begin < instance->own.offset ||
                          reach.end > instance->own.offset + instance->own.size))
        return error_set(check->error, "V9005",
                         "instance %s: function %s touches variables of another instance, between "
                         "addresses %" PRIu32 " and %" PRIu32,
                         instance->name, function->name, reach.begin, reach.end);
    return true;
}

static bool verify_graph(struct call_check *check)
{
    const struct program *program = check->program;
    for (uint32_t i = 0; i < program->functions.count; i++)
        if (!visit(check, i, 0))
            return false;
    for (uint32_t i = 0; i < program->instances.count; i++) {
        const struct instance *instance = &program->instances.items[i];
        if (!verify_scope(check, instance, instance->init) ||
            !verify_scope(check, instance, instance->body))
            return false;
    }
    return true;
}

bool verify_calls(struct program *program, struct error *error)
{
    const size_t count = (size_t)program->functions.count + 1;
    struct call_check check = {.program = program,
                               .reach = calloc(count, sizeof *check.reach),
                               .order = calloc(count, sizeof *check.order),
                               .error = error};
    const bool verified =
        check.reach && check.order ? verify_graph(&check) : error_out_of_memory(error);
    free(check.reach);
    if (verified)
        program->callees_first = check.order;
    else
        free(check.order);
    return verified;
}
