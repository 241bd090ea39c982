#include "drivers/modbus-client/exchange.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>

#include "drivers/common/entry.h"

/* USB adapters deliver bytes in bursts up to 16 ms apart. */
#define RTU_BURST_GAP_NS (20 * MILLISECOND)

PLCVM_PRINTF(3)
static enum unit_outcome set_problem(struct modbus_unit *unit, enum unit_outcome outcome,
                                     const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(unit->problem, sizeof unit->problem, format, arguments);
    va_end(arguments);
    return outcome;
}

/* Forgets that the line has no echo if bytes follow a reply. They may be the real reply, behind an
 * echo that was mistaken for it. */
static void note_excess(struct line *line, const uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        if (bytes[i] != 0 && line->is_rtu && line->echo == ECHO_ABSENT)
            line->echo = ECHO_UNKNOWN;
}

/* Discards what an RTU line carries until it has been silent for `silence_ns`, or a timeout has
 * passed. */
static void drain(const struct modbus_unit *unit, int64_t silence_ns)
{
    struct plcvm_host *host = unit->host;
    const int64_t deadline_ns =
        host->now(host) + unit->timeout_ns + line_time_ns(unit->line, WIRE_MAX_FRAME);
    while (line_is_readable(unit->line, silence_ns) && host->now(host) < deadline_ns) {
        uint8_t discarded[WIRE_MAX_FRAME];
        const ssize_t count = line_receive(unit->line, discarded, sizeof discarded);
        if (count > 0)
            note_excess(unit->line, discarded, (size_t)count);
    }
}

/* Returns whether a TCP connection holds a late reply. That may stay unread, since its transaction
 * id will show that it is to be skipped. */
static bool holds_late_reply(const struct line *line)
{
    uint8_t byte = 0;
    return line->has_timed_out && recv(line->descriptor, &byte, 1, MSG_PEEK) > 0;
}

/* Waits for the gap between frames, discards stray bytes and opens the line. Returns NULL, or why
 * it cannot be opened. */
static const char *prepare_line(const struct modbus_unit *unit)
{
    struct line *line = unit->line;
    line_pause(line->used_ns + unit->gap_ns - unit->host->now(unit->host));
    if (line_is_readable(line, 0)) {
        if (line->is_rtu)
            drain(unit, unit->gap_ns + RTU_BURST_GAP_NS);
        else if (!holds_late_reply(line))
            line_close(line);
    }
    const char *cause = line_open(line, unit->timeout_ns);
    /* A converter may pass on to a new connection what its serial line carried before. */
    if (!cause && line->is_rtu && line_is_readable(line, 0))
        drain(unit, unit->gap_ns + RTU_BURST_GAP_NS);
    return cause;
}

/* Returns whether a connection stays open after a timeout. Normally it is replaced, since it may be
 * dead. It is kept after its very first timeout, because a device may ignore requests for a while
 * after a connect. It is also kept if a unit that failed before is silent while others answer. */
static bool is_worth_keeping(const struct modbus_unit *unit)
{
    const struct line *line = unit->line;
    if (line->has_answered)
        return unit->is_suspect && line->answered_unit != unit->id;
    return !line->has_timed_out;
}

static enum unit_outcome time_out(struct modbus_unit *unit, const struct reply *reply)
{
    struct line *line = unit->line;
    const bool is_kept = line->is_serial || (reply->kind == REPLY_NONE && is_worth_keeping(unit));
    line->has_timed_out = unit->has_timed_out = true;
    line->has_answered = false;
    if (!is_kept)
        line_close(line);
    return set_problem(unit, UNIT_SILENT, "no reply within %d ms%s",
                       (int)(unit->timeout_ns / MILLISECOND),
                       reply->has_echo ? ", only the line's echo of the request" : "");
}

static enum unit_outcome take_exception(struct modbus_unit *unit, uint8_t code)
{
    enum unit_outcome outcome = UNIT_REFUSED;
    if (code == WIRE_BUSY || code == WIRE_ACKNOWLEDGE)
        outcome = UNIT_BUSY;
    else if (code == WIRE_NO_PATH || code == WIRE_NO_SUCH_UNIT)
        outcome = UNIT_ABSENT;
    const bool is_known = code > 0 && code < MODBUS_EXCEPTION_MAX;
    return set_problem(unit, outcome, "exception %u (%s)", code,
                       is_known ? modbus_strerror(MODBUS_ENOBASE + code) : "unknown");
}

/* Records whether the line echoes, if the reply shows that. When a request equals its reply, a
 * single copy could be either and shows nothing. */
