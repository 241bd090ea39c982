#ifndef PLCVM_INTERPRETER_STRING_SEARCH_H
#define PLCVM_INTERPRETER_STRING_SEARCH_H

#include <stddef.h>
#include <stdint.h>

/* A string to search. Lengths and positions count characters of `width` bytes, which is 1 or 2. */
struct string {
    const uint8_t *bytes;
    size_t length;
    size_t width;
};

/* Returns where `wanted` first occurs in `text`, counted from 1; or 0 if it is absent or empty. The
 * time is linear in the lengths, whatever the strings hold. */
size_t search_string(struct string text, struct string wanted);

#endif
