#include "core/runtime/retained.h"

#include <stdlib.h>

#include "model/migrate/retain_layout.h"
#include "model/program/range_set.h"

bool retained_init(struct retained *retained, const struct program *program, struct error *error)
{
    retained->program = program;
    retained->layout = retain_layout_create(program, error);
    if (!retained->layout)
        return false;
    for (enum retained_part part = 0; part < RETAINED_PART_COUNT; part++) {
        const struct migrate_options options = {.only_shared = part == RETAINED_SHARED,
                                                .only_unshared = part == RETAINED_UNSHARED};
        retained->capture[part] = migrate_plan_create(program, retained->layout, options, error);
        if (!retained->capture[part])
            return false;
    }
    for (enum start_mode mode = START_WARM; mode < START_CLEAR; mode++) {
        const struct migrate_options options = {
            .only = mode == START_COLD ? VARIABLE_PERSISTENT : 0, .restarts_clock = true};
        retained->restore[mode] = migrate_plan_create(retained->layout, program, options, error);
        if (!retained->restore[mode])
            return false;
    }
    retained->values = calloc(retained->layout->memory_size, 1);
    return retained->values || error_out_of_memory(error);
}

void retained_free(struct retained *retained)
{
    for (size_t i = 0; i < COUNT_OF(retained->restore); i++)
        migrate_plan_destroy(retained->restore[i]);
    for (size_t i = 0; i < COUNT_OF(retained->capture); i++)
        migrate_plan_destroy(retained->capture[i]);
    free(retained->values);
    program_destroy(retained->layout);
}

uint64_t retained_cost(const struct retained *retained)
{
    return migrate_cost(retained->capture[RETAINED_UNSHARED]) +
           migrate_cost(retained->capture[RETAINED_SHARED]);
}

bool retained_begin_update(struct retained *retained)
{
    retained->writer_count++;
    return !retained->is_sealed;
}

void retained_end_update(struct retained *retained)
{
    retained->writer_count--;
}

/* Saves the excluded bits before a capture or, if `back` is set, restores them after it. */
static void copy_exclusions(struct retained *retained, enum retained_part part, uint32_t resource,
                            const struct retained_exclusions *exclusions, bool back)
{
    for (uint32_t i = 0; exclusions && i < exclusions->list.count; i++) {
        const struct retained_exclusion *exclusion = &exclusions->list.items[i];
        if (exclusion->part != part || exclusion->resource != resource)
            continue;
        if (back)
            bits_copy(retained->values, exclusion->bits.first, exclusion->scratch, 0,
                      exclusion->bits.count);
        else
            bits_copy(exclusion->scratch, 0, retained->values, exclusion->bits.first,
                      exclusion->bits.count);
    }
}

void retained_capture(struct retained *retained, enum retained_part part, uint32_t resource,
                      const uint8_t *memory, const struct retained_exclusions *exclusions)
{
    copy_exclusions(retained, part, resource, exclusions, false);
    migrate_apply_from(retained->capture[part], resource, memory, retained->values);
    copy_exclusions(retained, part, resource, exclusions, true);
}

/* Visits the retained parts of `bits` in a resource's memory. The plan captures a shared variable
 * from only one resource, but any of its users can write it, so the shared plan is searched for all
 * resources. */
static void visit_pieces(const struct retained *retained, uint32_t resource, struct bit_range bits,
                         migrate_piece_visitor *visit, void *context)
{
    const struct memory_range bytes = {bits.first / 8, (bits.first % 8 + bits.count + 7) / 8};
    migrate_visit_pieces(retained->capture[RETAINED_UNSHARED], 1U << resource, bits, visit,
                         context);
    if (range_set_meets(&retained->program->exchanged[resource], bytes))
        migrate_visit_pieces(retained->capture[RETAINED_SHARED], UINT32_MAX, bits, visit, context);
}

static void note_found(void *is_found, struct migrate_piece piece)
{
    (void)piece;
    *(bool *)is_found = true;
}

bool retained_covers(const struct retained *retained, uint32_t resource, struct bit_range bits)
{
    bool is_found = false;
    visit_pieces(retained, resource, bits, note_found, &is_found);
    return is_found;
}

struct copy {
    const uint8_t *memory;
    uint8_t *values;
};

static void copy_piece(void *context, struct migrate_piece piece)
{
    const struct copy *copy = context;
    bits_copy(copy->values, piece.to_bit, copy->memory, piece.from.first, piece.from.count);
}

void retained_capture_bits(struct retained *retained, uint32_t resource, const uint8_t *memory,
                           struct bit_range bits)
{
    if (retained_begin_update(retained))
        visit_pieces(retained, resource, bits, copy_piece,
                     &(struct copy){memory, retained->values});
    retained_end_update(retained);
}

struct exclusion_search {
    struct retained_exclusions *exclusions;
    enum retained_part part;
};

static void add_exclusion(void *context, struct migrate_piece piece)
{
    const struct exclusion_search *search = context;
    const struct retained_exclusion exclusion = {search->part,
                                                 piece.resource,
                                                 {piece.to_bit, piece.from.count},
                                                 calloc((piece.from.count + 7) / 8, 1)};
    if (exclusion.scratch && vector_push(&search->exclusions->list, exclusion))
        return;
    free(exclusion.scratch);
    search->exclusions->out_of_memory = true;
}

void retained_exclusions_add(struct retained_exclusions *exclusions,
                             const struct retained *retained, uint32_t resources,
                             struct bit_range bits)
{
    for (enum retained_part part = 0; part < RETAINED_PART_COUNT; part++)
        migrate_visit_pieces(retained->capture[part], resources, bits, add_exclusion,
                             &(struct exclusion_search){exclusions, part});
}

void retained_exclusions_free(struct retained_exclusions *exclusions)
{
    for (uint32_t i = 0; i < exclusions->list.count; i++)
        free(exclusions->list.items[i].scratch);
    free(exclusions->list.items);
}
