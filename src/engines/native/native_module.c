#include "engines/native/native_module.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "engines/native/native_cache.h"
#include "platform/os/shared_object.h"

static bool obtain_object(const struct native_order *order, struct native_module *module,
                          struct file_contents *object, struct error *error)
{
    struct native_key key;
    struct error *problem = &module->cache_problem;
    const bool has_key = order->cache_path &&
                         native_key_make(order->container, order->translator.path, &key, problem);
    const int cache = has_key ? native_cache_open(order->cache_path, problem) : -1;
    module->from_cache = cache >= 0 && native_cache_fetch(cache, &key, object);
    const bool obtained =
        module->from_cache ||
        (order->is_cache_only
             ? error_set(error, NULL, "the cache has no code for this program")
             : translator_run(&order->translator, order->container, object, error));
    if (cache < 0)
        return obtained;
    if (obtained && !module->from_cache && !native_cache_store(cache, &key, *object, problem))
        error_prefix(problem, "%s", order->cache_path);
    close(cache);
    return obtained;
}

/* Locks the segments of the object at `path`. If locking is refused it still faults the pages in,
 * so that the first scans do not have to. */
static int make_resident(struct dl_phdr_info *object, size_t size, void *path)
{
    (void)size;
    if (strcmp(object->dlpi_name, path) != 0)
        return 0;
    const uintptr_t page = (uintptr_t)sysconf(_SC_PAGESIZE);
    for (size_t i = 0; i < object->dlpi_phnum; i++) {
        const ElfW(Phdr) *segment = &object->dlpi_phdr[i];
        const uintptr_t begin = object->dlpi_addr + segment->p_vaddr;
        const size_t length = begin % page + segment->p_memsz;
        /* NOLINTNEXTLINE(performance-no-int-to-ptr): the loader gives addresses as numbers */
        void *first_page = (void *)(begin - begin % page);
        if (segment->p_type == PT_LOAD && mlock(first_page, length) != 0)
            madvise(first_page, length, MADV_POPULATE_READ);
    }
    return 1;
}

/* Loads the object from a sealed memory file, so that the bytes that were checked are those that
 * run, whatever happens to the cache. The descriptor stays open: if its number were reused, dlopen
 * would take another object at the same path for this one. */
static bool load(struct native_module *module, struct file_contents object, struct error *error)
{
    module->image = memfd_create("plcvm-native", MFD_CLOEXEC | MFD_ALLOW_SEALING);
    if (module->image < 0 || !whole_file_write(module->image, object.bytes, object.size) ||
        fcntl(module->image, F_ADD_SEALS, F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_WRITE) != 0)
        return error_set_errno(error, NULL, errno, "cannot hold the code in memory");
    char path[64];
    snprintf(path, sizeof path, "/proc/self/fd/%d", module->image);
    module->library = shared_object_open(path, 0, error);
    if (!module->library)
        return error_locate(error, "cannot load the code");
    dl_iterate_phdr(make_resident, path);
    return true;
}

static bool find_entries(struct native_module *module, uint32_t count, struct error *error)
{
    module->code.entries = calloc((size_t)count + 1, sizeof(native_entry *));
    if (!module->code.entries)
        return error_out_of_memory(error);
    for (uint32_t i = 0; i < count; i++) {
        char name[64];
        snprintf(name, sizeof name, NATIVE_SYMBOL_PREFIX "%u", (unsigned)i);
        module->code.entries[i] = (native_entry *)dlsym(module->library, name);
    }
    (void)mlock(module->code.entries, count * sizeof(native_entry *));
    (void)mlock(module, sizeof *module);
    return true;
}

struct native_module *native_module_obtain(const struct native_order *order, struct error *error)
{
    struct native_module *module = calloc(1, sizeof *module);
    if (!module) {
        (void)error_out_of_memory(error);
        return NULL;
    }
    module->image = -1;
    struct file_contents object = {0};
    const bool loaded = obtain_object(order, module, &object, error) &&
                        load(module, object, error) &&
                        find_entries(module, order->function_count, error);
    free(object.bytes);
    if (loaded)
        return module;
    native_module_destroy(module);
    return NULL;
}

void native_module_destroy(struct native_module *module)
{
    if (!module)
        return;
    if (module->library)
        dlclose(module->library);
    if (module->image >= 0)
        close(module->image);
    free(module->code.entries);
    free(module);
}
