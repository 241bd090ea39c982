/* Decodes IronPLC's stack bytecode, and checks its operands, jumps, stack depth, calls and
 * scopes. */
#ifndef PLCVM_IRONPLC_BYTECODE_H
#define PLCVM_IRONPLC_BYTECODE_H

#include "base/vector.h"
#include "model/ironplc/container.h"

/* An opcode's top six bits are its class, numbered as here; the low two are its variant, mostly
 * one of I32, I64, F32, F64. X(class, variants, operands, popped, pushed), with the operands:
 *   v variable   c constant   a array descriptor   j jump   o data offset   w 16 bits   b 8 bits */
#define IPLC_CLASSES(X)                    \
    X(LOAD_CONST, 4, "c", 0, 1)            \
    X(LOAD_BOOL, 2, "", 0, 1)              \
    X(LOAD_CONST_STR, 1, "c", 0, 1)        \
    X(LOAD_VAR, 4, "v", 0, 1)              \
    X(STORE_VAR, 4, "v", 1, 0)             \
    X(LOAD_INDIRECT, 1, "", 1, 1)          \
    X(STORE_INDIRECT, 1, "", 2, 0)         \
    X(TRUNC, 4, "", 1, 1)                  \
    X(ADD, 4, "", 2, 1)                    \
    X(SUB, 4, "", 2, 1)                    \
    X(MUL, 4, "", 2, 1)                    \
    X(NEG, 4, "", 1, 1)                    \
    X(DIV_S, 4, "", 2, 1)                  \
    X(DIV_U, 2, "", 2, 1)                  \
    X(MOD_S, 2, "", 2, 1)                  \
    X(MOD_U, 2, "", 2, 1)                  \
    X(EQ, 4, "", 2, 1)                     \
    X(NE, 4, "", 2, 1)                     \
    X(LT_S, 4, "", 2, 1)                   \
    X(LE_S, 4, "", 2, 1)                   \
    X(GT_S, 4, "", 2, 1)                   \
    X(GE_S, 4, "", 2, 1)                   \
    X(LT_U, 2, "", 2, 1)                   \
    X(LE_U, 2, "", 2, 1)                   \
    X(GT_U, 2, "", 2, 1)                   \
    X(GE_U, 2, "", 2, 1)                   \
    X(BIT_AND, 2, "", 2, 1)                \
    X(BIT_OR, 2, "", 2, 1)                 \
    X(BIT_XOR, 2, "", 2, 1)                \
    X(BIT_NOT, 2, "", 1, 1)                \
    X(BOOL_OP, 4, "", 2, 1)                \
    X(JMP, 1, "j", 0, 0)                   \
    X(JMP_IF_NOT, 1, "j", 1, 0)            \
    X(CALL, 1, "ww", 0, 0)                 \
    X(RET, 1, "", 0, 0)                    \
    X(RET_VOID, 1, "", 0, 0)               \
    X(STACK_OP, 3, "", 0, 0)               \
    X(BUILTIN, 1, "w", 0, 1)               \
    X(FB_LOAD_INSTANCE, 1, "v", 0, 1)      \
    X(FB_STORE_PARAM, 1, "b", 2, 1)        \
    X(FB_LOAD_PARAM, 1, "b", 1, 2)         \
    X(FB_CALL, 1, "w", 1, 1)               \
    X(LOAD_ARRAY, 1, "va", 1, 1)           \
    X(STORE_ARRAY, 1, "va", 2, 0)          \
    X(LOAD_ARRAY_DEREF, 1, "va", 1, 1)     \
    X(STORE_ARRAY_DEREF, 1, "va", 2, 0)    \
    X(STR_INIT, 1, "owb", 0, 0)            \
    X(STR_LOAD_VAR, 1, "o", 0, 1)          \
    X(STR_STORE_VAR, 1, "o", 1, 0)         \
    X(LEN_STR, 1, "o", 0, 1)               \
    X(FIND_STR, 1, "oo", 0, 1)             \
    X(REPLACE_STR, 1, "oo", 2, 1)          \
    X(INSERT_STR, 1, "oo", 1, 1)           \
    X(DELETE_STR, 1, "o", 2, 1)            \
    X(LEFT_STR, 1, "o", 1, 1)              \
    X(RIGHT_STR, 1, "o", 1, 1)             \
    X(MID_STR, 1, "o", 2, 1)               \
    X(CONCAT_STR, 1, "oo", 0, 1)           \
    X(STR_INIT_ARRAY, 1, "va", 0, 0)       \
    X(STR_LOAD_ARRAY_ELEM, 1, "va", 1, 1)  \
    X(STR_STORE_ARRAY_ELEM, 1, "va", 2, 0) \
    X(CMP_BR, 2, "bvcj", 0, 0)

