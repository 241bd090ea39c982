/* Generates the instruction patterns that the engines fuse, which purely random code would seldom
 * contain. */
#ifndef PLCVM_TESTS_RANDOM_IDIOMS_H
#define PLCVM_TESTS_RANDOM_IDIOMS_H

#include "random_operands.h"

void random_idiom(struct generator *generator);

#endif
