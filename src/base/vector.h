/* A growable array of any type. A zeroed vector is empty, and free(items) releases one. */
#ifndef PLCVM_BASE_VECTOR_H
#define PLCVM_BASE_VECTOR_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

#define VECTOR(type)       \
    struct {               \
        type *items;       \
        uint32_t count;    \
        uint32_t capacity; \
    }

/* Makes room for `extra` more items. Evaluates to false, and leaves the vector unchanged, when
 * memory has run out. */
#define vector_reserve(vector, extra)                                                       \
    vector_grow(&(vector)->items, &(vector)->capacity, (uint64_t)(vector)->count + (extra), \
                sizeof(__typeof__(*(vector)->items)))

/* Appends a value. Evaluates to false when memory has run out. */
#define vector_push(vector, ...) \
    (vector_reserve(vector, 1) ? ((vector)->items[(vector)->count++] = (__VA_ARGS__), true) : false)

bool vector_grow(void *items_pointer, uint32_t *capacity, uint64_t needed, size_t item_size);

#endif
