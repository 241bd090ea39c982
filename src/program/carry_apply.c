/* Executes a carry plan. This runs between two rounds. */
#include <string.h>

#include "base/bytes.h"
#include "program/carry_plan.h"
#include "program/value_layout.h"

struct carrier {
    const struct carry_plan *plan;
    const uint8_t *from;
    uint8_t *to;
    uint32_t from_resource;
    uint32_t to_resource;
    struct carry_outcome *outcome;
};

static void note_misfit(const struct carrier *carrier, uint32_t from)
{
    struct carry_outcome *outcome = carrier->outcome;
    if (outcome->misfit_count < CARRY_LISTED_MISFITS)
        outcome->misfits[outcome->misfit_count] =
            (struct carry_place){carrier->from_resource, from};
    outcome->misfit_count++;
}

static uint64_t load_number(const struct carrier *carrier, const struct data_type *type,
                            uint32_t from)
{
    const enum scalar scalar = value_scalar(carrier->plan->from, type);
    return bytes_extend(bytes_load(carrier->from + from, scalar_size(scalar)), scalar_size(scalar),
                        scalar_is_signed(scalar));
}

static bool load_truth(const struct carrier *carrier, const struct data_type *type, uint32_t from)
{
    return bytes_load(carrier->from + from, type->size < 4 ? type->size : 4) != 0;
}

static bool type_holds(const struct program *program, const struct data_type *type, uint64_t value)
{
    const enum scalar scalar = value_scalar(program, type);
    if (bytes_extend(value, scalar_size(scalar), scalar_is_signed(scalar)) != value)
        return false;
    return type->kind != DATA_SUBRANGE ||
           value - (uint64_t)type->low <= (uint64_t)type->high - (uint64_t)type->low;
}

static bool convert_number(const struct carrier *carrier, const struct carry_pair *pair,
                           uint32_t from, uint32_t to)
{
    uint64_t value = load_number(carrier, pair->from, from);
    if (data_kind_is_time(pair->to->kind) && pair->from->tick_ns != pair->to->tick_ns) {
        int64_t ns = 0;
        if (__builtin_mul_overflow((int64_t)value, pair->from->tick_ns, &ns))
            return false;
        value = (uint64_t)(ns / pair->to->tick_ns);
    }
    if (!type_holds(carrier->plan->to, pair->to, value))
        return false;
    bytes_store(carrier->to + to, pair->to->size, value);
    return true;
}

static void convert_real(const struct carrier *carrier, const struct carry_pair *pair,
                         uint32_t from, uint32_t to)
{
    float single = 0;
    double value = 0;
    if (pair->from->kind == DATA_REAL) {
        memcpy(&single, carrier->from + from, sizeof single);
        value = single;
    } else {
        value = (double)(int64_t)load_number(carrier, pair->from, from);
    }
    if (pair->to->kind == DATA_REAL) {
        single = (float)value;
        memcpy(carrier->to + to, &single, sizeof single);
    } else {
        memcpy(carrier->to + to, &value, sizeof value);
    }
}

static bool convert_enum(const struct carrier *carrier, const struct carry_pair *pair,
                         uint32_t from, uint32_t to)
{
    const uint64_t value = bytes_load(carrier->from + from,
                                      scalar_size(value_scalar(carrier->plan->from, pair->from)));
    uint32_t low = 0;
    for (uint32_t high = pair->value_count; high - low > 1;) {
        const uint32_t middle = low + (high - low) / 2;
        *(pair->values[middle].from <= value ? &low : &high) = middle;
    }
    if (pair->values[low].from != value)
        return false;
    bytes_store(carrier->to + to, pair->to->size, pair->values[low].to);
    return true;
}

static bool convert_text(const struct carrier *carrier, const struct carry_pair *pair,
                         uint32_t from, uint32_t to)
{
    const size_t width = value_character_size(pair->to);
    size_t length = 0;
    while (length < value_capacity(pair->from) &&
           bytes_load(carrier->from + from + length * width, width) != 0)
        length++;
    const size_t kept = length < value_capacity(pair->to) ? length : value_capacity(pair->to);
    memcpy(carrier->to + to, carrier->from + from, kept * width);
    memset(carrier->to + to + kept * width, 0, width);
    return kept == length;
}

/* The address that a pointer holds, or 0. */
static uint32_t load_address(const uint8_t *memory, const struct data_type *type, uint32_t at)
{
    const uint32_t value = (uint32_t)bytes_load(memory + at, sizeof value);
    if (!(type->flags & DATA_TYPE_POSITIONAL))
        return value;
    return value == UINT32_MAX ? 0 : (uint32_t)type->low + value * (uint32_t)type->high;
}

static bool store_address(uint8_t *memory, const struct data_type *type, uint32_t at,
                          uint32_t address)
{
    uint64_t value = address;
    if (type->flags & DATA_TYPE_POSITIONAL) {
        if (address != 0 && (address < type->low || type->high <= 0))
            return false;
        value = address == 0 ? UINT64_MAX : (address - (uint64_t)type->low) / (uint64_t)type->high;
    }
    bytes_store(memory + at, type->size, value);
    return true;
}

