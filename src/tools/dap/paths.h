/* Maps between an editor's source paths and those in a container, which are as plcvmc was given
 * them. */
#ifndef PLCVM_DAP_PATHS_H
#define PLCVM_DAP_PATHS_H

#include <jansson.h>

#include "base/error.h"

/* Returns the string in the array `files` that has the most trailing path components in common with
 * the editor's path. It fails if none matches, or if two match equally well. */
const char *dap_paths_match(const json_t *files, const char *editor_path, struct error *error);

/* Looks for a container's file under the root, leaving out more and more of its first folders, and
 * then for its name anywhere below. Returns a path for the caller to free, or NULL. */
char *dap_paths_find(const char *root, const char *file);

#endif
