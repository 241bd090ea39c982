/* The EtherCAT driver paces the master, and copies its image to and from the host's ranges. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "drivers/ethercat/adapter.h"
#include "drivers/ethercat/config.h"
#include "drivers/ethercat/health.h"
#include "drivers/ethercat/mock.h"
#include "drivers/ethercat/summary.h"

#define STEP_PAUSE_NS (EC_MILLISECOND / 2)

enum {
    LINE_SIZE = 200
};

struct ethercat {
    struct plcvm_host *host;
    struct ec_config config;
    struct ec_adapter adapter;
    struct ec_mock *mock; /* instead of the adapter, or NULL */
    struct ec_master master;
    struct ec_health health;
    bool follows_task;
    bool is_started;
    bool are_outputs_taken; /* by all modules, when they were last sent */
    uint64_t announced;     /* the digest of the last summary in the journal */
    uint64_t warned;        /* the digest of the last chain whose watchdogs were looked at */

    int64_t due_ns;
    int64_t delivered_ns; /* when the modules last took outputs */
    int64_t described_ns;
    uint64_t cycles;
    uint64_t lost;
    uint64_t rejected;
};

static int64_t host_now(void *host)
{
    return ((struct plcvm_host *)host)->now(host);
}

static void destroy(void *instance)
{
    struct ethercat *self = instance;
    if (!self)
        return;
    ec_adapter_close(&self->adapter);
    ec_mock_destroy(self->mock);
    ec_master_clear(&self->master);
    ec_config_clear(&self->config);
    free(self);
}

static bool allocate(struct ethercat *self)
{
    const struct ec_settings settings = self->config.settings;
    if (strcmp(self->config.adapter, "mock") == 0) {
        self->mock = ec_mock_create(settings.modules, settings.module_count, host_now, self->host);
        if (!self->mock)
            return false;
    }
    return ec_master_init(&self->master, settings);
}

static void *create(struct plcvm_host *host, const struct plcvm_config *entry)
{
    struct ethercat *self = calloc(1, sizeof *self);
    if (!self) {
        host->reject(host, entry, NULL, "out of memory");
        return NULL;
    }
    self->host = host;
    self->adapter.socket = -1;
    if (ec_config_read(&self->config, host, entry)) {
        const struct ec_settings *settings = &self->config.settings;
        self->adapter.name = self->config.adapter;
        self->follows_task = host->follow_task(host, settings->period_ns,
                                               settings->watchdog_ns / EC_CYCLES_PER_WATCHDOG) > 0;
        if (allocate(self))
            return self;
        host->reject(host, entry, NULL, "out of memory");
    }
    destroy(self);
    return NULL;
}

/* The unused bits of a module's last byte are cleared. */
static void copy_bits(uint8_t *to, const uint8_t *from, uint32_t bits)
{
    memcpy(to, from, ec_bytes_for(bits));
    if (bits % 8 != 0)
        to[bits / 8] &= (uint8_t)((1U << bits % 8) - 1);
}

static struct plcvm_snapshot fetch_outputs(struct ethercat *self)
{
    const struct plcvm_snapshot snapshot = self->host->fetch(self->host);
    for (size_t i = 0; i < self->config.settings.module_count; i++)
        if (self->config.ranges[i][EC_OUTPUTS])
            copy_bits(ec_image_data(&self->master.image, i, EC_OUTPUTS),
                      self->config.ranges[i][EC_OUTPUTS]->data,
                      self->config.modules[i].bits[EC_OUTPUTS]);
    return snapshot;
}

static void publish_inputs(struct ethercat *self)
{
    for (size_t i = 0; i < self->config.settings.module_count; i++)
        if (self->config.ranges[i][EC_INPUTS])
            copy_bits(self->config.ranges[i][EC_INPUTS]->data,
                      ec_image_data(&self->master.image, i, EC_INPUTS),
                      self->config.modules[i].bits[EC_INPUTS]);
    self->host->publish(self->host);
}

/* Logs the modules that were found. The same chain is logged only once, however often it fails to
 * start. */
