/* Runs a program and its sequences on a manual clock, for a bounded amount of work. */
#ifndef PLCVM_TESTS_FUZZ_RUN_H
#define PLCVM_TESTS_FUZZ_RUN_H

#include "core/recording/recorder.h"
#include "core/runtime/application.h"
#include "core/sequences/simulation.h"

/* On a clock from run_init_watchdog_clock, this is a few slices of work. */
#define RUN_WATCHDOG_NS (30 * NS_PER_MS)

struct run {
    struct manual_clock clock;
    struct manual_clock watchdog_clock;
    struct recorder *recorder; /* may be set before run_open, for that clock */
    struct application *application;
    struct trace *trace;
    struct simulation simulation;
    VECTOR(struct file_request) files; /* that wait for an answer */
};

/* It moves whenever it is read, so that the watchdog ends a loop after the same work everywhere. */
void run_init_watchdog_clock(struct manual_clock *clock);

/* Whether its memory is small enough to be made for each input. */
bool run_is_affordable(const struct program *program);

/* Takes a run that is all zero, and lifts the tasks' own watchdogs. Sharing has been derived. */
bool run_open(struct run *run, struct program *program, struct error *error);
void run_close(struct run *run);

/* A warm start. These two return false after a fault. */
bool run_start(struct run *run);
bool run_rounds(struct run *run, uint32_t count);

/* An online change to the same program. Does nothing if that has sequences. */
void run_change(struct run *run);

#endif
