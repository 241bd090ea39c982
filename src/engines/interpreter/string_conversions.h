/* The string instructions that convert numbers and times to and from text, and text from one width
 * of character to the other. */
#ifndef PLCVM_INTERPRETER_STRING_CONVERSIONS_H
#define PLCVM_INTERPRETER_STRING_CONVERSIONS_H

#include "engines/interpreter/string_routines.h"

/* STR_FORMAT and STR_SCAN of an integer. */
string_routine string_format_integer;
string_routine string_scan_integer;

/* Executes a string instruction that has no routine. The parameters are those of vm_evaluate. */
void string_convert(const struct instruction *instruction, uint8_t *const at[], uint8_t *scratch);

#endif
