/* Prints text in aligned columns. */
#ifndef PLCVM_CLIENT_TABLE_H
#define PLCVM_CLIENT_TABLE_H

#include <stdio.h>

#include "base/arena.h"
#include "base/vector.h"

enum {
    CTL_TABLE_MAX_COLUMNS = 16
};

/* Start from {.layout = "llr"}: one letter for each column, aligned left or right. */
struct ctl_table {
    const char *layout;
    FILE *out; /* NULL for standard output */
    VECTOR(const char *) cells;
    struct arena texts;
    bool out_of_memory;
};

/* Adds a copy of the text as the next cell. Cells fill the rows from left to right. */
void ctl_table_add(struct ctl_table *table, const char *text);

/* Adds a whole row, such as the headings. `texts` has one item for each column. */
void ctl_table_add_row(struct ctl_table *table, const char *const texts[]);

/* Prints and frees the table. Returns false if memory ran out on the way. */
bool ctl_table_finish(struct ctl_table *table);

#endif
