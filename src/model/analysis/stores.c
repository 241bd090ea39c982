#include "model/analysis/stores.h"

#include <stdlib.h>

enum {
    MOST_RANGES = 1 << 20 /* for the parts of elements; this bounds the time and the memory */
};

/* What is known of a register, or of the result of an instruction. */
struct origin {
    const struct operand *array;  /* the outermost, of a reference from INDEX; NULL from DEREF */
    const struct operand *inner;  /* the array within its element, after a second INDEX */
    uint32_t stride;              /* the size of its elements */
    const struct operand *source; /* it is this operand's value, but for the `changed` bits */
    uint64_t changed;
    bool is_constant;
    uint64_t constant;
};

struct search {
    const struct program *program;
    bool *is_visited;
    struct origin *registers;
    struct stores stores;
};

static struct origin origin_of(const struct search *search, const struct operand *operand)
{
    if (operand->space == SPACE_REGISTER)
        return search->registers[operand->reg];
    if (operand->space == SPACE_CONSTANT)
        return (struct origin){.is_constant = true,
                               .constant = program_constant(search->program, *operand)};
    return (struct origin){.source = operand};
}

/* NULL for what is reached through a pointer. */
static const struct operand *root_of(const struct search *search, const struct operand *operand)
{
    return operand->space == SPACE_REFERENCE ? search->registers[operand->reg].array : operand;
}

static struct origin index_array(const struct search *search, const struct instruction *instruction)
{
    const struct operand *array = &instruction->operands[1];
    if (array->space != SPACE_REFERENCE)
        return (struct origin){.array = array, .stride = instruction->operands[0].size};
    struct origin outer = search->registers[array->reg];
    outer.inner = outer.inner ? outer.inner : array;
    return outer;
}

/* The compiler clears a bit with a constant mask, and then ORs in a value that is not constant. */
static struct origin compute(const struct search *search, const struct instruction *instruction)
{
    const enum opcode opcode = instruction->opcode;
    if (opcode == OP_INDEX)
        return index_array(search, instruction);
    if (opcode != OP_AND && opcode != OP_OR && opcode != OP_XOR)
        return (struct origin){0};
    const struct origin left = origin_of(search, &instruction->operands[1]);
    const struct origin right = origin_of(search, &instruction->operands[2]);
    if (left.is_constant && right.is_constant && opcode == OP_XOR)
        return (struct origin){.is_constant = true, .constant = left.constant ^ right.constant};
    uint64_t changed = left.changed == 0 ? UINT64_MAX : left.changed;
    if (right.is_constant)
        changed = left.changed | (opcode == OP_AND ? ~right.constant : right.constant);
    return (struct origin){.source = left.source, .changed = changed};
}

static bool is_same_operand(const struct operand *a, const struct operand *b)
{
    return a && a->space == b->space && a->offset == b->offset && a->size == b->size &&
           (a->space != SPACE_REFERENCE || a->reg == b->reg);
}

/* Adds the bits of `value` that are set in `changed`. UINT64_MAX stands for all of any size. */
static void add_bits(struct range_set *set, struct memory_range value, uint64_t changed)
{
    const struct memory_range bits = stores_bits_of(value);
    if (changed == UINT64_MAX) {
        range_set_add(set, bits);
        return;
    }
    for (uint32_t i = 0; i < bits.size && i < 64; i++)
        if (changed >> i & 1)
            range_set_add(set, (struct memory_range){bits.offset + i, 1});
}

static void add_elements(struct range_set *set, const struct origin *reference,
                         const struct operand *target, uint64_t changed)
{
    const struct operand *array = reference->array;
    const struct operand *part = reference->inner ? reference->inner : target;
    const uint32_t stride = reference->stride;
    changed = reference->inner ? UINT64_MAX : changed;
    if ((part->size >= stride && changed == UINT64_MAX) || stride == 0 ||
        set->ranges.count + array->size / stride > MOST_RANGES) {
        add_bits(set, (struct memory_range){array->offset, array->size}, UINT64_MAX);
        return;
    }
    for (uint32_t at = array->offset; array->offset + array->size - at >= stride; at += stride)
        add_bits(set, (struct memory_range){at + part->offset, part->size}, changed);
}

