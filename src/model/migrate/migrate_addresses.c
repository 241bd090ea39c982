/* Finds the integers in which a program keeps addresses, which a migration cannot relocate.
 *
 * The search follows an address only through the registers of one function. Each function is read
 * once, on one of its instances, since all instances have the same types. So an address that passes
 * through a temporary variable, or is stored through a pointer, goes unnoticed. */
#include <stdlib.h>

#include "model/migrate/migrate_plan.h"

struct register_use {
    bool is_address;
    uint32_t refers_to; /* for a reference: the address of its array's first element, or 0 */
};

struct search {
    const struct migrate_plan *plan;
    migrate_address_listener *listen;
    void *context;
    struct migrate_address *selves; /* by function; the offset is 0 while no instance is known */
    struct register_use *registers;
    struct migrate_address self;
    struct number_map reported;
    char name[SYMBOLS_NAME_MAX];
};

static bool pair_moves(const struct migrate_plan *plan, const struct migrate_pair *pair)
{
    if (pair->method == MIGRATE_MISMATCH || pair->loses)
        return true;
    if (pair->element)
        return pair->to_first != 0 || pair->element->from->size != pair->element->to->size;
    for (uint32_t i = 0; pair->matches && i < pair->from->member_count; i++) {
        const struct migrate_match match = pair->matches[i];
        if (!match.pair ||
            plan->from->members.items[pair->from->first_member + i].offset !=
                plan->to->members.items[pair->to->first_member + match.partner].offset)
            return true;
    }
    return false;
}

static bool anything_moves(const struct migrate_plan *plan)
{
    for (uint32_t i = 0; i < plan->from->symbols.count; i++) {
        const struct migrate_match match = plan->matches[i];
        if (!match.pair ||
            plan->from->symbols.items[i].offset != plan->to->symbols.items[match.partner].offset)
            return true;
    }
    for (uint32_t i = 0; i < plan->pairs.count; i++)
        if (pair_moves(plan, plan->pairs.items[i]))
            return true;
    return false;
}

/* Returns an operand's address. The offset is 0 if that is not known. */
static struct migrate_address place_of(const struct search *search, const struct operand *operand)
{
    uint32_t base = 0;
    if (operand->space == SPACE_SELF)
        base = search->self.offset;
    else if (operand->space == SPACE_REFERENCE)
        base = search->registers[operand->reg].refers_to;
    const bool is_known = base != 0 || operand->space == SPACE_MEMORY;
    return (struct migrate_address){search->self.resource, is_known ? base + operand->offset : 0};
}

static const struct data_type *type_at(struct search *search, struct migrate_address place)
{
    return place.offset != 0 ? migrate_name_at(search->plan, place, search->name) : NULL;
}

static bool is_address(struct search *search, const struct operand *operand)
{
    if (operand->space == SPACE_REGISTER)
        return search->registers[operand->reg].is_address;
    const struct data_type *type =
        operand->scalar == SCALAR_U32 ? type_at(search, place_of(search, operand)) : NULL;
    return type && type->kind == DATA_POINTER && !(type->flags & DATA_TYPE_POSITIONAL);
}

/* Whether an instruction's result is an address. The difference of two addresses is a length, and
 * does not count. */
static bool gives_address(struct search *search, const struct instruction *instruction)
{
    const struct operand *operands = instruction->operands;
    switch (instruction->opcode) {
    case OP_ADDRESS:
        return true;
    case OP_MOVE:
        return is_address(search, &operands[1]);
    case OP_ADD:
        return is_address(search, &operands[1]) || is_address(search, &operands[2]);
    case OP_SUB:
        return is_address(search, &operands[1]) && !is_address(search, &operands[2]);
    case OP_SELECT:
        return is_address(search, &operands[2]) || is_address(search, &operands[3]);
    default:
        return false;
    }
}

static bool note_store(struct search *search, const struct operand *target, uint32_t instruction)
{
    const struct migrate_address place = place_of(search, target);
    const struct data_type *type = type_at(search, place);
    if (!type || type->kind == DATA_POINTER || !scalar_is_integer(data_kind_scalar(type->kind)) ||
        number_map_get(&search->reported, place.offset, &(uint32_t){0}))
        return true;
    return number_map_put(&search->reported, place.offset, 0) &&
           search->listen(search->context, search->name,
                          program_line_at(search->plan->from, instruction));
}

static bool read_instruction(struct search *search, uint32_t index)
{
    const struct instruction *instruction = &search->plan->from->code.items[index];
    const struct operand *operands = instruction->operands;
    if (opcode_is_call(instruction->opcode)) {
        struct migrate_address *callee = &search->selves[operands[0].offset];
        if (callee->offset == 0)
            *callee = place_of(search, &operands[1]);
    } else if (instruction->opcode == OP_INDEX) {
        search->registers[operands[0].reg].refers_to = place_of(search, &operands[1]).offset;
    } else if (gives_address(search, instruction)) {
        if (operands[0].space != SPACE_REGISTER)
            return note_store(search, &operands[0], index);
        search->registers[operands[0].reg].is_address = true;
    }
    return true;
}

static bool read_function(struct search *search, uint32_t index)
{
    const struct function *function = &search->plan->from->functions.items[index];
    search->self = search->selves[index];
    search->registers = calloc((size_t)function->register_count + 1, sizeof *search->registers);
    bool goes_on = search->registers != NULL;
    for (uint32_t at = 0; goes_on && at < function->count; at++)
        goes_on = read_instruction(search, function->first + at);
    free(search->registers);
    return goes_on;
}

bool migrate_find_kept_addresses(const struct migrate_plan *plan, migrate_address_listener *listen,
                                 void *context)
{
    const struct program *program = plan->from;
    if (!anything_moves(plan))
        return true;
    struct search search = {.plan = plan, .listen = listen, .context = context};
    search.selves = calloc((size_t)program->functions.count + 1, sizeof *search.selves);
    bool goes_on = search.selves != NULL;
    for (uint32_t i = 0; goes_on && i < program->instances.count; i++) {
        const struct instance *instance = &program->instances.items[i];
        const struct migrate_address self = {program->tasks.items[instance->task].resource,
                                             instance->self};
        search.selves[instance->body] = self;
        if (instance->init != PROGRAM_NONE)
            search.selves[instance->init] = self;
    }
    for (uint32_t i = program->functions.count; goes_on && i-- > 0;)
        goes_on = read_function(&search, program->callees_first[i]);
    number_map_free(&search.reported);
    free(search.selves);
    return goes_on;
}
