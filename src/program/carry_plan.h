/* What a carry plan consists of, for the files that make, apply and explain it. */
#ifndef PLCVM_PROGRAM_CARRY_PLAN_H
#define PLCVM_PROGRAM_CARRY_PLAN_H

#include "base/number_map.h"
#include "program/carry.h"

enum {
    /* A gap this wide between members is no padding: an AT %I* keeps its binding there. */
    CARRY_WIDEST_PADDING = 7,
    CARRY_STEP_COST = 32,
};

enum carry_method {
    CARRY_MISMATCH, /* the types differ */
    CARRY_NOTHING,  /* they agree, but nothing in them is wanted */
    CARRY_BYTES,
    CARRY_TRUTH,
    CARRY_NUMBER,
    CARRY_REAL, /* an integer or a REAL that becomes a real */
    CARRY_ENUM,
    CARRY_TEXT,
    CARRY_POINTER,
    CARRY_ELEMENTS,
    CARRY_MEMBERS,
};

enum carry_step_kind {
    CARRY_STEP_COPY,    /* `size` bytes */
    CARRY_STEP_VALUE,   /* by the pair's method */
    CARRY_STEP_BIT,     /* a BOOL that is one bit on either side */
    CARRY_STEP_BINDING, /* a read-only pointer: a VAR_IN_OUT, unless it has an initial value */
    CARRY_STEP_RESUME,  /* a timer's start, from its ET, which is of the pair's types */
};

struct carry_step {
    uint8_t kind;      /* enum carry_step_kind */
    uint8_t from_mask; /* of a BIT; 0 for a whole BOOL */
    uint8_t to_mask;
    uint8_t resource; /* the old one, in a step that is inside no other */
    uint32_t from;
    uint32_t to;
    uint32_t size;
    const struct carry_pair *pair;
};

struct carry_steps {
    VECTOR(struct carry_step) list;
};

/* What became of an old symbol or member. */
struct carry_link {
    const struct carry_pair *pair; /* NULL if the new program lacks its name */
    uint32_t partner;              /* among the new symbols, or the new type's members */
};

struct carry_value {
    uint64_t from;
    uint64_t to;
};

struct carry_pair {
    const struct data_type *from;
    const struct data_type *to;
    enum carry_method method;
    bool adds; /* somewhere inside */
    bool loses;
    bool widens; /* a value gets a wider type, here or somewhere inside */
    uint64_t cost;

    /* Of arrays: the elements that both have. */
    const struct carry_pair *element;
    uint32_t from_first;
    uint32_t to_first;
    uint32_t count;

    /* Of structures and blocks. */
    struct carry_link *links; /* by old member */
    bool *is_added;           /* by new member */
    struct carry_steps steps;

    /* Of enumerations, sorted by the old value. */
    struct carry_value *values;
    uint32_t value_count;
};

/* An old symbol, and how far any reaches that starts no later. */
struct carry_extent {
    uint32_t offset;
    uint32_t reach;
    uint32_t symbol;
};

struct carry_plan {
    const struct program *from;
    const struct program *to;
    struct carry_options options;

    struct carry_link *links;                        /* by old symbol */
    bool *is_added;                                  /* by new symbol */
    struct carry_extent *extents;                    /* by address */
    struct carry_steps steps[PROGRAM_MAX_RESOURCES]; /* by new resource */

    VECTOR(struct carry_pair *) pairs;
    struct number_map pair_index;
    struct arena arena;
    bool out_of_memory;
};

/* NULL when memory has run out. `wanted` is what the enclosing declarations say. */
const struct carry_pair *carry_pair_types(struct carry_plan *plan, uint32_t from, uint32_t to,
                                          bool wanted);
bool carry_wants(const struct carry_plan *plan, bool enclosing, uint8_t flags);

/* Appends a step. A copy may join the one before it across `padding` bytes. */
void carry_add_step(struct carry_plan *plan, struct carry_steps *steps, struct carry_step step,
                    uint32_t padding);
/* Makes a step with its pair and places the right one for variables of these flags. False if they
 * need none. */
bool carry_choose_step(struct carry_step *step, uint8_t from_flags, uint8_t to_flags);
uint64_t carry_steps_cost(const struct carry_steps *steps);

/* Whether a variable has a value of its own that a report should mention, as constants do not. */
bool carry_is_notable(const struct data_type *type, uint8_t flags);
/* Whether a linked variable gets none of its old value. */
bool carry_is_severed(const struct carry_pair *pair, uint8_t from_flags, uint8_t to_flags);

/* Adds the steps for what goes by its address in the process image, after the symbols' own. */
void carry_plan_image(struct carry_plan *plan);

/* The first old symbol that holds a place, or NULL. */
const struct symbol *carry_symbol_at(const struct carry_plan *plan, struct carry_place place);
/* Names the innermost old variable at a place, and returns its type; or NULL if there is none. */
const struct data_type *carry_name_at(const struct carry_plan *plan, struct carry_place place,
                                      char name[SYMBOLS_NAME_MAX]);

/* Where an address that a pointer holds lies in the new program, or 0 if that is not certain. */
uint32_t carry_relocate(const struct carry_plan *plan, const struct data_type *pointer,
                        uint32_t address, uint32_t from_resource, uint32_t to_resource);

static inline bool carry_range_holds(struct memory_range range, uint32_t address)
{
    return address - range.offset < range.size;
}

#endif
