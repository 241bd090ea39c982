/* Gets native code for each program that the daemon runs, as the key `engine` says. */
#ifndef PLCVM_DAEMON_ENGINE_H
#define PLCVM_DAEMON_ENGINE_H

#include "service/daemon/service.h"

/* For service_create_application. With `engine: native` it waits for the code, or until the
 * service is stopping; with auto, translation begins once the program runs. */
bool engine_attach(const struct service *service, struct application *application,
                   struct error *error);

/* For the first program; an online change does this by itself. */
void engine_begin(const struct service *service);

/* What runs the rounds now: "interpreter" or "native". */
const char *engine_in_use(const struct service *service);

/* Why native code is wanted but does not run; or NULL. */
const char *engine_obstacle(const struct service *service);

#endif
