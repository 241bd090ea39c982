/* Variables by address, in a verified program: a reading aid, so it may miss where they overlap. */
#ifndef PLCVM_SYMBOLS_ADDRESS_MAP_H
#define PLCVM_SYMBOLS_ADDRESS_MAP_H

#include "model/symbols/symbols.h"

struct address_map;

/* NULL when memory has run out. The program outlives the map. */
struct address_map *address_map_create(const struct program *program);
void address_map_destroy(struct address_map *map);

/* Names the variable that a range stands for, in any resource. Where several have exactly that
 * range, it is the innermost for a `scalar` and else the outermost. */
bool address_map_name(const struct address_map *map, struct memory_range range, bool scalar,
                      char name[SYMBOLS_NAME_MAX]);

#endif
