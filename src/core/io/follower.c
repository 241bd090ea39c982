/* The worker's side of a driver instance that follows a task. */
#include "core/io/follower.h"

#include <string.h>

#include "core/io/driver_config.h"
#include "core/io/followed_tasks.h"
#include "core/io/io_host_parts.h"

#define LONGEST_DEFAULT_LEAD_NS (2 * NS_PER_MS)
#define SHORTEST_PERIOD_NS (100 * NS_PER_US)
#define LONGEST_PERIOD_NS (3600 * NS_PER_SECOND)

static int64_t smaller(int64_t left, int64_t right)
{
    return left < right ? left : right;
}

static int64_t bounded_period(int64_t period_ns)
{
    return period_ns < SHORTEST_PERIOD_NS ? SHORTEST_PERIOD_NS
                                          : smaller(period_ns, LONGEST_PERIOD_NS);
}

static int64_t follow_task(struct plcvm_host *host, int64_t period_ns, int64_t refresh_ns)
{
    struct driver_instance *instance = driver_instance_of(host);
    const struct driver_config *config = instance->driver_config;
    if (!config)
        return 0;
    const struct plcvm_config *entry = driver_config_handle(config->entry);
    const char *name = NULL;
    int64_t lead_ns = 0;
    const bool has_task = host->get_text(host, entry, "task", &name);
    if (host->get_duration(host, entry, "lead", NS_PER_US, NS_PER_SECOND, &lead_ns) && !has_task)
        host->reject(host, entry, "lead", "it needs a 'task' to follow");
    if (!has_task)
        return 0;
    struct error error;
    const uint32_t task = followed_tasks_find(config->program, name, &error);
    if (task == PROGRAM_NONE) {
        host->reject(host, entry, "task", "%s", error.message);
        return 0;
    }
    const struct tree_node *node = tree_find(config->entry, "task");
    struct follower *follower = arena_allocate(&instance->io_host->arena, 1, sizeof *follower);
    if (!follower) {
        driver_config_refuse(instance, node, &error_no_memory);
        return 0;
    }
    follower->task = name;
    follower->where = io_host_keep_place(instance->io_host, node->place);
    follower->lead_ns = lead_ns;
    follower->period_ns = bounded_period(period_ns);
    follower->refresh_ns = bounded_period(refresh_ns);
    follower->next_slot_ns = SCHEDULER_NEVER;
    follower->interval_ns = config->program->tasks.items[task].interval_ns;
    instance->follower = follower;
    return follower->interval_ns;
}

bool follower_create_queue(struct driver_instance *instance)
{
    struct follower *follower = instance->follower;
    struct arena *arena = &instance->io_host->arena;
    const size_t size = instance->observed.size;
    follower->queue.entry_size = size;
    follower->queue.bytes = arena_allocate(arena, size, FOLLOWER_QUEUE_SCANS);
    follower->taken = arena_allocate(arena, size, 1);
    return follower->queue.bytes && follower->taken;
}

/* Drops the entries of earlier phases, which safe outputs have overtaken. Returns whether the
 * oldest of the rest may be sent in this phase. */
static bool has_scan(struct scan_queue *queue, uint32_t phase)
{
    const uint32_t head = atomic_load(&queue->head);
    for (uint32_t at = atomic_load(&queue->tail); at != head; atomic_store(&queue->tail, ++at)) {
        const int32_t age = (int32_t)(phase - queue->phases[at % FOLLOWER_QUEUE_SCANS]);
        if (age <= 0)
            return age == 0;
    }
    return false;
}

static uint32_t empty_queue(struct scan_queue *queue)
{
    const uint32_t head = atomic_load(&queue->head);
    return head - atomic_exchange(&queue->tail, head);
}

/* After an overflow the queue holds only old commands, perhaps from long ago, which a machine must
 * not act on. They are dropped in favour of the newest outputs. Returns whether that happened. */
static bool drop_overflow(struct driver_instance *instance)
{
    struct follower *follower = instance->follower;
    if (!atomic_exchange(&follower->queue.has_overflowed, false))
        return false;
    atomic_fetch_add(&follower->lost_scans, empty_queue(&follower->queue));
    instance->host.log(&instance->host, PLCVM_WARNING,
                       "it fell more than %d scans behind task %s, and their outputs are lost",
                       FOLLOWER_QUEUE_SCANS, follower->task);
    return true;
}

/* The scan queues its values before it offers them as `latest`. So `latest` never holds a scan that
 * the queue is yet to get, but it may be older than the entry that was taken last. */
const uint8_t *follower_take_values(struct follower *follower, uint32_t phase,
                                    const uint8_t *latest)
{
    struct scan_queue *queue = &follower->queue;
    if (atomic_load(&follower->is_connected) && has_scan(queue, phase)) {
        const uint32_t tail = atomic_load(&queue->tail);
        memcpy(follower->taken, scan_queue_entry(queue, tail), queue->entry_size);
        atomic_store(&queue->tail, tail + 1);
        return follower->taken;
    }
    struct round_stamp latest_stamp;
    struct round_stamp taken_stamp;
    memcpy(&latest_stamp, latest, sizeof latest_stamp);
    memcpy(&taken_stamp, follower->taken, sizeof taken_stamp);
    return latest_stamp.sequence >= taken_stamp.sequence ? latest : follower->taken;
}

