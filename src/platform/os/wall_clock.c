#include "platform/os/wall_clock.h"

#include <stdio.h>
#include <time.h>

#include "base/time_text.h"

int64_t wall_clock_now(void)
{
    struct timespec now = {0};
    clock_gettime(CLOCK_REALTIME, &now);
    return (int64_t)now.tv_sec * NS_PER_SECOND + now.tv_nsec;
}

struct wall_text wall_clock_stamp(int64_t ns)
{
    const time_t seconds = (time_t)(ns / NS_PER_SECOND);
    struct tm parts = {0};
    gmtime_r(&seconds, &parts);
    struct wall_text stamp;
    const size_t length = strftime(stamp.text, sizeof stamp.text, "%FT%T", &parts);
    snprintf(stamp.text + length, sizeof stamp.text - length, ".%06dZ",
             (int)(ns % NS_PER_SECOND / NS_PER_US));
    return stamp;
}
