/* A daemon for the plant, in this process, without a socket, a port or a state folder. The caller
 * is its reactor. Its clock is simulated, and its dispatch thread runs only while the caller waits
 * for it, so no request waits for real time. */
#ifndef PLCVM_TESTS_FUZZ_DAEMON_RIG_H
#define PLCVM_TESTS_FUZZ_DAEMON_RIG_H

#include <jansson.h>

#include "service/daemon/assembly.h"

/* Once in a process. The daemon runs until the process ends. */
struct assembly *daemon_rig_start(void);

/* Lets the dispatch thread run up to its next sleep. */
void daemon_rig_step(void);

/* One turn of the reactor, and a step if a request waits for one. `turn` counts from 0 those that
 * the caller has spent on one answer; later ones wait for workers and timers. */
void daemon_rig_turn(unsigned turn);

/* Runs a request as if from that connection. Returns the checked reply, for the caller to release.
 */
json_t *daemon_rig_ask(json_t *request, const void *connection);

/* Fails unless it says "ok", or gives a reason. */
void daemon_rig_check_reply(const json_t *reply);

/* Takes back what an input may have left: forces, tokens and, if it has written, values and a halt.
 */
void daemon_rig_reset(bool restarts);

#endif
