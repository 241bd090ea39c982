#include "drivers/modbus-client/unit.h"

#include <stdio.h>

#include "drivers/common/entry.h"

enum {
    RTU_LAST_UNIT = 247
};

/* Frames on a serial line are 3.5 characters apart, and at least this. */
#define RTU_LEAST_GAP_NS INT64_C(1750000)
#define BUSY_PAUSE_NS (100 * MILLISECOND)
/* A wiring fault can make a serial line begin to echo, so what is known about its echo expires. */
#define ECHO_KNOWN_NS (2 * SECOND)

bool unit_configure(struct plcvm_host *host, const struct plcvm_config *config,
                    struct modbus_unit *unit)
{
    struct line *line = line_join(host, config);
    if (!line)
        return false;
    *unit =
        (struct modbus_unit){.host = host, .line = line, .timeout_ns = SECOND / 2, .retries = 1};
    int64_t id = 1;
    host->get_integer(host, config, "unit", line->is_rtu ? 1 : 0,
                      line->is_rtu ? RTU_LAST_UNIT : UINT8_MAX, &id);
    unit->id = (uint8_t)id;
    host->get_duration(host, config, "timeout", MILLISECOND, 60 * SECOND, &unit->timeout_ns);
    host->get_integer(host, config, "retries", 0, 10, &unit->retries);
    host->get_duration(host, config, "gap", 0, SECOND, &unit->gap_ns);
    bool echoes = false;
    if (host->get_bool(host, config, "echo", &echoes))
        unit->stated_echo = echoes ? ECHO_PRESENT : ECHO_ABSENT;
    if (echoes && !line->is_rtu)
        host->reject(host, config, "echo", "only a line with RTU frames may echo");
    unit->has_reads = host->get_item(host, config, "read", 0) != NULL;
    if (line->is_serial) {
        const int64_t characters_ns = line_time_ns(line, 7) / 2;
        const int64_t least = characters_ns > RTU_LEAST_GAP_NS ? characters_ns : RTU_LEAST_GAP_NS;
        unit->gap_ns = unit->gap_ns > least ? unit->gap_ns : least;
    }
    return true;
}

struct query unit_read_query(struct wire_span span)
{
    struct query query = {
        .request = {(uint8_t)(WIRE_READ_COILS + span.table)},
        .request_size = WIRE_SHORT_PDU,
        .reply_size = WIRE_READ_DATA_AT + wire_data_size(span.table, span.quantity),
    };
    wire_store(query.request + WIRE_ADDRESS_AT, span.address);
    wire_store(query.request + WIRE_QUANTITY_AT, span.quantity);
    return query;
}

static enum echo known_echo(const struct modbus_unit *unit)
{
    const struct line *line = unit->line;
    if (unit->stated_echo != ECHO_UNKNOWN)
        return unit->stated_echo;
    /* On Modbus/TCP an echo means that the peer is no Modbus device. If the entry has reads, they
     * will reveal that. */
    if (!line->is_rtu)
        return line->echo == ECHO_UNKNOWN && unit->has_reads ? ECHO_ABSENT : line->echo;
    /* If the unit ignores reads, testing again would cost a timeout for each write. */
    if (unit->ignores_reads && line->echo == ECHO_ABSENT)
        return ECHO_ABSENT;
    return unit->host->now(unit->host) - line->echo_ns < ECHO_KNOWN_NS ? line->echo : ECHO_UNKNOWN;
}

/* Finds out whether the line echoes, by reading the address that a write is for. Any reply to a
 * read differs from the request, even an exception. */
static enum unit_outcome test_for_echo(struct modbus_unit *unit, const struct query *write)
{
    const bool is_coil = write->request[0] == WIRE_WRITE_COIL;
    struct query read =
        unit_read_query((struct wire_span){is_coil ? WIRE_COILS : WIRE_HOLDING_REGISTERS,
                                           wire_load(write->request + WIRE_ADDRESS_AT), 1});
    unit->line->echo = ECHO_UNKNOWN;
    return exchange_run(unit, &read, ECHO_UNKNOWN);
}

/* Writes although the echo test got no reply, which means that the unit is gone or ignores reads. A
 * copy of the write counts as a reply only if a second test still shows no echo. */
static enum unit_outcome write_after_silence(struct modbus_unit *unit, struct query *query)
{
    struct line *line = unit->line;
    const enum unit_outcome outcome = exchange_run(unit, query, ECHO_ABSENT);
    if (outcome != UNIT_ANSWERED)
        return outcome;
    const enum unit_outcome tested = test_for_echo(unit, query);
    if (tested == UNIT_SILENT && line->echo == ECHO_UNKNOWN) {
        unit->ignores_reads = true;
        line->echo = ECHO_ABSENT;
    }
    if (line->echo == ECHO_ABSENT)
        return UNIT_ANSWERED;
    snprintf(unit->problem, sizeof unit->problem, "the reply may be an echo of the request");
    return UNIT_GARBLED;
}

/* Makes one exchange. If its reply could be mistaken for an echo, the line is tested first. */
static enum unit_outcome ask_checking_echo(struct modbus_unit *unit, struct query *query)
{
    struct line *line = unit->line;
    const enum echo echo = known_echo(unit);
    const bool is_settled = line->is_rtu ? echo != ECHO_UNKNOWN : echo == ECHO_ABSENT;
    if (is_settled || !frame_reply_equals_request(query->request[0]))
        return exchange_run(unit, query, echo);

    const enum unit_outcome tested = test_for_echo(unit, query);
    if (tested == UNIT_UNREACHABLE)
        return tested;
    if (!line->is_rtu && line->echo == ECHO_UNKNOWN)
        line->echo = ECHO_ABSENT;
    if (tested == UNIT_SILENT && line->echo == ECHO_UNKNOWN)
        return write_after_silence(unit, query);
    /* The write goes out in any case, since it may be a safe value. */
    return exchange_run(unit, query, line->echo);
}

static bool is_worth_repeating(enum unit_outcome outcome)
{
    return outcome != UNIT_ANSWERED && outcome != UNIT_REFUSED && outcome != UNIT_UNREACHABLE;
}

enum unit_outcome unit_ask(struct modbus_unit *unit, struct query *query, bool may_retry)
{
    enum unit_outcome outcome = ask_checking_echo(unit, query);
    if (unit_has_replied(outcome))
        unit->is_suspect = false;
    for (int64_t left = may_retry && !unit->is_suspect ? unit->retries : 0;
         left > 0 && is_worth_repeating(outcome); left--) {
        if (outcome == UNIT_BUSY || outcome == UNIT_ABSENT)
            line_yield(unit->line, outcome == UNIT_BUSY ? BUSY_PAUSE_NS : 0);
        unit->retried++;
        outcome = ask_checking_echo(unit, query);
    }
    if (may_retry)
        unit->is_suspect = !unit_has_replied(outcome);
    return outcome;
}
