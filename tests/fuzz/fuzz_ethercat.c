/* The master goes up to OP, exchanges and goes down, on a mock chain whose replies are damaged.
 *
 * The input is a count, that many `struct damage`, and the EEPROM of the last slave. The
 * configuration is made to fit that EEPROM, so that the start-up gets past its checks. */
#include <stdlib.h>
#include <string.h>

#include "drivers/common/bytes.h"
#include "drivers/ethercat/master.h"
#include "drivers/ethercat/mock.h"
#include "drivers/ethercat/summary.h"
#include "fuzz.h"

enum {
    SLAVE_COUNT = 2,
    MOST_DAMAGES = 8,
    EXCHANGES = 4,
    MOST_FRAMES = 400, /* then the cable is pulled */
    MOST_STEPS = 2 * MOST_FRAMES,
    STOPPING = EC_RUNNING + 1,
    PHASE_COUNT,
    FIRST_DATAGRAM = EC_FRAME_HEADER + EC_DATAGRAM_OVERHEAD + EC_TAG_SIZE,
    EEPROM_ADDRESS_AT = ESC_EEPROM_ADDRESS - ESC_EEPROM_CONTROL,
    EEPROM_DATA_AT = ESC_EEPROM_DATA - ESC_EEPROM_CONTROL,
};

enum harm {
    HARM_FLIP,
    HARM_SET,
    HARM_CUT,
    HARM_LOSE,
    HARM_STALE, /* the reply before it comes again first */
    HARM_COUNT
};

struct damage {
    uint8_t phase;
    uint8_t first; /* of the replies in that phase */
    uint8_t more;
    uint8_t harm;
    uint8_t at;
    uint8_t value;
};

struct wire {
    struct ec_port mock;
    int64_t now_ns;
    const struct damage *damages;
    size_t damage_count;
    const uint8_t *eeprom;
    size_t eeprom_size;
    unsigned phase;
    unsigned replies[PHASE_COUNT];
    unsigned frames;
    uint8_t last[EC_FRAME_MAX];
    size_t last_size;
};

static int64_t read_clock(void *context)
{
    return ((const struct wire *)context)->now_ns;
}

static void send_frame(void *context, const uint8_t *frame, size_t size)
{
    struct wire *wire = context;
    if (size < EC_FRAME_MIN || size > EC_FRAME_MAX)
        fuzz_fail("the master sends a frame of %zu bytes", size);
    if (wire->frames++ < MOST_FRAMES)
        wire->mock.send(wire->mock.context, frame, size);
}

static void swap_eeprom(const struct wire *wire, uint8_t *frame)
{
    const uint16_t station = ec_station_of(&(struct ec_slave){.index = SLAVE_COUNT - 1});
    uint8_t *datagram = frame + FIRST_DATAGRAM;
    for (bool more = true; more;) {
        const size_t length = bytes_load(datagram + EC_DATAGRAM_LENGTH, 2);
        uint8_t *data = datagram + EC_DATAGRAM_HEADER;
        if (datagram[0] == EC_FPRD && bytes_load(datagram + EC_DATAGRAM_ADDRESS, 4) ==
                                          ec_address(station, ESC_EEPROM_CONTROL)) {
            size_t from = 2 * bytes_load(data + EEPROM_ADDRESS_AT, 2);
            for (size_t i = EEPROM_DATA_AT; i < (length & EC_LENGTH_MASK); i++, from++)
                data[i] = from < wire->eeprom_size ? wire->eeprom[from] : 0xFF;
        }
        datagram += EC_DATAGRAM_OVERHEAD + (length & EC_LENGTH_MASK);
        more = length & EC_MORE_FOLLOWS;
    }
}

static bool is_due(const struct wire *wire, const struct damage *damage, unsigned reply)
{
    return damage->phase % PHASE_COUNT == wire->phase && reply >= damage->first &&
           reply - damage->first <= damage->more;
}

static size_t receive_frame(void *context, uint8_t frame[EC_FRAME_MAX], int64_t deadline_ns)
{
    struct wire *wire = context;
    const unsigned reply = wire->replies[wire->phase]++;
    for (size_t i = 0; i < wire->damage_count && wire->last_size > 0; i++) {
        if (is_due(wire, &wire->damages[i], reply) &&
            wire->damages[i].harm % HARM_COUNT == HARM_STALE) {
            memcpy(frame, wire->last, wire->last_size);
            return wire->last_size;
        }
    }
    size_t size = wire->mock.receive(wire->mock.context, frame, deadline_ns);
    if (size > 0)
        swap_eeprom(wire, frame);
    for (size_t i = 0; i < wire->damage_count && size > 0; i++) {
        const struct damage *damage = &wire->damages[i];
        const enum harm harm = is_due(wire, damage, reply) ? damage->harm % HARM_COUNT : HARM_COUNT;
        const size_t at = damage->at % size;
        if (harm == HARM_FLIP || harm == HARM_SET)
            frame[at] = damage->value ^ (harm == HARM_FLIP ? frame[at] : 0);
        else if (harm == HARM_CUT || harm == HARM_LOSE)
            size = harm == HARM_CUT ? at : 0;
    }
    if (size == 0 && deadline_ns > wire->now_ns)
        wire->now_ns = deadline_ns;
    memcpy(wire->last, frame, size);
    wire->last_size = size;
    return size;
}

