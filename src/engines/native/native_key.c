/* Computes the key of a cache entry: a hash of the container, the processor, plcvm and its
 * translator. */
#include <errno.h>
#include <fcntl.h>
#include <sodium.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <unistd.h>

#include "base/vector.h"
#include "engines/native/native_cache.h"

static void hash_bytes(crypto_generichash_state *hash, const void *bytes, uint64_t size)
{
    crypto_generichash_update(hash, (const uint8_t *)&size, sizeof size);
    crypto_generichash_update(hash, bytes, size);
}

static bool hash_file(crypto_generichash_state *hash, const char *path, struct error *error)
{
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    uint8_t block[16384];
    ssize_t count = -1;
    while (file >= 0 && (count = read(file, block, sizeof block)) > 0)
        hash_bytes(hash, block, (uint64_t)count);
    if (count < 0)
        error_format_errno(error, NULL, errno, "%s", path);
    if (file >= 0)
        close(file);
    return count == 0;
}

/* Hashes the lines of /proc/cpuinfo that name the first processor's model and features, on x86, Arm
 * and RISC-V. */
static void hash_processor(crypto_generichash_state *hash)
{
    static const char *const fields[] = {"vendor_id", "cpu family", "model", "flags",
                                         "Features",  "CPU ",       "isa"};
    const unsigned long features[] = {getauxval(AT_HWCAP), getauxval(AT_HWCAP2)};
    hash_bytes(hash, features, sizeof features);
    FILE *file = fopen("/proc/cpuinfo", "re");
    if (!file)
        return;
    char *line = NULL;
    size_t capacity = 0;
    while (getline(&line, &capacity, file) > 1)
        for (size_t i = 0; i < COUNT_OF(fields); i++)
            if (strncmp(line, fields[i], strlen(fields[i])) == 0)
                hash_bytes(hash, line, strlen(line));
    free(line);
    fclose(file);
}

bool native_key_make(struct file_contents container, const char *translator_path,
                     struct native_key *key, struct error *error)
{
    crypto_generichash_state hash;
    if (sodium_init() < 0)
        return error_set(error, NULL, "libsodium cannot be initialised");
    crypto_generichash_init(&hash, NULL, 0, sizeof key->bytes);
    hash_bytes(&hash, container.bytes, container.size);
    hash_processor(&hash);
    if (!hash_file(&hash, "/proc/self/exe", error) || !hash_file(&hash, translator_path, error))
        return false;
    crypto_generichash_final(&hash, key->bytes, sizeof key->bytes);
    return true;
}
