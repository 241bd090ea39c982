#include "model/migrate/migrate_outputs.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "model/analysis/output_use.h"
#include "model/migrate/migrate_plan.h"

enum {
    ADDRESSES_TEXT_MAX = 48
};

/* Compares one bank of outputs, which is the range of one unit such as %QW, in both programs. Each
 * array has an item for each byte of the larger bank. */
struct comparison {
    const struct migrate_plan *plan;
    enum image_unit unit;
    struct memory_range old_bank;
    struct memory_range new_bank;
    uint32_t size;
    struct output_use *old;
    struct output_use *new;
    struct image_action *actions;
};

/* The bytes of a bank that a variable occupies. The span is empty for a variable outside the
 * bank. */
struct span {
    uint32_t first;
    uint32_t end;
    uint8_t mask;
};

static struct span span_of(const struct program *program, const struct symbol *symbol,
                           struct memory_range bank)
{
    if (!migrate_range_holds(bank, symbol->offset))
        return (struct span){0};
    const uint32_t first = symbol->offset - bank.offset;
    const uint32_t end = first + program->types.items[symbol->type].size;
    return (struct span){first, end < bank.size ? end : bank.size,
                         (uint8_t)(symbol->flags & VARIABLE_BIT ? 1U << symbol->bit : UINT8_MAX)};
}

/* Whether a variable is writable, and every bit pattern is a valid value of its type. */
static bool takes_any_bits(const struct program *program, const struct symbol *symbol)
{
    return program->types.items[symbol->type].kind <= DATA_LTIME &&
           !(symbol->flags & VARIABLE_READ_ONLY);
}

/* Returns the bits that the old program assigned by address, and that the new one does not
 * assign. */
static uint8_t dropped(const struct comparison *comparison, uint32_t at)
{
    const struct output_use *old = &comparison->old[at];
    const struct output_use *new = &comparison->new[at];
    const uint8_t pointed_to = old->past_pointer & ~new->past_pointer & ~old->named;
    return (old->by_address | pointed_to) & ~new->assigned;
}

/* A new variable takes over the old value if it only gives a name to bits that both programs
 * assign. */
static void decide_added(const struct comparison *comparison, const struct symbol *symbol)
{
    const struct span span = span_of(comparison->plan->to, symbol, comparison->new_bank);
    bool takes_over = takes_any_bits(comparison->plan->to, symbol);
    for (uint32_t at = span.first; takes_over && at < span.end; at++) {
        const struct output_use *old = &comparison->old[at];
        takes_over =
            (old->assigned & ~old->named & comparison->new[at].assigned &span.mask) == span.mask;
    }
    for (uint32_t at = span.first; takes_over && at < span.end; at++)
        comparison->actions[at].copied |= span.mask;
}

/* Returns the new symbol that receives an old symbol's value, or NULL. */
static const struct symbol *partner_of(const struct migrate_plan *plan, uint32_t index)
{
    const struct migrate_match match = plan->matches[index];
    return match.pair && !plan->is_added[match.partner] ? &plan->to->symbols.items[match.partner]
                                                        : NULL;
}

/* Clears the bits of a kept variable that the old program assigned by address and the new one does
 * not. Migrating the variable would otherwise leave them on. */
static void decide_kept(const struct comparison *comparison, const struct symbol *from,
                        const struct symbol *to)
{
    const struct migrate_plan *plan = comparison->plan;
    const struct span old = span_of(plan->from, from, comparison->old_bank);
    const struct span new = span_of(plan->to, to, comparison->new_bank);
    if (old.first != new.first || old.mask != new.mask || !takes_any_bits(plan->to, to))
        return;
    for (uint32_t at = old.first; at < old.end && at < new.end; at++)
        comparison->actions[at].cleared |= dropped(comparison, at) & old.mask;
}

static void decide(const struct comparison *comparison)
{
    const struct migrate_plan *plan = comparison->plan;
    for (uint32_t at = 0; at < comparison->size; at++) {
        const struct output_use *old = &comparison->old[at];
        const struct output_use *new = &comparison->new[at];
        const uint8_t untouched = ~old->named & ~dropped(comparison, at);
        comparison->actions[at].copied = (new->assigned | untouched) & ~new->named;
    }
    for (uint32_t i = 0; i < plan->to->symbols.count; i++)
        if (plan->is_added[i])
            decide_added(comparison, &plan->to->symbols.items[i]);
    for (uint32_t i = 0; i < plan->from->symbols.count; i++) {
        const struct symbol *partner = partner_of(plan, i);
        if (partner)
            decide_kept(comparison, &plan->from->symbols.items[i], partner);
    }
}

/* Fills in a comparison, which must be freed even after a failure. */
static bool compare(struct comparison *comparison, const struct migrate_plan *plan,
                    enum image_unit unit)
{
    const struct memory_range old = plan->from->image[IMAGE_OUTPUTS][unit];
    const struct memory_range new = plan->to->image[IMAGE_OUTPUTS][unit];
    const uint32_t size = old.size > new.size ? old.size : new.size;
    *comparison = (struct comparison){plan,
                                      unit,
                                      old,
                                      new,
                                      size,
                                      output_use_find(plan->from, old, size),
                                      output_use_find(plan->to, new, size),
                                      calloc((size_t)size + 1, sizeof *comparison->actions)};
    if (!comparison->old || !comparison->new || !comparison->actions)
        return false;
    decide(comparison);
    return true;
}

static void free_comparison(const struct comparison *comparison)
{
    free(comparison->old);
    free(comparison->new);
    free(comparison->actions);
}

