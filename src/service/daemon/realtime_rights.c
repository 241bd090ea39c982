#include "service/daemon/realtime_rights.h"

#include <stdio.h>

#include "platform/os/cpu_latency.h"

struct realtime_request realtime_rights_request(const struct config *config, uint32_t resource)
{
    const struct resource_settings *settings = &config->resource[resource];
    return (struct realtime_request){.priority = (int)settings->priority,
                                     .cpu = settings->cpu == CONFIG_UNSET ? REALTIME_ANY_CPU
                                                                          : (int)settings->cpu};
}

static bool wants_realtime(const struct service *service)
{
    for (uint32_t i = 0; i < service->program->resources.count; i++)
        if (service->config->resource[i].priority > 0)
            return true;
    return false;
}

/* Returns whether the daemon may run on without what `refusal` describes. */
static bool tolerate(const struct service *service, struct error *refusal)
{
    if (service->config->realtime.required)
        return error_locate(refusal, "not starting, as realtime.required is set");
    if (wants_realtime(service))
        journal_log(&service->journal, MESSAGE_NO_REALTIME, NULL,
                    "%s. Running on, but scans may be late", refusal->message);
    return true;
}

static void log_actual(const struct service *service, uint32_t resource,
                       struct realtime_actual actual)
{
    const char *name = service->program->resources.items[resource].name;
    char policy[48] = "ordinary scheduling";
    char cpu[24] = "any CPU";
    if (actual.priority > 0)
        snprintf(policy, sizeof policy, "SCHED_FIFO priority %d", actual.priority);
    if (actual.cpu != REALTIME_ANY_CPU)
        snprintf(cpu, sizeof cpu, "CPU %d", actual.cpu);
    const struct journal_field fields[] = {
        {"PLC_RESOURCE", name}, {"PLC_POLICY", realtime_policy_name(actual)}, {0}};
    journal_log(&service->journal, MESSAGE_REALTIME, fields, "resource %s has %s on %s, memory %s",
                name, policy, cpu, service->memory_locked ? "locked" : "not locked");
}

bool realtime_rights_check_cpus(const struct service *service, struct error *error)
{
    for (uint32_t i = 0; i < service->program->resources.count; i++) {
        const struct realtime_actual actual = runtime_resource_status(service->runtime, i).actual;
        if (!realtime_check_cpu(realtime_rights_request(service->config, i), actual, error)) {
            config_locate_cpu(service->config, service->program->resources.items[i].name, error);
            return false;
        }
    }
    return true;
}

bool realtime_rights_secure(struct service *service, struct error *error)
{
    const uint32_t count = service->program->resources.count;
    for (uint32_t i = 0; i < count; i++) {
        const struct realtime_actual actual = runtime_resource_status(service->runtime, i).actual;
        if (!realtime_check_policy(realtime_rights_request(service->config, i), actual, error) &&
            !tolerate(service, error))
            return false;
    }
    service->memory_locked = realtime_lock_memory(error);
    if (!service->memory_locked && !tolerate(service, error))
        return false;
    for (uint32_t i = 0; i < count; i++)
        log_actual(service, i, runtime_resource_status(service->runtime, i).actual);
    return true;
}

int realtime_rights_hold_cpu_latency(const struct service *service)
{
    const int64_t longest_ns = service->config->realtime.cpu_latency_ns;
    if (longest_ns == CONFIG_UNSET || !wants_realtime(service))
        return -1;
    struct error error;
    const int request = cpu_latency_hold(CPU_LATENCY_DEVICE, longest_ns, &error);
    if (request < 0)
        journal_log(&service->journal, MESSAGE_CPU_LATENCY, NULL,
                    "idle processors may sleep deeply: %s", error.message);
    return request;
}
