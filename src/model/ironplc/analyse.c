/* Follows the calls from every program instance, and checks stack depths and variable scopes on the
 * way. */
#include <inttypes.h>
#include <stdlib.h>

#include "model/ironplc/builtins.h"
#include "model/ironplc/bytecode.h"

struct call_site {
    uint16_t function;
    struct iplc_scope scope;
};

static bool call_site_of(const struct iplc_container *container, const struct iplc_op *op,
                         struct call_site *site)
{
    enum standard_block standard;
    if (op->class == IPLC_CALL) {
        site->function = (uint16_t)op->operands[0];
        site->scope.first = op->operands[1];
    } else if (op->class == IPLC_FB_CALL && !iplc_standard_block(op->operands[0], &standard)) {
        const struct iplc_block *block = iplc_find_block(container, (uint16_t)op->operands[0]);
        site->function = block->function;
        site->scope.first = block->first_variable;
    } else {
        return false;
    }
    site->scope.end = site->scope.first + container->functions.items[site->function].local_count;
    return true;
}

static bool check_scope(const struct iplc_code *code, struct call_site site, struct error *error)
{
    const struct iplc_scope touched = code->routines[site.function].touched;
    if (site.scope.end > code->container->variables.count)
        return error_set(error, "V9005", "function %u is given variables that do not exist",
                         site.function);
    if (touched.first < touched.end &&
        (touched.first < site.scope.first || touched.end > site.scope.end))
        return error_set(
            error, "V9005",
            "function %u touches variable %" PRIu32 ", which is neither shared nor in its scope",
            site.function, touched.first < site.scope.first ? touched.first : touched.end - 1);
    return true;
}

static bool check_call(const struct iplc_code *code, const struct iplc_op *op,
                       struct call_site site, struct error *error)
{
    const struct iplc_function *function = &code->container->functions.items[site.function];
    const struct iplc_routine *callee = &code->routines[site.function];
    if (function->parameter_count > function->local_count)
        return error_set(error, "V9005", "function %u has more parameters than variables",
                         site.function);
    if (op->class == IPLC_FB_CALL &&
        iplc_find_block(code->container, (uint16_t)op->operands[0])->field_count >
            function->local_count)
        return error_set(error, "V9005", "the block has more fields than variables");
    if (callee->returns_unevenly || callee->result_count > (op->class == IPLC_CALL ? 1U : 0U))
        return error_set(error, "V9001", "function %u leaves stray values on the stack",
                         site.function);
    return check_scope(code, site, error);
}

struct flow {
    struct iplc_routine *routine;
    uint32_t *pending;
    uint32_t pending_count;
    uint32_t deepest;
};

static bool arrive(struct flow *flow, uint32_t index, uint32_t depth, struct error *error)
{
    struct iplc_op *op = &flow->routine->ops.items[index];
    if (depth > IPLC_MAX_STACK)
        return error_set(error, "V9001", "the stack grows past the limit of %d values",
                         IPLC_MAX_STACK);
    if (op->reachable)
        return op->depth == depth ||
               error_set(error, "V9001", "paths meet with different stack depths");
    op->reachable = true;
    op->depth = (uint16_t)depth;
    if (depth > flow->deepest)
        flow->deepest = depth;
    flow->pending[flow->pending_count++] = index;
    return true;
}

