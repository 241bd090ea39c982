/* A line is a TCP connection or a serial port. Entries that name the same one share it, and their
 * workers take turns in the order of asking. So each unit has its own health and back-off. */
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

    pthread_mutex_t lock;
    pthread_cond_t turn_changed;
    unsigned next_ticket;
    unsigned turn;

    /* These belong to the worker whose turn it is. */
    int descriptor; /* -1 while closed */
    modbus_t *port; /* of an open serial line; it sets the port up, and restores it */
    uint16_t transaction;
    int64_t used_ns; /* when the last exchange ended */
    enum echo echo;
    int64_t echo_ns; /* when that was last seen to be so */
    /* Of the connection that is open: */
    bool has_timed_out;
    bool has_answered; /* since it was opened or last timed out */
    uint8_t answered_unit;
};

/* The line that an entry names, or NULL after recording an error. It opens nothing. */
struct line *line_join(struct plcvm_host *host, const struct plcvm_config *config);
void line_leave(struct line *line);

void line_take(struct line *line);
void line_give(struct line *line);

/* Returns NULL once the line is open and its `connect_delay` is over, or else why it could not. */
const char *line_open(struct line *line, int64_t timeout_ns);
void line_close(struct line *line);

/* Lets the units that are waiting have their turns, for at least that long. */
void line_yield(struct line *line, int64_t pause_ns);
/* Keeps the line silent. */
void line_pause(int64_t pause_ns);

bool line_is_readable(const struct line *line, int64_t within_ns);
/* Both close the line and set errno if they fail. The second returns -1 then, and never waits. */
bool line_send(struct line *line, const uint8_t *bytes, size_t size);
ssize_t line_receive(struct line *line, uint8_t *bytes, size_t size);

/* How long that many bytes occupy the line. */
int64_t line_time_ns(const struct line *line, size_t bytes);

#endif
