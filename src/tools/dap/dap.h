/* plcvmctl dap: the Debug Adapter Protocol on standard input and output. */
#ifndef PLCVM_DAP_DAP_H
#define PLCVM_DAP_DAP_H

#include "tools/client/invocation.h"

/* The invocation's instance or socket is what an attach request gets if it names none. */
enum ctl_exit ctl_dap(const struct ctl_invocation *invocation);

#endif
