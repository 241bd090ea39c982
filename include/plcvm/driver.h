/* The interface between plcvm and an I/O driver.
 *
 * A driver is a shared object that defines `plcvm_driver` and links against nothing of plcvm's.
 * Each entry of the configuration's `io:` list makes one instance, which gets a worker thread:
 *
 *     create;  repeat { connect;  service, service, ...;  disconnect;  back off };  destroy
 *
 * It never touches program memory and never meets the scan. It works on ranges, its own copies of
 * what it has mapped, and the host carries those to and from the program between rounds. So a
 * driver may block, as long as every wait has a timeout.
 *
 * Later releases only add members at the end of these structures, and raise the revision. */
#ifndef PLCVM_DRIVER_H
#define PLCVM_DRIVER_H

#include <poll.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define PLCVM_DRIVER_REVISION 2

#define PLCVM_PRINTF(format_index) __attribute__((format(printf, format_index, format_index + 1)))

/* A map or list in the configuration. It lasts until `create` returns. */
struct plcvm_config;

/* %QW3 is {'Q', 'W', 3}. Bits count through the bytes, so %IX1.2 is {'I', 'X', 10}. */
struct plcvm_address {
    char area; /* 'I', 'Q' or 'M' */
    char unit; /* 'X', 'B', 'W', 'D' or 'L' */
    uint32_t index;
};

enum plcvm_access {
    /* The driver fills the range and publishes it, and every round starts from that. */
    PLCVM_FEED = 1,
    /* The range shows what the last round left, or the safe values of outputs. */
    PLCVM_OBSERVE = 2,
    /* The driver may change it now and then with `write`. May be combined with PLCVM_OBSERVE. */
    PLCVM_WRITE = 4,
};

enum plcvm_value_kind {
    PLCVM_RAW, /* a part of the process image */
    PLCVM_BOOL,
    PLCVM_INTEGER,
    PLCVM_REAL,
    PLCVM_TEXT,
    PLCVM_LITERAL, /* a time, a date or an enumeration */
};

/* Owned by the host. Words are little-endian, and bits are packed from bit 0 of byte 0. */
struct plcvm_range {
    uint8_t *data; /* aligned for any word; stays where it is */
    size_t size;
    uint32_t count; /* of units or of an array's elements; 1 for any other variable */
    enum plcvm_value_kind kind;
    const char *name; /* the address, or the variable as the program spells it */
    /* "LREAL", "STRING" for any length, a subrange's integer or an enumeration's name; or "". */
    const char *type;
    /* After a `fetch`: the data is zeros that mean nothing, and must go to no device or client,
     * since the program has no values yet. Outputs always have their safe ones. */
    bool is_blank;

    /* Since revision 2. */

    bool is_fed; /* it has PLCVM_FEED */
    /* After a `fetch`: 'I', 'Q' or 'M' if the range lies there, by address or by name; or else 0.
     */
    char area;
    /* After a `fetch`, for a range from `map_dated`; both are times from `now`. When the round that
     * made the value ended, or 0 if none has since the start; and when the next should have. */
    int64_t made_ns;
    int64_t due_ns;
    /* The driver's, for a fed range, and taken at `publish`. From this time on, unless it is 0,
     * rounds see zeros with `when_expired` in the first byte, whether or not the driver is awake.
     */
    int64_t expires_ns;
    uint8_t when_expired;
    /* Set by `map_values` for an enumeration, or an array of them, with the bounds of its values.
     */
    bool is_enumeration;
    int64_t least;
    int64_t most;
};

/* New contents for a whole range. */
struct plcvm_write {
    const struct plcvm_range *range;
    const uint8_t *data;
};

enum plcvm_state {
    PLCVM_STARTING, /* no round has run yet */
    PLCVM_RUNNING,
    PLCVM_HALTED, /* stopped, paused or faulted */
    PLCVM_SHUTTING_DOWN,
};

/* What `fetch` brought. */
struct plcvm_snapshot {
    uint64_t sequence; /* grows with every round, and when the state changes */
    enum plcvm_state state;
    int64_t time_ns; /* the program's time in that round */
};

enum plcvm_level {
    PLCVM_INFO,
    PLCVM_WARNING,
};

/* What an exchange lacks although the device or its line works. */
enum plcvm_loss {
    /* Some ranges, each with a quality that tells the program so. The instance is degraded. */
    PLCVM_LOST_FLAGGED,
    /* Some ranges. The instance is degraded, but its `health:` variable shows a failure. */
    PLCVM_LOST_SOME,
    /* All ranges. The instance has failed. */
    PLCVM_LOST_ALL,
};

