/* When scan times of native code show that the interpreter would be too slow. */
#include <string.h>

#include "base/time_text.h"
#include "service/engine/interpreter_estimate.h"
#include "suite.h"

static struct task cyclic(const char *name, uint32_t resource, int64_t interval_ns)
{
    return (struct task){.name = name,
                         .resource = resource,
                         .kind = TASK_CYCLIC,
                         .enabled = true,
                         .interval_ns = interval_ns};
}

/* `wanted` is the reason after "the interpreter could ", or NULL if it keeps up. */
static void expect(struct task tasks[static 2], struct scan_times first, struct scan_times second,
                   int64_t watchdog_ns, const char *wanted)
{
    const struct program program = {.tasks = {.items = tasks, .count = 2}};
    const struct scan_times times[] = {first, second};
    struct error reason = {0};
    ck_assert_int_eq(interpreter_keeps_up(&program, times, watchdog_ns, &reason), !wanted);
    if (wanted)
        ck_assert_str_eq(reason.message + strlen("the interpreter could "), wanted);
}

static struct scan_times always(uint64_t ns)
{
    return (struct scan_times){ns, ns};
}

START_TEST(a_slow_task_counts_against_the_fast_one_of_its_resource)
{
    struct task tasks[] = {cyclic("slow", 0, 100 * NS_PER_MS), cyclic("fast", 0, NS_PER_MS)};
    expect(tasks, always(30 * NS_PER_US), always(3 * NS_PER_US), 0, NULL);
    expect(tasks, always(30 * NS_PER_US), always(4 * NS_PER_US), 0,
           "take 1.02ms for a round with task fast, whose interval is 1ms");
    tasks[0].resource = 1;
    expect(tasks, always(NS_PER_MS), always(4 * NS_PER_US), 0, NULL);
    tasks[1].enabled = false;
    expect(tasks, always(NS_PER_MS), always(NS_PER_MS), 0, NULL);
}
END_TEST

START_TEST(a_rare_long_scan_counts)
{
    struct task tasks[] = {cyclic("a", 0, NS_PER_MS), cyclic("b", 1, NS_PER_MS)};
    expect(tasks, (struct scan_times){NS_PER_US, 99 * NS_PER_US}, always(0), 0, NULL);
    expect(tasks, (struct scan_times){NS_PER_US, 200 * NS_PER_US}, always(0), 0,
           "take 2.00ms for a round with task a, whose interval is 1ms");
}
END_TEST

START_TEST(a_task_without_an_interval_has_only_its_watchdog)
{
    struct task tasks[] = {{.name = "free", .kind = TASK_FREEWHEELING, .enabled = true},
                           {.name = "event", .kind = TASK_EVENT, .enabled = true}};
    expect(tasks, always(4 * NS_PER_MS), always(0), 0, NULL);
    expect(tasks, always(4 * NS_PER_MS), always(0), 100 * NS_PER_MS,
           "take 120.00ms for task free, whose watchdog is 100ms");
    tasks[0].watchdog_ns = NS_PER_SECOND;
    expect(tasks, always(4 * NS_PER_MS), always(0), 100 * NS_PER_MS, NULL);
}
END_TEST

START_TEST(resources_may_share_a_cpu)
{
    struct task tasks[] = {cyclic("a", 0, NS_PER_MS), cyclic("b", 1, 10 * NS_PER_MS)};
    expect(tasks, always(20 * NS_PER_US), always(100 * NS_PER_US), 0, NULL);
    expect(tasks, always(20 * NS_PER_US), always(200 * NS_PER_US), 0, "need 120% of a CPU");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_slow_task_counts_against_the_fast_one_of_its_resource);
    tcase_add_test(tests, a_rare_long_scan_counts);
    tcase_add_test(tests, a_task_without_an_interval_has_only_its_watchdog);
    tcase_add_test(tests, resources_may_share_a_cpu);
}
