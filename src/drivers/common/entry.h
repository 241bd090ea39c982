/* Helpers for reading an entry of the `io:` list. */
#ifndef PLCVM_DRIVERS_COMMON_ENTRY_H
#define PLCVM_DRIVERS_COMMON_ENTRY_H

#include <stdlib.h>
#include <string.h>

#include "plcvm/driver.h"

#define MILLISECOND INT64_C(1000000)
#define SECOND (1000 * MILLISECOND)
#define HOUR (3600 * SECOND)

/* Returns zeroed memory, or NULL after reporting the error to the host. */
static inline void *entry_allocate(struct plcvm_host *host, const struct plcvm_config *where,
                                   size_t count, size_t size)
{
    void *memory = calloc(count ? count : 1, size);
    if (!memory)
        host->reject(host, where, NULL, "out of memory");
    return memory;
}

static inline size_t entry_count_items(struct plcvm_host *host, const struct plcvm_config *config,
                                       const char *key)
{
    size_t count = 0;
    while (host->get_item(host, config, key, count))
        count++;
    return count;
}

/* Returns whether the entry has `stale: zero`. A driver needs this if single inputs can turn stale,
 * since the host applies the rule only when the whole instance fails. */
static inline bool entry_zeroes_stale(struct plcvm_host *host, const struct plcvm_config *entry)
{
    const char *rule = "hold";
    host->get_text(host, entry, "stale", &rule);
    return strcmp(rule, "zero") == 0;
}

#endif
