/* A cache that keeps translated shared objects between starts, in a folder that only this user can
 * write to. */
#ifndef PLCVM_NATIVE_NATIVE_CACHE_H
#define PLCVM_NATIVE_NATIVE_CACHE_H

#include "base/error.h"
#include "platform/os/whole_file.h"

enum {
    NATIVE_KEY_BYTES = 32,
    NATIVE_CACHE_ENTRIES = 8,
    NATIVE_CACHE_BYTES = 64 << 20,
};

struct native_key {
    uint8_t bytes[NATIVE_KEY_BYTES];
};

/* Makes the key of an entry, which is a hash of the program, this build of the runtime, the
 * translator and the processor. */
bool native_key_make(struct file_contents container, const char *translator_path,
                     struct native_key *key, struct error *error);

/* Opens the cache's folder, and creates it if need be. Returns its descriptor, or -1 if it cannot
 * be opened or trusted. */
int native_cache_open(const char *path, struct error *error);

/* Reads an entry, for the caller to free. An entry that is damaged, misnamed or writable by others
 * counts as absent. */
bool native_cache_fetch(int folder, const struct native_key *key, struct file_contents *object);

/* Stores an entry. The least recently used ones are removed to stay within the limits. */
bool native_cache_store(int folder, const struct native_key *key, struct file_contents object,
                        struct error *error);

#endif
