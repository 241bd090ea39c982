/* Finds variables by address in a verified program. It serves only to make listings readable, so it
 * may miss a variable where several overlap. */
#ifndef PLCVM_SYMBOLS_ADDRESS_MAP_H
#define PLCVM_SYMBOLS_ADDRESS_MAP_H

#include "model/symbols/symbols.h"

struct address_map;

/* Returns NULL when memory has run out. The program must outlive the map. */
struct address_map *address_map_create(const struct program *program);
void address_map_destroy(struct address_map *map);

/* Writes the name of the variable at a range, whatever its resource. If several nested variables
 * have exactly that range, it takes the innermost when `scalar` is set, and otherwise the
 * outermost. */
bool address_map_name(const struct address_map *map, struct memory_range range, bool scalar,
                      char name[SYMBOLS_NAME_MAX]);

#endif
