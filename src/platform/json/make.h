/* Parts of JSON documents. Each is NULL when memory has run out, which fails a json_pack that takes
 * it as "o", so a whole document is checked once. */
#ifndef PLCVM_JSON_MAKE_H
#define PLCVM_JSON_MAKE_H

#include <jansson.h>
#include <stdint.h>

/* Takes over both, and returns the longer array. Either may be NULL, and then so is the result. */
json_t *json_make_append(json_t *array, json_t *item);

/* A string of any bytes, such as a path; JSON's null for NULL. */
json_t *json_make_text(const char *text);
/* The same, but null for "" too. */
json_t *json_make_text_or_null(const char *text);

/* Null for line 0, which is unknown. */
json_t *json_make_line(uint32_t line);

#endif
