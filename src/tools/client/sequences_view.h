/* Prints the reply to `sequences` as tables. */
#ifndef PLCVM_CLIENT_SEQUENCES_VIEW_H
#define PLCVM_CLIENT_SEQUENCES_VIEW_H

#include <jansson.h>
#include <stdbool.h>

/* Returns false if memory ran out. */
bool ctl_sequences_print(const json_t *reply);

#endif
