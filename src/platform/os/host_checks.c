#include "platform/os/host_checks.h"

#include <inttypes.h>
#include <limits.h>
#include <linux/capability.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "platform/os/cpu_latency.h"
#include "platform/os/host_files.h"

#define CPUS "/sys/devices/system/cpu"

enum {
    USUAL_PRIORITY = 80,
    AMPLE_LOCKED_BYTES = 64 << 20,
    HARMLESS_WAKE_US = 10,
};

PRINTF_LIKE(3)
static struct host_finding find(enum host_severity severity, const char *remedy, const char *format,
                                ...)
{
    struct host_finding finding = {.severity = severity, .remedy = remedy};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(finding.fact, sizeof finding.fact, format, arguments);
    va_end(arguments);
    return finding;
}

/* A kernel with PREEMPT_DYNAMIC shows its current mode in debugfs, which only root can read. For
 * other users the kernel command line has to serve. */
static struct host_finding check_preemption(const char *root)
{
    static const char *const realtime_kernel =
        "Boot a PREEMPT_RT kernel; Debian's is linux-image-rt-amd64 or linux-image-rt-arm64.";
    const struct host_text version = host_read(root, "/proc/sys/kernel/version");
    if (strstr(version.text, "PREEMPT_RT") ||
        host_number(host_read(root, "/sys/kernel/realtime").text) == 1)
        return find(HOST_GOOD, NULL, "the kernel is PREEMPT_RT");
    if (!version.exists)
        return find(HOST_NOTE, NULL, "unknown, since /proc/sys/kernel/version cannot be read");
    if (!strstr(version.text, "PREEMPT"))
        return find(HOST_LIMIT, realtime_kernel,
                    "kernel code is not preempted, and can delay a scan by milliseconds");
    const struct host_text choice = host_read(root, "/sys/kernel/debug/sched/preempt");
    const bool is_full =
        !strstr(version.text, "PREEMPT_DYNAMIC") ||
        (choice.exists ? strstr(choice.text, "(full)") || strstr(choice.text, "(lazy)")
                       : strstr(host_read(root, "/proc/cmdline").text, "preempt=full") != NULL);
    if (is_full)
        return find(HOST_NOTE, realtime_kernel,
                    "the kernel is preemptible, but its interrupts and locks are not");
    return find(HOST_LIMIT,
                "Add preempt=full to the kernel command line or, better, boot a PREEMPT_RT kernel.",
                "the kernel can be preemptible, but %s",
                choice.exists ? "is set not to be" : "was not told so at boot");
}

static struct host_finding check_machine(const char *root)
{
    const struct host_text processor = host_read(root, "/proc/cpuinfo");
    if (strstr(host_field(&processor, "flags"), " hypervisor") ||
        host_read(root, "/sys/hypervisor/type").exists)
        return find(HOST_LIMIT,
                    "Run on the hardware itself, or give each virtual CPU a core of its own.",
                    "a virtual machine, which its host can pause at any time");
    return find(HOST_GOOD, NULL, "no sign of a hypervisor");
}

static bool has_capability(const char *root, unsigned capability)
{
    const struct host_text status = host_read(root, "/proc/self/status");
    return strtoull(host_field(&status, "CapEff:"), NULL, 16) >> capability & 1;
}

static int64_t limit_of(const char *root, const char *name)
{
    const struct host_text limits = host_read(root, "/proc/self/limits");
    return host_number(host_field(&limits, name));
}

static struct host_finding check_priority(const char *root)
{
    const int64_t limit = limit_of(root, "Max realtime priority");
    if (has_capability(root, CAP_SYS_NICE) || limit >= USUAL_PRIORITY)
        return find(HOST_GOOD, NULL, "this user has the right to SCHED_FIFO");
    return find(
        HOST_NOTE,
        "plcvm@.service has the right. Outside it, set rtprio in /etc/security/limits.conf.",
        "this user's real-time priority is limited to %" PRId64, limit);
}

