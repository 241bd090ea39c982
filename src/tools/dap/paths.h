/* Between the paths of sources in a container, which are as plcvmc was given them, and an editor's.
 */
#ifndef PLCVM_DAP_PATHS_H
#define PLCVM_DAP_PATHS_H

#include <jansson.h>

#include "base/error.h"

/* The one of `files`, a list of strings, that ends in the most of the same names as the path. */
const char *dap_paths_match(const json_t *files, const char *editor_path, struct error *error);

/* Looks for a container's file under the root, leaving out more and more of its first folders, and
 * then for its name anywhere below. Returns a path for the caller to free, or NULL. */
char *dap_paths_find(const char *root, const char *file);

#endif
