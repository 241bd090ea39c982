/* Quotes text as a field of comma-separated values, for sequences that write CSV files. */
#ifndef PLCVM_SEQUENCES_CSV_H
#define PLCVM_SEQUENCES_CSV_H

#include <stddef.h>

/* Returns the most room that a text of `length` characters needs as a field, not counting the
 * terminating zero. */
static inline size_t csv_field_room(size_t length)
{
    return 2 * length + 3;
}

/* Turns the string in a buffer of `size` bytes into one field of RFC 4180, in place. Text that a
 * spreadsheet would take for a formula gets an apostrophe in front. The text is shortened if the
 * field would not fit. */
void csv_make_field(char *text, size_t size);

#endif
