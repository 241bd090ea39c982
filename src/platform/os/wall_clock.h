/* The time of day, for names and for people. It may step, so nothing is timed by it. */
#ifndef PLCVM_OS_WALL_CLOCK_H
#define PLCVM_OS_WALL_CLOCK_H

#include <stdint.h>

struct wall_text {
    char text[48];
};

/* Nanoseconds since 1970. */
int64_t wall_clock_now(void);

/* "2024-02-29T06:30:00.250000Z". */
struct wall_text wall_clock_stamp(int64_t ns);

#endif
