#include "drivers/modbus-client/line.h"

#include <errno.h>
#include <string.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

#include "drivers/common/entry.h"
#include "drivers/common/modbus_wire.h"

enum {
    DATA_BITS = 8
};

/* The serial line specification's defaults. */
static const struct serial_settings default_serial = {19200, 'E', 1};

/* The list of lines is global, because driver instances have no other way to find each other. */
static pthread_mutex_t lines_lock = PTHREAD_MUTEX_INITIALIZER;
static struct line *lines;

/* libmodbus would silently use 9600 baud in place of any other rate. */
static bool is_known_baud(int64_t baud)
{
    static const int64_t known[] = {300,   600,   1200,   2400,   4800,   9600,   19200,
                                    38400, 57600, 115200, 230400, 460800, 921600, 1000000};
    for (size_t i = 0; i < sizeof known / sizeof *known; i++)
        if (baud == known[i])
            return true;
    return false;
}

/* Reads the serial settings, and returns whether the entry gives any of them. */
static bool get_serial(struct plcvm_host *host, const struct plcvm_config *config,
                       struct serial_settings *serial)
{
    static const char *const parities[] = {"none", "even", "odd", NULL};
    const bool has_baud = host->get_integer(host, config, "baud", 1, INT32_MAX, &serial->baud);
    if (!is_known_baud(serial->baud))
        host->reject(host, config, "baud", "'baud' must be a standard rate, such as 9600 or 19200");
    size_t parity = 0;
    const bool has_parity = host->get_choice(host, config, "parity", parities, &parity);
    if (has_parity)
        serial->parity = "NEO"[parity];
    return host->get_integer(host, config, "stop_bits", 1, 2, &serial->stop_bits) || has_baud ||
           has_parity;
}

static void configure_serial(struct plcvm_host *host, const struct plcvm_config *config,
                             struct line *line)
{
    struct serial_settings serial = line->serial;
    const bool given = get_serial(host, config, &serial);
    if (given && !line->is_serial)
        host->reject(host, config, NULL, "'baud', 'parity' and 'stop_bits' go with 'serial'");
    else if (line->users == 0)
        line->serial = serial;
    else if (serial.baud != line->serial.baud || serial.parity != line->serial.parity ||
             serial.stop_bits != line->serial.stop_bits)
        host->reject(host, config, "serial", "an earlier entry runs %s at %d baud, 8%c%d",
                     line->name, (int)line->serial.baud, line->serial.parity,
                     (int)line->serial.stop_bits);
}

static void configure_framing(struct plcvm_host *host, const struct plcvm_config *config,
                              struct line *line)
{
    static const char *const framings[] = {"tcp", "rtu", NULL};
    size_t is_rtu = line->is_rtu;
    host->get_choice(host, config, "framing", framings, &is_rtu);
    if (line->is_serial && !is_rtu)
        host->reject(host, config, "framing", "a serial port has only the framing rtu");
    else if (line->users == 0)
        line->is_rtu = is_rtu;
    else if (is_rtu != line->is_rtu)
        host->reject(host, config, "framing", "an earlier entry runs %s with the framing %s",
                     line->name, framings[line->is_rtu]);
}

static void configure(struct plcvm_host *host, const struct plcvm_config *config, struct line *line)
{
    configure_serial(host, config, line);
    configure_framing(host, config, line);
    int64_t delay_ns = 0;
    host->get_duration(host, config, "connect_delay", 0, 60 * SECOND, &delay_ns);
    if (delay_ns > line->connect_delay_ns)
        line->connect_delay_ns = delay_ns;
}

/* Recognises two names of one port, such as a link under /dev/serial/by-id. This works only while
 * the port is plugged in. */
static bool is_same_port(const char *a, const char *b)
{
    char *real_a = realpath(a, NULL);
    char *real_b = realpath(b, NULL);
    const bool same = real_a && real_b && strcmp(real_a, real_b) == 0;
    free(real_a);
    free(real_b);
    return same;
}

static struct line *find_or_add(const char *name, bool is_serial, const struct endpoint *endpoint)
{
    for (struct line *line = lines; line; line = line->next)
        if (line->is_serial == is_serial &&
            (strcmp(line->name, name) == 0 || (is_serial && is_same_port(line->name, name))))
            return line;

    struct line *line = malloc(sizeof *line);
    char *own_name = strdup(name);
    if (!line || !own_name) {
        free(line);
        free(own_name);
        return NULL;
    }
    *line = (struct line){
        .name = own_name,
        .is_serial = is_serial,
        .is_rtu = is_serial,
        .descriptor = -1,
        .endpoint = *endpoint,
        .serial = default_serial,
        .next = lines,
    };
    pthread_mutex_init(&line->lock, NULL);
    pthread_cond_init(&line->released, NULL);
    lines = line;
    return line;
}

