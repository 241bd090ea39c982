/* The chain's logical image and its cyclic exchange.
 *
 * Outputs come first, then inputs, and every module starts at a whole byte. They travel in separate
 * write and read datagrams, because some slaves refuse the combined read-write command. No module
 * is split between two datagrams, so its data is always from one moment. */
#ifndef PLCVM_DRIVERS_ETHERCAT_IMAGE_H
#define PLCVM_DRIVERS_ETHERCAT_IMAGE_H

#include "drivers/ethercat/bus.h"
#include "drivers/ethercat/module.h"

struct ec_image {
    uint8_t *bytes;
    uint32_t (*offsets)[EC_DIRECTIONS]; /* for each module */
    struct ec_datagram *datagrams;      /* the last one reads all slaves' states */
    uint16_t *expected;                 /* each datagram's working counter */
    size_t datagram_count;
    uint8_t states[2];
};

struct ec_outcome {
    bool came_back;
    bool outputs_taken;
    bool inputs_given;
    bool all_in_op;
};

static inline bool ec_outcome_is_good(struct ec_outcome outcome)
{
    return outcome.outputs_taken && outcome.inputs_given && outcome.all_in_op;
}

/* There must be at least one module, and none may have more than EC_DATA_MAX bytes in one
 * direction. The image must not be moved afterwards. Call ec_image_clear after a failure too. */
bool ec_image_init(struct ec_image *image, const struct ec_module *modules, size_t count);
void ec_image_clear(struct ec_image *image);

static inline uint8_t *ec_image_data(const struct ec_image *image, size_t module,
                                     enum ec_direction direction)
{
    return image->bytes + image->offsets[module][direction];
}

struct ec_outcome ec_image_exchange(struct ec_image *image, struct ec_bus *bus, int64_t timeout_ns);
/* As ec_image_exchange, but no outputs are written. They count as taken if the frames come back. */
struct ec_outcome ec_image_read(struct ec_image *image, struct ec_bus *bus, int64_t timeout_ns);

/* Says what was wrong with the last exchange. */
void ec_image_explain(const struct ec_image *image, struct ec_outcome outcome,
                      struct ec_error *error);

#endif
