/* An arena serves many small allocations that are freed together. A zeroed struct is an empty
 * arena. */
#ifndef PLCVM_BASE_ARENA_H
#define PLCVM_BASE_ARENA_H

#include <stddef.h>

#include "base/error.h"

struct arena {
    struct arena_block *newest;
};

/* These three functions return NULL when memory has run out. What they allocate is zeroed, and
 * aligned for any scalar. */
void *arena_allocate(struct arena *arena, size_t count, size_t item_size);
char *arena_copy_text(struct arena *arena, const char *text, size_t length);
char *arena_format(struct arena *arena, const char *format, ...) PRINTF_LIKE(2);

void arena_free(struct arena *arena);

#endif
