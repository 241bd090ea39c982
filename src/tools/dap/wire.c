#include "tools/dap/wire.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/literal.h"
#include "base/text.h"
#include "platform/json/member.h"

#define LENGTH_FIELD "Content-Length"

/* Reads a header line, which is name ": " value. Sets `*length` if it is the Content-Length. */
static bool read_field(const char *field, size_t size, uint64_t *length, struct error *error)
{
    const char *colon = memchr(field, ':', size);
    if (!colon)
        return error_set(error, NULL, "a header line has no ':'");
    if (!text_is_name(field, (size_t)(colon - field), LENGTH_FIELD))
        return true;
    const char *end = field + size;
    const char *digits = colon + 1;
    while (digits < end && *digits == ' ')
        digits++;
    return (literal_parse_digits(digits, (size_t)(end - digits), 10, length) == LITERAL_OK &&
            *length <= DAP_MAX_BODY) ||
           error_set(error, NULL, LENGTH_FIELD " must be a number up to %d", DAP_MAX_BODY);
}

enum dap_framing dap_find_frame(const char *bytes, size_t size, struct dap_frame *frame,
                                struct error *error)
{
    const size_t searched = size < DAP_MAX_HEADER ? size : DAP_MAX_HEADER;
    const char *end = searched > 0 ? memmem(bytes, searched, "\r\n\r\n", 4) : NULL;
    if (!end && size < DAP_MAX_HEADER)
        return DAP_INCOMPLETE;
    if (!end) {
        error_format(error, NULL, "a header is longer than %d bytes", DAP_MAX_HEADER);
        return DAP_GARBLED;
    }
    uint64_t length = UINT64_MAX;
    for (const char *field = bytes; field <= end;) {
        const char *next = memmem(field, (size_t)(end + 2 - field), "\r\n", 2);
        if (!read_field(field, (size_t)(next - field), &length, error))
            return DAP_GARBLED;
        field = next + 2;
    }
    if (length == UINT64_MAX) {
        error_format(error, NULL, "a header lacks " LENGTH_FIELD);
        return DAP_GARBLED;
    }
    *frame = (struct dap_frame){(size_t)(end + 4 - bytes), (size_t)length};
    return size - frame->body_at >= length ? DAP_FRAMED : DAP_INCOMPLETE;
}

bool dap_decode_request(const char *body, size_t size, struct dap_request *request,
                        struct error *error)
{
    json_error_t problem;
    json_t *message = json_loadb(body, size, 0, &problem);
    const char *type = json_member_string(message, "type");
    const char *command = json_member_string(message, "command");
    const json_t *arguments = json_object_get(message, "arguments");
    *request = (struct dap_request){.message = message,
                                    .seq = json_member_integer(message, "seq"),
                                    .command = command ? command : "",
                                    .arguments = json_is_object(arguments) ? arguments : NULL};
    if (!message)
        return error_set(error, NULL, "invalid JSON at byte %d: %s", problem.position,
                         problem.text);
    if (!type || strcmp(type, "request") != 0 || !command)
        return error_set(error, NULL, "a request has the type \"request\", and a command");
    return true;
}

char *dap_encode(const json_t *message)
{
    char *body = json_dumps(message, JSON_COMPACT);
    char *text = NULL;
    if (body && asprintf(&text, LENGTH_FIELD ": %zu\r\n\r\n%s", strlen(body), body) < 0)
        text = NULL;
    free(body);
    return text;
}