/* A part of each interval is left for the scan and its outputs, however short an online change has
 * made it. */
static int64_t lead_for(const struct follower *follower, int64_t interval_ns)
{
    return follower->lead_ns > 0 ? smaller(follower->lead_ns, interval_ns - interval_ns / 4)
                                 : smaller(interval_ns / 4, LONGEST_DEFAULT_LEAD_NS);
}

/* Asks for the inputs once for each slot, and returns when they are next due. While the scan is
 * stalled or paused its grid is continued, so that it finds fresh inputs whenever it goes on. */
static int64_t plan_inputs(struct follower *follower, int64_t next_slot_ns, int64_t now_ns)
{
    struct plcvm_step *step = &follower->step;
    const int64_t first_ns = next_slot_ns - lead_for(follower, step->interval_ns);
    step->slot_ns = next_slot_ns;
    if (now_ns < first_ns)
        return first_ns;
    const int64_t passed_ns = (now_ns - first_ns) / step->interval_ns * step->interval_ns;
    step->slot_ns += passed_ns;
    step->reads_inputs = step->slot_ns != follower->read_slot_ns;
    follower->read_slot_ns = step->slot_ns;
    return first_ns + passed_ns + step->interval_ns;
}

/* Returns whether the connection is new. */
static bool begin_connection(struct follower *follower, int64_t now_ns)
{
    if (atomic_load(&follower->is_connected))
        return false;
    empty_queue(&follower->queue);
    atomic_store(&follower->queue.has_overflowed, false);
    follower->period_due_ns = now_ns;
    atomic_store(&follower->is_connected, true);
    return true;
}

int64_t follower_plan_step(struct driver_instance *instance)
{
    struct follower *follower = instance->follower;
    struct plcvm_step *step = &follower->step;
    const int64_t now_ns = io_host_now(instance->io_host);
    const uint32_t phase = atomic_load(&instance->io_host->phase);
    const int64_t next_slot_ns = atomic_load(&follower->next_slot_ns);
    const bool is_running = phase_state(phase) == PLCVM_RUNNING;
    const bool is_urgent = begin_connection(follower, now_ns) || drop_overflow(instance) ||
                           (!is_running && phase != follower->stepped_phase);
    follower->stepped_phase = phase;
    *step = (struct plcvm_step){.sends_outputs = has_scan(&follower->queue, phase),
                                .interval_ns = atomic_load(&follower->interval_ns)};

    const bool is_in_step = is_running && next_slot_ns != SCHEDULER_NEVER;
    const int64_t inputs_ns = is_in_step ? plan_inputs(follower, next_slot_ns, now_ns) : INT64_MAX;
    const int64_t both_ns =
        is_in_step ? follower->sent_ns + follower->refresh_ns : follower->period_due_ns;
    /* A queued scan may be from before the resource's halt, so the safe outputs follow the queue.
     */
    const bool sends_safe_outputs =
        atomic_load(&follower->has_safe_outputs) && !has_scan(&follower->queue, phase);
    if (sends_safe_outputs)
        atomic_store(&follower->has_safe_outputs, false);
    if (is_urgent || sends_safe_outputs || now_ns >= both_ns)
        step->reads_inputs = step->sends_outputs = true;
    if (now_ns >= follower->period_due_ns)
        follower->period_due_ns +=
            ((now_ns - follower->period_due_ns) / follower->period_ns + 1) * follower->period_ns;
    if (step->sends_outputs)
        follower->sent_ns = now_ns;
    return step->reads_inputs || step->sends_outputs ? now_ns : smaller(inputs_ns, both_ns);
}

static const struct plcvm_step *wait_step(struct plcvm_host *host, struct pollfd *descriptors,
                                          size_t count)
{
    static const struct plcvm_step both = {.reads_inputs = true, .sends_outputs = true};
    struct driver_instance *instance = driver_instance_of(host);
    if (!instance->follower || instance->driver_config)
        return &both;
    const struct plcvm_step *step = &instance->follower->step;
    if (spin_guard_take_lowered(&instance->follower->spin_guard))
        host->raise_priority(host);
    for (size_t i = 0; i < count; i++)
        descriptors[i].revents = 0;
    for (bool is_ready = false;;) {
        const int64_t wake_ns = follower_plan_step(instance);
        if (step->reads_inputs || step->sends_outputs || is_ready ||
            atomic_load(&instance->io_host->quit))
            break;
        is_ready = driver_instance_sleep(instance, descriptors, count, wake_ns);
    }
    instance->has_waited = true;
    instance->waited_phase = instance->follower->stepped_phase;
    return step;
}

void follower_poll(struct driver_instance *instance)
{
    if (!atomic_load(&instance->io_host->quit) &&
        spin_guard_poll(&instance->follower->spin_guard, atomic_load(&instance->awake_at)))
        instance->host.log(
            &instance->host, PLCVM_WARNING,
            "the driver keeps its CPU busy, so it has lost real-time priority until its next step");
}

void follower_note_published(struct follower *follower)
{
    if (follower->step.reads_inputs)
        atomic_store(&follower->published_slot_ns, follower->read_slot_ns);
}

void follower_disconnect(struct follower *follower)
{
    atomic_store(&follower->is_connected, false);
}

void driver_install_follower_functions(struct plcvm_host *host)
{
    host->follow_task = follow_task;
    host->wait_step = wait_step;
}
