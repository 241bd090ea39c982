#include "core/scheduler/exchange.h"

#include <stdlib.h>
#include <string.h>

#include "core/scheduler/record_hook.h"
#include "model/program/range_set.h"

struct exchange {
    const struct program *program;
    struct lock *lock;
    struct record_hook *record_hooks[PROGRAM_MAX_RESOURCES];
    /* The lock guards the remaining members. */
    uint64_t start;
    uint8_t *before_pause; /* `store` as it was before a round's first pause */
    uint8_t store[];       /* indexed by address, up to the last shared byte */
};

struct exchange *exchange_create(const struct program *program, struct lock *lock,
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
    exchange->lock = lock;
    exchange->before_pause = exchange->store + size;
    return exchange;
}

void exchange_destroy(struct exchange *exchange)
{
    free(exchange);
}

void exchange_set_record_hook(struct exchange *exchange, uint32_t resource,
                              struct record_hook *record_hook)
{
    if (exchange)
        exchange->record_hooks[resource] = record_hook;
}

static bool takes_part(const struct exchange *exchange, uint32_t resource)
{
    return exchange && exchange->program->exchanged[resource].ranges.count > 0;
}

static void acquire(const struct exchange *exchange)
{
    if (exchange->lock)
        exchange->lock->acquire(exchange->lock);
}

static void release(const struct exchange *exchange)
{
    if (exchange->lock)
        exchange->lock->release(exchange->lock);
}

static void copy(uint8_t *to, const uint8_t *from, const struct range_set *set)
{
    for (uint32_t i = 0; i < set->ranges.count; i++) {
        const struct memory_range range = set->ranges.items[i];
        memcpy(to + range.offset, from + range.offset, range.size);
    }
}

void exchange_offer_initial(struct exchange *exchange, uint32_t resource, const uint8_t *memory,
                            uint64_t start)
{
    if (!takes_part(exchange, resource))
        return;
    acquire(exchange);
    if (start > exchange->start) {
        exchange->start = start;
        for (uint32_t i = 0; i < exchange->program->resources.count; i++)
            copy(exchange->store, memory, &exchange->program->exchanged[i]);
    }
    release(exchange);
}

void exchange_enter(struct exchange *exchange, uint32_t resource, uint8_t *memory)
{
    if (!takes_part(exchange, resource))
        return;
    acquire(exchange);
    const struct range_set *set = &exchange->program->exchanged[resource];
    struct record_hook *record_hook = exchange->record_hooks[resource];
    if (!record_hook)
        copy(memory, exchange->store, set);
    for (uint32_t i = 0; record_hook && i < set->ranges.count; i++) {
        const struct memory_range range = set->ranges.items[i];
        record_hook_store(record_hook, RECORD_HOOK_SHARED, memory, range,
                          exchange->store + range.offset, UINT8_MAX);
    }
}

void exchange_leave(struct exchange *exchange, uint32_t resource, const uint8_t *changed)
{
    if (!takes_part(exchange, resource))
        return;
    if (changed) {
        copy(exchange->store, changed, &exchange->program->exchanged[resource]);
        record_hook_share(exchange->record_hooks[resource]);
    }
    release(exchange);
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
