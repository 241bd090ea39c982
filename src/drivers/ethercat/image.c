#include "drivers/ethercat/image.h"

#include <assert.h>
#include <stdlib.h>

/* A slave adds 1 to the working counter of each datagram that it reads from or writes to. */
static void add_to_datagram(struct ec_image *image, enum ec_command command, uint32_t offset,
                            uint32_t size)
{
    assert(size <= EC_DATA_MAX);
    size_t count = image->datagram_count;
    if (count == 0 || image->datagrams[count - 1].command != command ||
        image->datagrams[count - 1].size + size > EC_DATA_MAX)
        image->datagrams[count++] =
            (struct ec_datagram){command, offset, image->bytes + offset, 0, 0};
    image->datagrams[count - 1].size += (uint16_t)size;
    image->expected[count - 1]++;
    image->datagram_count = count;
}

bool ec_image_init(struct ec_image *image, const struct ec_module *modules, size_t count)
{
    assert(count > 0);
    size_t size = 1;
    for (size_t i = 0; i < count; i++)
        size +=
            ec_bytes_for(modules[i].bits[EC_OUTPUTS]) + ec_bytes_for(modules[i].bits[EC_INPUTS]);
    const size_t most_datagrams = EC_DIRECTIONS * count + 1;
    *image = (struct ec_image){
        .bytes = calloc(size, 1),
        .offsets = calloc(count, sizeof *image->offsets),
        .datagrams = calloc(most_datagrams, sizeof *image->datagrams),
        .expected = calloc(most_datagrams, sizeof *image->expected),
    };
    if (!image->bytes || !image->offsets || !image->datagrams || !image->expected)
        return false;

    uint32_t offset = 0;
    for (enum ec_direction direction = 0; direction < EC_DIRECTIONS; direction++) {
        for (size_t i = 0; i < count; i++) {
            const uint32_t bytes = ec_bytes_for(modules[i].bits[direction]);
            image->offsets[i][direction] = offset;
            if (bytes > 0)
                add_to_datagram(image, direction == EC_OUTPUTS ? EC_LWR : EC_LRD, offset, bytes);
            offset += bytes;
        }
    }
    image->expected[image->datagram_count] = (uint16_t)count;
    image->datagrams[image->datagram_count++] = (struct ec_datagram){
        EC_BRD, ec_address(0, ESC_AL_STATUS), image->states, sizeof image->states, 0};
    return true;
}

void ec_image_clear(struct ec_image *image)
{
    free(image->bytes);
    free(image->offsets);
    free(image->datagrams);
    free(image->expected);
    *image = (struct ec_image){0};
}

static bool counters_agree(const struct ec_image *image, enum ec_command command)
{
    for (size_t i = 0; i < image->datagram_count; i++)
        if (image->datagrams[i].command == command &&
            image->datagrams[i].working_counter != image->expected[i])
            return false;
    return true;
}

/* Transfers the datagrams from `first` on. */
static struct ec_outcome transfer(struct ec_image *image, size_t first, struct ec_bus *bus,
                                  int64_t timeout_ns)
{
    if (!ec_bus_transfer(bus, image->datagrams + first, image->datagram_count - first, timeout_ns))
        return (struct ec_outcome){0};
    return (struct ec_outcome){
        .came_back = true,
        .outputs_taken = first > 0 || counters_agree(image, EC_LWR),
        .inputs_given = counters_agree(image, EC_LRD),
        .all_in_op = counters_agree(image, EC_BRD) &&
                     (image->states[0] & (ESC_STATE_MASK | ESC_STATE_ERROR)) == ESC_OP,
    };
}

struct ec_outcome ec_image_exchange(struct ec_image *image, struct ec_bus *bus, int64_t timeout_ns)
{
    return transfer(image, 0, bus, timeout_ns);
}

struct ec_outcome ec_image_read(struct ec_image *image, struct ec_bus *bus, int64_t timeout_ns)
{
    size_t first = 0;
    while (image->datagrams[first].command == EC_LWR)
        first++;
    return transfer(image, first, bus, timeout_ns);
}

void ec_image_explain(const struct ec_image *image, struct ec_outcome outcome,
                      struct ec_error *error)
{
    if (!outcome.came_back) {
        ec_error_format(error, "frames do not come back");
        return;
    }
    /* The last datagram counts the modules. It is checked first, since a missing module explains
     * every other wrong counter. */
    for (size_t i = image->datagram_count; i-- > 0;) {
        const struct ec_datagram *datagram = &image->datagrams[i];
        if (datagram->working_counter == image->expected[i])
            continue;
        if (datagram->command == EC_BRD)
            ec_error_format(error, "%u modules answer instead of %u", datagram->working_counter,
                            image->expected[i]);
        else
            ec_error_format(error, "the working counter of the %s is %u instead of %u",
                            datagram->command == EC_LRD ? "inputs" : "outputs",
                            datagram->working_counter, image->expected[i]);
        return;
    }
    ec_error_format(error, "not all modules are in OP");
}
