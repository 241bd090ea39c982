#include "core/runtime/request.h"

#include <string.h>

enum {
    RANGE_COST = 64,           /* a cache line */
    EXCHANGE_COST = 16 * 1024, /* limits the waits for the lock between two rounds */
};

static size_t copy_ranges(const struct request *request, uint32_t resource,
                          struct scheduler *scheduler)
{
    const uint8_t *memory = scheduler_memory(scheduler);
    size_t work = 0;
    uint8_t *bytes = request->bytes;
    for (uint32_t i = 0; i < request->range_count; i++) {
        const struct request_range *range = &request->ranges[i];
        if (range->resource == resource) {
            if (request->previous)
                memcpy(request->previous, memory + range->offset, range->size);
            if (request->kind == REQUEST_WRITE)
                scheduler_put(scheduler, range->offset, bytes, range->size, range->mask);
            else
                memcpy(bytes, memory + range->offset, range->size);
            work += RANGE_COST + range->size;
        }
        bytes += range->size;
    }
    return work;
}

static bool touches_shared(const struct request *request, uint32_t resource,
                           const struct exchange *exchange)
{
    for (uint32_t i = 0; i < request->range_count; i++) {
        const struct request_range *range = &request->ranges[i];
        if (range->resource == resource &&
            exchange_covers(exchange, resource, (struct memory_range){range->offset, range->size}))
            return true;
    }
    return false;
}

size_t request_transfer(const struct request *request, uint32_t resource,
                        struct scheduler *scheduler, struct exchange *exchange)
{
    if (!touches_shared(request, resource, exchange))
        return copy_ranges(request, resource, scheduler);
    uint8_t *memory = scheduler_memory(scheduler);
    exchange_enter(exchange, resource, memory);
    const size_t work = copy_ranges(request, resource, scheduler);
    exchange_leave(exchange, resource, request->kind == REQUEST_WRITE ? memory : NULL);
    return work + EXCHANGE_COST;
}

void request_keep_write(const struct request *request, uint32_t resource,
                        struct application *application)
{
    struct exchange *exchange =
        touches_shared(request, resource, application->exchange) ? application->exchange : NULL;
    exchange_enter(exchange, resource, application->memories[resource]);
    for (uint32_t i = 0; i < request->range_count; i++) {
        const struct request_range *range = &request->ranges[i];
        if (range->resource == resource)
            application_keep_write(application, resource,
                                   bit_range_of_bytes(range->offset, range->size, range->mask));
    }
    exchange_leave(exchange, resource, NULL);
}
