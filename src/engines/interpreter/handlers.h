/* The body of each step's handler, as macros that interpreter.c expands behind its labels. */
#ifndef PLCVM_INTERPRETER_HANDLERS_H
#define PLCVM_INTERPRETER_HANDLERS_H

#include <math.h>
#include <stdint.h>
#include <string.h>

#include "engines/interpreter/fuel.h"

/* Program memory has no declared type, and its values may lie at any address. */
#define UNALIGNED __attribute__((aligned(1), may_alias))
typedef int8_t UNALIGNED cell_I8;
typedef uint8_t UNALIGNED cell_U8;
typedef int16_t UNALIGNED cell_I16;
typedef uint16_t UNALIGNED cell_U16;
typedef int32_t UNALIGNED cell_I32;
typedef uint32_t UNALIGNED cell_U32;
typedef int64_t UNALIGNED cell_I64;
typedef uint64_t UNALIGNED cell_U64;
typedef float UNALIGNED cell_F32;
typedef double UNALIGNED cell_F64;
typedef uint8_t cell_NONE;

/* Inside a handler, T is its scalar's type and `based` is a constant. */
#define AT(n) ((based ? bases[step->base[n]] : storage) + step->offset[n])
#define AS(scalar, n) (*(cell_##scalar *)AT(n))
#define V(n) (*(T *)AT(n))
#define RARELY(condition) __builtin_expect(!!(condition), 0)

#define DISPATCH() goto *(step->handler)

#define TRAP_IF(condition, which, value)    \
    if (RARELY(condition)) {                \
        vm->trap = (enum trap)(which);      \
        vm->trap_value = (uint64_t)(value); \
        goto trapped;                       \
    }

/* Charges fuel and continues at another step. Fuel is charged only for calls, long instructions,
 * backward jumps, and jumps out of a stretch of code (see lowering_limit_stretch). */
#define CONTINUE_AT(target, price) \
    fuel -= (price);               \
    step = (target);               \
    if (RARELY(fuel < 0))          \
        goto suspended;            \
    DISPATCH()

#define TARGET() ((const struct step *)((const char *)step + step->jump))
#define JUMP() CONTINUE_AT(TARGET(), step->cost)
#define JUMP_IF(condition) \
    if (condition) {       \
        JUMP();            \
    }

#define BINARY(op) V(0) = (T)(V(1) op V(2))
/* Processors and compilers disagree on a NaN's sign and payload, so every NaN result is stored as
 * the same canonical one. */
#define REAL_RESULT(target, value)             \
    const __typeof__(target) result = (value); \
    (target) = result;                         \
    if (RARELY(isnan(result)))                 \
    (target) = NAN
#define REAL_BINARY(operator) REAL_RESULT(V(0), V(1) operator V(2))
#define COMPARE(op) AS(U8, 0) = V(1) op V(2)

/* MIN / -1 overflows in C, and wraps here. */
#define DIVIDE(op, by_minus_one)                        \
    const T divisor = V(2);                             \
    TRAP_IF(divisor == 0, TRAP_DIVIDE_BY_ZERO, 0)       \
    const bool negates = (T)-1 < 1 && divisor == (T)-1; \
    V(0) = RARELY(negates) ? (T)(by_minus_one) : (T)(V(1) op divisor)

#define LIMIT_INTEGER()                         \
    const T raised = V(2) < V(1) ? V(1) : V(2); \
    V(0) = raised > V(3) ? V(3) : raised

#define LIMIT_REAL()                                           \
    const T low = V(1);                                        \
    const T value = V(2);                                      \
    const T high = V(3);                                       \
    REAL_RESULT(V(0), isunordered(low, high)          ? (T)NAN \
                      : value<low ? low : value> high ? high   \
                                                      : value)

/* Declares `element` as the address of an element of the array at `first`, and traps if the index
 * is out of bounds. An index of up to 32 bits is checked in 32 bits, which takes fewer
 * instructions. */
