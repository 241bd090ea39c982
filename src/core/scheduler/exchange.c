#include "core/scheduler/exchange.h"

#include <stdlib.h>
#include <string.h>

#include "core/scheduler/readiness.h"
#include "core/scheduler/record_hook.h"
#include "core/scheduler/scan_changes.h"
#include "model/program/range_set.h"

/* A task's SINGLE input, as last published. */
struct edge {
    bool is_watched;
    bool is_high;
    bool is_pending;
};

struct member {
    struct record_hook *record_hook;
    /* One for each resource that it shares with, in the order of those. Taking them in that order
     * puts all locks in one order, so no two resources can deadlock. */
    struct lock *locks[PROGRAM_MAX_RESOURCES];
    uint32_t lock_count;

    /* The remaining members are for a preemptive program. */
    struct scan_changes changes;
    bool is_detached;
    VECTOR(uint32_t) watched_tasks; /* those whose SINGLE input it shares */
};

struct exchange {
    const struct program *program;
    const struct lock_source *lock_source;
    VECTOR(struct lock *) locks;
    struct member members[PROGRAM_MAX_RESOURCES];
    uint64_t start;
    uint32_t size;      /* of `store` */
    bool is_restarting; /* `before_pause` then holds `store` as it was before the restart */
    /* Each part of these is guarded by the locks among the resources that use it. */
    struct edge *edges;    /* one for each task; NULL without preemption */
    uint8_t *before_pause; /* `store` as it was before a round's first pause */
    uint8_t store[];       /* indexed by address, up to the last shared byte */
};

bool exchange_connects(const struct exchange *exchange, uint32_t a, uint32_t b)
{
    return exchange &&
           range_sets_meet(&exchange->program->exchanged[a], &exchange->program->exchanged[b]);
}

static bool add_lock(struct exchange *exchange, struct member *a, struct member *b,
                     struct error *error)
{
    if (!vector_reserve(&exchange->locks, 1))
        return error_out_of_memory(error);
    struct lock *lock = exchange->lock_source->create(error);
    if (!lock)
        return false;
    exchange->locks.items[exchange->locks.count++] = lock;
    a->locks[a->lock_count++] = lock;
    b->locks[b->lock_count++] = lock;
    return true;
}

static bool create_locks(struct exchange *exchange, struct error *error)
{
    const uint32_t count = exchange->lock_source ? exchange->program->resources.count : 0;
    for (uint32_t a = 0; a < count; a++)
        for (uint32_t b = a + 1; b < count; b++)
            if (exchange_connects(exchange, a, b) &&
                !add_lock(exchange, &exchange->members[a], &exchange->members[b], error))
                return false;
    return true;
}

static bool prepare_preemption(struct exchange *exchange)
{
    const struct program *program = exchange->program;
    exchange->edges = calloc((size_t)program->tasks.count + 1, sizeof *exchange->edges);
    bool is_ready = exchange->edges != NULL;
    for (uint32_t i = 0; is_ready && i < program->resources.count; i++) {
        struct member *member = &exchange->members[i];
        is_ready = scan_changes_init(&member->changes, program, i);
        for (uint32_t task = 0; is_ready && task < program->tasks.count; task++) {
            const struct task *watcher = &program->tasks.items[task];
            if (watcher->single.size == 0 || !exchange_covers(exchange, i, watcher->single) ||
                !exchange_covers(exchange, watcher->resource, watcher->single))
                continue;
            exchange->edges[task].is_watched = true;
            is_ready = vector_push(&member->watched_tasks, task);
        }
    }
    return is_ready;
}

