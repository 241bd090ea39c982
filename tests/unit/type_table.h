/* Builds types and symbols without the compiler. Each function returns the index of what it
 * added. */
#ifndef PLCVM_TESTS_TYPE_TABLE_H
#define PLCVM_TESTS_TYPE_TABLE_H

#include "model/program/program.h"

uint32_t table_type(struct program *program, struct data_type type);
uint32_t table_elementary(struct program *program, enum data_kind kind);
uint32_t table_array(struct program *program, uint32_t element, int64_t low, int64_t high,
                     uint8_t flags);
/* The members end with one that has no name. */
uint32_t table_with_members(struct program *program, struct data_type type,
                            const struct data_member *members);
uint32_t table_symbol(struct program *program, struct symbol symbol);

#endif
