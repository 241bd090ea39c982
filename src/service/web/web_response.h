/* Makes the web server's responses. Each stands for "out of memory" if it is given NULL. */
#ifndef PLCVM_WEB_WEB_RESPONSE_H
#define PLCVM_WEB_WEB_RESPONSE_H

#include <jansson.h>

#include "service/http/http.h"

/* Takes over the text, which is from malloc. */
struct http_response web_text_response(enum http_status status, const char *type, char *text);

/* The first leaves the body to the caller, and the second takes it over. */
struct http_response web_encode_response(enum http_status status, const json_t *body);
struct http_response web_json_response(enum http_status status, json_t *body);

/* Returns {"ok": false, "error": message}. */
struct http_response web_refusal(enum http_status status, const char *message);

#endif
