/* Tells systemd how the service is. sd_notify needs a new descriptor for each message. A spare
 * socket stands in when there is none, lest systemd's watchdog end a program that scans well. */
#ifndef PLCVM_DAEMON_NOTIFY_H
#define PLCVM_DAEMON_NOTIFY_H

#include "base/error.h"

/* Opens the spare socket, unless nobody has asked for messages. */
bool notify_open(struct error *error);

/* Lines as in sd_notify(3). False if they are wanted but were not sent. */
bool notify_send(const char *format, ...) PRINTF_LIKE(1);

#endif
