/* plcvmctl dap: the Debug Adapter Protocol on standard input and output. */
#ifndef PLCVM_DAP_DAP_H
#define PLCVM_DAP_DAP_H

#include "tools/client/invocation.h"

/* Runs the adapter. The invocation's instance or socket is the default for an attach request that
 * names none. */
enum ctl_exit ctl_dap(const struct ctl_invocation *invocation);

#endif
