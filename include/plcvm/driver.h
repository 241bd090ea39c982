/* The interface between plcvm and an I/O driver.
 *
 * A driver is a shared object that defines `plcvm_driver` and links against nothing of plcvm's.
 * Each entry of the configuration's `io:` list makes one instance, which gets a worker thread:
 *
 *     create;  repeat { connect;  service, service, ...;  disconnect;  back off };  destroy
 *
 * A driver never touches program memory, and the scan never waits for it. It works on ranges, which
 * are its own copies of the addresses and variables that it has mapped. The host, which is plcvm,
 * copies ranges to and from the program between rounds. A round is one cycle of a resource: it
 * reads the inputs, runs the tasks that are due, and writes the outputs. A driver may therefore
 * block, as long as every wait has a timeout.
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

/* A node of the configuration: a map, a list or a value. It is valid until `create` returns. */
struct plcvm_config;

/* %QW3 is {'Q', 'W', 3}. Bits count through the bytes, so %IX1.2 is {'I', 'X', 10}. */
struct plcvm_address {
    char area; /* 'I', 'Q' or 'M' */
    char unit; /* 'X', 'B', 'W', 'D' or 'L' */
    uint32_t index;
};

enum plcvm_access {
    /* The driver fills the range and publishes it. Every round starts with the published values. */
    PLCVM_FEED = 1,
    /* `fetch` fills the range with the result of the last round, or with the safe outputs. */
    PLCVM_OBSERVE = 2,
    /* The driver may make single changes with `write`. May be combined with PLCVM_OBSERVE. */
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

/* A driver's copy of some addresses or of a variable. The host owns it. Words are little-endian,
 * and bits are packed from bit 0 of byte 0. */
struct plcvm_range {
    uint8_t *data; /* aligned for any word; the pointer never changes */
    size_t size;
    uint32_t count; /* of units or of an array's elements; 1 for any other variable */
    enum plcvm_value_kind kind;
    const char *name; /* the address, or the variable as the program spells it */
    /* The type's name, such as "LREAL". It is "STRING" for a string of any length, the base type of
     * a subrange, the name of an enumeration, and "" for a part of the process image. */
    const char *type;
    /* Set by `fetch` while the program has no values yet. The data is then meaningless zeros, which
     * must not be sent to a device or client. Outputs are never blank, since they have safe
     * values. */
    bool is_blank;

    /* Since revision 2. */

    bool is_fed; /* it was mapped with PLCVM_FEED */
    /* Set by `fetch` to 'I', 'Q' or 'M' if the range lies in that area of the process image,
     * whether it was mapped by address or by name. It is 0 for any other variable. */
    char area;
    /* Set by `fetch` for a range from `map_dated`, on the clock of `now`. `made_ns` is the end of
     * the round that produced the value, or 0 if none has since the program started. `due_ns` is
     * when the next such round is expected to end. */
    int64_t made_ns;
    int64_t due_ns;
    /* The driver may set these in a fed range before `publish`. Unless `expires_ns` is 0, rounds
     * from that time on see `when_expired` in the first byte and zeros in the rest, even if the
     * driver is blocked. */
    int64_t expires_ns;
    uint8_t when_expired;
    /* Set by `map_values` for an enumeration or an array of them, with its least and greatest
     * value. */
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

/* Describes the values that `fetch` has put into the observed ranges. */
struct plcvm_snapshot {
    uint64_t sequence; /* grows with every round, and when the state changes */
    enum plcvm_state state;
    int64_t time_ns; /* the program's time in that round */
};

enum plcvm_level {
    PLCVM_INFO,
    PLCVM_WARNING,
};

/* How much of an exchange is missing although the connection works; see `publish_part`. */
enum plcvm_loss {
    /* Some ranges are missing, and a quality variable tells the program which. The instance is
     * degraded. */
    PLCVM_LOST_FLAGGED,
    /* Some ranges are missing, and the program cannot tell which. The instance is degraded, but its
     * `health:` variable shows a failure. */
    PLCVM_LOST_SOME,
    /* All ranges are missing. The instance has failed. */
    PLCVM_LOST_ALL,
};

/* Since revision 2. What a driver that follows a task is to do now; see `wait_step`. If both flags
 * are set, one exchange may serve for both. */
struct plcvm_step {
    bool reads_inputs;  /* read the device's inputs, and `publish` them */
    bool sends_outputs; /* `fetch` once, send the outputs, and `confirm` them */
    /* The task's grid, on the clock of `now`: the slot that the next inputs are for, or 0 while the
     * task does not run, and the time between slots. A start, a debugger's pause and an online
     * change may move the grid. */
    int64_t slot_ns;
    int64_t interval_ns;
};

/* The functions that plcvm offers to a driver instance. Each takes the host itself first, and must
 * be called on the thread that called the driver. */
struct plcvm_host {
    uint32_t revision;
    const char *instance_name; /* "line1" for plcvm@line1 */
    const char *entry_name;    /* this entry's `name:`, or one made from the driver's */

