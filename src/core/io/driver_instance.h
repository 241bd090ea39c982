/* One instance of a driver, and the buffers through which it exchanges values with the scan.
 *
 * Three kinds of thread use an instance: its worker, which runs the driver; the dispatch threads,
 * which run the scan; and the thread that owns the I/O host. Ranges are fed (driver to program,
 * before every round), observed (program to driver) or written (driver to program, once). */
#ifndef PLCVM_IO_DRIVER_INSTANCE_H
#define PLCVM_IO_DRIVER_INSTANCE_H

#include <pthread.h>

#include "base/rate_limit.h"
#include "base/triple_buffer.h"
#include "core/io/address.h"
#include "core/io/follower.h"
#include "core/io/io_host.h"

enum {
    WRITE_SLOT_BYTES = 256,
    DRIVER_NOTES = 32,
};

/* In the buffer of observed values, this follows the bytes of each range from `map_dated`. */
struct timestamp {
    int64_t made_ns;
    int64_t due_ns;
};

/* In the buffer of fed values, this follows the bytes of each range. */
struct expiry {
    int64_t at_ns; /* 0 for never */
    uint8_t value;
};

/* The host's record of a range that a driver has mapped. */
struct mapping {
    struct plcvm_range range; /* first, so that a range can be cast to its mapping */
    struct driver_instance *instance;
    struct tree_place where; /* the line of the configuration that asked for it */
    unsigned access;
    struct bit_range bits; /* its I/O bit numbers; see address.h */
    uint32_t unit_bits;
    uint32_t type;  /* index in io_host.types; PROGRAM_NONE if mapped by address */
    uint32_t index; /* in io_host.mappings */
    /* For a range from `map_age`, the resolution of its variable. Otherwise 0. */
    int64_t age_tick_ns;
    bool is_array;
    bool is_incoming; /* from `map_incoming` */
    /* Set for a range from `map_dated`. Only the scan uses its timestamp. */
    bool is_dated;
    struct timestamp timestamp; /* the scan's */
    _Atomic char area;          /* plcvm_range.area for the program in use */
    bool is_quality;
    uint8_t when_failed; /* the value of a quality while the instance has failed */
    /* The byte offsets of the range's values: */
    uint32_t image_at;  /* in io_host.image */
    uint32_t buffer_at; /* in the instance's `fed` buffer, or else in `observed` */
};

/* The header of a buffer of observed values. */
struct round_stamp {
    uint64_t sequence;
    int64_t time_ns;
    bool has_values; /* the last start initialised the program successfully */
};

/* One write by a driver, or one piece of a long write. Slots that were submitted together form a
 * group. */
struct write_slot {
    const struct mapping *mapping;
    struct bit_range bits;
    uint8_t bytes[WRITE_SLOT_BYTES];
    uint32_t group_end;   /* the ring position after the last slot of its group */
    uint64_t publication; /* it waits until the scan has this publication of fed values */
    /* Only the scan uses these three. The masks have a bit for each resource. */
    uint16_t latched;
    uint16_t committed;
    bool is_refused;     /* it is retired like any other slot, but not stored */
    atomic_bool is_done; /* the latest observed values include it */
    bool is_overlaid;    /* used only by the worker, during a fetch */
};

/* The lock-free queue of writes from a worker to the scan. Positions wrap around. The capacity is a
 * power of two, or 0 for an instance that never writes. */
struct write_ring {
    struct write_slot *slots;
    uint32_t capacity;
    _Atomic uint32_t head;    /* the worker has submitted all slots before this */
    _Atomic uint32_t retired; /* the scan has finished with all slots before this */
    uint32_t admitted;        /* the scan has seen all slots before this; only it uses this */
    /* Only the worker uses these. `staged` counts the slots past the head that it has filled.
     * `is_incomplete` is set if a staged write was invalid or found no room. */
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
    struct plcvm_host host; /* first, so that it can be cast to its instance */
    struct io_host *io_host;
    uint32_t index; /* in io_host.instances */
    void *library;  /* NULL for a built-in driver */
    const struct plcvm_driver *driver;
    void *state;
    struct driver_settings settings;
    struct driver_config *driver_config; /* only while the driver reads its entry */
    VECTOR(struct mapping *) mappings;
    struct mapping *health_mapping; /* or NULL */
    struct follower *follower;      /* NULL unless it follows a task */
    atomic_bool has_outputs;        /* it observes an output of the program in use */
    int wake_event;
    struct worker_job job;

