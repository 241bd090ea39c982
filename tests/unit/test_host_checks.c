/* Tests the checks of `plcvm doctor` on made-up /proc and /sys trees. */
#include "base/vector.h"
#include "platform/os/host_checks.h"
#include "scratch_folder.h"
#include "suite.h"

#define CPUS "/sys/devices/system/cpu"
#define VERSION "/proc/sys/kernel/version"
#define PREEMPT "/sys/kernel/debug/sched/preempt"
#define CLOCK "/sys/devices/system/clocksource/clocksource0/current_clocksource"
#define GOVERNOR(cpu) CPUS "/cpu" #cpu "/cpufreq/scaling_governor"
#define IDLE(state) CPUS "/cpu0/cpuidle/state" #state
#define THROTTLE(runtime)                                                                   \
    "/proc/sys/kernel/sched_rt_runtime_us", runtime, "/proc/sys/kernel/sched_rt_period_us", \
        "1000000\n"
#define LIMITS                                                                 \
    "/proc/self/limits", "Limit                 Soft Limit Hard Limit\n"       \
                         "Max locked memory     8388608    unlimited  bytes\n" \
                         "Max realtime priority 10         99\n"
#define RIGHTS(bits) "/proc/self/status", "CapPrm:\tffffffff\nCapEff:\t" bits "\n"
#define LEGACY_GROUP "/proc/self/cgroup", "5:cpuset:/other\n4:cpu,cpuacct:/a/b\n0::/c\n"

static const struct {
    const char *check;
    enum host_severity severity;
    const char *fact;
    const char *files[10]; /* each name, then its text */
} hosts[] = {
    {"preemption", HOST_GOOD, "PREEMPT_RT", {VERSION, "#1 SMP PREEMPT_RT Debian\n"}},
    {"preemption", HOST_LIMIT, "not preempted", {VERSION, "#1 SMP Debian\n"}},
    {"preemption", HOST_NOTE, "preemptible", {VERSION, "#1 SMP PREEMPT Debian\n"}},
    {"preemption", HOST_LIMIT, "not told", {VERSION, "#1 SMP PREEMPT_DYNAMIC\n"}},
    {"preemption",
     HOST_NOTE,
     "is preemptible",
     {VERSION, "PREEMPT_DYNAMIC", "/proc/cmdline", "ro preempt=full\n"}},
    {"preemption",
     HOST_LIMIT,
     "set not to be",
     {VERSION, "PREEMPT_DYNAMIC", "/proc/cmdline", "preempt=full", PREEMPT,
      "none (voluntary) full\n"}},
    {"machine", HOST_LIMIT, "virtual", {"/proc/cpuinfo", "model: 1\nflags\t: fpu hypervisor\n"}},
    {"machine", HOST_GOOD, "no sign", {"/proc/cpuinfo", "flags\t: fpu\n"}},
    {"priority", HOST_NOTE, "limited to 10", {LIMITS, RIGHTS("0000000000004000")}},
    {"priority", HOST_GOOD, "has the right", {LIMITS, RIGHTS("0000000000800000")}},
    {"memory lock", HOST_NOTE, "8192 KiB", {LIMITS, RIGHTS("0000000000800000")}},
    {"memory lock", HOST_GOOD, "enough", {LIMITS, RIGHTS("0000000000004000")}},
    {"memory lock", HOST_GOOD, "enough", {"/proc/self/limits", "Max locked memory unlimited"}},
    {"throttling", HOST_GOOD, "off", {THROTTLE("-1\n")}},
    {"throttling", HOST_NOTE, "95 %", {THROTTLE("950000\n")}},
    {"throttling", HOST_LIMIT, "20 %", {THROTTLE("200000\n")}},
    {"cgroup",
     HOST_LIMIT,
     "/a/b has no real-time",
     {LEGACY_GROUP, "/sys/fs/cgroup/cpu/a/b/cpu.rt_runtime_us", "0\n"}},
    {"cgroup",
     HOST_LIMIT,
     "/system.slice has no",
     {LEGACY_GROUP, "/sys/fs/cgroup/cpu/system.slice/cpu.rt_runtime_us", "0\n"}},
    {"cgroup",
     HOST_GOOD,
     "no CPU limit",
     {LEGACY_GROUP, "/sys/fs/cgroup/cpu/a/b/cpu.rt_runtime_us", "950000\n",
      "/sys/fs/cgroup/cpu/a/cpu.cfs_quota_us", "-1\n"}},
    {"cgroup",
     HOST_LIMIT,
     "/a has a CPU quota",
     {"/proc/self/cgroup", "0::/a/b\n", "/sys/fs/cgroup/a/b/cpu.max", "max 100000\n",
      "/sys/fs/cgroup/a/cpu.max", "50000 100000\n"}},
    {"governor",
     HOST_LIMIT,
     "CPU 11 uses 'powersave'",
     {CPUS "/present", "0-11\n", GOVERNOR(0), "performance\n", GOVERNOR(11), "powersave\n"}},
    {"governor", HOST_GOOD, "performance", {CPUS "/present", "0\n", GOVERNOR(0), "performance\n"}},
    {"idle states", HOST_LIMIT, "133 us", {IDLE(0) "/latency", "0\n", IDLE(1) "/latency", "133\n"}},
    {"idle states", HOST_GOOD, "133 us", {IDLE(0) "/latency", "133\n", "/dev/cpu_dma_latency", ""}},
    {"idle states", HOST_GOOD, "no deep", {IDLE(0) "/latency", "133\n", IDLE(0) "/disable", "1\n"}},
    {"isolation", HOST_GOOD, "2-3", {CPUS "/isolated", "2-3\n"}},
    {"isolation", HOST_NOTE, "no CPU", {CPUS "/isolated", "\n", CPUS "/present", "0-3\n"}},
    {"clock", HOST_LIMIT, "hpet", {CLOCK, "hpet\n"}},
    {"clock", HOST_GOOD, "tsc", {CLOCK, "tsc\n"}},
};

START_TEST(each_host_is_judged_and_every_limit_has_a_remedy)
{
    for (const char *const *file = hosts[_i].files; *file; file += 2)
        scratch_folder_write(file[0], file[1]);
    const struct host_check *check = host_checks;
    while (strcmp(check->name, hosts[_i].check) != 0)
        check++;
    const struct host_finding finding = check->examine(scratch_folder_path("").text);
    assert_contains(finding.fact, hosts[_i].fact);
    ck_assert_int_eq(finding.severity, hosts[_i].severity);
    ck_assert(finding.severity != HOST_LIMIT || finding.remedy);
}
END_TEST

START_TEST(what_cannot_be_read_is_not_called_a_limit)
{
    for (const struct host_check *check = host_checks; check->name; check++)
        ck_assert_int_ne(check->examine(scratch_folder_path("").text).severity, HOST_LIMIT);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, scratch_folder_make, scratch_folder_remove);
    tcase_add_loop_test(tests, each_host_is_judged_and_every_limit_has_a_remedy, 0,
                        COUNT_OF(hosts));
    tcase_add_test(tests, what_cannot_be_read_is_not_called_a_limit);
}
