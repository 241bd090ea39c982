/* A test fixture with a program and an I/O host on the manual clock. The test acts as the driver
 * `probe`, whose entry has a list of `ranges`. Each range has a `use` (feed, observe, write or
 * both), and either `at` and `count`, a `name`, or `values`. A range may instead name a variable
 * under `dated` or `incoming`. */
#ifndef PLCVM_TESTS_IO_RIG_H
#define PLCVM_TESTS_IO_RIG_H

#include "core/io/driver_instance.h"
#include "core/runtime/application.h"
#include "language/compiler/compiler.h"

/* What the probe passes to `follow_task`. They matter only if its entry has a `task`. */
#define IO_RIG_PERIOD_NS (4 * NS_PER_MS)
#define IO_RIG_REFRESH_NS (25 * NS_PER_MS)

struct io_rig {
    struct manual_clock time;
    /* These four may be set before the rig is opened. The options need no clocks. */
    struct compiler_options compiling;
    struct scheduler_options options;
    bool is_preemptive;
    uint32_t isolated; /* a bit for each resource that halts alone */
    struct program *program;
    struct application *application;
    struct io_host *io_host;
    struct error error;
    struct plcvm_host *host; /* of the last entry */
    struct plcvm_range *ranges[16];
    size_t range_count;
};

extern struct io_rig io_rig;

/* The first only loads the program, and puts the cause of a refusal in `error`. The second also
 * starts it. */
bool io_rig_try_open(const char *source, const char *yaml);
void io_rig_open(const char *source, const char *yaml);
void io_rig_close(void);

void io_rig_start(void);
/* Makes an online change. Returns false if the I/O host refuses it. */
bool io_rig_change(const char *source);

/* Advances the clock by ten milliseconds, and runs a round as the dispatch thread would. */
void io_rig_scan(void);
void io_rig_scan_resource(uint32_t index);
struct scheduler *io_rig_scheduler(uint32_t index);
void io_rig_assert_variable(const char *name, const char *expected);

/* These act for the driver. Ranges are numbered in the order of the configuration. */
void io_rig_feed(size_t range, uint64_t value);
uint64_t io_rig_observe(size_t range);
bool io_rig_write(size_t range, uint32_t first, uint32_t count, uint64_t value);

void io_rig_force(const char *name, const char *value);
void io_rig_unforce(const char *name);

#endif
