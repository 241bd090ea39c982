#include "platform/os/cpu_latency.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "base/time_text.h"

int cpu_latency_hold(const char *device, int64_t longest_ns, struct error *error)
{
    const int32_t microseconds = (int32_t)(longest_ns / NS_PER_US);
    const int request = open(device, O_WRONLY | O_CLOEXEC);
    if (request >= 0 && write(request, &microseconds, sizeof microseconds) == sizeof microseconds)
        return request;
    error_format_errno(error, NULL, errno, "%s", device);
    if (request >= 0)
        close(request);
    return -1;
}
