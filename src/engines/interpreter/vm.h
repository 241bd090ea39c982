/* The interpreter: one program's memory, and a call into it that can be suspended. */
#ifndef PLCVM_INTERPRETER_VM_H
#define PLCVM_INTERPRETER_VM_H

#include "base/error.h"
#include "model/explain/fault.h"
#include "model/program/program.h"

struct native_code;
struct vm;

enum vm_status {
    VM_RETURNED,
    VM_SUSPENDED, /* out of fuel; vm_run carries on from there */
    VM_TRAPPED,
};

/* The program is verified and outlives the vm. Nothing allocates after this. */
struct vm *vm_create(const struct program *program, struct error *error);
/* The same but slower: no work is shared or moved between statements. */
struct vm *vm_create_plain(const struct program *program, struct error *error);
void vm_destroy(struct vm *vm);

/* The program's memory_size bytes, which stay where they are. */
uint8_t *vm_memory(struct vm *vm);

/* Prepares a call of an instance's or, with NULL, a resource's function at the given time. */
void vm_enter(struct vm *vm, uint32_t function, const struct instance *instance, int64_t now_ns);

/* Executes until the call ends or about `fuel` instructions' worth of work is done. */
enum vm_status vm_run(struct vm *vm, int64_t fuel);

/* After VM_SUSPENDED: by how much the last instruction went past that fuel. */
int64_t vm_overspent(const struct vm *vm);

/* Has `carry_on` asked after every `fuel` instructions' worth of work. */
struct vm_watch {
    int64_t fuel;
    bool (*carry_on)(void *context);
    void *context;
};

/* Runs an entered call to its end, natively if it can. VM_SUSPENDED means that the watch stopped
 * it, and then it cannot be resumed. */
enum vm_status vm_run_watched(struct vm *vm, const struct vm_watch *watch);

/* Between two calls. `code` was made from this vm's program and outlives its use; or is NULL. */
void vm_use_native(struct vm *vm, const struct native_code *code);

struct vm_statement {
    uint32_t line;  /* its entry in the line map */
    uint32_t depth; /* 1 in the function that was entered */
    uint32_t self;  /* the address of its function's instance, or 0 */
};

/* May take its time, change the memory, and call vm_locate. */
struct vm_listener {
    void (*on_statement)(void *context, struct vm_statement statement);
    void *context;
};

/* Adds the steps that vm_listen needs. It moves the memory, so it comes before any other use. */
bool vm_prepare_listening(struct vm *vm, struct error *error);

/* Between two calls. Has each statement announced before it runs, which sets native code aside; or,
 * without a function, ends that. */
void vm_listen(struct vm *vm, struct vm_listener listener);

/* Fills in where a trapped or suspended call stands: all but resource, task and instance. */
void vm_locate(const struct vm *vm, struct fault *fault);

#endif
