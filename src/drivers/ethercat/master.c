#include "drivers/ethercat/master.h"

#include "drivers/common/bytes.h"
#include "drivers/ethercat/eeprom.h"
#include "drivers/ethercat/mapping.h"
#include "drivers/ethercat/state.h"

/* Lost requests are repeated for the configured timeout, within these limits, which let the daemon
 * end promptly. */
#define LEAST_TIMEOUT_NS (150 * EC_MILLISECOND)
#define START_TIMEOUT_NS EC_SECOND
#define STOP_TIMEOUT_NS (600 * EC_MILLISECOND)
#define FIRST_DATA_NS (2 * EC_SECOND)
#define LOWERING_NS (200 * EC_MILLISECOND)
#define WAIT_DECAY 32

bool ec_master_init(struct ec_master *master, struct ec_settings settings)
{
    *master = (struct ec_master){.settings = settings};
    return ec_image_init(&master->image, settings.modules, settings.module_count);
}

void ec_master_clear(struct ec_master *master)
{
    ec_chain_clear(&master->chain);
    ec_image_clear(&master->image);
}

static int64_t now(const struct ec_master *master)
{
    return ec_bus_now(&master->chain.bus);
}

static int64_t elapsed_ns(const struct ec_master *master)
{
    return now(master) - master->phase_start_ns;
}

static int64_t within(int64_t value, int64_t least, int64_t most)
{
    const int64_t raised = value > least ? value : least;
    return raised < most ? raised : most;
}

static int64_t longest_wait_ns(const struct ec_master *master)
{
    return master->settings.watchdog_ns / EC_CYCLES_PER_WATCHDOG;
}

/* Returns how long to wait for the next reply, which is normally one period. The wait grows at once
 * when replies take longer, and shrinks slowly, so that a slow or uneven adapter stretches the
 * cycle instead of losing frames. */
static int64_t next_wait_ns(const struct ec_master *master, int64_t taken_ns)
{
    const int64_t last_ns = master->reply_wait_ns;
    const int64_t needed_ns = 2 * (master->outcome.came_back ? taken_ns : last_ns);
    const int64_t decayed_ns = last_ns - last_ns / WAIT_DECAY;
    return within(needed_ns > decayed_ns ? needed_ns : decayed_ns, master->settings.period_ns,
                  longest_wait_ns(master));
}

static struct ec_outcome note_outcome(struct ec_master *master, int64_t start_ns,
                                      struct ec_outcome outcome)
{
    master->outcome = outcome;
    master->reply_wait_ns = next_wait_ns(master, now(master) - start_ns);
    return outcome;
}

struct ec_outcome ec_master_exchange(struct ec_master *master)
{
    const int64_t start_ns = now(master);
    return note_outcome(
        master, start_ns,
        ec_image_exchange(&master->image, &master->chain.bus, master->reply_wait_ns));
}

struct ec_outcome ec_master_read(struct ec_master *master)
{
    const int64_t start_ns = now(master);
    return note_outcome(master, start_ns,
                        ec_image_read(&master->image, &master->chain.bus, master->reply_wait_ns));
}

static bool find_slaves(struct ec_chain *chain, struct ec_error *error)
{
    /* Another master may have closed ports, or enabled alias addresses. */
    uint8_t zero = 0;
    struct ec_datagram defaults[] = {
        {EC_BWR, ec_address(0, ESC_LOOP_CONTROL), &zero, 1, 0},
        {EC_BWR, ec_address(0, ESC_ALIAS_CONTROL), &zero, 1, 0},
    };
    size_t count = 0;
    if (!ec_chain_send(chain, defaults, sizeof defaults / sizeof defaults[0], error) ||
        !ec_chain_count(chain, &count, error))
        return false;
    if (count == 0)
        return ec_fail(error, "frames come back, but no module answers them");
    if (count > EC_MAX_MODULES)
        return ec_fail(error, "%zu modules answer, and at most %d are supported", count,
                       EC_MAX_MODULES);
    if (!ec_chain_allocate(chain, count, error))
        return false;
    ec_batch_begin(chain);
    EC_EACH_SLAVE (slave, chain)
        bytes_store(ec_batch_add(chain, slave, EC_APWR, ESC_STATION, 2), 2, ec_station_of(slave));
    return ec_batch_run(chain, error);
}