static struct host_finding check_memory_lock(const char *root)
{
    const int64_t limit = limit_of(root, "Max locked memory");
    if (has_capability(root, CAP_IPC_LOCK) || limit >= AMPLE_LOCKED_BYTES)
        return find(HOST_GOOD, NULL, "this user may lock enough memory");
    return find(
        HOST_NOTE,
        "plcvm@.service has no limit. Outside it, set memlock in /etc/security/limits.conf.",
        "this user may lock %" PRId64 " KiB; the daemon needs 5 MiB and the program's size",
        limit / 1024);
}

static struct host_finding check_throttling(const char *root)
{
    const struct host_text runtime = host_read(root, "/proc/sys/kernel/sched_rt_runtime_us");
    const int64_t allowed = host_number(runtime.text);
    const int64_t period = host_number(host_read(root, "/proc/sys/kernel/sched_rt_period_us").text);
    if (!runtime.exists || period <= 0)
        return find(HOST_NOTE, NULL, "unknown, since kernel.sched_rt_runtime_us cannot be read");
    if (allowed < 0 || allowed >= period)
        return find(HOST_GOOD, NULL, "off");
    const int64_t percent = allowed * 100 / period;
    return find(percent < 90 ? HOST_LIMIT : HOST_NOTE,
                "If scans and spinning come near that, set kernel.sched_rt_runtime_us=-1 in "
                "/etc/sysctl.d, and keep the watchdog on.",
                "real-time threads are paused once they have used %" PRId64 " %% of a CPU",
                percent);
}

/* Finds the process's cgroup in the legacy hierarchy that has the CPU controller, or else in the
 * unified one. Returns true for a legacy hierarchy. */
static bool find_cpu_group(const char *root, char group[PATH_MAX])
{
    struct host_text groups = host_read(root, "/proc/self/cgroup");
    char *rest = groups.text;
    for (char *line = NULL; (line = strsep(&rest, "\n"));) {
        strsep(&line, ":");
        char *controllers = strsep(&line, ":");
        if (!line)
            continue;
        if (!controllers[0])
            snprintf(group, PATH_MAX, "%s", line);
        for (const char *name = NULL; (name = strsep(&controllers, ","));) {
            if (strcmp(name, "cpu") == 0) {
                snprintf(group, PATH_MAX, "%s", line);
                return true;
            }
        }
    }
    return false;
}

static struct host_finding check_budget(const char *root, const char *group)
{
    const struct host_text budget =
        host_read(root, "/sys/fs/cgroup/cpu%s/cpu.rt_runtime_us", group);
    if (budget.exists && host_number(budget.text) == 0)
        return find(HOST_LIMIT,
                    "Write a budget to cpu.rt_runtime_us of that group and those above it, or use "
                    "a kernel without CONFIG_RT_GROUP_SCHED.",
                    "%s has no real-time budget, so SCHED_FIFO is refused even to root", group);
    return find(HOST_GOOD, NULL, "no CPU limit applies");
}

static struct host_finding check_cgroup(const char *root)
{
    char group[PATH_MAX] = "";
    const bool is_legacy = find_cpu_group(root, group);
    struct host_finding finding = check_budget(root, group);
    if (finding.severity == HOST_GOOD)
        finding = check_budget(root, "/system.slice");
    for (char *end = strchr(group, '\0'); end && finding.severity == HOST_GOOD;
         end = strrchr(group, '/')) {
        *end = '\0';
        const struct host_text quota =
            is_legacy ? host_read(root, "/sys/fs/cgroup/cpu%s/cpu.cfs_quota_us", group)
                      : host_read(root, "/sys/fs/cgroup%s/cpu.max", group);
        if (host_number(quota.text) > 0 && host_number(quota.text) < INT64_MAX)
            return find(HOST_LIMIT,
                        "Remove CPUQuota= from the unit or slice, or the container's limit.",
                        "%s has a CPU quota, which pauses I/O and scans without SCHED_FIFO",
                        group[0] ? group : "/");
    }
    return finding;
}

