/* What the program model holds for sequences: their tables, and what SUSPEND can ask for.
 *
 * Code names a channel or mutex by a handle, which is its index plus 1. */
#ifndef PLCVM_PROGRAM_SEQUENCES_H
#define PLCVM_PROGRAM_SEQUENCES_H

#include <stdint.h>

enum {
    SEQUENCES_MAX_TYPES = 4096,
    SEQUENCES_MAX_INSTANCES = 1 << 20,
    SEQUENCES_MAX_CHANNELS = 65536, /* and as many mutexes */
    SEQUENCES_MAX_CAPACITY = 1 << 20,
    SEQUENCES_MAX_BYTES = 1 << 30, /* of all contexts and buffers together */
    SEQUENCE_FILE_NAME_BYTES = 128,
};

#define SEQUENCE_NO_DEADLINE INT64_MAX

/* X(name): what the subject and the block are. The answer is 1 or 0 unless noted. Containers store
 * the position in this list: add at the end only. */
#define SEQUENCE_OPERATIONS(X)                                                         \
    X(YIELD)                                                                           \
    X(SLEEP)                                                                           \
    X(WATCH)     /* until the globals that it reads have changed */                    \
    X(SEND)      /* a channel, the message */                                          \
    X(RECEIVE)   /* likewise */                                                        \
    X(CLOSE)     /* a channel; waits until it is drained */                            \
    X(IS_CLOSED) /* a channel */                                                       \
    X(LOCK)      /* a mutex */                                                         \
    X(UNLOCK)                                                                          \
    X(START)       /* the index of a start, the new sequence's variables */            \
    X(SPAWN)       /* the index of a type, likewise; answers a ticket */               \
    X(AWAIT)       /* a ticket, room for the variables as they ended */                \
    X(DETACH)      /* a ticket that will not be awaited */                             \
    X(TOKEN)       /* whether to hold a progress token from now on */                  \
    X(QUOTE)       /* a string, which becomes a CSV field */                           \
    X(FILE_APPEND) /* in all five a name of SEQUENCE_FILE_NAME_BYTES, then a string */ \
    X(FILE_WRITE)                                                                      \
    X(FILE_READ) /* an offset; answers the bytes read, or -1 */                        \
    X(FILE_SIZE) /* answers the bytes, or -1 */                                        \
    X(FILE_DELETE)

enum sequence_operation {
#define X(name) SEQUENCE_##name,
    SEQUENCE_OPERATIONS(X)
#undef X
    SEQUENCE_OPERATION_COUNT
};

const char *sequence_operation_name(enum sequence_operation operation);

/* The operands of SUSPEND. The deadline is in program time. */
enum {
    SUSPEND_ANSWER,
    SUSPEND_OPERATION,
    SUSPEND_SUBJECT,
    SUSPEND_BLOCK,
    SUSPEND_DEADLINE,
};

/* The first type is the launcher. It runs once at each start, and STARTs the others. */
struct sequence_type {
    const char *name;
    uint32_t body;
    uint32_t variables; /* the data type of what the body is called on */
    uint32_t pool;      /* how many SPAWN can have at once */
};

/* A sequence that the configuration names. With all that it spawns it forms a family. */
struct sequence_start {
    const char *name;
    uint32_t type;
};

/* A task sends to an outbox and receives from an inbox: ports in shared memory, at these addresses
 * or, given 0, absent. */
struct channel {
    const char *name;
    uint32_t message; /* a data type */
    uint32_t capacity;
    uint32_t outbox;
    uint32_t inbox;
};

/* A port is a ring of the channel's capacity. Both counters are U64 and only rise: the sender
 * writes PUT and the messages, and the receiver TAKEN. CLOSED is a byte of an outbox. */
enum {
    PORT_PUT = 0,
    PORT_TAKEN = 8,
    PORT_CLOSED = 16,
    PORT_MESSAGES = 24,
};

enum channel_end {
    CHANNEL_SENDING,
    CHANNEL_RECEIVING,
    CHANNEL_CLOSING,
    CHANNEL_END_COUNT
};

/* A family may use one end of these channels. Only reports rely on this. Sorted by start. */
struct channel_use {
    uint32_t start;
    uint32_t first;
    uint32_t count;
    uint8_t end; /* enum channel_end */
};

#endif