struct exchange *exchange_create(const struct program *program, const struct lock_source *locks,
                                 struct error *error)
{
    uint32_t size = 0;
    for (uint32_t i = 0; i < program->resources.count; i++) {
        const struct range_set *set = &program->exchanged[i];
        for (uint32_t at = 0; at < set->ranges.count; at++)
            if (set->ranges.items[at].offset + set->ranges.items[at].size > size)
                size = set->ranges.items[at].offset + set->ranges.items[at].size;
    }
    struct exchange *exchange = calloc(1, sizeof *exchange + 2 * (size_t)size);
    if (!exchange) {
        (void)error_out_of_memory(error);
        return NULL;
    }
    exchange->program = program;
    exchange->lock_source = locks;
    exchange->size = size;
    exchange->before_pause = exchange->store + size;
    if (create_locks(exchange, error) &&
        (!program->is_preemptive || prepare_preemption(exchange) || error_out_of_memory(error)))
        return exchange;
    exchange_destroy(exchange);
    return NULL;
}

void exchange_destroy(struct exchange *exchange)
{
    if (!exchange)
        return;
    for (size_t i = 0; i < COUNT_OF(exchange->members); i++) {
        scan_changes_free(&exchange->members[i].changes);
        free(exchange->members[i].watched_tasks.items);
    }
    for (uint32_t i = 0; i < exchange->locks.count; i++)
        exchange->lock_source->destroy(exchange->locks.items[i]);
    free(exchange->locks.items);
    free(exchange->edges);
    free(exchange);
}

void exchange_set_record_hook(struct exchange *exchange, uint32_t resource,
                              struct record_hook *record_hook)
{
    if (exchange)
        exchange->members[resource].record_hook = record_hook;
}

static bool takes_part(const struct exchange *exchange, uint32_t resource)
{
    return exchange && exchange->program->exchanged[resource].ranges.count > 0;
}

static void acquire(const struct member *member)
{
    for (uint32_t i = 0; i < member->lock_count; i++)
        member->locks[i]->acquire(member->locks[i]);
}

static void release(const struct member *member)
{
    for (uint32_t i = member->lock_count; i-- > 0;)
        member->locks[i]->release(member->locks[i]);
}

static void copy(uint8_t *to, const uint8_t *from, const struct range_set *set)
{
    for (uint32_t i = 0; i < set->ranges.count; i++) {
        const struct memory_range range = set->ranges.items[i];
        memcpy(to + range.offset, from + range.offset, range.size);
    }
}

/* No resource is in a round during a start, so this needs no lock. */
void exchange_offer_initial(struct exchange *exchange, uint32_t resource, const uint8_t *memory,
                            uint64_t start)
{
    if (!takes_part(exchange, resource))
        return;
    exchange->members[resource].is_detached = false;
    if (start <= exchange->start)
        return;
    exchange->start = start;
    for (uint32_t i = 0; i < exchange->program->resources.count; i++)
        copy(exchange->store, memory, &exchange->program->exchanged[i]);
}

/* A restart does not count as a start, so the last start is forgotten to let one offer through. */
void exchange_begin_restart(struct exchange *exchange)
{
    memcpy(exchange->before_pause, exchange->store, exchange->size);
    exchange->is_restarting = true;
    exchange->start = 0;
}

void exchange_end_restart(struct exchange *exchange, const struct range_set *kept)
{
    for (uint32_t i = 0; i < kept->ranges.count; i++) {
        const struct memory_range bits = kept->ranges.items[i];
        bits_copy(exchange->store, bits.offset, exchange->before_pause, bits.offset, bits.size);
    }
    exchange->is_restarting = false;
}

static void copy_in(const struct exchange *exchange, uint32_t resource, uint8_t *memory)
{
    const struct range_set *set = &exchange->program->exchanged[resource];
    struct record_hook *record_hook = exchange->members[resource].record_hook;
    if (!record_hook)
        copy(memory, exchange->store, set);
    for (uint32_t i = 0; record_hook && i < set->ranges.count; i++) {
        const struct memory_range range = set->ranges.items[i];
        record_hook_store(record_hook, RECORD_HOOK_SHARED, memory, range,
                          exchange->store + range.offset, UINT8_MAX);
    }
}

