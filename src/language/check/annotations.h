/* Checks @hmi annotations against their variables' types, and keeps the settings that suit. */
#ifndef PLCVM_CHECK_ANNOTATIONS_H
#define PLCVM_CHECK_ANNOTATIONS_H

#include "language/check/checker.h"

/* Only variables and types that the container names are looked at. There must have been no error.
 */
void annotations_check(struct checker *checker);

#endif
