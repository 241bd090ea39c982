/* Assembles IronPLC containers, including kinds that its compiler does not emit. */
#ifndef PLCVM_TESTS_IPLC_WRITER_H
#define PLCVM_TESTS_IPLC_WRITER_H

#include "core/scheduler/scheduler.h"
#include "model/ironplc/bytecode.h"

struct byte_buffer {
    VECTOR(uint8_t) bytes;
};

void buffer_append(struct byte_buffer *buffer, struct iplc_bytes bytes, uint32_t times);

/* Writes all tables except those of the debug section. */
struct byte_buffer iplc_write(const struct iplc_container *container);

/* Imports and verifies a file. Returns NULL if it is refused. */
struct program *iplc_load(const struct byte_buffer *file, struct error *error);

/* A loaded program, started on a manual clock. The struct must not be moved. */
struct imported {
    struct program *program;
    struct scheduler *scheduler;
    struct manual_clock clock;
};

void imported_start(struct imported *imported, const struct iplc_container *container);
void imported_round_at(struct imported *imported, int64_t now_ms);
/* Returns the address of a variable's 64-bit slot. */
uint8_t *imported_slot(struct imported *imported, uint32_t variable);
/* Returns a variable's value as IronPLC would dump it. */
int32_t imported_value(struct imported *imported, uint32_t variable);
void imported_free(struct imported *imported);

void assert_import_refused(const struct iplc_container *container, const char *code,
                           const char *message);

/* clang-format off */
#define TABLE(array) {array, COUNT_OF(array)}
#define CODE(...) {(const uint8_t[]){__VA_ARGS__}, sizeof((const uint8_t[]){__VA_ARGS__})}
#define OPCODE(class, variant) (IPLC_##class << 2 | (variant))
#define U16(value) (uint8_t)(value), (uint8_t)((value) >> 8)
#define U32(value) U16(value), U16((value) >> 16)

/* The variants of most classes. */
enum { I32, I64, F32, F64 };

#define CONST(variant, index) OPCODE(LOAD_CONST, variant), U16(index)
#define BOOL(value) OPCODE(LOAD_BOOL, value)
#define LOAD(variable) OPCODE(LOAD_VAR, 0), U16(variable)
#define STORE(variable) OPCODE(STORE_VAR, 0), U16(variable)
#define POP OPCODE(STACK_OP, IPLC_POP)
#define DUP OPCODE(STACK_OP, IPLC_DUP)
#define SWAP OPCODE(STACK_OP, IPLC_SWAP)
#define JMP(distance) OPCODE(JMP, 0), U16(distance)
#define JMP_IF_NOT(distance) OPCODE(JMP_IF_NOT, 0), U16(distance)
#define CALL(function, first_variable) OPCODE(CALL, 0), U16(function), U16(first_variable)
#define RET OPCODE(RET, 0)
#define BUILTIN(id) OPCODE(BUILTIN, 0), U16(id)
#define FB_CALL(type_id) OPCODE(FB_CALL, 0), U16(type_id)
#define INCREMENT(variable) LOAD(variable), BOOL(1), OPCODE(ADD, I32), STORE(variable)
/* clang-format on */

#endif
