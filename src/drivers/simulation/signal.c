#include "drivers/simulation/signal.h"

#include <math.h>
#include <stdlib.h>

enum {
    MAX_DELAY_STEPS = 100000,
    SPARE_STEPS = 16, /* a change of the program's state causes an extra step */
};

static const char *const waves[] = {"ramp", "sine", "pulse", NULL};

static bool read_constant(struct signal *signal, struct plcvm_host *host,
                          const struct plcvm_config *item)
{
    bool is_true = false;
    if (signal->input.type != TERMINAL_BOOL)
        return host->get_real(host, item, "value", &signal->low);
    const bool is_given = host->get_bool(host, item, "value", &is_true);
    signal->low = is_true;
    return is_given;
}

static void read_wave(struct signal *signal, struct plcvm_host *host,
                      const struct plcvm_config *item)
{
    signal->high = 1;
    signal->duty = 0.5;
    signal->period_ns = SECOND;
    host->get_real(host, item, "low", &signal->low);
    host->get_real(host, item, "high", &signal->high);
    host->get_duration(host, item, "period", MILLISECOND, SIMULATION_LONGEST, &signal->period_ns);
    if (signal->source == SOURCE_PULSE && host->get_real(host, item, "duty", &signal->duty) &&
        (signal->duty < 0 || signal->duty > 1))
        host->reject(host, item, "duty", "expected a number from 0 to 1");
}

static bool read_wire(struct signal *signal, struct plcvm_host *host,
                      const struct plcvm_config *item, int64_t step_ns)
{
    signal->gain = 1;
    host->get_real(host, item, "gain", &signal->gain);
    host->get_real(host, item, "offset", &signal->offset);
    host->get_duration(host, item, "delay", 0, MAX_DELAY_STEPS * step_ns, &signal->delay_ns);
    host->get_duration(host, item, "lag", 0, SIMULATION_LONGEST, &signal->lag_ns);
    signal->lagged = signal->offset;
    signal->capacity = (size_t)(signal->delay_ns / step_ns) + SPARE_STEPS;
    signal->queue = calloc(signal->capacity, sizeof *signal->queue);
    if (!signal->queue)
        host->reject(host, item, NULL, "out of memory");
    return signal->queue != NULL;
}

bool signal_read(struct signal *signal, struct plcvm_host *host, const struct plcvm_config *item,
                 int64_t step_ns)
{
    signal->input = terminal_map(host, item, "input", "type", PLCVM_FEED);
    if (!signal->input.range) {
        host->reject(host, item, "input", "the key 'input' is required");
        return false;
    }
    size_t wave = 0;
    signal->from = terminal_map(host, item, "from", "from_type", PLCVM_OBSERVE);
    const bool is_wire = signal->from.range != NULL;
    const bool is_wave = host->get_choice(host, item, "wave", waves, &wave);
    if (is_wire + is_wave + read_constant(signal, host, item) != 1) {
        host->reject(host, item, NULL, "a signal needs exactly one of 'value', 'wave' and 'from'");
        return false;
    }
    signal->source = is_wave ? (enum signal_source)wave : is_wire ? SOURCE_WIRE : SOURCE_CONSTANT;
    if (is_wave)
        read_wave(signal, host, item);
    return !is_wire || read_wire(signal, host, item, step_ns);
}

void signal_free(struct signal *signal)
{
    free(signal->queue);
}

static void deliver(struct signal *signal)
{
    signal->arrived = signal->queue[signal->first].value;
    signal->first = (signal->first + 1) % signal->capacity;
    signal->count--;
}

static long double wire_target(const struct signal *signal)
{
    return signal->arrived * signal->gain + signal->offset;
}

/* Advances a signal that follows an output. The first-order lag is solved exactly for an input that
 * was constant during the step, so the step's length does not matter. */
static long double follow_wire(struct signal *signal, int64_t time_ns)
{
    if (signal->lag_ns > 0 && isfinite(wire_target(signal)))
        signal->lagged += (wire_target(signal) - signal->lagged) *
                          -expm1((double)(signal->time_ns - time_ns) / (double)signal->lag_ns);
    signal->time_ns = time_ns;

    const long double value = terminal_read(&signal->from);
    if (value != signal->sent) {
        if (signal->count == signal->capacity)
            deliver(signal);
        signal->queue[(signal->first + signal->count++) % signal->capacity] =
            (struct signal_sample){time_ns, value};
        signal->sent = value;
    }
    while (signal->count > 0 && time_ns - signal->queue[signal->first].time_ns >= signal->delay_ns)
        deliver(signal);
    return signal->lag_ns > 0 ? signal->lagged : wire_target(signal);
}

/* Returns the wave's level, from 0 for `low` to 1 for `high`. */
static double wave_level(const struct signal *signal, int64_t time_ns)
{
    if (signal->source == SOURCE_CONSTANT)
        return 0;
    const double phase = (double)(time_ns % signal->period_ns) / (double)signal->period_ns;
    if (signal->source == SOURCE_SINE)
        return (1 + sin(2 * M_PI * phase)) / 2;
    return signal->source == SOURCE_RAMP ? phase : phase < signal->duty;
}

void signal_step(struct signal *signal, int64_t time_ns)
{
    if (signal->source == SOURCE_WIRE) {
        terminal_write(&signal->input, follow_wire(signal, time_ns));
        return;
    }
    const double level = wave_level(signal, time_ns);
    terminal_write(&signal->input, signal->low * (1 - level) + signal->high * level);
}
