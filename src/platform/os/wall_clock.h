/* The calendar time, for file names and for display. It can jump, so nothing is timed by it. */
#ifndef PLCVM_OS_WALL_CLOCK_H
#define PLCVM_OS_WALL_CLOCK_H

#include <stdint.h>

struct wall_text {
    char text[48];
};

/* Returns the nanoseconds since 1970. */
int64_t wall_clock_now(void);

/* Formats a time as in "2024-02-29T06:30:00.250000Z". */
struct wall_text wall_clock_stamp(int64_t ns);

#endif
