#include "core/io/input_alias.h"

static uint32_t image_bit(const struct mapping *mapping, struct bit_range address, uint32_t io_bit)
{
    return mapping->image_at * 8 + mapping->bits.first % 8 + io_bit - address.first;
}

static bool add_observers(struct input_aliases *aliases, const struct io_host *io_host,
                          const struct bit_range *addresses, const struct mapping *fed)
{
    for (uint32_t i = 0; i < io_host->mappings.count; i++) {
        const struct mapping *observed = io_host->mappings.items[i];
        if (!(observed->access & PLCVM_OBSERVE) ||
            !bit_ranges_meet(addresses[fed->index], addresses[i]) ||
            (fed->type == PROGRAM_NONE && observed->type == PROGRAM_NONE))
            continue;
        const struct bit_range common = bit_range_common(addresses[fed->index], addresses[i]);
        const struct input_alias alias = {image_bit(fed, addresses[fed->index], common.first),
                                          image_bit(observed, addresses[i], common.first),
                                          common.count};
        if (!vector_push(&aliases->list, alias))
            return false;
    }
    return true;
}

bool input_aliases_find(struct input_aliases *aliases, const struct io_host *io_host,
                        const struct bit_range *addresses)
{
    for (uint32_t i = 0; i < io_host->mappings.count; i++) {
        const struct mapping *mapping = io_host->mappings.items[i];
        if (mapping->access == PLCVM_FEED && io_bit_area(addresses[i].first) == IMAGE_INPUTS &&
            !add_observers(aliases, io_host, addresses, mapping))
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
