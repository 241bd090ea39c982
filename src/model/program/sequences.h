/* The program model's tables for sequences, and the operations that a SUSPEND instruction can
 * request.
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

/* The operations of SUSPEND. Each comment says what the subject and block operands are. The answer
 * is 1 or 0 unless noted. Containers store the position in this list, so add at the end only. */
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

/* A type of sequence. The program's first type is the launcher, which runs once at each start and
 * STARTs the other sequences. */
struct sequence_type {
    const char *name;
    uint32_t body;
    uint32_t variables; /* the data type of what the body is called on */
    uint32_t pool;      /* how many spawned sequences of this type can exist at once */
};

/* A sequence that the program's CONFIGURATION names. It and all sequences that it spawns are called
 * a family. */
struct sequence_start {
    const char *name;
    uint32_t type;
};

/* A channel. Tasks send to its outbox and receive from its inbox, which are ports at these
 * addresses in shared memory. An address of 0 means that there is no such port. */
struct channel {
    const char *name;
    uint32_t message; /* a data type */
    uint32_t capacity;
    uint32_t outbox;
    uint32_t inbox;
};

/* The offsets within a port, which is a ring buffer of the channel's capacity. Both counters are
 * U64 and only rise. The sender writes PUT and the messages, and the receiver writes TAKEN. CLOSED
 * is one byte, used only in an outbox. */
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

/* Records that the family of `start` may use one end of `count` channels from `first`. Only reports
 * rely on this. The list is sorted by start. */
struct channel_use {
    uint32_t start;
    uint32_t first;
    uint32_t count;
    uint8_t end; /* enum channel_end */
};

#endif
