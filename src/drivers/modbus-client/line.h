/* A line is a TCP connection or a serial port. Entries that name the same one share it, so that
 * each unit on it can have its own entry, health and back-off. Their workers get exclusive use of
 * the line in the order in which they ask for it. */
#ifndef PLCVM_DRIVERS_MODBUS_CLIENT_LINE_H
#define PLCVM_DRIVERS_MODBUS_CLIENT_LINE_H

#include <modbus/modbus.h>
#include <pthread.h>

#include "drivers/common/endpoint.h"
#include "drivers/modbus-client/frame.h"

struct serial_settings {
    int64_t baud;
    char parity; /* 'N', 'E' or 'O' */
    int64_t stop_bits;
};

struct line {
    char *name; /* the port's path, or HOST:PORT */
    bool is_serial;
    bool is_rtu; /* a serial port, or a connection that carries the same frames */
    struct endpoint endpoint;
    struct serial_settings serial;
    int64_t connect_delay_ns; /* the longest that an entry asks for */

    struct line *next;
    unsigned users;

    /* These make a ticket lock. */
    pthread_mutex_t lock;
    pthread_cond_t released;
    unsigned next_ticket;
    unsigned now_serving;

    /* Only the worker that has taken the line may use the rest. */
    int descriptor; /* -1 while closed */
    modbus_t *port; /* libmodbus only sets up a serial port, and restores it */
    uint16_t transaction;
    int64_t used_ns; /* when the last exchange ended */
    enum echo echo;
    int64_t echo_ns; /* when `echo` was last confirmed */
    /* These describe the connection that is open. */
    bool has_timed_out;
    bool has_answered; /* since it was opened or last timed out */
    uint8_t answered_unit;
};

/* Returns the line that an entry names, or NULL after reporting an error to the host. It does not
 * open the line. */
struct line *line_join(struct plcvm_host *host, const struct plcvm_config *config);
void line_leave(struct line *line);

/* These acquire and release exclusive use of the line. */
void line_take(struct line *line);
void line_give(struct line *line);

/* Opens the line unless it is open, and waits for its `connect_delay`. Returns NULL, or why it
 * failed. */
const char *line_open(struct line *line, int64_t timeout_ns);
void line_close(struct line *line);

/* Releases the line for at least that long, so that waiting units can use it, and takes it
 * again. */
void line_yield(struct line *line, int64_t pause_ns);
/* Sleeps without releasing the line, which thus stays silent. */
void line_pause(int64_t pause_ns);

bool line_is_readable(const struct line *line, int64_t within_ns);
/* On failure both close the line and set errno, and line_receive returns -1. It never waits. */
bool line_send(struct line *line, const uint8_t *bytes, size_t size);
ssize_t line_receive(struct line *line, uint8_t *bytes, size_t size);

/* Returns how long that many bytes take on a serial line, or 0 on TCP. */
int64_t line_time_ns(const struct line *line, size_t bytes);

#endif
