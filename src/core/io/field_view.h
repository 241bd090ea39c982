/* How some variables stand towards the plant: what the devices get for an output, which may differ
 * from what program memory holds, and whether an input is current. For the hub's owner. */
#ifndef PLCVM_IO_FIELD_VIEW_H
#define PLCVM_IO_FIELD_VIEW_H

#include "core/io/io_bits.h"
#include "core/io/io_host.h"
#include "model/symbols/symbols.h"

/* The worst among the drivers that feed or send a variable. */
enum field_trouble {
    FIELD_SOUND,
    FIELD_PARTLY_LOST, /* the driver lacks some of its ranges, and does not say which */
    FIELD_UNCONFIRMED, /* it has not confirmed the safe outputs */
    FIELD_STARTING,
    FIELD_FAILED,
};

struct field_variable {
    bool is_output;
    bool is_forced;
    const char *feeder; /* the driver that overwrites it before every round, or NULL */
    enum field_trouble trouble;
    const char *troubled_driver;

    /* The view's own. */
    struct variable variable;
    struct bit_range places;
    uint32_t at; /* of its bytes in `sent` */
    uint32_t first_copy;
    uint32_t copy_count;
};

/* Some bits of an output, from the hub's image to `sent`. */
struct field_copy {
    uint32_t from;
    uint32_t to;
    uint32_t bits;
};

/* Start from {.hub = hub}. It is for the program in use, and for one read of it. */
struct field_view {
    struct io_host *io_host;
    VECTOR(struct field_variable) variables;
    VECTOR(struct field_copy) field_copies;
    VECTOR(uint8_t) sent;
    bool outputs_are_safe; /* set by field_view_take */
};

/* The variable is no aggregate. False when memory has run out. */
bool field_view_add(struct field_view *view, const struct variable *variable);

/* On a dispatch thread, by its rules: notes what the drivers are being given. */
void field_view_take(struct field_view *view);

/* After that, on the owner's thread again. False when memory has run out. */
bool field_view_finish(struct field_view *view);

/* Turns an output's bytes, as program memory had them, into what the devices get. */
void field_view_output(const struct field_view *view, uint32_t index, uint8_t *bytes);

void field_view_free(struct field_view *view);

#endif
