/* What signals do to the daemon outside its event loop. */
#ifndef PLCVM_DAEMON_SIGNALS_H
#define PLCVM_DAEMON_SIGNALS_H

/* Ignores the signals that would end a process merely because it does not expect them. Until the
 * event loop takes them over, SIGTERM and SIGINT end the process at once with status 0. */
void signals_prepare(void);

/* Blocks SIGTERM and SIGINT for good, so that a second one cannot cut a shutdown short. */
void signals_hold(void);

#endif
