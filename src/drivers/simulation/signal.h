/* One simulated input. It is a constant, a wave, or a "wire" that follows another value through a
 * delay, a gain and offset, and a first-order lag. */
#ifndef PLCVM_DRIVERS_SIMULATION_SIGNAL_H
#define PLCVM_DRIVERS_SIMULATION_SIGNAL_H

#include "drivers/common/entry.h"
#include "drivers/simulation/terminal.h"

#define SIMULATION_LONGEST (HOUR * 24 * 366)

enum signal_source {
    SOURCE_RAMP,
    SOURCE_SINE,
    SOURCE_PULSE,
    SOURCE_CONSTANT,
    SOURCE_WIRE,
};

struct signal_sample {
    int64_t time_ns;
    long double value;
};

struct signal {
    struct terminal input;
    enum signal_source source;
    double low; /* also the value of a constant */
    double high;
    double duty;
    int64_t period_ns;

    struct terminal from;
    double gain;
    double offset;
    int64_t delay_ns;
    int64_t lag_ns;
    struct signal_sample *queue; /* a ring of the changes that are being delayed */
    size_t capacity;
    size_t first;
    size_t count;
    long double sent;
    long double arrived;
    long double lagged;
    int64_t time_ns;
};

/* Reads one item of `signals:` into a zeroed structure. `step_ns` is the usual time between two
 * steps. Errors are reported to the host. */
bool signal_read(struct signal *signal, struct plcvm_host *host, const struct plcvm_config *item,
                 int64_t step_ns);
void signal_free(struct signal *signal);

/* Sets the input to its value at a time, which counts from the start of the simulation. */
void signal_step(struct signal *signal, int64_t time_ns);

#endif
