/* A path is a variable together with its full name. It starts at a symbol, and descends into
 * members and elements. */
#ifndef PLCVM_SYMBOLS_SYMBOLS_PATH_H
#define PLCVM_SYMBOLS_SYMBOLS_PATH_H

#include "model/symbols/symbols.h"

/* Copies of a path share one name buffer, and each descent overwrites only what lies past `length`.
 * So a copy that was taken before a descent can later descend in another direction. */
struct symbols_path {
    const struct program *program;
    struct variable variable;
    char *name; /* SYMBOLS_NAME_MAX bytes */
    size_t length;
    bool cut;
    bool between_dimensions; /* the next index joins the last one's brackets */
};

struct symbols_path symbols_path_start(const struct program *program, const char *name,
                                       const struct variable *variable,
                                       char buffer[SYMBOLS_NAME_MAX]);
struct symbols_path symbols_path_of(const struct program *program, const struct symbol *symbol,
                                    char buffer[SYMBOLS_NAME_MAX]);
struct symbols_path symbols_path_member(struct symbols_path path, const struct data_member *member);
/* `position` counts from 0, whatever the array's bounds. */
struct symbols_path symbols_path_element(struct symbols_path path, uint64_t position);

/* Terminates the shared buffer at the end of this path's name, and returns it. */
const char *symbols_path_name(const struct symbols_path *path);

#endif
