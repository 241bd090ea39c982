#include "service/daemon/sequences.h"

#include <inttypes.h>
#include <stdlib.h>

#include "core/sequence_host/sequence_host.h"
#include "platform/os/monotonic_clock.h"
#include "service/daemon/events.h"
#include "service/journal/fault_log.h"

/* A sequence that traps may be spawned again at once, thousands of times a second. */
#define TRAP_INTERVAL_NS (10 * NS_PER_SECOND)
enum {
    TRAP_BURST = 10
};

struct sequences {
    struct attachment attachment;
    struct sequence_host *host;
    struct application *application;
    struct sequencer *sequencer;
    bool carries_on;  /* with the sequences of the program before */
    bool was_running; /* when its change was admitted */
    bool is_served;
};

static struct sequences *sequences_of(const struct application *application)
{
    return (struct sequences *)application->attachments[ATTACHMENT_SEQUENCES];
}

static void report_trap(void *context, const struct fault *fault)
{
    struct service *service = context;
    events_emit_fault(service, fault, false);
    if (!rate_limit_take(&service->sequence_trap_rate_limit, monotonic_now(), TRAP_BURST,
                         TRAP_INTERVAL_NS)) {
        service->unlogged_sequence_traps++;
        return;
    }
    if (service->unlogged_sequence_traps > 0)
        journal_log(&service->journal, MESSAGE_SEQUENCE_FAILED, NULL,
                    "traps in sequences that were left out here: %" PRIu64,
                    service->unlogged_sequence_traps);
    service->unlogged_sequence_traps = 0;
    fault_log_sequence(&service->journal, service->program, fault);
}

static void report_deadlock(void *context, const char *who_waits)
{
    const struct service *service = context;
    journal_log(&service->journal, MESSAGE_DEADLOCK, NULL, "deadlock: %s", who_waits);
}

static void report_file(void *context, const char *message)
{
    const struct service *service = context;
    journal_log(&service->journal, MESSAGE_SEQUENCE_FILE, NULL, "%s", message);
}

bool sequences_create_host(struct service *service, struct error *error)
{
    const struct config *config = service->config;
    const struct sequence_host_options options = {
        .loop = service->loop,
        .pool = service->workers,
        .sequencer = {.workers = (uint32_t)config->sequences.workers,
                      .policy = (enum sequence_policy)config->sequences.policy,
                      .on_trap = (enum on_trap)config->sequences.on_trap,
                      .on_deadlock = (enum on_deadlock)config->sequences.on_deadlock,
                      .host = {.report_trap = report_trap,
                               .report_deadlock = report_deadlock,
                               .context = service}},
        .files = {config->state_dir, config->sequences.max_files_mib << 20, .is_durable = true},
        .report_file = report_file,
    };
    service->sequence_host = sequence_host_create(&options, error);
    return service->sequence_host != NULL;
}

static void take_over(struct attachment *attachment, struct attachment *previous)
{
    const struct sequences *sequences = (struct sequences *)attachment;
    if (!sequences->carries_on)
        return;
    const struct application *from = ((struct sequences *)previous)->application;
    bridge_migrate_ports(sequences->application->bridge, sequences->application->memories,
                         from->bridge, from->memories);
}

/* To carry on, the two trade sequencers, and the one that never ran ends with the old program. */
static void follow(struct attachment *attachment, struct attachment *previous)
{
    struct sequences *sequences = (struct sequences *)attachment;
    struct sequences *before = (struct sequences *)previous;
    if (before && sequences->carries_on) {
        struct sequencer *unused = sequences->sequencer;
        sequences->sequencer = before->sequencer;
        before->sequencer = unused;
        sequencer_rebind(sequences->sequencer, sequences->application->bridge);
    } else {
        sequence_host_serve(sequences->host, sequences->sequencer);
    }
    sequences->is_served = true;
    if (before)
        before->is_served = false;
}

static void destroy(struct attachment *attachment)
{
    struct sequences *sequences = (struct sequences *)attachment;
    if (sequences->is_served)
        sequence_host_serve(sequences->host, NULL);
    sequencer_destroy(sequences->sequencer);
    free(sequences);
}

bool sequences_attach(const struct service *service, struct application *application,
                      struct error *error)
{
    if (!application->bridge)
        return true;
    struct sequences *sequences = malloc(sizeof *sequences);
    if (!sequences)
        return error_out_of_memory(error);
    *sequences = (struct sequences){
        .attachment = {.take_over = take_over, .follow = follow, .destroy = destroy},
        .host = service->sequence_host,
        .application = application,
        .sequencer =
            sequence_host_make_sequencer(service->sequence_host, application->bridge, error),
    };
    application->attachments[ATTACHMENT_SEQUENCES] = &sequences->attachment;
    return sequences->sequencer != NULL;
}

bool sequences_begin(const struct service *service, struct error *error)
{
    struct sequences *sequences = sequences_of(runtime_application(service->runtime));
    if (!sequences)
        return true;
    if (!sequence_host_start_workers(sequences->host, error))
        return false;
    follow(&sequences->attachment, NULL);
    return true;
}

static const struct sequence_plan *plan_of(const struct application *application)
{
    return application->bridge ? bridge_plan(application->bridge) : NULL;
}

bool sequences_admit_change(const struct service *service, const struct change *change,
                            bool restarts, struct error *error)
{
    struct sequences *sequences = sequences_of(change->to);
    const bool is_running = runtime_state(service->runtime) == SCHEDULER_RUNNING;
    const bool carries_on = is_running && change->from->bridge && !restarts;
    struct error reason;
    if (carries_on && !sequence_plans_match(plan_of(change->from), plan_of(change->to), &reason))
        return error_set(error, NULL,
                         "the running sequences cannot carry on: %s. Use 'plcvmctl reload "
                         "--restart-sequences' to end them and begin afresh",
                         reason.message);
    if (!sequences)
        return true;
    if (carries_on && !bridge_prepare_change(change->to->bridge, change->from->bridge, error))
        return false;
    sequences->was_running = is_running;
    sequences->carries_on = carries_on;
    return sequence_host_start_workers(sequences->host, error);
}

const char *sequences_fate(const struct change *change)
{
    const struct sequences *sequences = sequences_of(change->to);
    if (!sequences || !sequences->was_running)
        return NULL;
    return sequences->carries_on ? "kept" : "restarted";
}

struct sequencer *sequences_current(const struct service *service)
{
    const struct sequences *sequences = sequences_of(runtime_application(service->runtime));
    return sequences ? sequences->sequencer : NULL;
}
