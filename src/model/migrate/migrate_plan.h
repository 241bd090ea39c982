/* What a carry plan consists of, for the files that make, apply and explain it. */
#ifndef PLCVM_MIGRATE_MIGRATE_PLAN_H
#define PLCVM_MIGRATE_MIGRATE_PLAN_H

#include "base/number_map.h"
#include "model/migrate/migrate.h"

enum {
    /* A gap this wide between members is no padding: an AT %I* keeps its binding there. */
    MIGRATE_WIDEST_PADDING = 7,
    MIGRATE_STEP_COST = 32,
};

enum migrate_method {
    MIGRATE_MISMATCH, /* the types differ */
    MIGRATE_NOTHING,  /* they agree, but nothing in them is wanted */
    MIGRATE_BYTES,
    MIGRATE_TRUTH,
    MIGRATE_NUMBER,
    MIGRATE_REAL, /* an integer or a REAL that becomes a real */
    MIGRATE_ENUM,
    MIGRATE_TEXT,
    MIGRATE_POINTER,
    MIGRATE_ELEMENTS,
    MIGRATE_MEMBERS,
};

enum migrate_step_kind {
    MIGRATE_STEP_COPY,    /* `size` bytes */
    MIGRATE_STEP_VALUE,   /* by the pair's method */
    MIGRATE_STEP_BIT,     /* a BOOL that is one bit on either side */
    MIGRATE_STEP_BINDING, /* a read-only pointer: a VAR_IN_OUT, unless it has an initial value */
    MIGRATE_STEP_RESUME,  /* a timer's start, from its ET, which is of the pair's types */
};

struct migrate_step {
    uint8_t kind;      /* enum migrate_step_kind */
    uint8_t from_mask; /* of a BIT; 0 for a whole BOOL */
    uint8_t to_mask;
    uint8_t resource; /* the old one, in a step that is inside no other */
    uint32_t from;
    uint32_t to;
    uint32_t size;
    const struct migrate_pair *pair;
};

struct migrate_steps {
    VECTOR(struct migrate_step) list;
};

/* What became of an old symbol or member. */
struct migrate_match {
    const struct migrate_pair *pair; /* NULL if the new program lacks its name */
    uint32_t partner;                /* among the new symbols, or the new type's members */
};

struct migrate_value {
    uint64_t from;
    uint64_t to;
};

struct migrate_pair {
    const struct data_type *from;
    const struct data_type *to;
    enum migrate_method method;
    bool adds; /* somewhere inside */
    bool loses;
    bool widens; /* a value gets a wider type, here or somewhere inside */
    uint64_t cost;

    /* Of arrays: the elements that both have. */
    const struct migrate_pair *element;
    uint32_t from_first;
    uint32_t to_first;
    uint32_t count;

    /* Of structures and blocks. */
    struct migrate_match *links; /* by old member */
    bool *is_added;              /* by new member */
    struct migrate_steps steps;

    /* Of enumerations, sorted by the old value. */
    struct migrate_value *values;
    uint32_t value_count;
};

/* An old symbol, and how far any reaches that starts no later. */
struct migrate_symbol_range {
    uint32_t offset;
    uint32_t reach;
    uint32_t symbol;
};

struct migrate_plan {
    const struct program *from;
    const struct program *to;
    struct migrate_options options;

    struct migrate_match *links;                       /* by old symbol */
    bool *is_added;                                    /* by new symbol */
    struct migrate_symbol_range *extents;              /* by address */
    struct migrate_steps steps[PROGRAM_MAX_RESOURCES]; /* by new resource */

    VECTOR(struct migrate_pair *) pairs;
    struct number_map pair_index;
    struct arena arena;
    bool out_of_memory;
};

/* NULL when memory has run out. `wanted` is what the enclosing declarations say. */
const struct migrate_pair *migrate_pair_types(struct migrate_plan *plan, uint32_t from, uint32_t to,
                                              bool wanted);
bool migrate_wants(const struct migrate_plan *plan, bool enclosing, uint8_t flags);

/* Appends a step. A copy may join the one before it across `padding` bytes. */
void migrate_add_step(struct migrate_plan *plan, struct migrate_steps *steps,
                      struct migrate_step step, uint32_t padding);
/* Makes a step with its pair and places the right one for variables of these flags. False if they
 * need none. */
bool migrate_choose_step(struct migrate_step *step, uint8_t from_flags, uint8_t to_flags);
uint64_t migrate_steps_cost(const struct migrate_steps *steps);

/* Whether a variable has a value of its own that a report should mention, as constants do not. */
bool migrate_is_reported(const struct data_type *type, uint8_t flags);
/* Whether a linked variable gets none of its old value. */
bool migrate_is_incompatible(const struct migrate_pair *pair, uint8_t from_flags, uint8_t to_flags);

/* Adds the steps for what goes by its address in the process image, after the symbols' own. */
void migrate_plan_image(struct migrate_plan *plan);

/* The first old symbol that holds a place, or NULL. */
const struct symbol *migrate_symbol_at(const struct migrate_plan *plan, struct migrate_place place);
/* Names the innermost old variable at a place, and returns its type; or NULL if there is none. */
const struct data_type *migrate_name_at(const struct migrate_plan *plan, struct migrate_place place,
                                        char name[SYMBOLS_NAME_MAX]);

/* Where an address that a pointer holds lies in the new program, or 0 if that is not certain. */
uint32_t migrate_relocate(const struct migrate_plan *plan, const struct data_type *pointer,
                          uint32_t address, uint32_t from_resource, uint32_t to_resource);

static inline bool migrate_range_holds(struct memory_range range, uint32_t address)
{
    return address - range.offset < range.size;
}

#endif
