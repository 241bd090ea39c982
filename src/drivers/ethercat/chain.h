/* The slaves that were found, and access to their registers. Requests are sent in batches with at
 * most one for each slave, so a long chain starts as quickly as a short one. */
#ifndef PLCVM_DRIVERS_ETHERCAT_CHAIN_H
#define PLCVM_DRIVERS_ETHERCAT_CHAIN_H

#include "drivers/ethercat/bus.h"
#include "drivers/ethercat/sii.h"

/* What a step of the start-up returns. It is called again until it is done or has failed. */
enum ec_progress {
    EC_FAILED,
    EC_WAITING,
    EC_DONE,
};

struct ec_slave {
    size_t index; /* messages count positions from 1 */
    /* It has no processor, so it enters any state that is requested and never refuses. */
    bool is_simple;
    uint8_t fmmu_count;
    uint8_t sync_count;
    struct sii sii;

    uint16_t status;
    uint16_t status_code;

    uint8_t *eeprom;
    size_t eeprom_size;
    bool has_command; /* it has accepted the current state request or EEPROM command */

    struct ec_datagram *request; /* its request in the current batch, or NULL */
    uint8_t data[ESC_MAX_FMMUS * ESC_FMMU_SIZE];
};

struct ec_chain {
    struct ec_bus bus;
    struct ec_slave *slaves;
    size_t count;
    struct ec_datagram *requests;
    size_t request_count;
    int64_t timeout_ns; /* how long lost requests are repeated */
};

#define EC_EACH_SLAVE(slave, chain)                \
    for (struct ec_slave *slave = (chain)->slaves; \
         slave && slave < (chain)->slaves + (chain)->count; slave++)

bool ec_chain_allocate(struct ec_chain *chain, size_t count, struct ec_error *error);
void ec_chain_clear(struct ec_chain *chain);

uint16_t ec_station_of(const struct ec_slave *slave);

void ec_batch_begin(struct ec_chain *chain);
/* Adds a slave's request to the batch. Returns its zeroed `data`, which the caller fills for a
 * write. */
uint8_t *ec_batch_add(struct ec_chain *chain, struct ec_slave *slave, enum ec_command command,
                      uint16_t offset, size_t size);
/* Sends the batch. It fails only if the frames do not come back. */
bool ec_batch_try(struct ec_chain *chain, struct ec_error *error);
/* As ec_batch_try, but it also fails if a slave did not answer. */
bool ec_batch_run(struct ec_chain *chain, struct ec_error *error);
bool ec_slave_answered(const struct ec_slave *slave);

/* These send a batch with the same request for every slave. */
bool ec_chain_read(struct ec_chain *chain, uint16_t offset, size_t size, struct ec_error *error);
bool ec_chain_write(struct ec_chain *chain, uint16_t offset, size_t size, uint16_t value,
                    struct ec_error *error);

/* These send datagrams that are not addressed to one slave. */
bool ec_chain_send(struct ec_chain *chain, struct ec_datagram *datagrams, size_t count,
                   struct ec_error *error);
bool ec_chain_count(struct ec_chain *chain, size_t *count, struct ec_error *error);

/* Prefixes the error with the slave's position and name, and returns false. */
bool ec_slave_prefix_error(const struct ec_slave *slave, struct ec_error *error);
#define ec_slave_fail(slave, error, ...) \
    (ec_error_format(error, __VA_ARGS__), ec_slave_prefix_error(slave, error))

#endif
