/* JSON from and to text, also when memory runs out. jansson's own calls ignore some failed
 * allocations: json_loadb then drops a character or aborts, and json_dumps leaves out a key. */
#ifndef PLCVM_JSON_TEXT_H
#define PLCVM_JSON_TEXT_H

#include <jansson.h>
#include <stdbool.h>

/* Refuses duplicate keys. `problem` says why it returned NULL. */
json_t *json_text_parse(const char *text, size_t size, json_error_t *problem);

/* Whether that was for want of memory, so that the text may well be sound. */
bool json_text_lacked_memory(const json_error_t *problem);

/* Text from malloc. NULL if memory has run out, or `value` is NULL. */
char *json_text_format(const json_t *value, size_t flags);

#endif