static void announce(struct ethercat *self)
{
    const struct ec_chain *chain = &self->master.chain;
    const uint64_t digest = ec_summary_digest(chain);
    if (digest == self->announced)
        return;
    self->announced = digest;
    for (size_t next = 0; next < chain->count;) {
        char line[LINE_SIZE];
        next = ec_summary_line(chain, next, line, sizeof line);
        self->host->log(self->host, PLCVM_INFO, "found on %s: %s", self->config.adapter, line);
    }
}

/* Warns once for each chain of modules without a watchdog. It must run after the configuration has
 * supplied missing sizes. */
static void warn_of_watchdogs(struct ethercat *self)
{
    const struct ec_chain *chain = &self->master.chain;
    const uint64_t digest = ec_summary_digest(chain);
    if (digest == self->warned)
        return;
    self->warned = digest;
    for (size_t next = 0; next < chain->count;) {
        char line[LINE_SIZE];
        next = ec_summary_unarmed(chain, next, line, sizeof line);
        if (line[0] != '\0')
            self->host->log(self->host, PLCVM_WARNING,
                            "the watchdog is not armed at %s: outputs there may stay on if the "
                            "daemon is killed or the cable is pulled",
                            line);
    }
}

static void describe(struct ethercat *self, const char *state)
{
    const size_t count = self->master.chain.count;
    char line[LINE_SIZE / 2];
    const bool is_whole = ec_summary_line(&self->master.chain, 0, line, sizeof line) == count;
    size_t unarmed = 0;
    EC_EACH_SLAVE (slave, &self->master.chain)
        unarmed += sii_lacks_watchdog(&slave->sii);
    char caution[48] = "";
    if (unarmed > 0)
        snprintf(caution, sizeof caution, "; %zu without a watchdog", unarmed);
    self->host->describe(
        self->host, "%s, %s: %s%s%s; %" PRIu64 " cycles, %" PRIu64 " lost, %" PRIu64 " rejected",
        self->config.adapter, state, line, is_whole ? "" : ", ...", caution, self->cycles,
        self->lost, self->rejected);
    self->described_ns = host_now(self->host);
}

/* If the link is down, this replaces the error, since a pulled cable explains more than the lost
 * frames do. */
static bool has_link(const struct ethercat *self, struct ec_error *error)
{
    return self->mock || ec_adapter_check_link(&self->adapter, error);
}

static void sleep_for(struct ethercat *self, int64_t duration_ns)
{
    self->host->wait(self->host, NULL, 0, host_now(self->host) + duration_ns);
}

static bool start_chain(struct ethercat *self, struct ec_error *error)
{
    struct ec_master *master = &self->master;
    for (;;) {
        if (fetch_outputs(self).state == PLCVM_SHUTTING_DOWN)
            return ec_fail(error, "shut down before the chain was in OP");
        if (master->phase == EC_CHECKING) {
            announce(self);
            describe(self, "not in OP");
        }
        if (master->phase == EC_TO_PREOP)
            warn_of_watchdogs(self);
        const enum ec_progress progress = ec_master_start_step(master, error);
        if (progress != EC_WAITING)
            return progress == EC_DONE;
        sleep_for(self, master->phase >= EC_TO_SAFEOP ? master->settings.period_ns : STEP_PAUSE_NS);
    }
}

static bool connect_chain(void *instance)
{
    struct ethercat *self = instance;
    struct ec_error error;
    struct ec_port port;
    if (self->mock)
        port = ec_mock_port(self->mock);
    else if (!ec_adapter_open(&self->adapter, &port, &error))
        return self->host->fail(self->host, "%s", error.message);
    if (!self->mock)
        self->host->raise_priority(self->host);
    ec_master_start(&self->master, port);
    self->is_started = true;
    if (!start_chain(self, &error)) {
        has_link(self, &error);
        return self->host->fail(self->host, "%s", error.message);
    }
    publish_inputs(self);
    self->health = (struct ec_health){.degraded_after_ns = self->config.degraded_after_ns,
                                      .timeout_ns = self->config.settings.timeout_ns};
    self->due_ns = self->delivered_ns = host_now(self->host);
    describe(self, "OP");
    return true;
}

/* Waits for the next cycle, and returns what to do in it. Without a task to follow, cycles stay on
 * a fixed grid, and missed ones are skipped. A change of the program's state causes an extra cycle
 * at once. */