struct line *line_join(struct plcvm_host *host, const struct plcvm_config *config)
{
    struct endpoint endpoint = {0};
    const char *path = NULL;
    const bool is_tcp = endpoint_get(host, config, "connect", WIRE_PORT, &endpoint);
    const bool is_serial = host->get_path(host, config, "serial", &path);
    if (is_tcp == is_serial) {
        host->reject(host, config, NULL, "modbus-client needs either 'connect' or 'serial'");
        return NULL;
    }
    pthread_mutex_lock(&lines_lock);
    struct line *line = find_or_add(is_serial ? path : endpoint.text, is_serial, &endpoint);
    if (line) {
        configure(host, config, line);
        line->users++;
    } else {
        host->reject(host, config, NULL, "out of memory");
    }
    pthread_mutex_unlock(&lines_lock);
    return line;
}

void line_leave(struct line *line)
{
    pthread_mutex_lock(&lines_lock);
    if (--line->users == 0) {
        struct line **link = &lines;
        while (*link != line)
            link = &(*link)->next;
        *link = line->next;
        line_close(line);
        pthread_cond_destroy(&line->released);
        pthread_mutex_destroy(&line->lock);
        free(line->name);
        free(line);
    }
    pthread_mutex_unlock(&lines_lock);
}

void line_take(struct line *line)
{
    pthread_mutex_lock(&line->lock);
    const unsigned ticket = line->next_ticket++;
    while (line->now_serving != ticket)
        pthread_cond_wait(&line->released, &line->lock);
    pthread_mutex_unlock(&line->lock);
}

void line_give(struct line *line)
{
    pthread_mutex_lock(&line->lock);
    line->now_serving++;
    pthread_cond_broadcast(&line->released);
    pthread_mutex_unlock(&line->lock);
}

static struct timespec timespec_of(int64_t ns)
{
    return ns > 0 ? (struct timespec){ns / SECOND, ns % SECOND} : (struct timespec){0};
}

void line_pause(int64_t pause_ns)
{
    struct timespec left = timespec_of(pause_ns);
    while (pause_ns > 0 && nanosleep(&left, &left) != 0 && errno == EINTR)
        continue;
}

void line_yield(struct line *line, int64_t pause_ns)
{
    line_give(line);
    line_pause(pause_ns);
    line_take(line);
}

static const char *open_serial(struct line *line)
{
    modbus_t *port = modbus_new_rtu(line->name, (int)line->serial.baud, line->serial.parity,
                                    DATA_BITS, (int)line->serial.stop_bits);
    if (!port || modbus_connect(port) != 0) {
        const char *cause = strerror(errno);
        modbus_free(port);
        return cause;
    }
    line->port = port;
    line->descriptor = modbus_get_socket(port);
    return NULL;
}

static const char *open_tcp(struct line *line, int64_t timeout_ns)
{
    const char *cause = NULL;
    line->descriptor = endpoint_connect(&line->endpoint, (int)(timeout_ns / MILLISECOND), &cause);
    return line->descriptor < 0 ? cause : NULL;
}

const char *line_open(struct line *line, int64_t timeout_ns)
{
    if (line->descriptor >= 0)
        return NULL;
    const char *cause = line->is_serial ? open_serial(line) : open_tcp(line, timeout_ns);
    if (!cause)
        line_pause(line->connect_delay_ns);
    return cause;
}

void line_close(struct line *line)
{
    const int cause = errno;
    if (line->port) {
        modbus_close(line->port);
        modbus_free(line->port);
    } else if (line->descriptor >= 0) {
        close(line->descriptor);
    }
    line->port = NULL;
    line->descriptor = -1;
    line->has_timed_out = line->has_answered = false;
    /* Another adapter may be plugged in before the line is opened again. */
    if (line->is_rtu)
        line->echo = ECHO_UNKNOWN;
    errno = cause;
}

bool line_is_readable(const struct line *line, int64_t within_ns)
{
    struct pollfd readable = {.fd = line->descriptor, .events = POLLIN};
    const struct timespec timeout = timespec_of(within_ns);
    return line->descriptor >= 0 && ppoll(&readable, 1, &timeout, NULL) > 0;
}

bool line_send(struct line *line, const uint8_t *bytes, size_t size)
{
    errno = ENOBUFS;
    const ssize_t sent = line->is_serial ? write(line->descriptor, bytes, size)
                                         : send(line->descriptor, bytes, size, MSG_NOSIGNAL);
    if (sent != (ssize_t)size)
        line_close(line);
    return sent == (ssize_t)size;
}

ssize_t line_receive(struct line *line, uint8_t *bytes, size_t size)
{
    const ssize_t count = read(line->descriptor, bytes, size);
    if (count > 0)
        return count;
    if (count < 0 && (errno == EAGAIN || errno == EINTR))
        return 0;
    if (count == 0)
        errno = ECONNRESET;
    line_close(line);
    return -1;
}

int64_t line_time_ns(const struct line *line, size_t bytes)
{
    if (!line->is_serial)
        return 0;
    const int64_t bits = 1 + DATA_BITS + (line->serial.parity != 'N') + line->serial.stop_bits;
    return (int64_t)bytes * bits * SECOND / line->serial.baud;
}
