#include "tools/client/table.h"

#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"

void ctl_table_add(struct ctl_table *table, const char *text)
{
    char *copy = arena_copy_text(&table->texts, text, strlen(text));
    if (copy && vector_push(&table->cells, copy))
        text_make_printable(copy, strlen(copy));
    else
        table->out_of_memory = true;
}

void ctl_table_add_row(struct ctl_table *table, const char *const texts[])
{
    for (size_t column = 0; table->layout[column]; column++)
        ctl_table_add(table, texts[column]);
}

static int count_characters(const char *text)
{
    int count = 0;
    for (; *text; text++)
        count += ((uint8_t)*text & 0xC0) != 0x80;
    return count;
}

static void print_cells(const struct ctl_table *table)
{
    const size_t columns = strlen(table->layout);
    assert(columns > 0 && columns <= CTL_TABLE_MAX_COLUMNS);
    FILE *out = table->out ? table->out : stdout;
    int widths[CTL_TABLE_MAX_COLUMNS] = {0};
    for (uint32_t i = 0; i < table->cells.count; i++) {
        const int width = count_characters(table->cells.items[i]);
        if (width > widths[i % columns])
            widths[i % columns] = width;
    }
    for (uint32_t i = 0; i < table->cells.count; i++) {
        const size_t column = i % columns;
        const char *text = table->cells.items[i];
        const int padding = widths[column] - count_characters(text);
        const bool is_right = table->layout[column] == 'r';
        fprintf(out, "%*s%s", is_right ? padding : 0, "", text);
        if (column + 1 == columns)
            fputc('\n', out);
        else
            fprintf(out, "%*s", (is_right ? 0 : padding) + 2, "");
    }
}

bool ctl_table_finish(struct ctl_table *table)
{
    if (!table->out_of_memory)
        print_cells(table);
    free(table->cells.items);
    arena_free(&table->texts);
    return !table->out_of_memory;
}