/* Every function takes the host itself first. Call them on the thread that called the driver. */
struct plcvm_host {
    uint32_t revision;
    const char *instance_name; /* "line1" for plcvm@line1 */
    const char *entry_name;    /* this entry's `name:`, or one made from the driver's */

    /* Configuration; only inside `create`. A getter returns false, and leaves the value alone, if
     * the key is absent or wrong. A wrong value is recorded with its place and fails the start,
     * as does any key that the driver never asked for. Text lasts as long as the instance. */
    bool (*get_text)(struct plcvm_host *, const struct plcvm_config *, const char *key,
                     const char **value);
    /* A relative path starts at the configuration file. */
    bool (*get_path)(struct plcvm_host *, const struct plcvm_config *, const char *key,
                     const char **value);
    bool (*get_bool)(struct plcvm_host *, const struct plcvm_config *, const char *key,
                     bool *value);
    bool (*get_integer)(struct plcvm_host *, const struct plcvm_config *, const char *key,
                        int64_t least, int64_t most, int64_t *value);
    bool (*get_real)(struct plcvm_host *, const struct plcvm_config *, const char *key,
                     double *value);
    bool (*get_duration)(struct plcvm_host *, const struct plcvm_config *, const char *key,
                         int64_t least_ns, int64_t most_ns, int64_t *ns);
    /* `choices` ends with NULL. */
    bool (*get_choice)(struct plcvm_host *, const struct plcvm_config *, const char *key,
                       const char *const *choices, size_t *index);
    bool (*get_address)(struct plcvm_host *, const struct plcvm_config *, const char *key,
                        struct plcvm_address *value);
    /* Each gives NULL if absent, which the getters take as an empty map. For an item that is a
     * plain value, pass the getters a NULL key. */
    const struct plcvm_config *(*get_map)(struct plcvm_host *, const struct plcvm_config *,
                                          const char *key);
    const struct plcvm_config *(*get_item)(struct plcvm_host *, const struct plcvm_config *,
                                           const char *key, size_t index);
    /* Records an error at a key, or at the map if the key is NULL or absent. The first one counts.
     * If errno tells of a lack of memory or descriptors, the start is one to be tried again. */
    void (*reject)(struct plcvm_host *, const struct plcvm_config *, const char *key,
                   const char *format, ...) PLCVM_PRINTF(4);

    /* Mapping; only inside `create`. Each returns NULL after recording an error at `where`.
     * The image may be mapped past what the program uses. `access` holds enum plcvm_access. */
    struct plcvm_range *(*map_image)(struct plcvm_host *, const struct plcvm_config *where,
                                     struct plcvm_address first, uint32_t count, unsigned access);
    /* A variable that is no array, structure or block. */
    struct plcvm_range *(*map_variable)(struct plcvm_host *, const struct plcvm_config *where,
                                        const char *name, unsigned access);

    /* Hands all fed ranges to the next round together. */
    void (*publish)(struct plcvm_host *);
    /* Fills all observed ranges from one round. Writes still on their way are shown as done. */
    struct plcvm_snapshot (*fetch)(struct plcvm_host *);
    /* Says that a snapshot's outputs have reached the device. A halt waits for this. */
    void (*confirm)(struct plcvm_host *, uint64_t sequence);
    /* Changes `count` units from unit `first` once, before the next round. False if too many
     * writes are waiting, or a variable there cannot hold its value; nothing is changed then. */
    bool (*write)(struct plcvm_host *, const struct plcvm_range *, uint32_t first, uint32_t count,
                  const uint8_t *data);

    /* A variable's value as text: PLCVM_TEXT as plain UTF-8, PLCVM_INTEGER in decimal, and the
     * rest as IEC literals. Returns the length, which is `size` or more if it did not fit. */
    size_t (*format)(struct plcvm_host *, const struct plcvm_range *, char *text, size_t size);
    /* The reverse, into the range's `size` bytes at `data`. Returns NULL, or what is wrong. */
    const char *(*parse)(struct plcvm_host *, const struct plcvm_range *, const char *text,
                         uint8_t *data);

    /* Monotonic nanoseconds. */
    int64_t (*now)(struct plcvm_host *);
    /* Like poll, until a time. Returns early, and true, when the state has changed, so that safe
     * outputs go out at once. */
    bool (*wait)(struct plcvm_host *, struct pollfd *descriptors, size_t count,
                 int64_t deadline_ns);
    /* Asks for SCHED_FIFO just below the scan, for a bus with a deadline. */
    bool (*raise_priority)(struct plcvm_host *);

