#include "service/supervision/realtime_rights.h"

#include <stdio.h>
#include <unistd.h>

#include "model/analysis/priority_levels.h"
#include "platform/os/cpu_latency.h"
#include "service/environment/allocate.h"

struct realtime_rights {
    const struct environment *environment;
    const struct controller *controller;
    bool memory_locked;
    int latency_request; /* a descriptor that holds the request while it is open, or -1 */
};

static bool wants_realtime(const struct realtime_rights *rights)
{
    for (uint32_t i = 0; i < controller_program(rights->controller)->resources.count; i++)
        if (rights->environment->config->resource[i].priority > 0)
            return true;
    return false;
}

/* Returns whether the daemon may run on without what `refusal` describes. */
static bool tolerate(const struct realtime_rights *rights, struct error *refusal)
{
    if (rights->environment->config->realtime.required)
        return error_locate(refusal, "not starting, as realtime.required is set");
    if (wants_realtime(rights))
        journal_log(&rights->environment->journal, MESSAGE_NO_REALTIME, NULL,
                    "%s. Running on, but scans may be late", refusal->message);
    return true;
}

static void log_actual(const struct realtime_rights *rights, uint32_t resource,
                       struct realtime_actual actual)
{
    const struct program *program = controller_program(rights->controller);
    if (priority_levels_is_spare(program, resource))
        return;
    const char *name = program->resources.items[resource].name;
    char level[48] = "";
    if (program->is_preemptive)
        snprintf(level, sizeof level, " for its tasks of PRIORITY %u",
                 priority_levels_priority(program, resource));
    char policy[48] = "ordinary scheduling";
    char cpu[24] = "any CPU";
    if (actual.priority > 0)
        snprintf(policy, sizeof policy, "SCHED_FIFO priority %d", actual.priority);
    if (actual.cpu != REALTIME_ANY_CPU)
        snprintf(cpu, sizeof cpu, "CPU %d", actual.cpu);
    const struct journal_field fields[] = {
        {"PLC_RESOURCE", name}, {"PLC_POLICY", realtime_policy_name(actual)}, {0}};
    journal_log(&rights->environment->journal, MESSAGE_REALTIME, fields,
                "resource %s has %s on %s%s, memory %s", name, policy, cpu, level,
                rights->memory_locked ? "locked" : "not locked");
}

bool realtime_rights_check_cpus(const struct realtime_rights *rights, struct error *error)
{
    const struct program *program = controller_program(rights->controller);
    for (uint32_t i = 0; i < program->resources.count; i++) {
        const struct realtime_actual actual =
            runtime_resource_status(controller_runtime(rights->controller), i).actual;
        if (!realtime_check_cpu(controller_realtime_request(rights->controller, i), actual,
                                error)) {
            config_locate_cpu(rights->environment->config, program->resources.items[i].name, error);
            return false;
        }
    }
    return true;
}

static int hold_cpu_latency(const struct realtime_rights *rights)
{
    const int64_t longest_ns = rights->environment->config->realtime.cpu_latency_ns;
    if (longest_ns == CONFIG_UNSET || !wants_realtime(rights))
        return -1;
    struct error error;
    const int request = cpu_latency_hold(CPU_LATENCY_DEVICE, longest_ns, &error);
    if (request < 0)
        journal_log(&rights->environment->journal, MESSAGE_CPU_LATENCY, NULL,
                    "idle processors may sleep deeply: %s", error.message);
    return request;
}

bool realtime_rights_secure(struct realtime_rights *rights, struct error *error)
{
    struct runtime *runtime = controller_runtime(rights->controller);
    const uint32_t count = controller_program(rights->controller)->resources.count;
    for (uint32_t i = 0; i < count; i++) {
        const struct realtime_actual actual = runtime_resource_status(runtime, i).actual;
        if (!realtime_check_policy(controller_realtime_request(rights->controller, i), actual,
                                   error) &&
            !tolerate(rights, error))
            return false;
    }
    rights->memory_locked = realtime_lock_memory(error);
    if (!rights->memory_locked && !tolerate(rights, error))
        return false;
    for (uint32_t i = 0; i < count; i++)
        log_actual(rights, i, runtime_resource_status(runtime, i).actual);
    rights->latency_request = hold_cpu_latency(rights);
    return true;
}

bool realtime_rights_lock_again(const struct realtime_rights *rights, struct error *refusal)
{
    return rights->memory_locked && realtime_lock_memory(refusal);
}

void realtime_rights_note_lock(struct realtime_rights *rights, bool is_locked,
                               const struct error *refusal)
{
    if (rights->memory_locked && !is_locked)
        journal_log(&rights->environment->journal, MESSAGE_NO_REALTIME, NULL,
                    "%s. Running on, but scans may be late", refusal->message);
    rights->memory_locked = is_locked;
}

static json_t *latency_held_json(void *context)
{
    const struct realtime_rights *rights = context;
    return json_boolean(rights->latency_request >= 0);
}

static json_t *memory_locked_json(void *context)
{
    const struct realtime_rights *rights = context;
    return json_boolean(rights->memory_locked);
}

static const struct status_member members[] = {
    {"cpu_latency_held", latency_held_json},
    {"memory_locked", memory_locked_json},
    {0},
};

static const struct metric metrics[] = {
    {"memory_locked", METRIC_NUMBER, "memory_locked",
     .help = "Whether the program's memory is safe from paging."},
    {0},
};

static const struct metric_group metric_groups[] = {{"memory", .metrics = metrics}, {0}};

struct realtime_rights *realtime_rights_create(const struct environment *environment,
                                               const struct controller *controller,
                                               struct status_registry *status, struct error *error)
{
    struct realtime_rights *rights = allocate_zeroed(sizeof *rights, error);
    if (!rights)
        return NULL;
    *rights = (struct realtime_rights){environment, controller, .latency_request = -1};
    status_registry_add_members(status, members, rights);
    status_registry_add_metrics(status, metric_groups, rights);
    return rights;
}

void realtime_rights_destroy(struct realtime_rights *rights)
{
    if (rights && rights->latency_request >= 0)
        close(rights->latency_request);
    free(rights);
}
