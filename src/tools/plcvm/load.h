/* Loads the program that plcvm's command line names, which is one container or a set of source
 * files. All files count as sources if one is named *.st, so a library beside it may have any
 * name. */
#ifndef PLCVM_PLCVM_LOAD_H
#define PLCVM_PLCVM_LOAD_H

#include "model/program/program.h"
#include "tools/plcvm/options.h"

/* Refuses several files, and the compiler's options, unless the files are sources. */
bool load_check_arguments(const struct options *options, struct error *error);

/* Errors in the source are printed, and then `error` is left unchanged. */
struct program *load_program(const struct options *options, struct error *error);

#endif