bool migrate_decide_outputs(const struct migrate_plan *plan, enum image_unit unit,
                            struct image_action *actions)
{
    struct comparison comparison;
    const bool is_compared = compare(&comparison, plan, unit);
    for (uint32_t at = 0;
         is_compared && at < comparison.old_bank.size && at < comparison.new_bank.size; at++)
        actions[at] = comparison.actions[at];
    free_comparison(&comparison);
    return is_compared;
}

static uint8_t goes_off(const struct comparison *comparison, uint32_t at)
{
    if (at >= comparison->old_bank.size)
        return 0;
    const struct image_action action = comparison->actions[at];
    return (uint8_t)(action.cleared | ~(action.copied | comparison->new[at].named));
}

static bool all_go_off(const struct comparison *comparison, uint32_t first, uint32_t count)
{
    for (uint32_t at = first; at < first + count; at++)
        if (goes_off(comparison, at) != UINT8_MAX)
            return false;
    return true;
}

static bool report_bits(const struct comparison *comparison, uint32_t at, output_listener *listen,
                        void *context)
{
    for (unsigned bit = 0; bit < 8; bit++) {
        char text[ADDRESSES_TEXT_MAX];
        snprintf(text, sizeof text, "%%QX%" PRIu32 ".%u", at, bit);
        if (goes_off(comparison, at) >> bit & 1 && !listen(context, OUTPUT_OFF, text))
            return false;
    }
    return true;
}

/* Writes the address of whole bytes from `at` on, in the form that the old program used: one value
 * of its width, or else the bytes up to the next such value. Returns the number of bytes named. */
static uint32_t name_bytes(const struct comparison *comparison, uint32_t at,
                           char text[ADDRESSES_TEXT_MAX])
{
    const uint32_t width = comparison->old[at].width;
    const bool is_value = width > 0 && at % width == 0 && all_go_off(comparison, at, width);
    uint32_t count = is_value ? width : 1;
    while (!is_value && all_go_off(comparison, at + count, 1) && !comparison->old[at + count].width)
        count++;
    enum image_unit unit = comparison->unit > IMAGE_BYTE ? comparison->unit : IMAGE_BYTE;
    while (!comparison->plan->from->separate_areas && is_value && 1U << unit <= width)
        unit++;
    const char letter = "XBWDL"[unit];
    const uint32_t first = at >> (unit - IMAGE_BYTE);
    const uint32_t last = (at + count - 1) >> (unit - IMAGE_BYTE);
    if (first == last)
        snprintf(text, ADDRESSES_TEXT_MAX, "%%Q%c%" PRIu32, letter, first);
    else
        snprintf(text, ADDRESSES_TEXT_MAX, "%%Q%c%" PRIu32 "..%%Q%c%" PRIu32, letter, first, letter,
                 last);
    return count;
}

/* Whether a byte is best named bit by bit. */
static bool is_bits(const struct comparison *comparison, uint32_t at)
{
    if (comparison->plan->from->separate_areas)
        return comparison->unit == IMAGE_BIT;
    return !all_go_off(comparison, at, 1);
}

static bool report_addresses(const struct comparison *comparison, output_listener *listen,
                             void *context)
{
    bool goes_on = true;
    for (uint32_t at = 0; goes_on && at < comparison->old_bank.size;) {
        char text[ADDRESSES_TEXT_MAX];
        if (goes_off(comparison, at) == 0) {
            at++;
        } else if (is_bits(comparison, at)) {
            goes_on = report_bits(comparison, at++, listen, context);
        } else {
            at += name_bytes(comparison, at, text);
            goes_on = listen(context, OUTPUT_OFF, text);
        }
    }
    return goes_on;
}

static bool is_assigned(const struct output_use *uses, struct span span)
{
    for (uint32_t at = span.first; at < span.end; at++)
        if (uses[at].assigned & span.mask)
            return true;
    return false;
}

/* Whether the new program does not assign a variable, and some bit that the old program assigned is
 * not cleared. */
static bool is_left_as_it_was(const struct comparison *comparison, struct span old, struct span new)
{
    if (new.first == new.end || is_assigned(comparison->new, new))
        return false;
    for (uint32_t at = old.first; at < old.end; at++)
        if (comparison->old[at].assigned & ~comparison->actions[at].cleared & old.mask)
            return true;
    return false;
}

static bool report_variables(const struct comparison *comparison, output_listener *listen,
                             void *context)
{
    const struct migrate_plan *plan = comparison->plan;
    for (uint32_t i = 0; i < plan->from->symbols.count; i++) {
        const struct symbol *from = &plan->from->symbols.items[i];
        const struct symbol *to = partner_of(plan, i);
        if (to &&
            is_left_as_it_was(comparison, span_of(plan->from, from, comparison->old_bank),
                              span_of(plan->to, to, comparison->new_bank)) &&
            !listen(context, OUTPUT_STAYS, to->name))
            return false;
    }
    for (uint32_t i = 0; i < plan->to->symbols.count; i++) {
        const struct symbol *symbol = &plan->to->symbols.items[i];
        const struct span span = span_of(plan->to, symbol, comparison->new_bank);
        if (plan->is_added[i] && is_assigned(comparison->old, span) &&
            !is_assigned(comparison->new, span) && !listen(context, OUTPUT_INITIAL, symbol->name))
            return false;
    }
    return true;
}

bool migrate_report_outputs(const struct migrate_plan *plan, output_listener *listen, void *context)
{
    if (plan->from->separate_areas != plan->to->separate_areas)
        return true;
    const enum image_unit last = plan->to->separate_areas ? IMAGE_LWORD : IMAGE_BIT;
    bool goes_on = true;
    for (enum image_unit unit = 0; goes_on && unit <= last; unit++) {
        struct comparison comparison;
        goes_on = compare(&comparison, plan, unit) &&
                  report_addresses(&comparison, listen, context) &&
                  report_variables(&comparison, listen, context);
        free_comparison(&comparison);
    }
    return goes_on;
}
