/* Parses and formats JSON, and reports every failed allocation. jansson's own calls ignore some:
 * json_loadb then drops a character or aborts, and json_dumps leaves out a key. */
#ifndef PLCVM_JSON_TEXT_H
#define PLCVM_JSON_TEXT_H

#include <jansson.h>
#include <stdbool.h>

/* Parses an object or an array, and refuses duplicate keys. If it returns NULL, `problem` says why.
 */
json_t *json_text_parse(const char *text, size_t size, json_error_t *problem);

/* Whether parsing failed because memory ran out, so that the text may be valid. */
bool json_text_lacked_memory(const json_error_t *problem);

/* Returns text for the caller to free, or NULL if memory has run out, or `value` is NULL. */
char *json_text_format(const json_t *value, size_t flags);

#endif
