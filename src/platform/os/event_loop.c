#include "platform/os/event_loop.h"

#include <errno.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

/* When malloc fails, libev gets its memory from a static reserve. It has only a few arrays, which
 * grow by doubling and take about 16 bytes for each descriptor and timer, so the reserve never
 * needs to be reused. */
enum {
    RESERVE_BYTES = 96 * 1024
};

/* The header in front of each allocation. */
struct block {
    _Alignas(max_align_t) size_t size;
    bool is_of_reserve;
};

static struct block *take_block(size_t size)
{
    static struct block reserve[RESERVE_BYTES / sizeof(struct block)];
    static size_t used;
    struct block *block = malloc(sizeof *block + size);
    const bool is_of_reserve = !block;
    if (is_of_reserve) {
        const size_t count = 2 + size / sizeof *block;
        if (count > sizeof reserve / sizeof *block - used)
            return NULL;
        block = &reserve[used];
        used += count;
    }
    *block = (struct block){size, is_of_reserve};
    return block;
}

static void *reallocate(void *bytes, long size)
{
    struct block *old = bytes ? (struct block *)bytes - 1 : NULL;
    struct block *block = size > 0 ? take_block((size_t)size) : NULL;
    if (size > 0 && !block)
        return NULL;
    if (old && block)
        memcpy(block + 1, bytes, old->size < block->size ? old->size : block->size);
    if (old && !old->is_of_reserve)
        free(old);
    return block ? block + 1 : NULL;
}

/* Makes libev open its wake-up descriptor now, after checking that one is available. It would
 * otherwise do so for the first signal or async watcher, and abort if that failed. */
static bool open_wakeup_descriptor(struct ev_loop *loop)
{
    const int probe = eventfd(0, EFD_CLOEXEC);
    if (probe < 0)
        return false;
    close(probe);
    ev_async first;
    ev_async_init(&first, NULL);
    ev_async_start(loop, &first);
    ev_async_stop(loop, &first);
    return true;
}

struct ev_loop *event_loop_create(struct error *error)
{
    ev_set_allocator(reallocate);
    struct ev_loop *loop = ev_loop_new(EVFLAG_NOENV | EVBACKEND_EPOLL);
    if (loop && open_wakeup_descriptor(loop))
        return loop;
    error_format_errno(error, NULL, errno, "cannot create the event loop");
    if (loop)
        ev_loop_destroy(loop);
    return NULL;
}
