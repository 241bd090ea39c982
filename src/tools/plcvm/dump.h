/* Implements --dump-vars for `run` and `replay`. */
#ifndef PLCVM_PLCVM_DUMP_H
#define PLCVM_PLCVM_DUMP_H

#include <stdio.h>

#include "model/symbols/symbols.h"
#include "tools/plcvm/options.h"

/* Gives access to a program's variables, in whichever memory they lie. */
struct variable_source {
    const struct program *program;
    const uint8_t *(*bytes)(void *context, const struct variable *variable);
    void *context;
};

/* Opens the dump's file. Call it before the run, so that a wrong path does not waste the results.
 * `*out` is unchanged if no dump was requested. */
bool dump_open(const struct options *options, FILE **out, struct error *error);

bool dump_variables(struct variable_source source, FILE *out);
bool dump_inside(struct variable_source source, const char *name, const struct variable *variable,
                 FILE *out);

/* Closes the dump, and reports an error if that fails or `is_written` is false. */
bool dump_close(const struct options *options, FILE *out, bool is_written, struct error *error);

#endif
