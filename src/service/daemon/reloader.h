/* The reload command: a worker prepares the new program, and the runtime swaps it in. */
#ifndef PLCVM_DAEMON_RELOADER_H
#define PLCVM_DAEMON_RELOADER_H

#include "service/daemon/call.h"

struct reloader *reloader_create(struct service *service, struct error *error);

/* After the workers and the runtime have ended. */
void reloader_destroy(struct reloader *reloader);

/* While a swap is pending, takes a call and runs it afterwards, so that its names are looked up in
 * the program that serves it. Returns whether it has taken the call. */
bool reloader_defers(struct reloader *reloader, struct call *call, json_t *request);

/* How many programs have been swapped in. */
uint64_t reloader_change_count(const struct reloader *reloader);

#endif
