/* One instance of a driver, and all that passes between it and the scan. */
#ifndef PLCVM_IO_DRIVER_INSTANCE_H
#define PLCVM_IO_DRIVER_INSTANCE_H

#include <pthread.h>

#include "base/rate_limit.h"
#include "base/triple_buffer.h"
#include "core/io/address.h"
#include "core/io/io_host.h"

enum {
    WRITE_SLOT_BYTES = 256,
    DRIVER_NOTES = 32,
};

/* Follows the observed bytes of a dated range. */
struct round_date {
    int64_t made_ns;
    int64_t due_ns;
};

/* Follows the fed bytes of every range. */
struct expiry {
    int64_t at_ns; /* 0 for never */
    uint8_t value;
};

struct mapping {
    struct plcvm_range range; /* first, so that a range leads back here */
    struct driver_instance *instance;
    struct tree_place where;
    unsigned access;
    struct bit_range bits;
    uint32_t unit_bits;
    uint32_t type;       /* of a variable, among the hub's types; PROGRAM_NONE for the image */
    uint32_t index;      /* among the hub's mappings */
    int64_t age_tick_ns; /* 0 unless it is fed a moment, of which the program sees the age */
    bool is_array;
    bool is_incoming; /* it is fed or written according to where the variable lies */
    bool is_dated;
    struct round_date date; /* the scan's */
    _Atomic char area;      /* in the program in use; as in the range */
    bool is_quality;
    uint8_t when_failed; /* of a quality */
    /* Where the extent's bytes lie: */
    uint32_t image_at;  /* in the hub's image */
    uint32_t buffer_at; /* in the link's buffers of fed values, or else of observed ones */
};

/* Stands in front of the observed values. */
struct round_stamp {
    uint64_t sequence;
    int64_t time_ns;
    bool has_values; /* the last start has initialised the program */
};

struct write_slot {
    const struct mapping *mapping;
    struct bit_range bits;
    uint8_t bytes[WRITE_SLOT_BYTES];
    uint32_t group_end;   /* the position after the last slot that was sent together with it */
    uint64_t publication; /* it waits until the fed values are at least this new */
    /* The scan's: a bit for each resource. */
    uint16_t latched;
    uint16_t committed;
    bool is_refused;     /* it passes like any other, but is not stored */
    atomic_bool is_done; /* the observed values on offer include it */
    bool is_overlaid;    /* the worker's, during a fetch */
};

/* Counters wrap; the capacity is a power of two, or 0 for a link that never writes. */
struct write_ring {
    struct write_slot *slots;
    uint32_t capacity;
    _Atomic uint32_t head;    /* the worker fills from here */
    _Atomic uint32_t retired; /* the scan is finished with all before this */
    uint32_t admitted;        /* the scan's: it has seen all before this */
    /* The worker's: how many slots it has filled past the head, and whether any write found none.
     */
    uint32_t staged;
    bool is_incomplete;
};

static inline struct write_slot *write_ring_slot(const struct write_ring *ring, uint32_t position)
{
    return &ring->slots[position & (ring->capacity - 1)];
}

struct driver_settings {
    int on_error; /* enum driver_reaction */
    bool zeroes_stale;
    int64_t backoff_min_ns;
    int64_t backoff_max_ns;
    int64_t hang_timeout_ns;
};

struct driver_instance {
    struct plcvm_host host; /* first, so that the host leads back here */
    struct io_host *io_host;
    uint32_t index; /* among the hub's links */
    void *library;  /* or NULL */
    const struct plcvm_driver *driver;
    void *state;
    struct driver_settings settings;
    struct driver_config *driver_config; /* only while the driver reads its entry */
    VECTOR(struct mapping *) mappings;
    struct mapping *health_mapping; /* or NULL */
    atomic_bool has_outputs;        /* in the program in use */
    int wake_event;
    struct worker_job job;

    /* Between the worker and the scan. */
    struct triple_buffer fed; /* written under the mutex */
    struct triple_buffer observed;
    struct write_ring writes;
    _Atomic uint64_t outages;
    atomic_bool is_failed;
    uint64_t forgiven_outages; /* the scan's: those from before the start */

    /* The worker's. */
    VECTOR(struct pollfd) descriptors;
    uint32_t waited_phase;
    uint32_t fetched_phase;
    uint64_t fetched_sequence;
    uint64_t phase_sequence; /* the first that was fetched in that phase */
    bool has_waited;
    char cause[IO_HOST_TEXT_MAX];
    struct error parse_error;
    struct error refusal; /* of the last write; empty unless a value was wrong */

    /* Between the worker and the owner. */
    _Atomic int64_t awake_at; /* when the driver last showed life, or will end its wait */
    _Atomic uint32_t confirmed_phase;
    _Atomic uint32_t abandoned_phase; /* an exchange that began in it has failed */
    uint32_t noted_phase;             /* the owner's */
    pthread_mutex_t mutex;
    uint8_t *published;
    uint64_t publications; /* a buffer of fed values starts with this count, unless it is empty */
    enum driver_health health;
    int64_t health_since;
    uint64_t exchanges;
    char degradation[IO_HOST_TEXT_MAX]; /* empty if there is none */
    bool has_loss; /* the driver has published only a part, and not recovered */
    enum plcvm_loss loss;
    char failure[IO_HOST_TEXT_MAX];
    char description[IO_HOST_TEXT_MAX];
    struct driver_note notes[DRIVER_NOTES];
    uint32_t first_note;
    uint32_t note_count;
    bool has_lost_notes;
    struct rate_limit note_rate_limit;
};

static inline struct driver_instance *driver_instance_of(struct plcvm_host *host)
{
    return (struct driver_instance *)host;
}

/* Where a mapping's expiry or date lies in the link's buffers. */
static inline uint32_t mapping_trailer_at(const struct mapping *mapping)
{
    return mapping->buffer_at + bit_range_size(mapping->bits);
}

/* driver_entry.c. The link is the hub's from the start, so it is destroyed after a failure too. */
bool driver_instance_create(struct io_host *io_host, const struct tree_node *entry,
                            const struct io_host_options *options, const struct program *program,
                            struct error *error);
void driver_instance_destroy(struct driver_instance *instance);

/* Each file fills in its own functions of the host. */
void driver_instance_offer_getters(struct plcvm_host *host);
void driver_instance_offer_mapping(struct plcvm_host *host);
void driver_instance_offer_text(struct plcvm_host *host);
void driver_instance_offer_exchange(struct plcvm_host *host);
void driver_instance_offer_health(struct plcvm_host *host);
void driver_instance_offer_waiting(struct plcvm_host *host);
void driver_instance_offer_writing(struct plcvm_host *host);

/* driver_writes.c */
uint32_t driver_instance_write_slots(uint32_t bits);

/* driver_exchange.c */
bool driver_instance_create_buffers(struct driver_instance *instance);
/* With the mutex held: copies the fed ranges to the published values. */
void driver_instance_collect_inputs(struct driver_instance *instance);
/* With the mutex held: hands the published values and the health to the scan. */
void driver_instance_offer_inputs(struct driver_instance *instance);

/* driver_health.c */
void driver_instance_succeed(struct driver_instance *instance);
void driver_instance_fail(struct driver_instance *instance, const char *cause);
void driver_instance_check_for_hang(struct driver_instance *instance, int64_t now);

/* driver_worker.c */
void driver_instance_run(struct worker_job *job);
void driver_instance_wake(const struct driver_instance *instance);

#endif
