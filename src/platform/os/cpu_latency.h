/* Keeps the processors out of sleep states that are slow to leave, through the kernel's PM QoS. */
#ifndef PLCVM_OS_CPU_LATENCY_H
#define PLCVM_OS_CPU_LATENCY_H

#include <stdint.h>

#include "base/error.h"

#define CPU_LATENCY_DEVICE "/dev/cpu_dma_latency"

/* Limits the processors' wake-up time to `longest_ns`. Returns a descriptor, or -1 on failure. The
 * limit applies until that descriptor is closed. */
int cpu_latency_hold(const char *device, int64_t longest_ns, struct error *error);

#endif
