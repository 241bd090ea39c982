/* The sequencer's insides.
 *
 *   FREE -> READY -> RUNNING -> SUSPENDED -> RESUMED -> RUNNING -> ... -> COMPLETED or FAILED
 *
 * The reactor owns everything, except that a RUNNING sequence's context belongs to its worker, and
 * that workers lock, unlock and hand over mutexes among themselves. */
#ifndef PLCVM_SEQUENCES_STATE_H
#define PLCVM_SEQUENCES_STATE_H

#include "core/sequences/sequencer.h"
#include "engines/interpreter/context.h"

/* In instructions' worth of work. Slices are alike under every policy, so that a simulated budget
 * runs out at the same instruction. */
enum {
    FUEL_SLICE = 10000,
    FUEL_OPERATION = 400,
    FUEL_QUANTUM = 100000,
    FUEL_PER_INSTANT = 400000,
};

enum sequence_state {
    SEQUENCE_FREE,
    SEQUENCE_READY,
    SEQUENCE_RUNNING,
    SEQUENCE_SUSPENDED,
    SEQUENCE_RESUMED,
    SEQUENCE_COMPLETED,
    SEQUENCE_FAILED,
};

struct queue {
    struct sequence *first;
    struct sequence *last;
};

struct sequence {
    _Atomic(enum sequence_state) state;
    struct pool *pool;
    uint8_t *context;
    uint32_t number;     /* in its pool, from 1; 0 for one that is not spawned */
    uint32_t generation; /* rises with each use of the slot */
    uint32_t family;     /* the start that it descends from, or PROGRAM_NONE */
    uint32_t life;       /* in the trace */

    struct queue *queue; /* the one it is in, or NULL */
    struct sequence *next;
    struct sequence *previous;
    struct sequence *parent; /* while that can still await it */
    struct sequence *first_child;
    struct sequence *next_sibling;
    struct sequence *previous_sibling;

    struct vm_suspension request;
    bool stands_at_request; /* so that it takes `answer`, and a new view */
    int64_t answer;
    uint32_t instruction; /* where it last stood, in its image; or PROGRAM_NONE */
    uint32_t timer;       /* its position in the heap, from 1; or 0 */
    uint64_t timer_order;
    uint64_t returned_in; /* the step that took it from its worker */
    uint64_t view_version;
    int64_t instant; /* at which it has used `fuel` */
    int64_t fuel;
    enum trap trap;
    bool holds_token;
    bool is_deadlocked;

    /* For workers: */
    struct mutex *held;
    struct sequence *next_woken; /* among a mutex's waiters, and then in the injector */
};

/* All sequences of one type. */
struct pool {
    uint32_t type;
    struct instance instance;
    uint32_t variables_size;
    uint32_t view_size;
    size_t context_size;
    uint8_t *new_context;
    uint64_t view_version;
    struct queue free;
    struct queue spawners;
    struct queue watchers;
};

struct channel_state {
    uint32_t capacity;
    uint32_t message_size;
    uint8_t *buffer;
    uint32_t oldest;
    uint32_t count;
    uint64_t delivered;
    bool is_closed;
    bool outbox_goes_first;
    struct bridge_ring *outbox; /* each NULL unless a task uses that end */
    struct bridge_ring *inbox;
    struct queue waiters[CHANNEL_END_COUNT];
    bool is_listed;
    struct channel_state *next_listed;
};

struct mutex {
    /* NULL if unlocked, the mutex itself if nobody new waits, or else the newest waiter. */
    _Atomic(void *) arrivals;
    _Atomic(struct sequence *) owner; /* NULL during a hand-over too */
    /* For the owner: */
    struct sequence *waiters; /* oldest first */
    struct mutex *next_held;
};

enum outcome {
    OUTCOME_PREEMPTED,
    OUTCOME_REQUESTED,
    OUTCOME_RETURNED,
    OUTCOME_TRAPPED,
};

struct worker {
    struct vm **vms; /* one for each type */
    struct sequence *sequence;
    int64_t fuel_limit;
    atomic_bool is_preempted;

    atomic_bool has_result;
    enum outcome outcome;
    int64_t fuel_used;
    struct vm_suspension request;
    struct fault place; /* in the image */
};

struct sequencer {
    struct bridge *bridge;
    const struct program *program;
    struct sequencer_options options;
    struct arena arena;

    struct pool *pools;
    uint32_t pool_count;
    uint8_t **views; /* for each pool, the newest */
    bool *view_changed;
    struct sequence *sequences; /* the starts, the launcher, and then what SPAWN has */
    uint32_t sequence_count;
    struct channel_state *channels;
    struct mutex *mutexes;
    uint32_t mutex_count;
    struct worker *workers;
    struct wait_graph *wait_graph;

