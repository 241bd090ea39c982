#include "drivers/ethercat/bus.h"

enum {
    /* The most frames in flight at once. Their replies must fit into the socket's buffer. */
    WINDOW = 16,
    /* The most unexpected frames to skip, so that a flood cannot keep a real-time thread
     * reading. */
    MOST_STRAYS = 256,
};

static bool collect(struct ec_bus *bus, struct ec_frame *awaited, size_t count, int64_t deadline_ns)
{
    uint8_t bytes[EC_FRAME_MAX];
    for (size_t strays = 0; count > 0 && strays < MOST_STRAYS;) {
        const size_t size = bus->port.receive(bus->port.context, bytes, deadline_ns);
        if (size == 0)
            return false;
        size_t i = 0;
        while (i < count && !ec_frame_accept(&awaited[i], bytes, size))
            i++;
        if (i < count)
            awaited[i] = awaited[--count];
        else
            strays++;
    }
    return count == 0;
}

bool ec_bus_transfer(struct ec_bus *bus, struct ec_datagram *datagrams, size_t count,
                     int64_t timeout_ns)
{
    for (size_t sent = 0; sent < count;) {
        struct ec_frame frames[WINDOW];
        size_t frame_count = 0;
        while (sent < count && frame_count < WINDOW) {
            struct ec_frame *frame = &frames[frame_count++];
            *frame = (struct ec_frame){bus->next_tag++, datagrams + sent,
                                       ec_frame_fit(datagrams + sent, count - sent)};
            uint8_t bytes[EC_FRAME_MAX];
            bus->port.send(bus->port.context, bytes, ec_frame_build(frame, bus->port.mac, bytes));
            sent += frame->count;
        }
        if (!collect(bus, frames, frame_count, ec_bus_now(bus) + timeout_ns))
            return false;
    }
    return true;
}
