/*   | memory | cells | bases | depth | next step | calls |
 *
 * What follows the cells is stored as 32-bit offsets, since every vm has addresses of its own. */
#include "engines/interpreter/context.h"

#include "engines/interpreter/evaluate.h"
#include "engines/interpreter/state.h"

static size_t cell_bytes(const struct vm *vm)
{
    return vm->code.cells.count * sizeof(uint64_t);
}

size_t vm_context_size(const struct vm *vm)
{
    const uint32_t functions = vm->program->functions.count;
    const size_t calls = functions < PROGRAM_MAX_CALL_DEPTH ? functions : PROGRAM_MAX_CALL_DEPTH;
    return vm->program->memory_size + cell_bytes(vm) +
           (vm->code.base_count + 2 + calls) * sizeof(uint32_t);
}

static void put_word(uint8_t **at, ptrdiff_t word)
{
    bytes_store(*at, sizeof(uint32_t), (uint64_t)word);
    *at += sizeof(uint32_t);
}

static uint32_t take_word(const uint8_t **at)
{
    *at += sizeof(uint32_t);
    return (uint32_t)bytes_load(*at - sizeof(uint32_t), sizeof(uint32_t));
}

void vm_context_save(const struct vm *vm, uint8_t *context)
{
    memcpy(context, vm->storage, vm->program->memory_size);
    context += vm->program->memory_size;
    memcpy(context, vm->storage + vm->code.cells_offset, cell_bytes(vm));
    context += cell_bytes(vm);
    for (uint32_t i = 0; i < vm->code.base_count; i++)
        put_word(&context, vm->bases[i] ? vm->bases[i] - vm->storage : 0);
    put_word(&context, (ptrdiff_t)vm->depth);
    put_word(&context, vm->next - vm->code.steps.items);
    for (uint32_t i = 0; i < vm->depth; i++)
        put_word(&context, vm->calls[i] - vm->code.steps.items);
}

void vm_context_restore(struct vm *vm, const uint8_t *context)
{
    memcpy(vm->storage, context, vm->program->memory_size);
    context += vm->program->memory_size;
    memcpy(vm->storage + vm->code.cells_offset, context, cell_bytes(vm));
    context += cell_bytes(vm);
    for (uint32_t i = 0; i < vm->code.base_count; i++)
        vm->bases[i] = vm->storage + take_word(&context);
    vm->depth = take_word(&context);
    vm->next = vm->code.steps.items + take_word(&context);
    for (uint32_t i = 0; i < vm->depth; i++)
        vm->calls[i] = vm->code.steps.items + take_word(&context);
}

void vm_set_time(struct vm *vm, int64_t now_ns)
{
    memcpy(vm->storage + vm->code.cells_offset, &now_ns, sizeof now_ns);
}

/* Returns the operands of the current SUSPEND, which is lowered to a STEP_EVALUATE that always
 * traps. */
static const struct step_evaluation *current_evaluation(const struct vm *vm)
{
    return &vm->code.evaluations.items[vm->next->evaluation];
}

static uint8_t *operand_at(const struct vm *vm, size_t index)
{
    const struct step_evaluation *evaluation = current_evaluation(vm);
    return vm->bases[evaluation->base[index]] + evaluation->offset[index];
}

static int64_t integer_at(const struct vm *vm, size_t index)
{
    const enum scalar scalar = current_evaluation(vm)->instruction.operands[index].scalar;
    return (int64_t)vm_load_integer(operand_at(vm, index), scalar);
}

bool vm_suspension(const struct vm *vm, struct vm_suspension *suspension)
{
    const uint32_t origin = vm->code.origins.items[vm->next - vm->code.steps.items];
    if (vm->program->code.items[origin].opcode != OP_SUSPEND)
        return false;
    *suspension = (struct vm_suspension){
        .operation = (enum sequence_operation)integer_at(vm, SUSPEND_OPERATION),
        .subject = integer_at(vm, SUSPEND_SUBJECT),
        .block = {(uint32_t)(operand_at(vm, SUSPEND_BLOCK) - vm->storage),
                  current_evaluation(vm)->instruction.operands[SUSPEND_BLOCK].size},
        .deadline = integer_at(vm, SUSPEND_DEADLINE),
    };
    return true;
}

void vm_answer(struct vm *vm, int64_t answer)
{
    bytes_store(operand_at(vm, SUSPEND_ANSWER),
                current_evaluation(vm)->instruction.operands[SUSPEND_ANSWER].size,
                (uint64_t)answer);
    vm->trap = TRAP_NONE;
    vm->next++;
}