    bool is_running;
    bool is_held;
    int64_t held_since;
    int64_t epoch;
    _Atomic(int64_t) now; /* program time */
    uint64_t step;

    struct queue ready;
    struct queue favoured; /* ready, and holding a token */
    uint32_t favoured_in_a_row;
    struct queue spent; /* ready, but out of fuel for this instant */
    struct queue file_submissions;
    uint32_t files_pending;
    uint32_t busy_workers;
    _Atomic(struct sequence *) injector;
    struct channel_state *listed_channels; /* to be resolved in this step */
    struct sequence **timers;
    uint32_t timer_count;
    uint64_t timer_order;

    bool may_deadlock;
    int64_t next_deadlock_search;
    struct sequence *culprit; /* whose fault is to halt the program, or NULL */
    struct fault fault;       /* in its image */
};

static inline uint32_t sequence_index(const struct sequencer *sequencer,
                                      const struct sequence *sequence)
{
    return (uint32_t)(sequence - sequencer->sequences);
}

static inline uint8_t *sequence_block(const struct sequence *sequence)
{
    return sequence->context + sequence->request.block.offset;
}

static inline uint8_t *sequence_variables(const struct sequence *sequence)
{
    return sequence->context + sequence->pool->instance.self;
}

static inline bool sequence_has_ended(const struct sequence *sequence)
{
    return sequence->state >= SEQUENCE_COMPLETED;
}

static inline uint64_t sequence_ticket(const struct sequencer *sequencer,
                                       const struct sequence *sequence)
{
    return (uint64_t)sequence->generation << 32 | (sequence_index(sequencer, sequence) + 1);
}

/* reactor.c */
void sequencer_halt(struct sequencer *sequencer);

/* queue.c */
void queue_append(struct queue *queue, struct sequence *sequence);
void queue_prepend(struct queue *queue, struct sequence *sequence);
void queue_leave(struct sequence *sequence); /* if it is in one */

/* timers.c */
void timers_add(struct sequencer *sequencer, struct sequence *sequence);
void timers_cancel(struct sequencer *sequencer, struct sequence *sequence);
int64_t timers_earliest(const struct sequencer *sequencer);

/* ready.c */
void ready_add(struct sequencer *sequencer, struct sequence *sequence);
/* Ends a wait. */
void ready_resume(struct sequencer *sequencer, struct sequence *sequence, int64_t answer);
void ready_preempt_for_tokens(struct sequencer *sequencer);
void ready_dispatch(struct sequencer *sequencer);

/* operations.c: begins what a sequence has asked for, unless that is a trap. */
enum trap operation_begin(struct sequencer *sequencer, struct sequence *sequence);
void operation_time_out(struct sequencer *sequencer, struct sequence *sequence);
void operation_submit_files(struct sequencer *sequencer);

/* channels.c */
enum trap channel_begin(struct sequencer *sequencer, struct sequence *sequence);
void channel_resolve(struct sequencer *sequencer, struct channel_state *channel);
void channels_resolve_listed(struct sequencer *sequencer);
/* To the rings of the sequencer's bridge, while those of the bridge before it still exist. */
void channels_bind_ports(struct sequencer *sequencer);

/* family.c */
struct sequence *family_find(const struct sequencer *sequencer, uint64_t ticket);
void family_launch(struct sequencer *sequencer);
enum trap family_start(struct sequencer *sequencer, struct sequence *launcher);
enum trap family_spawn(struct sequencer *sequencer, struct sequence *parent);
enum trap family_await(struct sequencer *sequencer, struct sequence *parent);
void family_detach(struct sequencer *sequencer, struct sequence *parent);
void family_end(struct sequencer *sequencer, struct sequence *sequence, enum trap trap);

/* mutex.c. The first four are for workers. */
bool mutex_lock_or_wait(struct mutex *mutex, struct sequence *sequence);
void mutex_note_held(struct mutex *mutex, struct sequence *sequence);
bool mutex_unlock(struct sequencer *sequencer, struct mutex *mutex, struct sequence *sequence);
void mutex_unlock_all(struct sequencer *sequencer, struct sequence *sequence);
/* False if the mutex was handed to it before the reactor knew that it waits. */
bool mutex_try_suspend(struct sequence *sequence);
void mutex_drain_injector(struct sequencer *sequencer);

/* faults.c. `fault` is in the sequence's image. */
void faults_handle(struct sequencer *sequencer, struct sequence *sequence,
                   const struct fault *fault, bool halts);
void faults_raise(struct sequencer *sequencer);

/* deadlock.c */
bool deadlock_prepare(struct sequencer *sequencer);

#endif