    /* Reading the configuration, which is possible only inside `create`. A getter returns false,
     * and leaves the value alone, if the key is absent or its value is wrong. A wrong value is
     * reported with its line and fails the start, as does any key that the driver never asked for.
     * Returned text is valid as long as the instance. */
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
    /* These return a nested map and an item of a list. They return NULL if there is none, and the
     * getters treat NULL as an empty map. To read an item that is a plain value, pass the getters a
     * NULL key. */
    const struct plcvm_config *(*get_map)(struct plcvm_host *, const struct plcvm_config *,
                                          const char *key);
    const struct plcvm_config *(*get_item)(struct plcvm_host *, const struct plcvm_config *,
                                           const char *key, size_t index);
    /* Reports an error at a key, or at the map if the key is NULL or absent. Only the first error
     * is shown. If errno indicates a lack of memory or descriptors, the failure counts as
     * temporary, so that the start is tried again. */
    void (*reject)(struct plcvm_host *, const struct plcvm_config *, const char *key,
                   const char *format, ...) PLCVM_PRINTF(4);

    /* Mapping ranges, which is possible only inside `create`. On failure each function reports an
     * error at `where` and returns NULL. `access` is a combination of enum plcvm_access.
     * `map_image` may map addresses that the program does not use. */
    struct plcvm_range *(*map_image)(struct plcvm_host *, const struct plcvm_config *where,
                                     struct plcvm_address first, uint32_t count, unsigned access);
    /* Maps a variable by name. It must not be an array, a structure or a function block. */
    struct plcvm_range *(*map_variable)(struct plcvm_host *, const struct plcvm_config *where,
                                        const char *name, unsigned access);

    /* Hands all fed ranges to the next round together. */
    void (*publish)(struct plcvm_host *);
    /* Fills all observed ranges with the values of one round. They already include this instance's
     * writes that the scan has yet to apply. */
    struct plcvm_snapshot (*fetch)(struct plcvm_host *);
    /* Reports that a snapshot's outputs have reached the device. When the program halts, the host
     * waits until the safe outputs are confirmed in this way. */
    void (*confirm)(struct plcvm_host *, uint64_t sequence);
    /* Changes `count` units from unit `first` once, before the next round. Returns false, and
     * changes nothing, if too many writes are waiting or a variable cannot hold its new value. */
    bool (*write)(struct plcvm_host *, const struct plcvm_range *, uint32_t first, uint32_t count,
                  const uint8_t *data);

    /* Formats a variable's value: PLCVM_TEXT as plain UTF-8, PLCVM_INTEGER in decimal, and the rest
     * as IEC literals. Returns the length, which is `size` or more if the text did not fit. */
    size_t (*format)(struct plcvm_host *, const struct plcvm_range *, char *text, size_t size);
    /* Parses such a text into `data`, which has the range's `size`. Returns NULL, or an error
     * message. */
    const char *(*parse)(struct plcvm_host *, const struct plcvm_range *, const char *text,
                         uint8_t *data);

    /* Returns the monotonic time in nanoseconds. */
    int64_t (*now)(struct plcvm_host *);
    /* Waits like poll, at most until a time on the clock of `now`. When enum plcvm_state changes,
     * it returns true at once, so that the driver can send safe outputs without delay. */
    bool (*wait)(struct plcvm_host *, struct pollfd *descriptors, size_t count,
                 int64_t deadline_ns);
    /* Requests SCHED_FIFO at a priority just below the scan's, for a bus with a deadline. Returns
     * whether the thread got it. */
    bool (*raise_priority)(struct plcvm_host *);

    /* Records why `connect` or `service` is about to fail. Always returns false. */
    bool (*fail)(struct plcvm_host *, const char *format, ...) PLCVM_PRINTF(2);
    /* Marks the instance as degraded until `recover` is called. Its inputs stay valid. */
    void (*degrade)(struct plcvm_host *, const char *format, ...) PLCVM_PRINTF(2);
    void (*recover)(struct plcvm_host *);
    /* Sets the line about the device that `plcvmctl status` shows. */
    void (*describe)(struct plcvm_host *, const char *format, ...) PLCVM_PRINTF(2);
    /* Logs to the journal, with a rate limit. The host logs changes of health by itself. */
    void (*log)(struct plcvm_host *, enum plcvm_level, const char *format, ...) PLCVM_PRINTF(3);

    /* As `write`, for several whole ranges. All are applied before the same round, or none is. */
    bool (*write_together)(struct plcvm_host *, const struct plcvm_write *writes, size_t count);
    /* Maps a 64-bit TIME or LTIME to be fed with an age. The driver stores an int64_t from `now` in
     * the range, and each round sees the time that has passed since then. If the driver stores 0,
     * the program sees the largest value of the type. */
    struct plcvm_range *(*map_age)(struct plcvm_host *, const struct plcvm_config *where,
                                   const char *name);
    /* Maps a BOOL or an integer to be fed. While the instance has failed, the program sees
     * `when_failed` in an integer, and FALSE in a BOOL. */
    struct plcvm_range *(*map_quality)(struct plcvm_host *, const struct plcvm_config *where,
                                       const char *name, uint8_t when_failed);