static bool read_controllers(struct ec_chain *chain, struct ec_error *error)
{
    if (!ec_chain_read(chain, ESC_TYPE, ESC_SYNC_COUNT + 1, error))
        return false;
    EC_EACH_SLAVE (slave, chain) {
        slave->fmmu_count = slave->data[ESC_FMMU_COUNT];
        slave->sync_count = slave->data[ESC_SYNC_COUNT];
    }
    if (!ec_chain_read(chain, ESC_CONFIGURATION, 1, error))
        return false;
    EC_EACH_SLAVE (slave, chain)
        slave->is_simple = slave->data[0] & ESC_DEVICE_EMULATION;
    return true;
}

/* Not every slave has these registers, so the working counters are not checked. The sync managers
 * are cleared twice, because an enabled one keeps its settings and the first write only disables
 * it. */
static bool reset_slaves(struct ec_chain *chain, struct ec_error *error)
{
    uint8_t zeros[ESC_MAX_FMMUS * ESC_FMMU_SIZE] = {0};
    struct ec_datagram resets[] = {
        {EC_BWR, ec_address(0, ESC_FMMUS), zeros, ESC_MAX_FMMUS * ESC_FMMU_SIZE, 0},
        {EC_BWR, ec_address(0, ESC_SYNCS), zeros, ESC_MAX_SYNCS * ESC_SYNC_SIZE, 0},
        {EC_BWR, ec_address(0, ESC_SYNCS), zeros, ESC_MAX_SYNCS * ESC_SYNC_SIZE, 0},
        {EC_BWR, ec_address(0, ESC_CLOCK_ACTIVATION), zeros, 1, 0},
    };
    for (size_t i = 0; i < sizeof resets / sizeof resets[0]; i++)
        if (!ec_chain_send(chain, &resets[i], 1, error))
            return false;
    return ec_chain_write(chain, ESC_EEPROM_OWNER, 1, ESC_OWNER_SEIZE, error) &&
           ec_chain_write(chain, ESC_EEPROM_OWNER, 1, ESC_OWNER_MASTER, error);
}

static bool check_slaves(struct ec_master *master, struct ec_error *error)
{
    const struct ec_settings *settings = &master->settings;
    EC_EACH_SLAVE (slave, &master->chain) {
        if (slave->index >= settings->module_count)
            return ec_slave_fail(slave, error, "it is not in the configuration, which lists %zu",
                                 settings->module_count);
        if (!ec_module_match(&settings->modules[slave->index], &slave->sii, error))
            return ec_slave_prefix_error(slave, error);
        if (slave->is_simple && slave->sii.needs_clocks)
            return ec_slave_fail(slave, error,
                                 "it needs distributed clocks, which are not supported");
    }
    const size_t found = master->chain.count;
    if (found < settings->module_count)
        return ec_fail(error, "position %zu (%s): it is missing; the chain ends before it",
                       found + 1, settings->modules[found].model);
    return true;
}

/* A slave without outputs need not have a watchdog. */
static bool set_watchdogs(struct ec_master *master, uint16_t offset, int64_t value,
                          struct ec_error *error)
{
    ec_batch_begin(&master->chain);
    EC_EACH_SLAVE (slave, &master->chain)
        if (master->settings.modules[slave->index].bits[EC_OUTPUTS] > 0)
            bytes_store(ec_batch_add(&master->chain, slave, EC_FPWR, offset, 2), 2,
                        (uint64_t)value);
    return ec_batch_run(&master->chain, error);
}

/* The EEPROM is handed back to the slaves, since some read it on the way to PREOP. */
static bool prepare_preop(struct ec_master *master, struct ec_error *error)
{
    return set_watchdogs(master, ESC_WATCHDOG_DIVIDER, ESC_DIVIDER_100US, error) &&
           set_watchdogs(master, ESC_WATCHDOG_TIME,
                         master->settings.watchdog_ns / ESC_WATCHDOG_UNIT_NS, error) &&
           ec_map_mailboxes(&master->chain, error) &&
           ec_chain_write(&master->chain, ESC_EEPROM_OWNER, 1, ESC_OWNER_DEVICE, error);
}

static enum ec_progress await_data(struct ec_master *master, bool has_come, struct ec_error *error)
{
    if (has_come)
        return EC_DONE;
    if (elapsed_ns(master) < FIRST_DATA_NS)
        return EC_WAITING;
    ec_image_explain(&master->image, master->outcome, error);
    return EC_FAILED;
}

static enum ec_progress done_if(bool succeeded)
{
    return succeeded ? EC_DONE : EC_FAILED;
}