    /* Gives the cause before `connect` or `service` returns false. Returns false. */
    bool (*fail)(struct plcvm_host *, const char *format, ...) PLCVM_PRINTF(2);
    /* Working, but not well, until `recover`. Inputs stay valid. */
    void (*degrade)(struct plcvm_host *, const char *format, ...) PLCVM_PRINTF(2);
    void (*recover)(struct plcvm_host *);
    /* A line about the device for `plcvmctl status`. */
    void (*describe)(struct plcvm_host *, const char *format, ...) PLCVM_PRINTF(2);
    /* To the journal, rate-limited. Changes of health get there by themselves. */
    void (*log)(struct plcvm_host *, enum plcvm_level, const char *format, ...) PLCVM_PRINTF(3);

    /* As `write`, but all arrive before the same round, or none does. */
    bool (*write_together)(struct plcvm_host *, const struct plcvm_write *writes, size_t count);
    /* Maps a 64-bit TIME or LTIME to be fed. The range holds an int64_t from `now`, and each round
     * sees the time that has passed since then; for 0, the longest time there is. */
    struct plcvm_range *(*map_age)(struct plcvm_host *, const struct plcvm_config *where,
                                   const char *name);
    /* Maps a BOOL or an integer to be fed. While the instance has failed, the program sees
     * `when_failed` in an integer, and FALSE in a BOOL. */
    struct plcvm_range *(*map_quality)(struct plcvm_host *, const struct plcvm_config *where,
                                       const char *name, uint8_t when_failed);

    /* Since revision 2. */

    /* As `map_variable`, but an enumeration is the integer under it, and the variable may be an
     * array of any rank. The range's units are then the elements, in the order of memory, and a
     * BOOL takes a byte. `kind` and `type` are an element's. An array cannot be formatted or
     * parsed. */
    struct plcvm_range *(*map_values)(struct plcvm_host *, const struct plcvm_config *where,
                                      const char *name, unsigned access);
    /* As `publish`, for a driver that goes on without a back-off though some ranges were not
     * exchanged. It applies the `stale` rule to those itself. With `on_error: fault` every loss is
     * a failure. The loss lasts until `recover`, which should follow the next whole `publish`. */
    void (*publish_part)(struct plcvm_host *, enum plcvm_loss, const char *format, ...)
        PLCVM_PRINTF(3);
    /* As `map_variable`, for values that arrive now and then. An input (%I) that is not retained
     * gets PLCVM_FEED, and the same range each time that it is named. All else gets PLCVM_WRITE. */
    struct plcvm_range *(*map_incoming)(struct plcvm_host *, const struct plcvm_config *where,
                                        const char *name);
    /* As `map_variable` with PLCVM_OBSERVE, and each `fetch` sets `made_ns` and `due_ns`. */
    struct plcvm_range *(*map_dated)(struct plcvm_host *, const struct plcvm_config *where,
                                     const char *name);
    /* As `write_together`, but they arrive before the same round as the next `publish`, which must
     * follow at once. */
    bool (*write_at_publish)(struct plcvm_host *, const struct plcvm_write *writes, size_t count);

    /* As `write_together`, for parts of ranges: `stage` collects them, and `submit` makes
     * all of them or none. No other write may come between the two. */
    void (*stage)(struct plcvm_host *, const struct plcvm_range *, uint32_t first, uint32_t count,
                  const uint8_t *data);
    bool (*submit)(struct plcvm_host *);
    /* After any write has returned false: which value does not fit, for the sender. NULL
     * if none is wrong and the write may be tried again. It lasts until the next write. */
    const char *(*refusal)(struct plcvm_host *);
    /* Whether data for a range by name keeps within its subrange or enumeration. The host checks
     * all that is fed anyway; this is for a driver that has a quality to set. */
    bool (*fits)(struct plcvm_host *, const struct plcvm_range *, const uint8_t *data);
};

struct plcvm_driver {
    uint32_t revision; /* PLCVM_DRIVER_REVISION */
    const char *name;

    /* Reads the configuration and maps ranges. It opens no device, since `plcvm check` calls it
     * too. May return NULL after `reject`. */
    void *(*create)(struct plcvm_host *host, const struct plcvm_config *config);
    /* May be NULL, as may `disconnect`, which follows a failed `connect` too. */
    bool (*connect)(void *instance);
    /* One exchange, with the `wait` that paces it. The instance is healthy from the first that
     * succeeds; after one that fails, its inputs are stale. */
    bool (*service)(void *instance);
    void (*disconnect)(void *instance);
    void (*destroy)(void *instance);
};

extern const struct plcvm_driver plcvm_driver;

#endif