#define FIND_IN(element, first, index)                                              \
    uint8_t *element = (first);                                                     \
    {                                                                               \
        const uint32_t low = step->offset[STEP_LOWEST_INDEX];                       \
        const uint64_t position = sizeof(index) <= sizeof low                       \
                                      ? (uint32_t)(index)-low                       \
                                      : (uint64_t)(index) - (uint64_t)(int32_t)low; \
        const bool is_outside = position >= step->count;                            \
        if (RARELY(is_outside))                                                     \
            vm->trap_address = (uint32_t)((element)-storage);                       \
        TRAP_IF(is_outside, TRAP_INDEX, (int64_t)(index))                           \
        const uint32_t distance = (uint32_t)position * step->size;                  \
        (element) += distance;                                                      \
    }
#define FIND_ELEMENT(index) FIND_IN(element, AT(1), index)

#define MOVE() V(0) = V(1)
#define MOVE_TWO() \
    MOVE();        \
    V(2) = V(3)
#define AND_NOT() V(0) = V(1) & (V(2) == 0)
#define MULTIPLY() V(0) = (T)((uint64_t)V(1) * V(2))
#define MUL_ADD() V(0) = V(1) * V(2) + V(3)
#define REAL_MUL_ADD() REAL_RESULT(V(0), V(1) * V(2) + V(3))
#define WIDE_MUL_ADD() ((int64_t)AS(I32, 1) * AS(I32, 2) + AS(I32, 3))
#define SHIFT(op) V(0) = V(2) < 8 * sizeof(T) ? (T)(V(1) op V(2)) : 0
#define ROTATE(forth, back)                  \
    const unsigned last = 8 * sizeof(T) - 1; \
    V(0) = (T)(V(1) forth(V(2) & last) | V(1) back((0U - V(2)) & last))
#define QUOTIENT() ((T)((int64_t)V(1) * step->reciprocal >> step->shift) + (V(1) < 0))
#define LIBRARY(function)              \
    REAL_RESULT(V(0), function(V(1))); \
    CONTINUE_AT(step + 1, FUEL_LIBRARY_CALL)

#define ROUND()                                                                          \
    const union {                                                                        \
        double real;                                                                     \
        uint64_t bits;                                                                   \
    } source = {V(1)};                                                                   \
    const double whole = nearbyint(source.real);                                         \
    TRAP_IF(!(whole >= AS(I32, 2) && whole <= AS(I32, 3)), TRAP_CONVERSION, source.bits) \
    AS(I32, 0) = (int32_t)whole

#define INDEX()         \
    FIND_ELEMENT(V(2)); \
    bases[step->offset[STEP_SETS_BASE]] = element
#define INDEX_ROW()                                \
    FIND_IN(row, AT(1), V(2));                     \
    step++;                                        \
    FIND_IN(element, row + step->offset[1], V(2)); \
    bases[step->offset[STEP_SETS_BASE]] = element
#define INDEX_FLAT()                     \
    const int64_t flat = WIDE_MUL_ADD(); \
    step++;                              \
    FIND_ELEMENT(flat);                  \
    bases[step->offset[STEP_SETS_BASE]] = element
#define LOAD_INDEXED()        \
    FIND_ELEMENT(AS(I32, 2)); \
    V(0) = *(T *)element
#define STORE_INDEXED()       \
    FIND_ELEMENT(AS(I32, 2)); \
    *(T *)element = V(0)

#define LOOP()                                           \
    const T next = (T)((uint32_t)V(0) + (uint32_t)V(2)); \
    V(0) = next;                                         \
    JUMP_IF(next <= V(1))

#define LONG_BLOCK(source)                                   \
    if (!vm_write_long_block(vm, AT(0), source, step->size)) \
        goto trapped;                                        \
    CONTINUE_AT(step + 1, step->size / FUEL_BYTES_PER_UNIT)

