/* Does with a verified program all that the commands and the daemon may do with one. */
#ifndef PLCVM_TESTS_FUZZ_EXERCISE_H
#define PLCVM_TESTS_FUZZ_EXERCISE_H

#include "model/program/program.h"

/* The program must come back from a container unchanged. Then it is listed, given its HMI, run on
 * both lowerings, changed online, restarted and dumped; and at last destroyed. */
void exercise(struct program *program);

#endif