static void carry_pointer(const struct carrier *carrier, const struct carry_pair *pair,
                          uint32_t from, uint32_t to)
{
    const uint32_t address = load_address(carrier->from, pair->from, from);
    const uint32_t moved = address == 0
                               ? 0
                               : carry_relocate(carrier->plan, pair->from, address,
                                                carrier->from_resource, carrier->to_resource);
    struct carry_outcome *outcome = carrier->outcome;
    if (((address == 0 || moved != 0) && store_address(carrier->to, pair->to, to, moved)) ||
        outcome->is_stranded)
        return;
    outcome->is_stranded = true;
    outcome->pointer = (struct carry_place){carrier->from_resource, from};
    outcome->target = address;
}

/* A VAR_IN_OUT that was last bound to a temporary refers to nothing until the next call. */
static void carry_binding(const struct carrier *carrier, const struct carry_pair *pair,
                          uint32_t from, uint32_t to)
{
    if (load_address(carrier->to, pair->to, to) == 0 &&
        !carry_range_holds(carrier->plan->from->frame,
                           load_address(carrier->from, pair->from, from)))
        carry_pointer(carrier, pair, from, to);
}

static void carry_bit(const struct carrier *carrier, const struct carry_step *step, uint32_t from,
                      uint32_t to)
{
    const bool value = step->from_mask ? (carrier->from[from] & step->from_mask) != 0
                                       : load_truth(carrier, step->pair->from, from);
    if (step->to_mask)
        carrier->to[to] =
            (uint8_t)((carrier->to[to] & ~step->to_mask) | (value ? step->to_mask : 0));
    else
        bytes_store(carrier->to + to, step->size, value);
}

static void carry_value(const struct carrier *carrier, const struct carry_pair *pair, uint32_t from,
                        uint32_t to);

static void carry_elements(const struct carrier *carrier, const struct carry_pair *pair,
                           uint32_t from, uint32_t to)
{
    const struct carry_pair *element = pair->element;
    from += pair->from_first * element->from->size;
    to += pair->to_first * element->to->size;
    if (element->method == CARRY_BYTES) {
        memcpy(carrier->to + to, carrier->from + from, (size_t)pair->count * element->to->size);
        return;
    }
    for (uint32_t i = 0; i < pair->count; i++)
        carry_value(carrier, element, from + i * element->from->size, to + i * element->to->size);
}

static void take_step(const struct carrier *carrier, const struct carry_step *step, uint32_t from,
                      uint32_t to)
{
    from += step->from;
    to += step->to;
    switch (step->kind) {
    case CARRY_STEP_COPY:
        memcpy(carrier->to + to, carrier->from + from, step->size);
        break;
    case CARRY_STEP_VALUE:
        carry_value(carrier, step->pair, from, to);
        break;
    case CARRY_STEP_BIT:
        carry_bit(carrier, step, from, to);
        break;
    case CARRY_STEP_BINDING:
        carry_binding(carrier, step->pair, from, to);
        break;
    default:
        bytes_store(carrier->to + to, sizeof(int64_t),
                    0 - load_number(carrier, step->pair->from, from) *
                            (uint64_t)step->pair->from->tick_ns);
    }
}

static void carry_value(const struct carrier *carrier, const struct carry_pair *pair, uint32_t from,
                        uint32_t to)
{
    bool fits = true;
    switch (pair->method) {
    case CARRY_TRUTH:
        bytes_store(carrier->to + to, pair->to->size, load_truth(carrier, pair->from, from));
        break;
    case CARRY_NUMBER:
        fits = convert_number(carrier, pair, from, to);
        break;
    case CARRY_REAL:
        convert_real(carrier, pair, from, to);
        break;
    case CARRY_ENUM:
        fits = convert_enum(carrier, pair, from, to);
        break;
    case CARRY_TEXT:
        fits = convert_text(carrier, pair, from, to);
        break;
    case CARRY_POINTER:
        carry_pointer(carrier, pair, from, to);
        break;
    case CARRY_ELEMENTS:
        carry_elements(carrier, pair, from, to);
        break;
    default:
        for (uint32_t i = 0; i < pair->steps.list.count; i++)
            take_step(carrier, &pair->steps.list.items[i], from, to);
    }
    if (!fits)
        note_misfit(carrier, from);
}

void carry_apply(const struct carry_plan *plan, uint32_t resource, uint8_t *const from[],
                 uint8_t *to, struct carry_outcome *outcome)
{
    struct carrier carrier = {.plan = plan, .to_resource = resource, .outcome = outcome};
    carrier.to = to;
    for (uint32_t i = 0; i < plan->steps[resource].list.count; i++) {
        const struct carry_step *step = &plan->steps[resource].list.items[i];
        carrier.from_resource = step->resource;
        carrier.from = from[step->resource];
        take_step(&carrier, step, 0, 0);
    }
}

void carry_apply_from(const struct carry_plan *plan, uint32_t resource, const uint8_t *from,
                      uint8_t *to)
{
    struct carry_outcome outcome = {0};
    struct carrier carrier = {
        .plan = plan, .from = from, .from_resource = resource, .outcome = &outcome};
    carrier.to = to;
    for (uint32_t i = 0; i < plan->steps[0].list.count; i++)
        if (plan->steps[0].list.items[i].resource == resource)
            take_step(&carrier, &plan->steps[0].list.items[i], 0, 0);
}