static void note_echo(const struct modbus_unit *unit, const struct query *query,
                      const struct reply *reply)
{
    const bool is_whole = reply->kind == REPLY_ANSWER || reply->kind == REPLY_EXCEPTION;
    const bool is_conclusive = frame_reply_equals_request(query->request[0])
                                   ? is_whole && (reply->has_echo || reply->kind == REPLY_EXCEPTION)
                                   : is_whole || reply->has_echo;
    if (!is_conclusive)
        return;
    unit->line->echo = reply->has_echo ? ECHO_PRESENT : ECHO_ABSENT;
    unit->line->echo_ns = unit->host->now(unit->host);
}

static enum unit_outcome take_reply(struct modbus_unit *unit, struct query *query,
                                    const struct reply *reply)
{
    struct line *line = unit->line;
    if (reply->kind == REPLY_NONE || reply->kind == REPLY_PARTIAL)
        return time_out(unit, reply);
    if (!reply->pdu) {
        /* The rest of a damaged reply must not be taken for the reply to a later request. */
        if (line->is_rtu)
            drain(unit, unit->gap_ns + RTU_BURST_GAP_NS);
        else
            line_close(line);
        return set_problem(unit, UNIT_GARBLED, "%s", reply->problem);
    }
    line->has_answered = true;
    line->answered_unit = unit->id;
    if (reply->kind == REPLY_EXCEPTION)
        return take_exception(unit, reply->pdu[1]);
    memcpy(query->reply, reply->pdu, query->reply_size);
    return UNIT_ANSWERED;
}

/* One timeout covers the whole reply. Otherwise a peer could occupy the line by sending single
 * bytes. */
static enum unit_outcome receive_reply(struct modbus_unit *unit, struct query *query,
                                       const struct modbus_frame *frame)
{
    struct plcvm_host *host = unit->host;
    struct line *line = unit->line;
    const int64_t deadline_ns =
        host->now(host) + unit->timeout_ns +
        line_time_ns(line, frame->size + query->reply_size + FRAME_RTU_OVERHEAD);
    uint8_t bytes[FRAME_MAX_RECEIVED];
    size_t size = 0;
    struct reply reply = {.kind = REPLY_NONE};
    for (bool is_final = false; !is_final && reply.kind <= REPLY_PARTIAL;) {
        const int64_t left_ns = deadline_ns - host->now(host);
        const ssize_t count = line_is_readable(line, left_ns)
                                  ? line_receive(line, bytes + size, sizeof bytes - size)
                                  : 0;
        if (count < 0)
            return set_problem(unit, UNIT_GARBLED, "%s", strerror(errno));
        size += (size_t)count;
        is_final = left_ns <= 0 || size == sizeof bytes;
        reply = frame_find_reply(frame, bytes, size, is_final);
    }
    if (size == sizeof bytes && reply.kind <= REPLY_PARTIAL)
        reply = (struct reply){.kind = REPLY_GARBLED, .problem = "the line carries only noise"};
    note_echo(unit, query, &reply);
    if (reply.pdu && frame_reply_equals_request(query->request[0]))
        note_excess(line, bytes + reply.end, size - reply.end);
    return take_reply(unit, query, &reply);
}

static enum unit_outcome ask_once(struct modbus_unit *unit, struct query *query, enum echo echo)
{
    struct line *line = unit->line;
    if (unit->has_timed_out)
        line_yield(line, 0);
    unit->has_timed_out = false;
    const char *cause = prepare_line(unit);
    if (cause)
        return set_problem(unit, UNIT_UNREACHABLE, "cannot %s: %s",
                           line->is_serial ? "open the port" : "connect", cause);
    struct modbus_frame frame = {.is_rtu = line->is_rtu,
                                 .unit = unit->id,
                                 .transaction = ++line->transaction,
                                 .reply_size = query->reply_size,
                                 .echo = echo,
                                 .expects_late_replies = line->has_timed_out};
    frame_request(&frame, query->request, query->request_size);
    const enum unit_outcome outcome =
        line_send(line, frame.bytes, frame.size)
            ? receive_reply(unit, query, &frame)
            : set_problem(unit, UNIT_GARBLED, "cannot send: %s", strerror(errno));
    line->used_ns = unit->host->now(unit->host);
    return outcome;
}

/* An RTU reply does not say which request it answers. So when a unit that left a request unanswered
 * replies again, its bytes are discarded until it falls silent, and the request is repeated. */
enum unit_outcome exchange_run(struct modbus_unit *unit, struct query *query, enum echo echo)
{
    enum unit_outcome outcome = ask_once(unit, query, echo);
    if (unit->owes_reply && unit_has_replied(outcome)) {
        drain(unit, unit->timeout_ns);
        unit->owes_reply = false;
        outcome = ask_once(unit, query, echo);
    }
    if (unit->line->is_rtu && (outcome == UNIT_SILENT || outcome == UNIT_GARBLED))
        unit->owes_reply = true;
    return outcome;
}
