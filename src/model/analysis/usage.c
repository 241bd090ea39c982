#include "model/analysis/usage.h"

#include <stdlib.h>

struct function_usage {
    bool visited;
    bool addresses_self;
};

struct search {
    const struct program *program;
    const struct range_set *variables;
    struct function_usage *functions;
    /* By register: the outermost array that the reference from an INDEX points into. */
    const struct operand **arrays;
    struct memory_usage usage;
};

static void note(const struct search *search, struct range_set *set, uint32_t offset, uint32_t size)
{
    const uint32_t end = search->program->shared_end;
    if (offset >= end)
        return;
    const struct memory_range range = {offset, size < end - offset ? size : end - offset};
    range_set_add(set, range_set_widen(search->variables, range));
}

/* Returns the operand itself or, for an element, its outermost array. Returns NULL for memory
 * behind a pointer, which was already noted where its address was taken. */
static const struct operand *root_of(const struct search *search, const struct operand *block)
{
    return block->space == SPACE_REFERENCE ? search->arrays[block->reg] : block;
}

static void note_address(struct search *search, uint32_t function, const struct operand *block)
{
    const struct operand *root = root_of(search, block);
    if (root && root->space == SPACE_MEMORY)
        note(search, &search->usage.addressed, root->offset, root->size);
    if (root && root->space == SPACE_SELF)
        search->functions[function].addresses_self = true;
}

static void note_write(struct search *search, const struct operand *block)
{
    const struct operand *root = root_of(search, block);
    if (root && root->space == SPACE_MEMORY)
        note(search, &search->usage.written, root->offset, root->size);
}

static void note_instruction(struct search *search, uint32_t function,
                             const struct instruction *instruction)
{
    const struct operand *operands = instruction->operands;
    for (size_t i = 0; i < INSTRUCTION_OPERANDS; i++)
        if (operands[i].space == SPACE_MEMORY)
            note(search, &search->usage.used, operands[i].offset, operands[i].size);
    const enum opcode opcode = instruction->opcode;
    const char *roles = opcode_info(opcode)->roles;
    for (size_t i = 0; roles[i]; i++)
        if (role_is_written(roles[i]) && roles[i] != 'R')
            note_write(search, &operands[i]);
    if (opcode == OP_CALL_ON)
        note_write(search, &operands[1]);
    search->usage.follows_pointers |= opcode == OP_DEREF;
    if (opcode == OP_INDEX || opcode == OP_DEREF)
        search->arrays[operands[0].reg] = opcode == OP_INDEX ? root_of(search, &operands[1]) : NULL;
    if (opcode == OP_ADDRESS ||
        (opcode == OP_CALL_ON && search->functions[operands[0].offset].addresses_self))
        note_address(search, function, &operands[1]);
}

/* Searches a function and all that it calls. Callees go first, because all functions share
 * `arrays`. The verifier has bounded the depth of this recursion. */
static void visit(struct search *search, uint32_t index)
{
    if (index == PROGRAM_NONE || search->functions[index].visited)
        return;
    search->functions[index].visited = true;
    const struct function *function = &search->program->functions.items[index];
    const struct instruction *code = &search->program->code.items[function->first];
    for (uint32_t at = 0; at < function->count; at++)
        if (opcode_is_call(code[at].opcode))
            visit(search, code[at].operands[0].offset);
    for (uint32_t at = 0; at < function->count; at++)
        note_instruction(search, index, &code[at]);
}

static void visit_on(struct search *search, uint32_t function, uint32_t self)
{
    if (function == PROGRAM_NONE)
        return;
    visit(search, function);
    const uint32_t size = search->program->functions.items[function].self_size;
    note(search, &search->usage.used, self, size);
    note(search, &search->usage.written, self, size);
    if (search->functions[function].addresses_self)
        note(search, &search->usage.addressed, self, size);
}

static void visit_resource(struct search *search, uint32_t resource)
{
    const struct program *program = search->program;
    visit(search, program->resources.items[resource].round_start);
    for (uint32_t i = 0; i < program->tasks.count; i++) {
        const struct task *task = &program->tasks.items[i];
        if (task->resource == resource)
            note(search, &search->usage.used, task->single.offset, task->single.size);
    }
    for (uint32_t i = 0; i < program->instances.count; i++) {
        const struct instance *instance = &program->instances.items[i];
        if (program->tasks.items[instance->task].resource != resource)
            continue;
        /* The init function counts too, since it may store to a located variable or take a global's
         * address. */
        visit_on(search, instance->init, instance->self);
        visit_on(search, instance->body, instance->self);
    }
}

static bool begin_search(struct search *search)
{
    const struct program *program = search->program;
    search->functions = calloc((size_t)program->functions.count + 1, sizeof *search->functions);
    search->arrays = calloc((size_t)program->code.count + 1, sizeof(const struct operand *));
    const bool allocated = search->functions && search->arrays;
    search->usage.used.out_of_memory = search->usage.addressed.out_of_memory = !allocated;
    search->usage.written.out_of_memory = !allocated;
    return allocated;
}

static struct memory_usage end_search(struct search *search)
{
    free(search->functions);
    free(search->arrays);
    range_set_normalise(&search->usage.used);
    range_set_normalise(&search->usage.addressed);
    range_set_normalise(&search->usage.written);
    return search->usage;
}

struct memory_usage usage_of_resource(const struct program *program, uint32_t resource,
                                      const struct range_set *variables)
{
    struct search search = {.program = program, .variables = variables};
    if (begin_search(&search))
        visit_resource(&search, resource);
    return end_search(&search);
}

struct memory_usage usage_of_task(const struct program *program, uint32_t task)
{
    const struct range_set no_variables = {0};
    struct search search = {.program = program, .variables = &no_variables};
    const bool has_begun = begin_search(&search);
    for (uint32_t i = 0; has_begun && i < program->instances.count; i++) {
        const struct instance *instance = &program->instances.items[i];
        if (instance->task == task)
            visit_on(&search, instance->body, instance->self);
    }
    return end_search(&search);
}

struct memory_usage usage_of_initialisers(const struct program *program,
                                          const struct range_set *variables)
{
    struct search search = {.program = program, .variables = variables};
    if (begin_search(&search))
        for (uint32_t i = 0; i < program->resources.count; i++)
            visit(&search, program->resources.items[i].init);
    return end_search(&search);
}

void usage_free(struct memory_usage *usage)
{
    range_set_free(&usage->used);
    range_set_free(&usage->addressed);
    range_set_free(&usage->written);
}
