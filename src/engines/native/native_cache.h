/* Shared objects kept between starts, in a folder that only this user can write. */
#ifndef PLCVM_NATIVE_NATIVE_CACHE_H
#define PLCVM_NATIVE_NATIVE_CACHE_H

#include "base/error.h"
#include "platform/os/blob.h"

enum {
    NATIVE_KEY_BYTES = 32,
    NATIVE_CACHE_ENTRIES = 8,
    NATIVE_CACHE_BYTES = 64 << 20,
};

struct native_key {
    uint8_t bytes[NATIVE_KEY_BYTES];
};

/* Covers the program, this build of the runtime, the translator and the processor. */
bool native_key_make(struct blob container, const char *translator_path, struct native_key *key,
                     struct error *error);

/* Makes the folder if need be. Returns its descriptor, or -1 if it cannot be trusted. */
int native_cache_open(const char *path, struct error *error);

/* An entry that is damaged, misnamed, or open to others counts as absent. */
bool native_cache_fetch(int folder, const struct native_key *key, struct blob *object);

/* Drops the least recently used entries to stay within the limits. */
bool native_cache_store(int folder, const struct native_key *key, struct blob object,
                        struct error *error);

#endif
