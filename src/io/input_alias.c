#include "io/input_alias.h"

static uint32_t image_bit(const struct mapping *mapping, struct extent address, uint32_t place)
{
    return mapping->image_at * 8 + mapping->extent.first % 8 + place - address.first;
}

static bool add_observers(struct input_aliases *aliases, const struct hub *hub,
                          const struct extent *addresses, const struct mapping *fed)
{
    for (uint32_t i = 0; i < hub->mappings.count; i++) {
        const struct mapping *observed = hub->mappings.items[i];
        if (!(observed->access & PLCVM_OBSERVE) ||
            !extents_meet(addresses[fed->index], addresses[i]) ||
            (fed->type == PROGRAM_NONE && observed->type == PROGRAM_NONE))
            continue;
        const struct extent common = extent_common(addresses[fed->index], addresses[i]);
        const struct input_alias alias = {image_bit(fed, addresses[fed->index], common.first),
                                          image_bit(observed, addresses[i], common.first),
                                          common.bits};
        if (!vector_push(&aliases->list, alias))
            return false;
    }
    return true;
}

bool input_aliases_find(struct input_aliases *aliases, const struct hub *hub,
                        const struct extent *addresses)
{
    for (uint32_t i = 0; i < hub->mappings.count; i++) {
        const struct mapping *mapping = hub->mappings.items[i];
        if (mapping->access == PLCVM_FEED && place_area(addresses[i].first) == IMAGE_INPUTS &&
            !add_observers(aliases, hub, addresses, mapping))
            return false;
    }
    return true;
}

void input_aliases_copy(const struct input_aliases *aliases, uint8_t *image)
{
    for (uint32_t i = 0; i < aliases->list.count; i++) {
        const struct input_alias *alias = &aliases->list.items[i];
        bits_copy(image, alias->to, image, alias->from, alias->bits);
    }
}