enum iplc_class {
#define X(name, variants, operands, popped, pushed) IPLC_##name,
    IPLC_CLASSES(X)
#undef X
    IPLC_CLASS_COUNT
};

enum iplc_bool_variant {
    IPLC_BOOL_AND,
    IPLC_BOOL_OR,
    IPLC_BOOL_XOR,
    IPLC_BOOL_NOT,
};

enum iplc_stack_variant {
    IPLC_POP,
    IPLC_DUP,
    IPLC_SWAP,
};

enum {
    IPLC_MAX_STACK = UINT16_MAX, /* a structure is copied by pushing all of its slots */
    IPLC_MAX_STACK_AT_JUMP = 256,
    IPLC_OPERANDS = 4,
    IPLC_FIRST_REAL_VARIANT = 2,
};

struct iplc_op {
    uint32_t offset; /* in bytes from the start of its function */
    uint32_t operands[IPLC_OPERANDS];
    uint32_t target; /* for a jump: the index of the op that it goes to */
    uint16_t depth;  /* of the stack before this op runs */
    uint8_t class;   /* enum iplc_class */
    uint8_t variant;
    bool reachable;
    bool is_target;
};

/* A decoded function that some instance can reach. A RET_VOID is appended to its ops, for code that
 * runs off the end. */
struct iplc_routine {
    VECTOR(struct iplc_op) ops;
    uint32_t order;             /* its index in the program; callees have lower ones */
    uint32_t first_initialised; /* the first instance whose init it is, counted from 1; or 0 */
    bool visiting;
    bool has_returned;
    bool returns_unevenly;
    uint32_t result_count;
    struct iplc_scope touched; /* covers the unshared variables that it names */
    struct iplc_scope reach;   /* covers the scopes of all functions that it calls */
};

struct iplc_code {
    const struct iplc_container *container;
    struct iplc_routine *routines; /* by function; an unreachable one has no ops */
    VECTOR(uint16_t) order;
    uint32_t op_count;
    uint32_t deepest_stack;
};

/* Decodes and checks every reachable function. `code` must start with only its container set, and
 * must be freed even after a failure. */
bool iplc_analyse(struct iplc_code *code, struct error *error);
void iplc_code_free(struct iplc_code *code);

/* Fills in a routine's ops, with their operands and jumps checked. */
bool iplc_decode(struct iplc_code *code, uint16_t function, struct error *error);

/* Whether the first operand is a variable. */
bool iplc_names_variable(const struct iplc_op *op);

/* Gives the number of values that an op pops and pushes. For a CALL the result is wrong, since that
 * depends on the callee. */
void iplc_stack_effect(const struct iplc_op *op, uint32_t *popped, uint32_t *pushed);

/* Prefixes an error with the function and the op's position. Returns false. */
bool iplc_locate_error(const struct iplc_container *container, uint16_t function, uint32_t offset,
                       struct error *error);

static inline bool iplc_is_jump(const struct iplc_op *op)
{
    return op->class == IPLC_JMP || op->class == IPLC_JMP_IF_NOT || op->class == IPLC_CMP_BR;
}

static inline bool iplc_is_return(const struct iplc_op *op)
{
    return op->class == IPLC_RET || op->class == IPLC_RET_VOID;
}

/* Returns the smallest scope that contains both. */
struct iplc_scope iplc_scope_span(struct iplc_scope a, struct iplc_scope b);

#endif