static bool follow(const struct iplc_code *code, struct flow *flow, uint32_t index,
                   struct error *error)
{
    struct iplc_routine *routine = flow->routine;
    const struct iplc_op *op = &routine->ops.items[index];
    uint32_t popped = 0;
    uint32_t pushed = 0;
    iplc_stack_effect(op, &popped, &pushed);
    if (op->class == IPLC_CALL) {
        popped = code->container->functions.items[op->operands[0]].parameter_count;
        pushed = code->routines[op->operands[0]].result_count;
    }
    if (op->depth < popped)
        return error_set(error, "V9002", "stack underflow");
    const uint32_t depth = op->depth - popped + pushed;
    if (iplc_is_return(op)) {
        routine->returns_unevenly |= routine->has_returned && routine->result_count != depth;
        routine->has_returned = true;
        routine->result_count = depth;
        return true;
    }
    if (iplc_is_jump(op)) {
        if (depth > IPLC_MAX_STACK_AT_JUMP)
            return error_set(error, "V9001", "a jump carries more than the limit of %d values",
                             IPLC_MAX_STACK_AT_JUMP);
        routine->ops.items[op->target].is_target = true;
        if (!arrive(flow, op->target, depth, error))
            return false;
    }
    return op->class == IPLC_JMP || arrive(flow, index + 1, depth, error);
}

static bool trace_stack(struct iplc_code *code, uint16_t function, struct error *error)
{
    struct iplc_routine *routine = &code->routines[function];
    struct flow flow = {routine, calloc(routine->ops.count, sizeof(uint32_t)), 0,
                        code->deepest_stack};
    bool sound = flow.pending ? arrive(&flow, 0, 0, error) : error_out_of_memory(error);
    while (sound && flow.pending_count > 0) {
        const uint32_t index = flow.pending[--flow.pending_count];
        sound =
            follow(code, &flow, index, error) ||
            iplc_locate_error(code->container, function, routine->ops.items[index].offset, error);
    }
    code->deepest_stack = flow.deepest;
    free(flow.pending);
    return sound;
}

static bool visit(struct iplc_code *code, uint16_t function, uint32_t callers, struct error *error)
{
    struct iplc_routine *routine = &code->routines[function];
    if (routine->visiting)
        return error_set(error, "V9012", "function %u is recursive", function);
    if (routine->ops.count > 0)
        return true;
    if (callers >= PROGRAM_MAX_CALL_DEPTH)
        return error_set(error, "V9012", "calls nest deeper than the limit of %d, at function %u",
                         PROGRAM_MAX_CALL_DEPTH, function);
    if (!iplc_decode(code, function, error))
        return false;

    routine->visiting = true;
    for (uint32_t i = 0; i < routine->ops.count; i++) {
        const struct iplc_op *op = &routine->ops.items[i];
        struct call_site site;
        if (!call_site_of(code->container, op, &site))
            continue;
        if (!visit(code, site.function, callers + 1, error))
            return false;
        if (!check_call(code, op, site, error))
            return iplc_locate_error(code->container, function, op->offset, error);
        routine->reach = iplc_scope_span(iplc_scope_span(routine->reach, site.scope),
                                         code->routines[site.function].reach);
    }
    routine->visiting = false;
    routine->order = code->order.count;
    if (!vector_push(&code->order, function))
        return error_out_of_memory(error);
    return trace_stack(code, function, error);
}

bool iplc_analyse(struct iplc_code *code, struct error *error)
{
    const struct iplc_container *container = code->container;
    code->routines = calloc((size_t)container->functions.count + 1, sizeof *code->routines);
    if (!code->routines)
        return error_out_of_memory(error);
    for (uint32_t i = 0; i < container->instances.count; i++) {
        const struct iplc_instance *instance = &container->instances.items[i];
        if (code->routines[instance->init].first_initialised == 0)
            code->routines[instance->init].first_initialised = i + 1;
        const struct call_site entries[] = {{instance->init, instance->scope},
                                            {instance->body, instance->scope}};
        for (size_t entry = 0; entry < COUNT_OF(entries); entry++) {
            if (!visit(code, entries[entry].function, 0, error))
                return false;
            if (!check_scope(code, entries[entry], error))
                return error_locate(error, "instance %u", instance->id);
        }
    }
    return true;
}

void iplc_code_free(struct iplc_code *code)
{
    for (uint32_t i = 0; code->routines && i < code->container->functions.count; i++)
        free(code->routines[i].ops.items);
    free(code->routines);
    free(code->order.items);
}
