/* The master takes a chain from power-up to OP, exchanges its image, and shuts it down again. It
 * uses only a struct ec_port, and never sleeps or logs. The caller paces the steps. */
#ifndef PLCVM_DRIVERS_ETHERCAT_MASTER_H
#define PLCVM_DRIVERS_ETHERCAT_MASTER_H

#include "drivers/ethercat/chain.h"
#include "drivers/ethercat/image.h"

struct ec_settings {
    const struct ec_module *modules;
    size_t module_count;
    int64_t period_ns;
    int64_t watchdog_ns; /* at least EC_CYCLES_PER_WATCHDOG periods */
    int64_t timeout_ns;  /* how long the chain may fail to answer */
};

enum {
    EC_CYCLES_PER_WATCHDOG = 4
};

/* The phases of the start-up, in order. */
enum ec_phase {
    EC_FINDING,
    EC_TO_INIT,
    EC_RESETTING,
    EC_IDENTIFYING,
    EC_CHECKING,
    EC_TO_PREOP,
    EC_MAPPING,
    EC_TO_SAFEOP, /* from here on, every step exchanges the image */
    EC_PRIMING,
    EC_TO_OP,
    EC_RELEASING,
    EC_PROVING,
    EC_RUNNING,
};

struct ec_master {
    struct ec_settings settings;
    struct ec_chain chain;
    struct ec_image image;
    enum ec_phase phase;
    int64_t phase_start_ns;
    enum esc_state lowering_to;
    struct ec_outcome outcome; /* of the last exchange */
    int64_t reply_wait_ns;
};

/* The master must not be moved afterwards. Call ec_master_clear after a failure too. */
bool ec_master_init(struct ec_master *master, struct ec_settings settings);
void ec_master_clear(struct ec_master *master);

/* These start the chain. The caller keeps the image's outputs current between steps. */
void ec_master_start(struct ec_master *master, struct ec_port port);
enum ec_progress ec_master_start_step(struct ec_master *master, struct ec_error *error);

/* The first writes the outputs and reads the inputs. The second only reads. */
struct ec_outcome ec_master_exchange(struct ec_master *master);
struct ec_outcome ec_master_read(struct ec_master *master);

/* Finds the cause of a bad exchange. Returns true if it will not go away by itself, so that the
 * chain must be restarted. */
bool ec_master_diagnose(struct ec_master *master, struct ec_error *error);

/* These shut down the slaves that still answer, from any phase. The outputs are switched off
 * first. */
void ec_master_stop(struct ec_master *master);
enum ec_progress ec_master_stop_step(struct ec_master *master);

#endif
