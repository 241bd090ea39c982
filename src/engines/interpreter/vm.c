#include "engines/interpreter/vm.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "engines/interpreter/state.h"

static bool allocate_storage(struct vm *vm, struct error *error)
{
    const struct step_code *code = &vm->code;
    const size_t cell_bytes = code->cells.count * sizeof(uint64_t);
    vm->storage = calloc(code->cells_offset + cell_bytes, 1);
    vm->bases = calloc(code->base_count, sizeof *vm->bases);
    vm->scratch = calloc((size_t)code->longest_string + 1, 1);
    if (!vm->storage || !vm->bases || !vm->scratch)
        return error_out_of_memory(error);
    if (vm->program->constants.count > 0)
        memcpy(vm->storage + code->constants_offset, vm->program->constants.items,
               vm->program->constants.count);
    memcpy(vm->storage + code->cells_offset, code->cells.items, cell_bytes);
    vm->bases[0] = vm->storage;
    return true;
}

static struct vm *create(const struct program *program, enum step_style style, struct error *error)
{
    assert(program->callees_first);
    struct vm *vm = calloc(1, sizeof *vm);
    if (!vm) {
        (void)error_out_of_memory(error);
        return NULL;
    }
    vm->program = program;
    if (step_code_lower(&vm->code, program, style, error) && allocate_storage(vm, error))
        return vm;
    vm_destroy(vm);
    return NULL;
}

struct vm *vm_create(const struct program *program, struct error *error)
{
    return create(program, STEPS_FUSED, error);
}

struct vm *vm_create_plain(const struct program *program, struct error *error)
{
    return create(program, STEPS_PLAIN, error);
}

void vm_destroy(struct vm *vm)
{
    if (!vm)
        return;
    step_code_free(&vm->code);
    step_code_free(&vm->idle_code);
    free(vm->storage);
    free(vm->bases);
    free(vm->scratch);
    free(vm);
}

bool vm_prepare_listening(struct vm *vm, struct error *error)
{
    struct step_code *code = &vm->idle_code;
    code->cells_offset = vm->code.cells_offset + vm->code.cells.count * (uint32_t)sizeof(uint64_t);
    if (!step_code_lower(code, vm->program, STEPS_ANNOUNCED, error))
        return false;
    const size_t cell_bytes = code->cells.count * sizeof(uint64_t);
    uint8_t *storage = realloc(vm->storage, code->cells_offset + cell_bytes);
    if (!storage)
        return error_out_of_memory(error);
    vm->storage = storage;
    memcpy(storage + code->cells_offset, code->cells.items, cell_bytes);
    free(vm->bases);
    free(vm->scratch);
    vm->bases = calloc((size_t)vm->code.base_count + code->base_count, sizeof *vm->bases);
    vm->scratch = calloc((size_t)vm->code.longest_string + code->longest_string + 1, 1);
    if (!vm->bases || !vm->scratch)
        return error_out_of_memory(error);
    vm->bases[0] = storage;
    return true;
}

void vm_listen(struct vm *vm, struct vm_listener listener)
{
    assert(vm->idle_code.functions);
    if (!listener.on_statement != !vm->listener.on_statement) {
        const struct step_code idle = vm->idle_code;
        vm->idle_code = vm->code;
        vm->code = idle;
    }
    vm->listener = listener;
}

uint8_t *vm_memory(struct vm *vm)
{
    return vm->storage;
}

void vm_enter(struct vm *vm, uint32_t function, const struct instance *instance, int64_t now_ns)
{
    const struct step_function *entry = &vm->code.functions[function];
    vm->next = &vm->code.steps.items[entry->first];
    vm->depth = vm->native.depth = 0;
    vm->trap = TRAP_NONE;
    vm->own = vm_own_range(vm, instance);
    vm->bases[entry->self_base] = vm->storage + (instance ? instance->self : 0);
    memcpy(vm->storage + vm->code.cells_offset, &now_ns, sizeof now_ns);
}

int64_t vm_overspent(const struct vm *vm)
{
    return vm->overspent;
}

static uint32_t origin_of(const struct vm *vm, const struct step *step)
{
    return vm->code.origins.items[step - vm->code.steps.items];
}

void vm_locate(const struct vm *vm, struct fault *fault)
{
    fault->trap = vm->trap;
    fault->value = vm->trap_value;
    fault->address = vm->trap_address;
    if (vm->native.depth > 0) {
        fault->depth = vm->native.depth;
        memcpy(fault->chain, vm->native.chain, fault->depth * sizeof *fault->chain);
        memset(fault->selves, 0, fault->depth * sizeof *fault->selves);
        return;
    }
    fault->depth = vm->depth + 1;
    fault->chain[0] = origin_of(vm, vm->next);
    for (uint32_t i = 1; i <= vm->depth; i++)
        fault->chain[i] = origin_of(vm, vm->calls[vm->depth - i]);
    for (uint32_t i = 0; i < fault->depth; i++)
        fault->selves[i] = vm_self(vm, program_function_at(vm->program, fault->chain[i]));
}
