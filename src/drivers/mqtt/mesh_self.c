#include "drivers/mqtt/mesh_self.h"

#include "drivers/common/entry.h"

#define REPEAT_AFTER_NS (SECOND / 2)
#define DELAYED_AFTER_NS SECOND
#define DROPPED_AFTER_NS (3 * SECOND)
#define SHORT_CONNECTION_NS (10 * SECOND)

enum {
    SUSPICIOUS_CONNECTIONS = 2
};

void mesh_self_note_sent(struct mesh_self *self, int64_t clock_ns)
{
    self->sent_ns = clock_ns;
    if (!self->unreturned_ns)
        self->unreturned_ns = clock_ns;
}

void mesh_self_note_returned(struct mesh_self *self, int64_t clock_ns)
{
    self->unreturned_ns = clock_ns < self->sent_ns ? self->sent_ns : 0;
    self->delivery = MESH_DELIVERED;
}

enum mesh_delivery mesh_self_check_delivery(struct mesh_self *self, int64_t caught_up_ns)
{
    const int64_t waited_ns = self->unreturned_ns ? caught_up_ns - self->unreturned_ns : 0;
    if (waited_ns > DROPPED_AFTER_NS)
        self->delivery = MESH_DROPPED;
    else if (waited_ns > DELAYED_AFTER_NS && self->delivery == MESH_DELIVERED)
        self->delivery = MESH_DELAYED;
    return self->delivery;
}

bool mesh_self_needs_repeat(const struct mesh_self *self, int64_t now_ns)
{
    return self->unreturned_ns && now_ns - self->sent_ns > REPEAT_AFTER_NS;
}

void mesh_self_note_connected(struct mesh_self *self, int64_t now_ns)
{
    self->connected_ns = self->rivals.listening_since_ns = now_ns;
    self->unreturned_ns = 0;
}

void mesh_self_note_disconnected(struct mesh_self *self, int64_t now_ns)
{
    self->last_length_ns = now_ns - self->connected_ns;
    const bool was_short = self->connected_ns && self->last_length_ns < SHORT_CONNECTION_NS;
    self->short_connections = was_short ? self->short_connections + 1 : 0;
    self->connected_ns = 0;
}

bool mesh_self_is_displaced(const struct mesh_self *self, int64_t now_ns, int64_t *changes_ns)
{
    return self->short_connections >= SUSPICIOUS_CONNECTIONS &&
           mesh_is_ahead(self->connected_ns + 2 * self->last_length_ns + SECOND, now_ns,
                         changes_ns);
}