static const struct plcvm_step *await_cycle(struct ethercat *self)
{
    static const struct plcvm_step both = {.reads_inputs = true, .sends_outputs = true};
    if (self->follows_task)
        return self->host->wait_step(self->host, NULL, 0);
    const int64_t period_ns = self->config.settings.period_ns;
    self->host->wait(self->host, NULL, 0, self->due_ns);
    const int64_t now_ns = host_now(self->host);
    if (now_ns >= self->due_ns)
        self->due_ns += ((now_ns - self->due_ns) / period_ns + 1) * period_ns;
    return &both;
}

/* Warns if the outputs were late enough to trip the modules' watchdog. Simple terminals stay in OP
 * when that happens, so nothing else would reveal it. */
static void note_delivery(struct ethercat *self, int64_t now_ns)
{
    const int64_t gap_ns = now_ns - self->delivered_ns;
    if (gap_ns > self->config.settings.watchdog_ns && !self->mock)
        self->host->log(self->host, PLCVM_WARNING,
                        "no outputs were confirmed for %" PRId64
                        "ms, so the modules' watchdog may have switched them off meanwhile",
                        gap_ns / EC_MILLISECOND);
    self->delivered_ns = now_ns;
}

static bool needs_restart(struct ethercat *self, struct ec_error *error)
{
    return ec_master_diagnose(&self->master, error) || !has_link(self, error) ||
           self->health.status == EC_LOST;
}

static bool update_health(struct ethercat *self, bool is_good, int64_t start_ns)
{
    const enum ec_health_status before = self->health.status;
    const int64_t end_ns = host_now(self->host);
    const enum ec_health_status status = ec_health_note(&self->health, is_good, start_ns, end_ns);
    struct ec_error error;
    if (!is_good && needs_restart(self, &error))
        return self->host->fail(self->host, "%s", error.message);
    if (status == EC_DEGRADED && !is_good)
        self->host->degrade(self->host, "%s", error.message);
    else if (status == EC_DEGRADED && before == EC_HEALTHY)
        self->host->degrade(self->host, "an exchange took %" PRId64 "us",
                            (end_ns - self->health.waiting_since_ns) / EC_MICROSECOND);
    else if (status != before)
        self->host->recover(self->host);
    return true;
}

static struct ec_outcome exchange(struct ethercat *self, int64_t start_ns)
{
    const struct plcvm_snapshot snapshot = fetch_outputs(self);
    const struct ec_outcome outcome = ec_master_exchange(&self->master);
    self->are_outputs_taken = outcome.outputs_taken && outcome.all_in_op;
    if (self->are_outputs_taken) {
        self->host->confirm(self->host, snapshot.sequence);
        note_delivery(self, start_ns);
    }
    return outcome;
}

/* The frame before a scan writes no outputs, so that each scan's are on the wire only once. */
static bool service(void *instance)
{
    struct ethercat *self = instance;
    const struct plcvm_step *step = await_cycle(self);
    const int64_t start_ns = host_now(self->host);
    const struct ec_outcome outcome =
        step->sends_outputs ? exchange(self, start_ns) : ec_master_read(&self->master);
    const bool is_good = ec_outcome_is_good(outcome);
    self->cycles++;
    self->lost += !outcome.came_back;
    self->rejected += outcome.came_back && !is_good;
    if (is_good)
        publish_inputs(self);
    if (start_ns - self->described_ns >= EC_SECOND)
        describe(self, "OP");
    /* A good read must not end a series of exchanges whose outputs are refused. */
    if (is_good && !self->are_outputs_taken)
        return true;
    return update_health(self, is_good, start_ns);
}

static void disconnect_chain(void *instance)
{
    struct ethercat *self = instance;
    if (self->is_started) {
        if (self->master.phase == EC_RUNNING)
            describe(self, "not in OP");
        ec_master_stop(&self->master);
        while (ec_master_stop_step(&self->master) == EC_WAITING)
            sleep_for(self, STEP_PAUSE_NS);
    }
    self->is_started = false;
    ec_adapter_close(&self->adapter);
}

const struct plcvm_driver plcvm_driver = {
    .revision = PLCVM_DRIVER_REVISION,
    .name = "ethercat",
    .create = create,
    .connect = connect_chain,
    .service = service,
    .disconnect = disconnect_chain,
    .destroy = destroy,
};
