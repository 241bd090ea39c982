#include "lowerings.h"

#include <string.h>

#include "engines/interpreter/vm.h"
#include "fuzz.h"

enum {
    FUEL = 20000,
    ROUNDS = 2,
};

struct pair {
    const struct program *program;
    struct vm *fused;
    struct vm *plain;
    int64_t now_ns;
};

static enum vm_status call(struct vm *vm, uint32_t function, const struct instance *instance,
                           int64_t now_ns, struct fault *fault)
{
    vm_enter(vm, function, instance, now_ns);
    const enum vm_status status = vm_run(vm, FUEL);
    if (status == VM_TRAPPED)
        vm_locate(vm, fault);
    return status;
}

/* Calls a function in both vms, and returns whether both returned. They count fuel differently, so
 * a call that runs out of it cannot be compared. */
static bool call_both(const struct pair *pair, uint32_t function, const struct instance *instance)
{
    if (function == PROGRAM_NONE)
        return true;
    struct fault fused = {0};
    struct fault plain = {0};
    if (call(pair->fused, function, instance, pair->now_ns, &fused) == VM_SUSPENDED ||
        call(pair->plain, function, instance, pair->now_ns, &plain) == VM_SUSPENDED)
        return false;
    const char *name = pair->program->functions.items[function].name;
    if (fused.trap != plain.trap || fused.value != plain.value || fused.chain[0] != plain.chain[0])
        fuzz_fail("the two lowerings trap differently in %s", name);
    if (memcmp(vm_memory(pair->fused), vm_memory(pair->plain), pair->program->memory_size) != 0)
        fuzz_fail("the two lowerings leave different memory after %s", name);
    return fused.trap == TRAP_NONE;
}

void lowerings_compare(const struct program *program)
{
    struct error error;
    struct pair pair = {program, vm_create(program, &error), vm_create_plain(program, &error), 0};
    if (!pair.fused || !pair.plain)
        fuzz_fail("%s", error.message);
    bool is_going = call_both(&pair, program->resources.items[0].init, NULL);
    for (int round = 0; round <= ROUNDS; round++, pair.now_ns += NS_PER_SECOND) {
        for (uint32_t i = 0; is_going && i < program->instances.count; i++) {
            const struct instance *instance = &program->instances.items[i];
            is_going = call_both(&pair, round == 0 ? instance->init : instance->body, instance);
        }
    }
    vm_destroy(pair.fused);
    vm_destroy(pair.plain);
}
