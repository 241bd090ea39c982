/* Tells the HMI how a set of variables relates to the plant: whether an input is current, and what
 * the devices really get for an output, which may differ from what program memory holds.
 *
 * The thread that owns the I/O host adds the variables, has a dispatch thread call field_view_take,
 * and then calls field_view_finish. */
#ifndef PLCVM_IO_FIELD_VIEW_H
#define PLCVM_IO_FIELD_VIEW_H

#include "core/io/io_bits.h"
#include "core/io/io_host.h"
#include "model/symbols/symbols.h"

/* The worst problem among the drivers that feed or send a variable, in rising order. */
enum field_trouble {
    FIELD_SOUND,
    FIELD_PARTLY_LOST, /* some of the driver's ranges are missing, or an input was refused */
    FIELD_UNCONFIRMED, /* the driver has not confirmed the safe outputs */
    FIELD_STARTING,
    FIELD_FAILED,
};

struct field_variable {
    bool is_output;
    bool is_forced;
    bool is_safe;       /* an output of a resource that has halted alone; set by field_view_take */
    const char *feeder; /* the driver that overwrites it before every round, or NULL */
    enum field_trouble trouble;
    const char *troubled_driver;

    /* The rest is private to field_view.c. */
    struct variable variable;
    struct bit_range io_bits;
    uint32_t at; /* the offset of its bytes in field_view.sent */
    uint32_t first_copy;
    uint32_t copy_count;
    uint16_t writers; /* of an output: the resources that assign it, if any can halt alone */
};

/* Some bits of an output, to be copied from io_host.image to field_view.sent. Positions are in
 * bits. */
struct field_copy {
    uint32_t from;
    uint32_t to;
    uint32_t bits;
};

/* Initialise it as {.io_host = io_host}. A view serves for one read of the program in use. */
struct field_view {
    struct io_host *io_host;
    const struct io_plan *plan; /* set by field_view_add */
    VECTOR(struct field_variable) variables;
    VECTOR(struct field_copy) field_copies;
    VECTOR(uint8_t) sent;
    bool outputs_are_safe; /* set by field_view_take */
};

/* Adds a variable, which must not be an aggregate. Returns false if memory runs out. */
bool field_view_add(struct field_view *view, const struct variable *variable);

/* Copies the outputs that the drivers are being given. It runs on a dispatch thread, so it neither
 * allocates nor waits. */
void field_view_take(struct field_view *view);

/* Fills in the safe outputs, if they apply. Returns false if memory runs out. */
bool field_view_finish(struct field_view *view);

/* Replaces an output's bytes, which were read from program memory, with what the devices get. */
void field_view_output(const struct field_view *view, uint32_t index, uint8_t *bytes);

void field_view_free(struct field_view *view);

#endif
