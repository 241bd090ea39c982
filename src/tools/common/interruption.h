/* Catches SIGINT and SIGTERM as a request to end. The same signal a second time ends the process at
 * once. */
#ifndef PLCVM_COMMON_INTERRUPTION_H
#define PLCVM_COMMON_INTERRUPTION_H

#include <stdbool.h>

void interruption_catch(void);
bool interruption_has_come(void);

#endif
