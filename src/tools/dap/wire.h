/* Frames, decodes and encodes the messages of the Debug Adapter Protocol. These functions do no
 * I/O. */
#ifndef PLCVM_DAP_WIRE_H
#define PLCVM_DAP_WIRE_H

#include <jansson.h>
#include <stddef.h>

#include "base/error.h"

enum {
    DAP_MAX_HEADER = 1024,
    DAP_MAX_BODY = 4 << 20,
};

enum dap_framing {
    DAP_INCOMPLETE,
    DAP_FRAMED,
    DAP_GARBLED, /* nothing that follows can be trusted */
};

struct dap_frame {
    size_t body_at;
    size_t body_size;
};

/* Looks for the message at the start of the bytes. */
enum dap_framing dap_find_frame(const char *bytes, size_t size, struct dap_frame *frame,
                                struct error *error);

/* A decoded request. The other members point into `message`, which the caller must release even
 * after a failure. */
struct dap_request {
    json_t *message;
    json_int_t seq;          /* 0 if it has none */
    const char *command;     /* "" if it has none */
    const json_t *arguments; /* an object, or NULL */
};

bool dap_decode_request(const char *body, size_t size, struct dap_request *request,
                        struct error *error);

/* Returns the message with its header, for the caller to free, or NULL when memory has run out. */
char *dap_encode(const json_t *message);

#endif
