#include "drivers/ethercat/state.h"

#include <stdio.h>

#include "drivers/common/bytes.h"

enum {
    CODE_AT = ESC_AL_CODE - ESC_AL_STATUS,
    STATUS_SIZE = CODE_AT + 2,
};

enum likely_need {
    NOTHING,
    MAILBOX,
    OUTPUT_SIZE, /* these three may also mean the mailbox */
    INPUT_SIZE,
    BOTH_SIZES,
    CLOCKS,
};

static const struct reason {
    uint16_t code;
    enum likely_need need;
    const char *text;
} reasons[] = {
    {0x0001, NOTHING, "unspecified error"},
    {0x0002, NOTHING, "no memory"},
    {0x0003, MAILBOX, "invalid device set-up"},
    {0x0006, NOTHING, "the EEPROM does not match the firmware"},
    {0x0011, NOTHING, "invalid state change"},
    {0x0012, NOTHING, "unknown state"},
    {0x0014, NOTHING, "no valid firmware"},
    {0x0016, NOTHING, "invalid mailbox configuration"},
    {0x0017, BOTH_SIZES, "invalid sync manager configuration"},
    {0x0018, NOTHING, "no valid inputs"},
    {0x0019, NOTHING, "no valid outputs"},
    {0x001A, NOTHING, "synchronisation error"},
    {0x001B, NOTHING, "sync manager watchdog"},
    {0x001D, OUTPUT_SIZE, "invalid output configuration"},
    {0x001E, INPUT_SIZE, "invalid input configuration"},
    {0x001F, NOTHING, "invalid watchdog configuration"},
    {0x0020, NOTHING, "needs a cold start"},
    {0x0021, NOTHING, "needs INIT"},
    {0x0022, NOTHING, "needs PREOP"},
    {0x0023, NOTHING, "needs SAFEOP"},
    {0x0024, MAILBOX, "invalid input mapping"},
    {0x0025, MAILBOX, "invalid output mapping"},
    {0x0026, MAILBOX, "inconsistent settings"},
    {0x0027, CLOCKS, "cannot run freely"},
    {0x0028, CLOCKS, "unsupported synchronisation"},
    {0x002C, CLOCKS, "fatal sync error"},
    {0x002D, CLOCKS, "no sync signal"},
    {0x0030, CLOCKS, "invalid DC sync configuration"},
    {0x0032, CLOCKS, "PLL error"},
    {0x0035, CLOCKS, "invalid DC cycle time"},
    {0x0036, CLOCKS, "invalid DC Sync0 cycle time"},
    {0x0050, NOTHING, "no access to the EEPROM"},
    {0x0051, NOTHING, "EEPROM error"},
    {0x0052, NOTHING, "external hardware not ready"},
    {0x0060, NOTHING, "restarted locally"},
    {0x0070, MAILBOX, "its list of modules does not match"},
    {0x0080, NOTHING, "supply voltage too low"},
    {0x0081, NOTHING, "supply voltage too high"},
    {0x0082, NOTHING, "temperature too low"},
    {0x0083, NOTHING, "temperature too high"},
};

static const char *name_of(unsigned state)
{
    static const char *const names[ESC_STATE_MASK + 1] = {
        [ESC_INIT] = "INIT",     [ESC_PREOP] = "PREOP", [ESC_BOOT] = "BOOT",
        [ESC_SAFEOP] = "SAFEOP", [ESC_OP] = "OP",
    };
    const char *name = names[state & ESC_STATE_MASK];
    return name ? name : "an unknown state";
}

static struct reason reason_for(uint16_t code)
{
    for (size_t i = 0; i < sizeof reasons / sizeof reasons[0]; i++)
        if (reasons[i].code == code)
            return reasons[i];
    return (struct reason){code, NOTHING, "see the device's manual"};
}

static const char *hint_for(enum likely_need need, const struct sii *sii)
{
    if (need == NOTHING)
        return "";
    if (need == CLOCKS)
        return "; it seems to need distributed clocks, which are not supported";
    const bool outputs =
        (need == OUTPUT_SIZE || need == BOTH_SIZES) && sii_lacks_size(sii, SII_OUTPUTS);
    const bool inputs =
        (need == INPUT_SIZE || need == BOTH_SIZES) && sii_lacks_size(sii, SII_INPUTS);
    if (outputs && inputs)
        return "; its EEPROM gives no sizes, so set input_bits and output_bits from its manual";
    if (outputs)
        return "; its EEPROM gives no size, so set output_bits from its manual";
    if (inputs)
        return "; its EEPROM gives no size, so set input_bits from its manual";
    return sii->has_mailbox
               ? "; it seems to need set-up through its mailbox, which is not supported"
               : "";
}

