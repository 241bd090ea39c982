/* Keeps the processors out of sleep states that are slow to leave, through the kernel's PM QoS. */
#ifndef PLCVM_OS_CPU_LATENCY_H
#define PLCVM_OS_CPU_LATENCY_H

#include <stdint.h>

#include "base/error.h"

#define CPU_LATENCY_DEVICE "/dev/cpu_dma_latency"

/* The request holds until the descriptor is closed. Returns -1 on failure. */
int cpu_latency_hold(const char *device, int64_t longest_ns, struct error *error);

#endif
