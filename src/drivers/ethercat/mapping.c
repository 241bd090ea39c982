#include "drivers/ethercat/mapping.h"

#include "drivers/common/bytes.h"

enum {
    MAILBOX_SYNCS = 2
};

static bool is_data_sync(const struct sii_sync *sync)
{
    return (sync->type == SII_OUTPUTS || sync->type == SII_INPUTS) &&
           !(sync->flags & SII_FLAG_VIRTUAL);
}

static bool needs_hardware(const struct sii_sync *sync)
{
    return is_data_sync(sync) && sync->bits > 0;
}

static bool is_op_only(const struct ec_slave *slave, const struct sii_sync *sync)
{
    return slave->is_simple && needs_hardware(sync) && sync->flags & SII_FLAG_OP_ONLY;
}

static void put_sync(uint8_t *at, const struct sii_sync *sync, bool enabled)
{
    bytes_store(at + ESC_SYNC_START, 2, sync->start);
    bytes_store(at + ESC_SYNC_LENGTH, 2, ec_bytes_for(sync->bits));
    at[ESC_SYNC_CONTROL] = sync->control;
    at[ESC_SYNC_ACTIVATE] = enabled;
}

bool ec_map_mailboxes(struct ec_chain *chain, struct ec_error *error)
{
    ec_batch_begin(chain);
    EC_EACH_SLAVE (slave, chain) {
        if (!slave->sii.has_mailbox)
            continue;
        uint8_t *at = ec_batch_add(chain, slave, EC_FPWR, ESC_SYNCS, MAILBOX_SYNCS * ESC_SYNC_SIZE);
        for (size_t i = 0; i < MAILBOX_SYNCS; i++)
            put_sync(at + i * ESC_SYNC_SIZE, &slave->sii.syncs[i], true);
    }
    return ec_batch_run(chain, error);
}

/* Returns the index after the last sync manager that process data needs. */
static size_t syncs_needed(const struct sii *sii)
{
    size_t end = sii->sync_count;
    while (end > 0 && !needs_hardware(&sii->syncs[end - 1]))
        end--;
    return end;
}

/* A sync manager without data stays disabled, but gets its address and control byte if the slave
 * has it, since the SOES stack checks those even at a length of 0. */
static void add_syncs(struct ec_chain *chain, struct ec_slave *slave, bool in_op)
{
    const size_t first = slave->sii.has_mailbox ? MAILBOX_SYNCS : 0;
    size_t end = slave->sii.sync_count;
    while (end > first && (end > slave->sync_count || !is_data_sync(&slave->sii.syncs[end - 1])))
        end--;
    if (end <= first)
        return;
    uint8_t *at = ec_batch_add(chain, slave, EC_FPWR, (uint16_t)(ESC_SYNCS + first * ESC_SYNC_SIZE),
                               (end - first) * ESC_SYNC_SIZE);
    for (size_t i = first; i < end; i++, at += ESC_SYNC_SIZE) {
        const struct sii_sync *sync = &slave->sii.syncs[i];
        if (is_data_sync(sync))
            put_sync(at, sync, sync->bits > 0 && (in_op || !is_op_only(slave, sync)));
    }
}

/* Appends the FMMUs of one direction, and returns the new count. Adjacent buffers share an FMMU,
 * since slaves have few. Whole bytes are mapped even for a terminal with two bits, since not every
 * controller can map less. */
static size_t put_fmmus(uint8_t *fmmus, size_t count, const struct sii *sii,
                        enum ec_direction direction, uint32_t logical)
{
    uint8_t *fmmu = NULL;
    uint32_t length = 0;
    for (size_t i = 0; i < sii->sync_count; i++) {
        const struct sii_sync *sync = &sii->syncs[i];
        if (sync->type != ec_sync_type(direction) || sync->bits == 0)
            continue;
        if (!fmmu || bytes_load(fmmu + ESC_FMMU_PHYSICAL, 2) + length != sync->start) {
            fmmu = fmmus + count++ * ESC_FMMU_SIZE;
            length = 0;
            bytes_store(fmmu + ESC_FMMU_LOGICAL, 4, logical);
            fmmu[ESC_FMMU_LAST_BIT] = 7;
            bytes_store(fmmu + ESC_FMMU_PHYSICAL, 2, sync->start);
            fmmu[ESC_FMMU_TYPE] = direction == EC_OUTPUTS ? ESC_FMMU_WRITES : ESC_FMMU_READS;
            fmmu[ESC_FMMU_ACTIVATE] = 1;
        }
        length += ec_bytes_for(sync->bits);
        logical += ec_bytes_for(sync->bits);
        bytes_store(fmmu + ESC_FMMU_LENGTH, 2, length);
    }
    return count;
}

static bool add_fmmus(struct ec_chain *chain, struct ec_slave *slave, const struct ec_image *image,
                      struct ec_error *error)
{
    uint8_t fmmus[ESC_MAX_SYNCS * ESC_FMMU_SIZE] = {0};
    size_t count = 0;
    for (enum ec_direction direction = 0; direction < EC_DIRECTIONS; direction++)
        count = put_fmmus(fmmus, count, &slave->sii, direction,
                          image->offsets[slave->index][direction]);
    if (count > slave->fmmu_count)
        return ec_slave_fail(slave, error, "its EEPROM calls for %zu FMMUs, but it has %u", count,
                             slave->fmmu_count);
    const size_t size = count * ESC_FMMU_SIZE;
    if (size > 0)
        memcpy(ec_batch_add(chain, slave, EC_FPWR, ESC_FMMUS, size), fmmus, size);
    return true;
}

bool ec_map_process_data(struct ec_chain *chain, const struct ec_image *image,
                         struct ec_error *error)
{
    ec_batch_begin(chain);
    EC_EACH_SLAVE (slave, chain) {
        if (syncs_needed(&slave->sii) > slave->sync_count)
            return ec_slave_fail(slave, error,
                                 "its EEPROM calls for %zu sync managers, but it has %u",
                                 syncs_needed(&slave->sii), slave->sync_count);
        add_syncs(chain, slave, false);
    }
    if (!ec_batch_run(chain, error))
        return false;
    ec_batch_begin(chain);
    EC_EACH_SLAVE (slave, chain)
        if (!add_fmmus(chain, slave, image, error))
            return false;
    return ec_batch_run(chain, error);
}

static bool has_op_only(const struct ec_slave *slave)
{
    for (size_t i = 0; i < slave->sii.sync_count; i++)
        if (is_op_only(slave, &slave->sii.syncs[i]))
            return true;
    return false;
}

bool ec_map_switch_outputs(struct ec_chain *chain, bool on, struct ec_error *error)
{
    ec_batch_begin(chain);
    EC_EACH_SLAVE (slave, chain)
        if (has_op_only(slave))
            add_syncs(chain, slave, on);
    return ec_batch_run(chain, error);
}