    /* Since revision 2. */

    /* As `map_variable`, but an enumeration appears as its underlying integer, and the variable may
     * be an array of any rank. The range's units are then the elements, in the order of memory, and
     * a BOOL takes a byte. `kind` and `type` describe one element. An array cannot be formatted or
     * parsed. */
    struct plcvm_range *(*map_values)(struct plcvm_host *, const struct plcvm_config *where,
                                      const char *name, unsigned access);
    /* As `publish`, for a driver that could not exchange some ranges but continues without
     * reconnecting. The driver itself applies the entry's `stale` rule to those ranges. With
     * `on_error: fault` every loss is a failure. The loss lasts until `recover`, which the driver
     * should call after its next complete `publish`. */
    void (*publish_part)(struct plcvm_host *, enum plcvm_loss, const char *format, ...)
        PLCVM_PRINTF(3);
    /* As `map_variable`, for values that arrive as messages. An input (%I) that is not retained is
     * mapped with PLCVM_FEED, and naming it again returns the same range. Any other variable is
     * mapped with PLCVM_WRITE. The range's `is_fed` tells which. */
    struct plcvm_range *(*map_incoming)(struct plcvm_host *, const struct plcvm_config *where,
                                        const char *name);
    /* As `map_variable` with PLCVM_OBSERVE, and each `fetch` sets `made_ns` and `due_ns`. */
    struct plcvm_range *(*map_dated)(struct plcvm_host *, const struct plcvm_config *where,
                                     const char *name);
    /* As `write_together`, but the writes are applied before the same round as the next `publish`,
     * which must follow at once. */
    bool (*write_at_publish)(struct plcvm_host *, const struct plcvm_write *writes, size_t count);

    /* As `write_together`, for parts of ranges: `stage` collects the parts, and `submit` applies
     * all of them or none. No other write may come between the two calls. */
    void (*stage)(struct plcvm_host *, const struct plcvm_range *, uint32_t first, uint32_t count,
                  const uint8_t *data);
    bool (*submit)(struct plcvm_host *);
    /* After a write has returned false, returns a message for the sender that says which value does
     * not fit. Returns NULL if no value is wrong, so that the write may be tried again. The message
     * is valid until the next write. */
    const char *(*refusal)(struct plcvm_host *);
    /* Returns whether data for a range that was mapped by name lies within its subrange or
     * enumeration. The host checks all fed values anyway, so a driver needs this only to set a
     * quality. */
    bool (*fits)(struct plcvm_host *, const struct plcvm_range *, const uint8_t *data);

    /* Offers to follow a task, which is possible only inside `create`. It reads the entry's keys
     * `task` and `lead`, and returns the task's interval, or 0 if the entry names none. If it names
     * one, the worker gets real-time priority, and `service` must begin with `wait_step` in place
     * of `wait`. `period_ns` is the pace while the task does not run. `refresh_ns` is the longest
     * that the device may go without outputs while it does. Both are kept from 100 us to 1 h. */
    int64_t (*follow_task)(struct plcvm_host *, int64_t period_ns, int64_t refresh_ns);
    /* Waits until there is something to do. It asks for the inputs `lead` before each slot, and for
     * the outputs after each scan. It asks for both at the start of a connection, at a halt, and
     * when `period_ns` or `refresh_ns` is over. If one of the descriptors, which are as for `wait`,
     * becomes ready, it may ask for neither. The result is valid until the next call.
     *
     * From the first call in a connection on, scans wait in a queue, and each `fetch` takes the
     * oldest. So call `fetch` only to send what it gives. Safe outputs overtake the queue. */
    const struct plcvm_step *(*wait_step)(struct plcvm_host *, struct pollfd *descriptors,
                                          size_t count);
};

struct plcvm_driver {
    uint32_t revision; /* PLCVM_DRIVER_REVISION */
    const char *name;

    /* Reads the configuration and maps ranges. It opens no device, since `plcvm check` calls it
     * too. May return NULL after `reject`. */
    void *(*create)(struct plcvm_host *host, const struct plcvm_config *config);
    /* Opens the device. It may be NULL, as may `disconnect`, which is also called after a failed
     * `connect`. */
    bool (*connect)(void *instance);
    /* Makes one exchange with the device, and calls `wait` to set the pace. The instance becomes
     * healthy when an exchange succeeds. After one fails, its inputs are stale. */
    bool (*service)(void *instance);
    void (*disconnect)(void *instance);
    void (*destroy)(void *instance);
};

extern const struct plcvm_driver plcvm_driver;

#endif
