#include "model/analysis/two_writers.h"

#include <stdlib.h>

#include "model/analysis/stores.h"

/* The shared bits that a task writes. */
static struct range_set find_written(const struct program *program, uint32_t task)
{
    const uint32_t resource = program->tasks.items[task].resource;
    const struct range_set *exchanged = &program->exchanged[resource];
    struct range_set written = {0};
    if (exchanged->ranges.count == 0)
        return written;
    struct range_set shared = {0};
    for (uint32_t i = 0; i < exchanged->ranges.count; i++)
        range_set_add(&shared, stores_bits_of(exchanged->ranges.items[i]));
    struct stores stores = stores_find(program, resource, task);
    range_set_add_common(&written, &stores.whole, &shared);
    range_set_add_common(&written, &stores.masked, &shared);
    range_set_normalise(&written);
    stores_free(&stores);
    range_set_free(&shared);
    return written;
}

static bool report_pair(const struct range_set written[], uint32_t first, uint32_t second,
                        two_writers_listener *listen, void *context)
{
    struct range_set both = {0};
    range_set_add_common(&both, &written[first], &written[second]);
    for (uint32_t i = 0; i < both.ranges.count; i++) {
        const uint32_t bit = both.ranges.items[i].offset;
        listen(context, (struct two_writers){{first, second}, bit / 8, bit % 8});
    }
    const bool is_complete = !both.out_of_memory;
    range_set_free(&both);
    return is_complete;
}

bool two_writers_find(const struct program *program, two_writers_listener *listen, void *context)
{
    const struct task *tasks = program->tasks.items;
    struct range_set *written = calloc((size_t)program->tasks.count + 1, sizeof *written);
    bool is_complete = written != NULL;
    for (uint32_t i = 0; is_complete && i < program->tasks.count; i++) {
        written[i] = find_written(program, i);
        for (uint32_t other = 0; is_complete && other < i; other++)
            is_complete = tasks[other].resource == tasks[i].resource ||
                          report_pair(written, other, i, listen, context);
    }
    for (uint32_t i = 0; written && i < program->tasks.count; i++)
        range_set_free(&written[i]);
    free(written);
    return is_complete;
}
