/* --dump-vars, as run and replay share it. */
#ifndef PLCVM_PLCVM_DUMP_H
#define PLCVM_PLCVM_DUMP_H

#include <stdio.h>

#include "model/symbols/symbols.h"
#include "tools/plcvm/options.h"

/* A program's variables, wherever they lie. */
struct variable_source {
    const struct program *program;
    const uint8_t *(*bytes)(void *context, const struct variable *variable);
    void *context;
};

/* Before the run, so that a wrong path does not cost its results. `*out` stays as it is if no dump
 * was asked for. */
bool dump_open(const struct options *options, FILE **out, struct error *error);

bool dump_variables(struct variable_source source, FILE *out);
bool dump_inside(struct variable_source source, const char *name, const struct variable *variable,
                 FILE *out);

/* `is_written` tells how the writing went. */
bool dump_close(const struct options *options, FILE *out, bool is_written, struct error *error);

#endif