static void explain(const struct ec_slave *slave, const char *event, enum esc_state target,
                    struct ec_error *error)
{
    char cause[256] = "";
    if (slave->status & ESC_STATE_ERROR) {
        const struct reason reason = reason_for(slave->status_code);
        snprintf(cause, sizeof cause, " with AL status code 0x%04X (%s)%s", reason.code,
                 reason.text, hint_for(reason.need, &slave->sii));
    }
    ec_slave_fail(slave, error, "it %s %s, and is in %s%s", event, name_of(target),
                  name_of(slave->status), cause);
}

static bool is_in(const struct ec_slave *slave, enum esc_state state)
{
    return (slave->status & (ESC_STATE_MASK | ESC_STATE_ERROR)) == state;
}

/* A slave that does not answer gets the status 0. */
static bool read_states(struct ec_chain *chain, struct ec_error *error)
{
    ec_batch_begin(chain);
    EC_EACH_SLAVE (slave, chain)
        ec_batch_add(chain, slave, EC_FPRD, ESC_AL_STATUS, STATUS_SIZE);
    if (!ec_batch_try(chain, error))
        return false;
    EC_EACH_SLAVE (slave, chain) {
        slave->status = ec_slave_answered(slave) ? (uint16_t)bytes_load(slave->data, 2) : 0;
        slave->status_code = (uint16_t)bytes_load(slave->data + CODE_AT, 2);
    }
    return true;
}

static bool all_answered(const struct ec_chain *chain, struct ec_error *error)
{
    EC_EACH_SLAVE (slave, chain)
        if (!ec_slave_answered(slave))
            return ec_slave_fail(slave, error, "it no longer answers");
    return true;
}

static void add_request(struct ec_chain *chain, struct ec_slave *slave, unsigned control)
{
    bytes_store(ec_batch_add(chain, slave, EC_FPWR, ESC_AL_CONTROL, 2), 2, control);
}

/* Requests the state of each slave that has not yet accepted the request, which it does only once
 * its processor has read the previous one. Errors are not acknowledged on a simple slave, since it
 * would copy that bit to its status as an error. */
static bool request(struct ec_chain *chain, enum esc_state target, struct ec_error *error)
{
    ec_batch_begin(chain);
    EC_EACH_SLAVE (slave, chain) {
        const bool acknowledge = target == ESC_INIT && !slave->is_simple;
        if (!slave->has_command)
            add_request(chain, slave, target | (acknowledge ? ESC_STATE_ERROR : 0U));
    }
    if (!ec_batch_try(chain, error))
        return false;
    EC_EACH_SLAVE (slave, chain)
        slave->has_command |= ec_slave_answered(slave);
    return true;
}

/* These are no shorter than the default timeouts of EtherCAT device descriptions. */
static int64_t time_allowed_ns(enum esc_state target)
{
    return (target == ESC_INIT || target == ESC_PREOP ? 5 : 10) * EC_SECOND;
}

enum ec_progress ec_state_step(struct ec_chain *chain, enum esc_state target, int64_t elapsed_ns,
                               struct ec_error *error)
{
    if (!request(chain, target, error) || !read_states(chain, error) || !all_answered(chain, error))
        return EC_FAILED;
    enum ec_progress progress = EC_DONE;
    EC_EACH_SLAVE (slave, chain) {
        if (slave->has_command && is_in(slave, target))
            continue;
        /* On the way to INIT, an error is an old one that is about to be cleared. */
        const bool refused = slave->status & ESC_STATE_ERROR && target != ESC_INIT;
        if (refused || elapsed_ns > time_allowed_ns(target)) {
            explain(slave, refused ? "refused" : "took too long to reach", target, error);
            return EC_FAILED;
        }
        progress = EC_WAITING;
    }
    return progress;
}

enum ec_progress ec_state_lower(struct ec_chain *chain, enum esc_state target)
{
    struct ec_error ignored;
    if (!read_states(chain, &ignored))
        return EC_FAILED;
    ec_batch_begin(chain);
    EC_EACH_SLAVE (slave, chain)
        if ((slave->status & ESC_STATE_MASK) > target)
            add_request(chain, slave, target | (slave->status & ESC_STATE_ERROR));
    if (chain->request_count == 0)
        return EC_DONE;
    return ec_batch_try(chain, &ignored) ? EC_WAITING : EC_FAILED;
}

bool ec_state_find_dropout(struct ec_chain *chain, struct ec_error *error)
{
    struct ec_error no_reply;
    if (!read_states(chain, &no_reply))
        return false;
    if (!all_answered(chain, error))
        return true;
    EC_EACH_SLAVE (slave, chain) {
        if (!is_in(slave, ESC_OP)) {
            explain(slave, "left", ESC_OP, error);
            return true;
        }
    }
    return false;
}
