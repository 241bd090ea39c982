#include "drivers/ethercat/chain.h"

#include <assert.h>
#include <stdlib.h>

#include "drivers/common/bytes.h"

enum {
    FIRST_STATION = 0x1001
};

#define FIRST_WAIT_NS (5 * EC_MILLISECOND)

bool ec_chain_allocate(struct ec_chain *chain, size_t count, struct ec_error *error)
{
    ec_chain_clear(chain);
    chain->slaves = calloc(count, sizeof *chain->slaves);
    chain->requests = calloc(count, sizeof *chain->requests);
    if (!chain->slaves || !chain->requests)
        return ec_fail(error, "out of memory");
    chain->count = count;
    for (size_t i = 0; i < count; i++)
        chain->slaves[i].index = i;
    return true;
}

void ec_chain_clear(struct ec_chain *chain)
{
    EC_EACH_SLAVE (slave, chain)
        free(slave->eeprom);
    free(chain->slaves);
    free(chain->requests);
    *chain = (struct ec_chain){.bus = chain->bus, .timeout_ns = chain->timeout_ns};
}

uint16_t ec_station_of(const struct ec_slave *slave)
{
    return (uint16_t)(FIRST_STATION + slave->index);
}

/* Repeats lost frames, which is safe for every request that is sent this way. The wait doubles each
 * time, so that a slow adapter works too. */
bool ec_chain_send(struct ec_chain *chain, struct ec_datagram *datagrams, size_t count,
                   struct ec_error *error)
{
    for (int64_t wait_ns = FIRST_WAIT_NS, waited_ns = 0;; wait_ns *= 2) {
        if (ec_bus_transfer(&chain->bus, datagrams, count, wait_ns))
            return true;
        waited_ns += wait_ns;
        if (waited_ns >= chain->timeout_ns)
            return ec_fail(error, "frames do not come back");
    }
}

bool ec_chain_count(struct ec_chain *chain, size_t *count, struct ec_error *error)
{
    uint8_t type[2];
    struct ec_datagram read = {EC_BRD, ec_address(0, ESC_TYPE), type, sizeof type, 0};
    if (!ec_chain_send(chain, &read, 1, error))
        return false;
    *count = read.working_counter;
    return true;
}

void ec_batch_begin(struct ec_chain *chain)
{
    chain->request_count = 0;
    EC_EACH_SLAVE (slave, chain)
        slave->request = NULL;
}

uint8_t *ec_batch_add(struct ec_chain *chain, struct ec_slave *slave, enum ec_command command,
                      uint16_t offset, size_t size)
{
    assert(!slave->request && size <= sizeof slave->data);
    /* Each slave increments a position address, and the one that finds it at 0 is addressed. */
    const uint16_t target = command == EC_APWR ? (uint16_t)-slave->index : ec_station_of(slave);
    slave->request = &chain->requests[chain->request_count++];
    *slave->request =
        (struct ec_datagram){command, ec_address(target, offset), slave->data, (uint16_t)size, 0};
    return memset(slave->data, 0, size);
}

bool ec_batch_try(struct ec_chain *chain, struct ec_error *error)
{
    return ec_chain_send(chain, chain->requests, chain->request_count, error);
}

bool ec_slave_answered(const struct ec_slave *slave)
{
    return slave->request && slave->request->working_counter == 1;
}

bool ec_batch_run(struct ec_chain *chain, struct ec_error *error)
{
    if (!ec_batch_try(chain, error))
        return false;
    EC_EACH_SLAVE (slave, chain)
        if (slave->request && !ec_slave_answered(slave))
            return ec_slave_fail(
                slave, error, "it does not answer (working counter %u for register 0x%04X)",
                slave->request->working_counter, (unsigned)(slave->request->address >> 16));
    return true;
}

bool ec_chain_read(struct ec_chain *chain, uint16_t offset, size_t size, struct ec_error *error)
{
    ec_batch_begin(chain);
    EC_EACH_SLAVE (slave, chain)
        ec_batch_add(chain, slave, EC_FPRD, offset, size);
    return ec_batch_run(chain, error);
}

bool ec_chain_write(struct ec_chain *chain, uint16_t offset, size_t size, uint16_t value,
                    struct ec_error *error)
{
    ec_batch_begin(chain);
    EC_EACH_SLAVE (slave, chain)
        bytes_store(ec_batch_add(chain, slave, EC_FPWR, offset, size), size, value);
    return ec_batch_run(chain, error);
}

bool ec_slave_prefix_error(const struct ec_slave *slave, struct ec_error *error)
{
    if (slave->sii.name[0] == '\0')
        return ec_fail(error, "position %zu: %s", slave->index + 1, error->message);
    return ec_fail(error, "position %zu (%s): %s", slave->index + 1, slave->sii.name,
                   error->message);
}