void exchange_enter(struct exchange *exchange, uint32_t resource, uint8_t *memory)
{
    if (!takes_part(exchange, resource))
        return;
    acquire(&exchange->members[resource]);
    if (!exchange->members[resource].is_detached)
        copy_in(exchange, resource, memory);
}

static void watch_edge(struct exchange *exchange, uint32_t task, const uint8_t *memory)
{
    struct edge *edge = &exchange->edges[task];
    const bool is_high = readiness_sample_single(&exchange->program->tasks.items[task], memory);
    edge->is_pending |= is_high && !edge->is_high;
    edge->is_high = is_high;
}

void exchange_leave(struct exchange *exchange, uint32_t resource, const uint8_t *changed)
{
    if (!takes_part(exchange, resource))
        return;
    const struct member *member = &exchange->members[resource];
    if (changed && !member->is_detached) {
        copy(exchange->store, changed, &exchange->program->exchanged[resource]);
        record_hook_share(member->record_hook);
        for (uint32_t i = 0; i < member->watched_tasks.count && !exchange->is_restarting; i++)
            watch_edge(exchange, member->watched_tasks.items[i], changed);
    }
    release(member);
}

void exchange_detach(struct exchange *exchange, uint32_t resource, const uint8_t *memory)
{
    if (!takes_part(exchange, resource))
        return;
    exchange_leave(exchange, resource, memory);
    scan_changes_begin(&exchange->members[resource].changes, memory);
    exchange->members[resource].is_detached = true;
}

void exchange_rejoin(struct exchange *exchange, uint32_t resource, uint8_t *memory)
{
    if (!takes_part(exchange, resource))
        return;
    struct member *member = &exchange->members[resource];
    acquire(member);
    if (memory && member->is_detached)
        scan_changes_publish(&member->changes, memory, exchange->store);
    member->is_detached = false;
    if (memory)
        copy_in(exchange, resource, memory);
}

bool exchange_watches(const struct exchange *exchange, uint32_t task)
{
    return exchange && exchange->edges && exchange->edges[task].is_watched;
}

bool exchange_take_edge(struct exchange *exchange, uint32_t task, const uint8_t *memory)
{
    watch_edge(exchange, task, memory);
    const bool was_pending = exchange->edges[task].is_pending;
    exchange->edges[task].is_pending = false;
    return was_pending;
}

bool exchange_has_edge(const struct exchange *exchange, uint32_t task)
{
    return exchange->edges[task].is_pending;
}

void exchange_set_edge(struct exchange *exchange, uint32_t task, bool is_pending)
{
    watch_edge(exchange, task, exchange->store);
    exchange->edges[task].is_pending = is_pending;
}

void exchange_write_through(struct exchange *exchange, uint32_t resource, const uint8_t *memory,
                            struct bit_range bits)
{
    if (!exchange)
        return;
    const struct range_set *set = &exchange->program->exchanged[resource];
    for (uint32_t i = 0; i < set->ranges.count; i++) {
        const struct memory_range range = set->ranges.items[i];
        const struct bit_range common =
            bit_range_common(bits, bit_range_of_bytes(range.offset, range.size, UINT8_MAX));
        bits_copy(exchange->store, common.first, memory, common.first, common.count);
        bits_copy(exchange->before_pause, common.first, memory, common.first, common.count);
    }
}

void exchange_leave_paused(struct exchange *exchange, uint32_t resource, const uint8_t *memory,
                           bool is_first)
{
    if (is_first && takes_part(exchange, resource))
        copy(exchange->before_pause, exchange->store, &exchange->program->exchanged[resource]);
    exchange_leave(exchange, resource, memory);
}

void exchange_roll_back(struct exchange *exchange, uint32_t resource)
{
    if (takes_part(exchange, resource))
        copy(exchange->store, exchange->before_pause, &exchange->program->exchanged[resource]);
}

bool exchange_covers(const struct exchange *exchange, uint32_t resource, struct memory_range range)
{
    return exchange && range_set_meets(&exchange->program->exchanged[resource], range);
}
