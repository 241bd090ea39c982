#include "platform/os/realtime.h"

#include <errno.h>
#include <linux/capability.h>
#include <pthread.h>
#include <sched.h>
#include <stdint.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

enum {
    TIMER_SLACK_NS = 1000,
};

static int set_policy(int priority)
{
    const struct sched_param parameter = {.sched_priority = priority};
    return pthread_setschedparam(pthread_self(), priority ? SCHED_FIFO : SCHED_OTHER, &parameter);
}

static int pin(int cpu)
{
    cpu_set_t cpus;
    CPU_ZERO(&cpus);
    CPU_SET((size_t)cpu, &cpus);
    return pthread_setaffinity_np(pthread_self(), sizeof cpus, &cpus);
}

struct realtime_actual realtime_enter(struct realtime_request requested)
{
    struct realtime_actual actual = {
        .cpu_errno = requested.cpu == REALTIME_ANY_CPU ? 0 : pin(requested.cpu)};
    actual.cpu = actual.cpu_errno ? REALTIME_ANY_CPU : requested.cpu;
    actual.policy_errno = set_policy(requested.priority);
    /* Newer kernels ignore the slack of a SCHED_FIFO thread, but that policy may be refused. */
    prctl(PR_SET_TIMERSLACK, (unsigned long)TIMER_SLACK_NS);

    struct sched_param parameter;
    if (sched_getscheduler(0) == SCHED_FIFO && sched_getparam(0, &parameter) == 0)
        actual.priority = parameter.sched_priority;
    return actual;
}

static bool has_capability(unsigned capability)
{
    struct __user_cap_header_struct header = {.version = _LINUX_CAPABILITY_VERSION_3};
    struct __user_cap_data_struct sets[_LINUX_CAPABILITY_U32S_3] = {{0}};
    return syscall(SYS_capget, &header, sets) == 0 &&
           (sets[CAP_TO_INDEX(capability)].effective & CAP_TO_MASK(capability)) != 0;
}

static rlim_t limit_of(__rlimit_resource_t resource)
{
    struct rlimit limit;
    return getrlimit(resource, &limit) == 0 ? limit.rlim_cur : 0;
}

bool realtime_check_policy(struct realtime_request requested, struct realtime_actual actual,
                           struct error *error)
{
    if (requested.priority == 0 || actual.policy_errno == 0)
        return true;
    const rlim_t limit = limit_of(RLIMIT_RTPRIO);
    if (actual.policy_errno != EPERM)
        error_from_errno(error, actual.policy_errno);
    else if (!has_capability(CAP_SYS_NICE) && limit < (rlim_t)requested.priority)
        error_format(error, NULL,
                     "the process lacks CAP_SYS_NICE and its RLIMIT_RTPRIO is %ju; run it as "
                     "plcvm@.service or as root, or raise 'ulimit -r'",
                     (uintmax_t)limit);
    else
        error_format(error, NULL,
                     "the process has the right to it, so the likely cause is a CPU cgroup without "
                     "a real-time budget (cpu.rt_runtime_us), a user namespace, or "
                     "RestrictRealtime=");
    return error_locate(error, "real-time scheduling (SCHED_FIFO, priority %d) was refused",
                        requested.priority);
}

bool realtime_check_cpu(struct realtime_request requested, struct realtime_actual actual,
                        struct error *error)
{
    if (actual.cpu_errno == 0)
        return true;
    const long count = sysconf(_SC_NPROCESSORS_CONF);
    if (requested.cpu >= count)
        return error_set(error, NULL, "there is no CPU %d; this machine has CPUs 0 to %ld",
                         requested.cpu, count - 1);
    return error_set(error, NULL, "cannot run on CPU %d: %s", requested.cpu,
                     actual.cpu_errno == EINVAL ? "it is offline or outside this process's cpuset"
                                                : strerror(actual.cpu_errno));
}

const char *realtime_policy_name(struct realtime_actual actual)
{
    return actual.priority > 0 ? "fifo" : "other";
}