static void note_extent(const struct search *search, struct extents *extents,
                        const struct operand *operand)
{
    const struct operand *root = root_of(search, operand);
    if (!root || root->space != SPACE_MEMORY)
        return;
    if (root == operand) {
        add_bits(&extents->values, (struct memory_range){root->offset, root->size}, UINT64_MAX);
        return;
    }
    const struct origin *reference = &search->registers[operand->reg];
    struct range_set *set = &extents->values;
    for (uint32_t i = 0; i < STORES_STRIDE_COUNT; i++)
        if (!reference->inner && reference->stride == 1U << i && operand->size == 1U << i)
            set = &extents->arrays[i];
    add_elements(set, reference, operand, UINT64_MAX);
}

static void note_store(struct search *search, const struct operand *target, struct origin value)
{
    struct stores *stores = &search->stores;
    const struct operand *root = root_of(search, target);
    const bool is_masked = is_same_operand(value.source, target);
    stores->masks_through_pointers |= is_masked && (!root || root->space == SPACE_SELF);
    if (!root || root->space != SPACE_MEMORY)
        return;
    if (!is_masked)
        note_extent(search, &stores->stored, target);
    struct range_set *set = is_masked ? &stores->masked : &stores->whole;
    const uint64_t changed = is_masked ? value.changed : UINT64_MAX;
    if (root == target)
        add_bits(set, (struct memory_range){root->offset, root->size}, changed);
    else
        add_elements(set, &search->registers[target->reg], target, changed);
}

static void note_instruction(struct search *search, const struct instruction *instruction)
{
    const char *roles = opcode_info(instruction->opcode)->roles;
    const struct origin result = compute(search, instruction);
    if (instruction->opcode == OP_ADDRESS)
        note_extent(search, &search->stores.addressed, &instruction->operands[1]);
    for (size_t i = 0; roles[i]; i++) {
        const struct operand *operand = &instruction->operands[i];
        if (roles[i] == 'R' || (role_is_written(roles[i]) && operand->space == SPACE_REGISTER))
            search->registers[operand->reg] = result;
        else if (role_is_written(roles[i]))
            note_store(search, operand, result);
    }
    if (instruction->opcode == OP_CALL_ON)
        note_store(search, &instruction->operands[1], (struct origin){0});
}

/* The verifier has bounded the depth. Callees come first, since all functions use `registers`. */
static void search_function(struct search *search, uint32_t index)
{
    if (search->is_visited[index])
        return;
    search->is_visited[index] = true;
    const struct function *function = &search->program->functions.items[index];
    const struct instruction *code = &search->program->code.items[function->first];
    for (uint32_t at = 0; at < function->count; at++)
        if (opcode_is_call(code[at].opcode))
            search_function(search, code[at].operands[0].offset);
    for (uint32_t at = 0; at < function->count; at++)
        note_instruction(search, &code[at]);
}

static void for_each_set(struct stores *stores, void (*apply)(struct range_set *set))
{
    apply(&stores->whole);
    apply(&stores->masked);
    apply(&stores->stored.values);
    apply(&stores->addressed.values);
    for (size_t i = 0; i < STORES_STRIDE_COUNT; i++) {
        apply(&stores->stored.arrays[i]);
        apply(&stores->addressed.arrays[i]);
    }
}

struct stores stores_find(const struct program *program, uint32_t resource, uint32_t task)
{
    struct search search = {
        .program = program,
        .is_visited = calloc((size_t)program->functions.count + 1, sizeof *search.is_visited),
        .registers = calloc((size_t)program_most_registers(program) + 1, sizeof *search.registers)};
    const bool is_allocated = search.is_visited && search.registers;
    search.stores.whole.out_of_memory = !is_allocated;
    for (uint32_t i = 0; is_allocated && i < program->instances.count; i++) {
        const struct instance *instance = &program->instances.items[i];
        const struct task *owner = &program->tasks.items[instance->task];
        if (owner->enabled && owner->resource == resource &&
            (task == PROGRAM_NONE || instance->task == task))
            search_function(&search, instance->body);
    }
    free(search.is_visited);
    free(search.registers);
    for_each_set(&search.stores, range_set_normalise);
    return search.stores;
}

void stores_free(struct stores *stores)
{
    for_each_set(stores, range_set_free);
}

static bool are_complete(const struct extents *extents)
{
    bool is_complete = !extents->values.out_of_memory;
    for (size_t i = 0; i < STORES_STRIDE_COUNT; i++)
        is_complete &= !extents->arrays[i].out_of_memory;
    return is_complete;
}

bool stores_are_complete(const struct stores *stores)
{
    return !stores->whole.out_of_memory && !stores->masked.out_of_memory &&
           are_complete(&stores->stored) && are_complete(&stores->addressed);
}