/* Returns the number of the last CPU plus 1, from a list such as "0-3,8". */
static int cpu_count(const char *root)
{
    const struct host_text present = host_read(root, CPUS "/present");
    const char *last = strchr(present.text, '\0');
    while (last > present.text && last[-1] != '-' && last[-1] != ',')
        last--;
    return (int)host_number(last) + 1;
}

static struct host_finding check_governor(const char *root)
{
    bool is_scaled = false;
    for (int cpu = 0, count = cpu_count(root); cpu < count; cpu++) {
        const struct host_text governor =
            host_read(root, CPUS "/cpu%d/cpufreq/scaling_governor", cpu);
        is_scaled |= governor.exists;
        if (governor.exists && strcmp(governor.text, "performance") != 0)
            return find(HOST_LIMIT,
                        "Add cpufreq.default_governor=performance to the kernel command line, or "
                        "run 'cpupower frequency-set -g performance'.",
                        "CPU %d uses '%s', so scan times vary with the load", cpu, governor.text);
    }
    return find(HOST_GOOD, NULL, "%s", is_scaled ? "performance" : "no frequency scaling");
}

static struct host_finding check_idle_states(const char *root)
{
    int64_t slowest = 0;
    for (int state = 0;; state++) {
        const struct host_text latency =
            host_read(root, CPUS "/cpu0/cpuidle/state%d/latency", state);
        if (!latency.exists)
            break;
        if (host_number(host_read(root, CPUS "/cpu0/cpuidle/state%d/disable", state).text) == 0 &&
            host_number(latency.text) > slowest)
            slowest = host_number(latency.text);
    }
    if (slowest <= HARMLESS_WAKE_US)
        return find(HOST_GOOD, NULL, "no deep sleep state is in use");
    char device[PATH_MAX];
    snprintf(device, sizeof device, "%s" CPU_LATENCY_DEVICE, root);
    if (access(device, W_OK) == 0)
        return find(HOST_GOOD, NULL,
                    "waking takes up to %" PRId64 " us, which realtime.cpu_latency prevents",
                    slowest);
    return find(
        HOST_LIMIT,
        "Run the daemon as plcvm@.service, or give this user write access to " CPU_LATENCY_DEVICE
        ".",
        "waking takes up to %" PRId64 " us, and this user cannot prevent such sleep", slowest);
}

static struct host_finding check_isolation(const char *root)
{
    const struct host_text isolated = host_read(root, CPUS "/isolated");
    if (isolated.text[0])
        return find(HOST_GOOD, "Name one of them in realtime.cpu.", "isolated CPUs: %s",
                    isolated.text);
    if (cpu_count(root) == 1)
        return find(HOST_NOTE, NULL, "the only CPU is shared with all other work");
    return find(HOST_NOTE,
                "Add isolcpus=N and irqaffinity= with the other CPUs to the kernel command line, "
                "and set realtime.cpu to N.",
                "no CPU is kept free of other work and interrupts");
}

static struct host_finding check_clock(const char *root)
{
    const struct host_text source =
        host_read(root, "/sys/devices/system/clocksource/clocksource0/current_clocksource");
    if (!source.exists)
        return find(HOST_NOTE, NULL, "unknown, since the clock source cannot be read");
    if (strcmp(source.text, "hpet") == 0 || strcmp(source.text, "acpi_pm") == 0 ||
        strstr(source.text, "jiffies"))
        return find(HOST_LIMIT,
                    "'dmesg | grep -i clocksource' tells why a faster one was rejected.",
                    "%s, which is slow to read or coarse", source.text);
    return find(HOST_GOOD, NULL, "%s", source.text);
}

const struct host_check host_checks[] = {
    {"preemption", check_preemption},
    {"machine", check_machine},
    {"priority", check_priority},
    {"throttling", check_throttling},
    {"cgroup", check_cgroup},
    {"governor", check_governor},
    {"idle states", check_idle_states},
    {"isolation", check_isolation},
    {"memory lock", check_memory_lock},
    {"clock", check_clock},
    {0},
};
