/* Sends the daemon's state to systemd.
 *
 * sd_notify opens a new socket for each message. When no descriptor is left, a socket that was
 * opened at start-up is used instead, so that systemd's watchdog does not end a healthy program. */
#ifndef PLCVM_ENVIRONMENT_SYSTEMD_NOTIFY_H
#define PLCVM_ENVIRONMENT_SYSTEMD_NOTIFY_H

#include "base/error.h"

/* Opens the spare socket. Does nothing unless $NOTIFY_SOCKET asks for messages. */
bool notify_open(struct error *error);

/* Sends lines as in sd_notify(3). Returns false if systemd wants them and they were not sent. */
bool notify_send(const char *format, ...) PRINTF_LIKE(1);

#endif