    /* Shared by the worker and the scan. */
    struct triple_buffer fed; /* written under the mutex */
    struct triple_buffer observed;
    struct write_ring writes;
    _Atomic uint64_t outages;
    atomic_bool is_failed;
    uint64_t outages_at_start; /* the count at the last start; only the scan uses it */

    /* Used only by the worker. For phases, see io_host.phase. */
    VECTOR(struct pollfd) descriptors;
    uint32_t waited_phase;
    uint32_t fetched_phase;
    uint64_t fetched_sequence;
    uint64_t phase_sequence; /* the first sequence that was fetched in `fetched_phase` */
    bool has_waited;
    char cause[IO_HOST_TEXT_MAX];
    struct error parse_error;
    /* Why the last write was refused; empty unless a value was wrong. */
    struct error refusal;

    /* Shared by the worker and the owner. The mutex guards all that follows it. */
    /* When the driver last ran; INT64_MAX while it is in `wait`. */
    _Atomic int64_t awake_at;
    _Atomic uint32_t confirmed_phase;
    _Atomic uint32_t abandoned_phase; /* a connection that began in this phase has failed */
    uint32_t noted_phase;             /* used only by io_host_note_unsafe */
    pthread_mutex_t mutex;
    /* The fed values of the last `publish`, laid out like the `fed` buffer. */
    uint8_t *published;
    /* Counts the calls of `publish`. A `fed` buffer that is not empty starts with this count. */
    uint64_t publications;
    enum driver_health health;
    int64_t health_since;
    uint64_t exchanges;
    char degradation[IO_HOST_TEXT_MAX]; /* why it is degraded, or empty */
    bool has_loss;                      /* set from `publish_part` until `recover` */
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

/* Returns the offset of a mapping's expiry or timestamp in the instance's buffer. */
static inline uint32_t mapping_trailer_at(const struct mapping *mapping)
{
    return mapping->buffer_at + bit_range_size(mapping->bits);
}

/* driver_instance.c. The new instance is added to the I/O host at once, so that io_host_destroy
 * frees it after a failure too. */
bool driver_instance_create(struct io_host *io_host, const struct tree_node *entry,
                            const struct io_host_options *options, const struct program *program,
                            struct error *error);
void driver_instance_destroy(struct driver_instance *instance);

/* Each driver_*.c file fills in the functions of struct plcvm_host that it implements. */
void driver_install_config_functions(struct plcvm_host *host);
void driver_install_mapping_functions(struct plcvm_host *host);
void driver_install_text_functions(struct plcvm_host *host);
void driver_install_exchange_functions(struct plcvm_host *host);
void driver_install_follower_functions(struct plcvm_host *host); /* in follower.c */
void driver_install_health_functions(struct plcvm_host *host);
void driver_install_wait_functions(struct plcvm_host *host);
void driver_install_write_functions(struct plcvm_host *host);

/* driver_writes.c. Returns how many slots a write of that many bits takes. */
uint32_t driver_instance_write_slots(uint32_t bits);

/* driver_exchange.c */
bool driver_instance_create_buffers(struct driver_instance *instance);
/* Copies the fed ranges to `published`. The instance's mutex must be held. */
void driver_instance_collect_inputs(struct driver_instance *instance);
/* Hands `published` and the health to the scan. The instance's mutex must be held. */
void driver_instance_offer_inputs(struct driver_instance *instance);

/* driver_health.c */
void driver_instance_succeed(struct driver_instance *instance);
void driver_instance_fail(struct driver_instance *instance, const char *cause);
void driver_instance_check_for_hang(struct driver_instance *instance, int64_t now);

/* driver_worker.c */
void driver_instance_run(struct worker_job *job);
void driver_instance_wake(const struct driver_instance *instance);
/* Sleeps until the deadline at most, and less if the worker is woken or a descriptor is ready.
 * Returns whether one is. */
bool driver_instance_sleep(struct driver_instance *instance, struct pollfd *descriptors,
                           size_t count, int64_t deadline_ns);

/* driver_settings.c */
void driver_settings_read(struct driver_instance *instance, const struct plcvm_config *entry);

#endif