static void expect_reason(const struct ec_error *error)
{
    if (!error->message[0])
        fuzz_fail("a failure gives no reason");
    for (const char *at = error->message; *at; at++)
        if (*at < ' ' || *at > '~')
            fuzz_fail("a reason holds the byte %d", *at);
}

static struct ec_module module_for(const uint8_t *eeprom, size_t size)
{
    struct ec_module module = ec_module_named("EL2008");
    struct sii sii;
    struct ec_error error = {0};
    sii_is_complete(eeprom, size);
    if (!sii_parse(eeprom, size, &sii, &error)) {
        expect_reason(&error);
        return module;
    }
    module.vendor = sii.vendor;
    module.product = sii.product;
    for (enum ec_direction direction = 0; direction < EC_DIRECTIONS; direction++) {
        /* The revision stands in for the sizes that a user would give. */
        sii_supply_size(&sii, ec_sync_type(direction), (uint16_t)(sii.revision >> 16 * direction));
        if (sii_bits(&sii, ec_sync_type(direction)) <= 8 * EC_DATA_MAX)
            module.bits[direction] = sii_bits(&sii, ec_sync_type(direction));
    }
    return module;
}

static void take_time(struct wire *wire, unsigned step)
{
    if (step > MOST_STEPS)
        fuzz_fail("the master never gives up in phase %u", wire->phase);
    wire->now_ns += 150 * EC_MILLISECOND;
}

static bool go_up(struct ec_master *master, struct wire *wire)
{
    struct ec_error error = {0};
    enum ec_progress progress = EC_WAITING;
    for (unsigned step = 0; progress == EC_WAITING; step++) {
        wire->phase = master->phase;
        progress = ec_master_start_step(master, &error);
        take_time(wire, step);
    }
    if (progress == EC_FAILED)
        expect_reason(&error);
    ec_summary_digest(&master->chain);
    for (size_t next = 0; next < master->chain.count;) {
        char line[100];
        const size_t first = next;
        next = ec_summary_line(&master->chain, first, line, sizeof line);
        if (next <= first || ec_summary_unarmed(&master->chain, first, line, sizeof line) <= first)
            fuzz_fail("the summary does not advance");
    }
    return progress == EC_DONE;
}

static void run(struct ec_master *master, struct wire *wire)
{
    ec_master_start(master, (struct ec_port){wire, send_frame, receive_frame, read_clock, {0}});
    const bool is_up = go_up(master, wire);
    wire->phase = EC_RUNNING;
    for (unsigned i = 0; is_up && i < EXCHANGES; i++) {
        struct ec_error error = {0};
        if (ec_outcome_is_good(ec_master_exchange(master)))
            continue;
        ec_master_diagnose(master, &error);
        expect_reason(&error);
    }
    wire->phase = STOPPING;
    ec_master_stop(master);
    for (unsigned step = 0; ec_master_stop_step(master) == EC_WAITING; step++)
        take_time(wire, step);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const size_t damage_count = size > 0 ? data[0] % (MOST_DAMAGES + 1) : 0;
    const size_t header = 1 + damage_count * sizeof(struct damage);
    if (size < header)
        return 0;
    struct wire wire = {.damages = (const struct damage *)(data + 1),
                        .damage_count = damage_count,
                        .eeprom = data + header,
                        .eeprom_size = size - header};
    const struct ec_module modules[SLAVE_COUNT] = {ec_module_named("EL1008"),
                                                   module_for(wire.eeprom, wire.eeprom_size)};
    const struct ec_settings settings = {modules, SLAVE_COUNT, .period_ns = EC_MILLISECOND,
                                         .watchdog_ns = 100 * EC_MILLISECOND,
                                         .timeout_ns = 100 * EC_MILLISECOND};
    struct ec_mock *mock = ec_mock_create(modules, SLAVE_COUNT, read_clock, &wire);
    struct ec_master master;
    if (!mock || !ec_master_init(&master, settings))
        fuzz_fail("out of memory");
    wire.mock = ec_mock_port(mock);
    run(&master, &wire);
    ec_master_clear(&master);
    ec_mock_destroy(mock);
    return 0;
}