static enum ec_progress run_phase(struct ec_master *master, struct ec_error *error)
{
    struct ec_chain *chain = &master->chain;
    switch (master->phase) {
    case EC_FINDING:
        return done_if(find_slaves(chain, error) && read_controllers(chain, error));
    case EC_TO_INIT:
        return ec_state_step(chain, ESC_INIT, elapsed_ns(master), error);
    case EC_RESETTING:
        return done_if(reset_slaves(chain, error));
    case EC_IDENTIFYING:
        return ec_eeprom_step(chain, &master->phase_start_ns, error);
    case EC_CHECKING:
        return done_if(check_slaves(master, error) && prepare_preop(master, error));
    case EC_TO_PREOP:
        return ec_state_step(chain, ESC_PREOP, elapsed_ns(master), error);
    case EC_MAPPING:
        return done_if(ec_map_process_data(chain, &master->image, error));
    case EC_TO_SAFEOP:
        return ec_state_step(chain, ESC_SAFEOP, elapsed_ns(master), error);
    case EC_PRIMING: /* slaves refuse OP until they have had outputs in SAFEOP */
        return await_data(master, master->outcome.inputs_given, error);
    case EC_TO_OP:
        return ec_state_step(chain, ESC_OP, elapsed_ns(master), error);
    case EC_RELEASING: /* last, so that no terminal switches on in a chain that cannot start */
        return done_if(ec_map_switch_outputs(chain, true, error));
    case EC_PROVING:
        return await_data(master, ec_outcome_is_good(master->outcome), error);
    case EC_RUNNING:
        break;
    }
    return EC_DONE;
}

static void enter(struct ec_master *master, enum ec_phase phase)
{
    master->phase = phase;
    master->phase_start_ns = now(master);
    EC_EACH_SLAVE (slave, &master->chain)
        slave->has_command = false;
}

void ec_master_start(struct ec_master *master, struct ec_port port)
{
    ec_chain_clear(&master->chain);
    master->chain.bus.port = port;
    master->chain.timeout_ns =
        within(master->settings.timeout_ns, LEAST_TIMEOUT_NS, START_TIMEOUT_NS);
    master->outcome = (struct ec_outcome){0};
    master->reply_wait_ns = longest_wait_ns(master);
    enter(master, EC_FINDING);
}

enum ec_progress ec_master_start_step(struct ec_master *master, struct ec_error *error)
{
    if (master->phase >= EC_TO_SAFEOP)
        ec_master_exchange(master);
    const enum ec_progress progress = run_phase(master, error);
    if (progress != EC_DONE || master->phase == EC_RUNNING)
        return progress;
    enter(master, master->phase + 1);
    return master->phase == EC_RUNNING ? EC_DONE : EC_WAITING;
}

bool ec_master_diagnose(struct ec_master *master, struct ec_error *error)
{
    ec_image_explain(&master->image, master->outcome, error);
    if (!master->outcome.came_back || master->outcome.all_in_op)
        return false;
    master->chain.timeout_ns = longest_wait_ns(master) / 2;
    return ec_state_find_dropout(&master->chain, error);
}

/* Slaves with a processor make their outputs safe when they leave OP. Simple ones would hold theirs
 * until the watchdog clears them, so they are sent zeros now. */
static void switch_off(struct ec_master *master)
{
    EC_EACH_SLAVE (slave, &master->chain)
        if (slave->is_simple)
            memset(ec_image_data(&master->image, slave->index, EC_OUTPUTS), 0,
                   ec_bytes_for(master->settings.modules[slave->index].bits[EC_OUTPUTS]));
    struct ec_error ignored;
    if (ec_chain_send(&master->chain, master->image.datagrams, master->image.datagram_count,
                      &ignored))
        ec_map_switch_outputs(&master->chain, false, &ignored);
}

void ec_master_stop(struct ec_master *master)
{
    master->chain.timeout_ns =
        within(master->settings.timeout_ns, LEAST_TIMEOUT_NS, STOP_TIMEOUT_NS);
    if (master->phase >= EC_TO_SAFEOP)
        switch_off(master);
    master->lowering_to = ESC_SAFEOP;
    enter(master, EC_FINDING);
}

enum ec_progress ec_master_stop_step(struct ec_master *master)
{
    const enum ec_progress progress = ec_state_lower(&master->chain, master->lowering_to);
    if (progress == EC_FAILED || (progress == EC_WAITING && elapsed_ns(master) < LOWERING_NS))
        return progress;
    if (master->lowering_to == ESC_INIT)
        return EC_DONE;
    master->lowering_to = master->lowering_to == ESC_SAFEOP ? ESC_PREOP : ESC_INIT;
    master->phase_start_ns = now(master);
    return EC_WAITING;
}
