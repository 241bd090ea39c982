/* Fields of comma-separated values. */
#ifndef PLCVM_SEQUENCES_CSV_H
#define PLCVM_SEQUENCES_CSV_H

#include <stddef.h>

/* The room that any text of `length` characters needs as a field, without the ending zero. */
static inline size_t csv_field_room(size_t length)
{
    return 2 * length + 3;
}

/* Turns a string of `size` bytes into one field of RFC 4180, in place. Text that a spreadsheet
 * would take for a formula gets an apostrophe in front. What cannot fit is cut from the text. */
void csv_make_field(char *text, size_t size);

#endif
