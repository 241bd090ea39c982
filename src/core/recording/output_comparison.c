#include "core/recording/output_comparison.h"

#include <stdio.h>
#include <stdlib.h>

#include "core/recording/variable_match.h"
#include "model/analysis/image_homes.h"
#include "model/program/range_set.h"
#include "model/symbols/value.h"

/* One program's output area for one size of address. The other program's may be larger or smaller,
 * and missing bytes count as zero. */
struct outputs {
    const struct program *program;
    const uint8_t *const *memories;
    const uint8_t *homes;
    struct memory_range range;
    uint32_t resource;
};

bool output_source_init(struct output_source *source, const struct program *program)
{
    *source = (struct output_source){.program = program};
    for (size_t unit = 0; unit < IMAGE_UNIT_COUNT; unit++) {
        source->homes[unit] = image_homes_find(program, program->image[IMAGE_OUTPUTS][unit]);
        if (!source->homes[unit])
            return false;
    }
    return true;
}

void output_source_free(struct output_source *source)
{
    for (size_t unit = 0; unit < IMAGE_UNIT_COUNT; unit++)
        free(source->homes[unit]);
}

static bool is_used(struct outputs outputs, uint32_t at)
{
    return at < outputs.range.size &&
           (outputs.homes[at] == outputs.resource ||
            range_set_meets(&outputs.program->exchanged[outputs.resource],
                            (struct memory_range){outputs.range.offset + at, 1}));
}

static uint8_t output_byte(struct outputs outputs, uint32_t at)
{
    if (at >= outputs.range.size)
        return 0;
    const uint32_t holder = is_used(outputs, at) ? outputs.resource : outputs.homes[at];
    return outputs.memories[holder][outputs.range.offset + at];
}

/* Formats the bytes that `other` has at the address of a variable of `named`, as a value of that
 * variable's type. The caller frees the result. */
static char *format_output(const struct outputs *named, const struct variable *variable,
                           struct outputs other)
{
    uint8_t *bytes = malloc(variable->type->size);
    for (uint32_t i = 0; bytes && i < variable->type->size; i++)
        bytes[i] = output_byte(other, variable->offset - named->range.offset + i);
    char *text = bytes ? value_format(named->program, variable, bytes, VALUE_LITERAL) : NULL;
    free(bytes);
    return text;
}

static void describe_difference(struct outputs was, struct outputs is, uint32_t resource,
                                uint32_t at, char text[OUTPUTS_TEXT_MAX])
{
    const uint8_t flips = output_byte(was, at) ^ output_byte(is, at);
    const struct outputs *named = at < was.range.size ? &was : &is;
    struct variable variable;
    char name[SYMBOLS_NAME_MAX];
    snprintf(text, OUTPUTS_TEXT_MAX, "byte %u of the outputs is 16#%02X, and was 16#%02X",
             (unsigned)at, output_byte(is, at), output_byte(was, at));
    if (!variable_at_address(named->program, resource, named->range.offset + at, flips, &variable,
                             name))
        return;
    char *now = format_output(named, &variable, is);
    char *then = format_output(named, &variable, was);
    if (now && then)
        snprintf(text, OUTPUTS_TEXT_MAX, "%s is %.400s, and was %.400s", name, now, then);
    free(now);
    free(then);
}

static struct outputs outputs_of(const struct output_source *source, size_t unit, uint32_t resource)
{
    return (struct outputs){source->program, source->memories, source->homes[unit],
                            source->program->image[IMAGE_OUTPUTS][unit], resource};
}

bool outputs_differ(const struct output_source *recorded, const struct output_source *corrected,
                    uint32_t resource, char text[OUTPUTS_TEXT_MAX])
{
    for (size_t unit = 0; unit < (recorded->program->separate_areas ? IMAGE_UNIT_COUNT : 1);
         unit++) {
        const struct outputs was = outputs_of(recorded, unit, resource);
        const struct outputs is = outputs_of(corrected, unit, resource);
        for (uint32_t at = 0; at < was.range.size || at < is.range.size; at++) {
            if (output_byte(was, at) == output_byte(is, at) ||
                !(is_used(was, at) || is_used(is, at)))
                continue;
            if (text)
                describe_difference(was, is, resource, at, text);
            return true;
        }
    }
    return false;
}
