/* The private structures that trace.c fills in and trace_write.c prints. */
#ifndef PLCVM_SEQUENCES_TRACE_PRIVATE_H
#define PLCVM_SEQUENCES_TRACE_PRIVATE_H

#include "core/sequences/trace.h"

struct traced_sequence {
    uint32_t type;
    uint32_t parent; /* these four are PROGRAM_NONE if there is none */
    uint32_t first_child;
    uint32_t last_child;
    uint32_t next_sibling;
    uint32_t ordinal; /* among its parent's children, from 1 */
    bool has_ended;
    enum trap trap;
};

struct traced_message {
    uint32_t sender;
    uint32_t receiver;
    const uint8_t *bytes;
};

struct traced_channel {
    VECTOR(struct traced_message) messages;
    uint32_t received;
    bool is_closed;
    uint32_t closer;
};

struct trace {
    const struct program *program;
    VECTOR(struct traced_sequence) sequences;
    struct traced_channel *channels;
    struct arena arena;
    bool out_of_memory;
};

#endif
