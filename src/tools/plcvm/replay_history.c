#include "tools/plcvm/replay_history.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "model/symbols/value.h"

struct printing {
    const struct history_item *item;
    struct variable_source source;
    bool prints_all;
    uint64_t scan;
    char time[TIME_TEXT_MAX];
};

bool history_check(const struct history *history, struct program *const programs[], uint32_t count,
                   struct error *error)
{
    for (size_t i = 0; i < history->names->count; i++) {
        struct variable variable;
        uint32_t at = 0;
        while (at < count &&
               !symbols_find(programs[at], history->names->words[i], &variable, NULL, error))
            at++;
        if (at == count)
            return error_locate(error, "--history");
    }
    return true;
}

void history_free(struct history *history)
{
    for (size_t i = 0; i < history->names->count; i++) {
        free(history->items[i].last);
        history->items[i] = (struct history_item){0};
    }
}

static bool find_items(struct history *history, const struct program *program)
{
    history_free(history);
    for (size_t i = 0; i < history->names->count; i++) {
        struct history_item *item = &history->items[i];
        struct error unused;
        if (!symbols_find(program, history->names->words[i], &item->variable, item->name,
                          &unused)) {
            item->variable.type = NULL;
            continue;
        }
        item->last = calloc((size_t)item->variable.type->size + 1, 1);
        if (!item->last)
            return false;
    }
    return true;
}

static bool print_value(void *context, const char *name, const struct variable *variable)
{
    const struct printing *printing = context;
    const uint8_t *bytes = printing->source.bytes(printing->source.context, variable);
    const uint8_t *last =
        printing->item->last + (variable->offset - printing->item->variable.offset);
    const bool has_changed = variable->flags & VARIABLE_BIT
                                 ? (*bytes ^ *last) >> variable->bit & 1
                                 : memcmp(bytes, last, variable->type->size) != 0;
    if (!has_changed && !printing->prints_all)
        return true;
    char *text = value_format(printing->source.program, variable, bytes, VALUE_LITERAL);
    if (!text)
        return false;
    printf("%" PRIu64 "\t%s\t%s\t%s\n", printing->scan, printing->time, name, text);
    free(text);
    return true;
}

bool history_print(struct history *history, const struct replay *replay,
                   struct variable_source source, struct error *error)
{
    struct printing printing = {.source = source,
                                .prints_all = history->segment != replay_segment(replay),
                                .scan = replay_scan(replay),
                                .time = "-"};
    history->segment = replay_segment(replay);
    if (printing.prints_all && !find_items(history, source.program))
        return error_out_of_memory(error);
    for (size_t i = 0; i < history->names->count; i++) {
        const struct history_item *item = printing.item = &history->items[i];
        if (!item->last)
            continue;
        const uint8_t *bytes = source.bytes(source.context, &item->variable);
        if (!printing.prints_all && memcmp(bytes, item->last, item->variable.type->size) == 0)
            continue;
        if (replay_round(replay))
            time_text_format(TIME_FORM_DURATION, replay_round(replay)->time_ns, printing.time);
        if (!symbols_walk_inside(source.program, item->name, &item->variable, 0, print_value,
                                 &printing))
            return error_out_of_memory(error);
        memcpy(item->last, bytes, item->variable.type->size);
    }
    return true;
}
