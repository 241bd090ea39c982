#include "service/web/web_response.h"

#include <string.h>

#include "platform/json/make.h"
#include "platform/json/text.h"

struct http_response web_text_response(enum http_status status, const char *type, char *text)
{
    static const char shortage[] = "{\"ok\":false,\"error\":\"out of memory\"}";
    return (struct http_response){.status = text ? status : HTTP_FAILED,
                                  .content_type = text ? type : "application/json",
                                  .body = text ? text : shortage,
                                  .body_size = strlen(text ? text : shortage),
                                  .allocation = text};
}

struct http_response web_encode_response(enum http_status status, const json_t *body)
{
    return web_text_response(status, "application/json", json_text_format(body, JSON_COMPACT));
}

struct http_response web_json_response(enum http_status status, json_t *body)
{
    const struct http_response response = web_encode_response(status, body);
    json_decref(body);
    return response;
}

struct http_response web_refusal(enum http_status status, const char *message)
{
    return web_json_response(
        status, json_pack("{s:b, s:o}", "ok", false, "error", json_make_text(message)));
}
