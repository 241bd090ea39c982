/* Gets native code for each program that the daemon runs, as the key `engine` says. With "native",
 * making the application waits for the code. With "auto", code from the cache is used at once, and
 * otherwise translation begins once the program runs. But if native code is running and the
 * interpreter would be too slow, an online change waits for the code. */
#ifndef PLCVM_ENGINE_ENGINE_SELECTOR_H
#define PLCVM_ENGINE_ENGINE_SELECTOR_H

#include "service/controller/controller.h"
#include "service/registry/status_registry.h"

struct engine_selector;

/* Create it after every other feature that attaches to applications, so that none fails only after
 * a long translation. */
struct engine_selector *engine_selector_create(const struct environment *environment,
                                               struct controller *controller,
                                               struct status_registry *status, struct error *error);
void engine_selector_destroy(struct engine_selector *selector);

/* Returns why a prepared change has waited for native code, or why it would if it is a dry run; or
 * NULL. The text lasts as long as the change. */
const char *engine_selector_wait_reason(const struct change *change);

#endif
