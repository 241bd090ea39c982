/* A loop that sleeps until shortly before each grid point, spins until that point, and does nothing
 * else. Its lateness is the least that this host allows.
 *
 * spinning_loop PRIORITY INTERVAL_NS SPIN_NS CYCLES prints each cycle's delay in nanoseconds. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "platform/os/cpu_latency.h"
#include "platform/os/monotonic_clock.h"
#include "platform/os/realtime.h"

static void measure(int64_t interval_ns, int64_t spin_ns, int64_t *delays, size_t cycles)
{
    struct clock *clock = monotonic_clock();
    int64_t due = clock_now(clock) + interval_ns;
    for (size_t i = 0; i < cycles; i++) {
        clock->sleep_until(clock, due - spin_ns);
        int64_t now = clock_now(clock);
        while (now < due)
            now = clock_now(clock);
        delays[i] = now - due;
        due += (delays[i] / interval_ns + 1) * interval_ns;
    }
}

int main(int argc, char **argv)
{
    int64_t numbers[4] = {0};
    for (int i = 0; argc == 5 && i < 4; i++)
        numbers[i] = strtoll(argv[i + 1], NULL, 10);
    const struct realtime_request request = {(int)numbers[0], REALTIME_ANY_CPU};
    const int64_t interval_ns = numbers[1];
    const int64_t spin_ns = numbers[2];
    if (spin_ns < 0 || spin_ns >= interval_ns || numbers[3] <= 0) {
        fputs("usage: spinning_loop PRIORITY INTERVAL_NS SPIN_NS CYCLES\n", stderr);
        return 2;
    }
    const size_t cycles = (size_t)numbers[3];
    int64_t *delays = calloc(cycles, sizeof *delays);
    struct error error = error_no_memory;
    if (!delays || !realtime_check_policy(request, realtime_enter(request), &error)) {
        fprintf(stderr, "spinning_loop: %s\n", error.message);
        free(delays);
        return 1;
    }
    /* Like the daemon and cyclictest, this goes on without either if it is refused. */
    (void)realtime_lock_memory(&error);
    (void)cpu_latency_hold(CPU_LATENCY_DEVICE, 0, &error);
    measure(interval_ns, spin_ns, delays, cycles);
    (void)realtime_enter((struct realtime_request){0, REALTIME_ANY_CPU});
    for (size_t i = 0; i < cycles; i++)
        printf("%" PRId64 "\n", delays[i]);
    free(delays);
    return 0;
}
