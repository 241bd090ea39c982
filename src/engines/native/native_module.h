/* Loads the native code for a program, either from the cache or after plcvm-jit has translated
 * it. */
#ifndef PLCVM_NATIVE_NATIVE_MODULE_H
#define PLCVM_NATIVE_NATIVE_MODULE_H

#include "engines/native/translator.h"

struct native_module {
    struct native_code code;
    bool from_cache;
    struct error cache_problem; /* why the cache could not be used; or an empty message */
    void *library;
    int image;
};

struct native_order {
    struct translator translator;
    struct file_contents container;
    uint32_t function_count;
    const char *cache_path; /* or NULL */
    bool is_cache_only;     /* fail rather than translate */
};

/* Loads the code, and waits for the translator unless the cache has it. On return the code is
 * resident in memory and, if the process is allowed to, locked. */
struct native_module *native_module_obtain(const struct native_order *order, struct error *error);

/* No vm may be using the code. */
void native_module_destroy(struct native_module *module);

#endif
