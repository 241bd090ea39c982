/* The pairs of steps that have a handler for both, which saves the indirect jump between them. The
 * second step keeps its own handler too, so a jump may still land on it. */
#ifndef PLCVM_INTERPRETER_HANDLER_PAIRS_H
#define PLCVM_INTERPRETER_HANDLER_PAIRS_H

#include "engines/interpreter/handlers.h"

/* Each of these names a handler of HANDLERS, as (mode, family, scalar, statements). */
#define A_MOVE(mode, scalar) (mode, OP_MOVE, scalar, MOVE())
#define A_SUM(mode) (mode, OP_ADD, U32, BINARY(+))
#define A_DIFFERENCE(mode) (mode, OP_SUB, U32, BINARY(-))
#define A_REAL_DIFFERENCE(scalar) (direct, OP_SUB, scalar, REAL_BINARY(-))
#define A_REAL_MUL_ADD(mode, scalar) (mode, STEP_MUL_ADD, scalar, REAL_MUL_ADD())
#define A_TEST(mode, relation, scalar, op) (mode, STEP_IF_##relation, scalar, JUMP_IF(V(0) op V(1)))
#define A_LOOP(scalar) (direct, STEP_LOOP, scalar, LOOP())
#define AN_INDEX(scalar) (direct, OP_INDEX, scalar, INDEX())
#define A_ROW_INDEX(scalar) (direct, STEP_INDEX_ROW, scalar, INDEX_ROW())
#define A_FLAT_INDEX (direct, STEP_INDEX_FLAT, U64, INDEX_FLAT())
#define AN_AND (direct, OP_AND, U8, BINARY(&))
#define AN_OR (direct, OP_OR, U8, BINARY(|))
#define AN_AND_NOT (direct, STEP_AND_NOT, U8, AND_NOT())

/* clang-format off */
/* An index, and what is commonly done with the element. */
#define INDEX_PAIRS(X, scalar)                             \
    X(AN_INDEX(scalar), AN_INDEX(scalar))                  \
    X(AN_INDEX(scalar), A_MOVE(based, U32))                \
    X(AN_INDEX(scalar), A_SUM(based))                      \
    X(AN_INDEX(scalar), A_DIFFERENCE(based))               \
    X(AN_INDEX(scalar), A_TEST(based, EQ, U32, ==))        \
    X(AN_INDEX(scalar), A_TEST(based, NE, U32, !=))        \
    X(AN_INDEX(scalar), A_TEST(based, LT, I32, <))         \
    X(AN_INDEX(scalar), A_TEST(based, LE, I32, <=))        \
    X(AN_INDEX(scalar), (based, STEP_MOVE_TWO, U32, MOVE_TWO())) \
    X(A_ROW_INDEX(scalar), A_ROW_INDEX(scalar))

/* The last statement of a loop, and the loop's step. */
#define LOOP_PAIRS(X, scalar)                              \
    X(A_MOVE(based, U32), A_LOOP(scalar))                  \
    X(A_SUM(based), A_LOOP(scalar))                        \
    X(A_REAL_MUL_ADD(based, F32), A_LOOP(scalar))          \
    X(A_REAL_MUL_ADD(based, F64), A_LOOP(scalar))

/* The contacts of a rung. */
#define CONTACT_PAIRS(X, first) X(first, AN_AND) X(first, AN_OR) X(first, AN_AND_NOT)

/* Expands X(first, second) for each pair. */
#define HANDLER_PAIRS(X)                                           \
    INDEX_PAIRS(X, I16)                                            \
    INDEX_PAIRS(X, I32)                                            \
    LOOP_PAIRS(X, I16)                                             \
    LOOP_PAIRS(X, I32)                                             \
    CONTACT_PAIRS(X, AN_AND)                                       \
    CONTACT_PAIRS(X, AN_OR)                                        \
    CONTACT_PAIRS(X, AN_AND_NOT)                                   \
    X(A_FLAT_INDEX, A_FLAT_INDEX)                                  \
    X(A_SUM(direct), AN_INDEX(I32))                                \
    X(A_DIFFERENCE(direct), AN_INDEX(I32))                         \
    X(A_REAL_DIFFERENCE(F32), A_REAL_MUL_ADD(direct, F32))         \
    X(A_REAL_DIFFERENCE(F64), A_REAL_MUL_ADD(direct, F64))         \
    X(A_TEST(direct, EQ, U32, ==), A_TEST(direct, EQ, U32, ==))    \
    X(A_TEST(based, EQ, U32, ==), A_TEST(based, EQ, U32, ==))
/* clang-format on */

#endif
