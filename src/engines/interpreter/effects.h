/* Finds which bytes an instruction may write, so that an engine can tell which values stay
 * unchanged. */
#ifndef PLCVM_INTERPRETER_EFFECTS_H
#define PLCVM_INTERPRETER_EFFECTS_H

#include "base/arena.h"
#include "model/program/program.h"

/* The bytes that an operand may stand for: none, a range of addresses, a range in the function's
 * instance, or any. */
struct write_range {
    enum {
        WRITE_RANGE_EMPTY,
        WRITE_RANGE_ABSOLUTE,
        WRITE_RANGE_SELF,
        WRITE_RANGE_ANYWHERE
    } kind;
    uint32_t begin;
    uint32_t end;
};

/* The effects of one function. */
struct effects {
    const struct program *program;
    const struct effects *all;      /* by function */
    struct write_range *references; /* by register */
    struct write_range self;        /* covers all its instances; anywhere unless narrowed */
    /* What the function and its callees may write. */
    struct write_range written_frame;
    struct write_range written_memory;
    struct write_range written_self;
};

enum {
    EFFECTS_MOST_WRITES = 3
};

/* Returns an array with an item for each function of a verified program, or NULL when memory has
 * run out. */
struct effects *effects_find(const struct program *program, struct arena *arena);

struct write_range effects_span(struct write_range a, struct write_range b);
struct write_range effects_write_range(const struct effects *effects, struct operand operand);
struct write_range effects_absolute(const struct effects *effects, struct write_range write_range);
bool effects_may_overlap(const struct effects *effects, struct write_range a, struct write_range b);
void effects_writes(const struct effects *effects, const struct instruction *instruction,
                    struct write_range writes[EFFECTS_MOST_WRITES]);

#endif