#define RETURN()            \
    if (vm->depth == 0)     \
        return VM_RETURNED; \
    step = vm->calls[--vm->depth]
#define CALL_ON()                                \
    bases[step->offset[STEP_SETS_BASE]] = AT(1); \
    CALL()
#define CALL()                     \
    vm->calls[vm->depth++] = step; \
    JUMP()

/* These macros expand X(family, scalar, statements) for sets of scalars. Wrapping arithmetic needs
 * only one unsigned handler for each width. */
#define EACH_WORD(X, family, ...) X(family, U32, __VA_ARGS__) X(family, U64, __VA_ARGS__)
#define EACH_WIDTH(X, family, ...) \
    X(family, U8, __VA_ARGS__) X(family, U16, __VA_ARGS__) EACH_WORD(X, family, __VA_ARGS__)
#define EACH_SIGNED(X, family, ...) X(family, I32, __VA_ARGS__) X(family, I64, __VA_ARGS__)
#define EACH_INTEGER(X, family, ...) \
    EACH_WORD(X, family, __VA_ARGS__) EACH_SIGNED(X, family, __VA_ARGS__)
#define EACH_REAL(X, family, ...) X(family, F32, __VA_ARGS__) X(family, F64, __VA_ARGS__)
#define EACH_PRECISION(X, family, name) \
    X(family, F32, LIBRARY(name##f)) X(family, F64, LIBRARY(name))
#define EACH_BYTE(X, family, ...) X(family, I8, __VA_ARGS__) X(family, U8, __VA_ARGS__)
#define EACH_NARROW(X, family, ...) \
    EACH_BYTE(X, family, __VA_ARGS__) X(family, I16, __VA_ARGS__) X(family, U16, __VA_ARGS__)
#define EACH_WRAPPING(X, family, ...) \
    EACH_WIDTH(X, family, __VA_ARGS__) EACH_REAL(X, family, __VA_ARGS__)
#define EACH_ORDERED(X, family, ...)      \
    EACH_WRAPPING(X, family, __VA_ARGS__) \
    EACH_SIGNED(X, family, __VA_ARGS__) X(family, I16, __VA_ARGS__)

/* clang-format off */
#define HANDLERS(X)                                                                                \
    EACH_WIDTH(X, OP_MOVE, MOVE())                                                                 \
    EACH_WIDTH(X, STEP_MOVE_TWO, MOVE_TWO())                                                       \
    EACH_WIDTH(X, OP_SELECT, V(0) = AS(U8, 1) ? V(3) : V(2))                                       \
    EACH_BYTE(X, STEP_WIDEN_16, AS(I16, 0) = (int16_t)V(1))                                        \
    EACH_NARROW(X, STEP_WIDEN_32, AS(I32, 0) = (int32_t)V(1))                                      \
    EACH_NARROW(X, STEP_WIDEN_64, AS(I64, 0) = (int64_t)V(1))                                      \
    X(STEP_WIDEN_64, I32, AS(I64, 0) = V(1))                                                       \
    X(STEP_WIDEN_64, U32, AS(U64, 0) = V(1))                                                       \
    EACH_ORDERED(X, STEP_TO_F32, REAL_RESULT(AS(F32, 0), (float)V(1)))                             \
    EACH_ORDERED(X, STEP_TO_F64, REAL_RESULT(AS(F64, 0), (double)V(1)))                            \
    EACH_WIDTH(X, OP_ADD, BINARY(+))                                                               \
    EACH_REAL(X, OP_ADD, REAL_BINARY(+))                                                           \
    EACH_WIDTH(X, OP_SUB, BINARY(-))                                                               \
    EACH_REAL(X, OP_SUB, REAL_BINARY(-))                                                           \
    EACH_WIDTH(X, OP_MUL, MULTIPLY())                                                              \
    EACH_REAL(X, OP_MUL, REAL_BINARY(*))                                                           \
    EACH_INTEGER(X, OP_DIV, DIVIDE(/, 0 - (uint64_t)V(1)))                                         \
    EACH_REAL(X, OP_DIV, REAL_BINARY(/))                                                           \
    EACH_INTEGER(X, OP_MOD, DIVIDE(%, 0))                                                          \
    EACH_WIDTH(X, OP_NEG, V(0) = (T)-V(1))                                                         \
    EACH_REAL(X, OP_NEG, REAL_RESULT(V(0), -V(1)))                                                 \
    EACH_SIGNED(X, OP_ABS, V(0) = V(1) < 0 ? (T)(0 - (uint64_t)V(1)) : V(1))                       \
    EACH_WORD(X, OP_ABS, V(0) = V(1))                                                              \
    X(OP_ABS, F32, REAL_RESULT(V(0), fabsf(V(1))))                                                 \
    X(OP_ABS, F64, REAL_RESULT(V(0), fabs(V(1))))                                                  \
    X(OP_SQRT, F32, REAL_RESULT(V(0), sqrtf(V(1))))                                                \
    X(OP_SQRT, F64, REAL_RESULT(V(0), sqrt(V(1))))                                                 \
    EACH_INTEGER(X, OP_MIN, V(0) = V(2) < V(1) ? V(2) : V(1))                                      \
    EACH_INTEGER(X, OP_MAX, V(0) = V(2) > V(1) ? V(2) : V(1))                                      \
    EACH_INTEGER(X, OP_LIMIT, LIMIT_INTEGER())                                                     \
    EACH_REAL(X, OP_MIN, REAL_RESULT(V(0), V(2) < V(1) || isnan(V(1)) ? V(2) : V(1)))              \
    EACH_REAL(X, OP_MAX, REAL_RESULT(V(0), V(2) > V(1) || isnan(V(1)) ? V(2) : V(1)))              \
    EACH_REAL(X, OP_LIMIT, LIMIT_REAL())                                                           \
    EACH_WIDTH(X, OP_AND, BINARY(&))                                                               \
    X(STEP_AND_NOT, U8, AND_NOT())                                                                 \
    EACH_WIDTH(X, OP_OR, BINARY(|))                                                                \
    EACH_WIDTH(X, OP_XOR, BINARY(^))                                                               \
    EACH_WIDTH(X, OP_SHL, SHIFT(<<))                                                               \
    EACH_WIDTH(X, OP_SHR, SHIFT(>>))                                                               \
    EACH_WIDTH(X, OP_ROL, ROTATE(<<, >>))                                                          \
    EACH_WIDTH(X, OP_ROR, ROTATE(>>, <<))                                                          \
    X(STEP_MUL_ADD, U32, MUL_ADD())                                                                \
    EACH_REAL(X, STEP_MUL_ADD, REAL_MUL_ADD())                                                     \
    X(STEP_MUL_ADD_WIDE, U64, AS(I64, 0) = WIDE_MUL_ADD())                                         \
    X(STEP_DIV_BY, I32, V(0) = QUOTIENT())                                                         \
    X(STEP_MOD_BY, I32, V(0) = V(1) - QUOTIENT() * V(2))                                           \
    EACH_REAL(X, STEP_ROUND, ROUND())                                                              \
    EACH_PRECISION(X, OP_LN, log)                                                                  \
    EACH_PRECISION(X, OP_EXP, exp)                                                                 \
    EACH_PRECISION(X, OP_SIN, sin)                                                                 \
    EACH_PRECISION(X, OP_COS, cos)                                                                 \
    EACH_PRECISION(X, OP_TRUNC, trunc)                                                             \
    EACH_WRAPPING(X, OP_EQ, COMPARE(==))                                                           \
    EACH_WRAPPING(X, OP_NE, COMPARE(!=))                                                           \
    EACH_ORDERED(X, OP_LT, COMPARE(<))                                                             \
    EACH_ORDERED(X, OP_LE, COMPARE(<=))                                                            \
    EACH_WRAPPING(X, STEP_IF_EQ, JUMP_IF(V(0) == V(1)))                                            \
    EACH_WRAPPING(X, STEP_IF_NE, JUMP_IF(V(0) != V(1)))                                            \
    EACH_ORDERED(X, STEP_IF_LT, JUMP_IF(V(0) < V(1)))                                              \
    EACH_ORDERED(X, STEP_IF_LE, JUMP_IF(V(0) <= V(1)))                                             \
    EACH_REAL(X, STEP_UNLESS_LT, JUMP_IF(!(V(0) < V(1))))                                          \
    EACH_REAL(X, STEP_UNLESS_LE, JUMP_IF(!(V(0) <= V(1))))                                         \
    EACH_WIDTH(X, STEP_IF_ANY, JUMP_IF(V(0) & V(1)))                                               \
    EACH_WIDTH(X, STEP_IF_NONE, JUMP_IF(!(V(0) & V(1))))                                           \
    X(STEP_LOOP, I16, LOOP())                                                                      \
    X(STEP_LOOP, I32, LOOP())                                                                      \
    X(STEP_JUMP_TO_LOOP, I16, step = TARGET(); LOOP())                                             \
    X(STEP_JUMP_TO_LOOP, I32, step = TARGET(); LOOP())                                             \
    X(STEP_STATEMENT, NONE, announce(vm, step))                                                    \
    X(OP_JUMP, NONE, JUMP())                                                                       \
    X(OP_CALL, NONE, CALL())                                                                       \
    X(OP_CALL_ON, NONE, CALL_ON())                                                                 \
    X(OP_RETURN, NONE, RETURN())                                                                   \
    X(OP_TRAP, NONE, TRAP_IF(true, step->trap, 0))                                                 \
    EACH_INTEGER(X, OP_CHECK, TRAP_IF(V(1) < V(2) || V(1) > V(3), step->trap, V(1)))               \
    EACH_SIGNED(X, OP_INDEX, INDEX())                                                              \
    X(OP_INDEX, I16, INDEX())                                                                      \
    X(STEP_INDEX_ROW, I16, INDEX_ROW())                                                            \
    X(STEP_INDEX_ROW, I32, INDEX_ROW())                                                            \
    X(STEP_INDEX_FLAT, U64, INDEX_FLAT())                                                          \
    EACH_WIDTH(X, STEP_LOAD_INDEXED, LOAD_INDEXED())                                               \
    EACH_WIDTH(X, STEP_STORE_INDEXED, STORE_INDEXED())                                             \
    X(OP_DEREF, U32, TRAP_IF(V(1) == 0, TRAP_NULL_REFERENCE, 0)                                    \
      TRAP_IF(!in_scope(vm, V(1), step->size), step->trap, V(1))                                   \
      bases[step->offset[STEP_SETS_BASE]] = storage + V(1))                                        \
    X(OP_ADDRESS, U32, V(0) = (T)(AT(1) - storage))                                                \
    X(OP_COPY, NONE, memmove(AT(0), AT(1), step->size);                                            \
      CONTINUE_AT(step + 1, step->size / FUEL_BYTES_PER_UNIT))                                     \
    X(OP_ZERO, NONE, memset(AT(0), 0, step->size);                                                 \
      CONTINUE_AT(step + 1, step->size / FUEL_BYTES_PER_UNIT))                                     \
    X(STEP_LONG_COPY, NONE, LONG_BLOCK(AT(1)))                                                     \
    X(STEP_LONG_ZERO, NONE, LONG_BLOCK(NULL))                                                      \
    X(STEP_STRING, NONE, call_string_routine(vm, step); CONTINUE_AT(step + 1, step->cost))         \
    X(STEP_EVALUATE, NONE, if (RARELY(!evaluate(vm, step))) goto trapped;                          \
      CONTINUE_AT(step + 1, step->cost))
/* clang-format on */

#endif
