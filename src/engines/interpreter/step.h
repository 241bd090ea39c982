/* The interpreter's private form of a program: steps with resolved operands and exact types. */
#ifndef PLCVM_INTERPRETER_STEP_H
#define PLCVM_INTERPRETER_STEP_H

#include "base/error.h"
#include "engines/interpreter/string_routines.h"
#include "model/program/program.h"

/* A step's handler is chosen by family and scalar. Most families are simply opcodes. */
enum step_family {
    STEP_WIDEN_16 = OP_COUNT, /* these five are chosen by the source's scalar */
    STEP_WIDEN_32,
    STEP_WIDEN_64,
    STEP_TO_F32,
    STEP_TO_F64,
    STEP_IF_EQ,
    STEP_IF_NE,
    STEP_IF_LT,
    STEP_IF_LE,
    STEP_UNLESS_LT, /* for reals, where NaN keeps this from being a swapped IF_LE */
    STEP_UNLESS_LE,
    STEP_IF_ANY, /* these two test whether the operands have any bit in common */
    STEP_IF_NONE,
    STEP_LOOP,         /* adds operand 2 to operand 0, and jumps while that is <= operand 1 */
    STEP_JUMP_TO_LOOP, /* a forward jump, and the LOOP that it lands on */
    STEP_MOVE_TWO,     /* operand 1 to operand 0, and then operand 3 to operand 2 */
    STEP_AND_NOT,      /* operand 1 AND (operand 2 = 0) */
    STEP_MUL_ADD,      /* operand 1 * operand 2 + operand 3; a real is rounded twice */
    STEP_MUL_ADD_WIDE, /* the same in 64 bits, of I32s */
    STEP_DIV_BY,       /* these two multiply by the reciprocal of a constant above 1 */
    STEP_MOD_BY,
    STEP_ROUND,         /* to an I32 between operands 2 and 3; by the source's scalar */
    STEP_INDEX_ROW,     /* an INDEX, and the next step's INDEX into that row */
    STEP_INDEX_FLAT,    /* a MUL_ADD_WIDE, and the next step's INDEX by its result */
    STEP_LOAD_INDEXED,  /* INDEX by an I32 and then MOVE; by the element's width */
    STEP_STORE_INDEXED, /* likewise */
    STEP_LONG_COPY,     /* these two may be stopped half done */
    STEP_LONG_ZERO,
    STEP_STRING,    /* calls a string routine */
    STEP_EVALUATE,  /* a rare or long instruction, left to vm_evaluate */
    STEP_STATEMENT, /* tells a debugger that a statement is about to run */
    STEP_FAMILY_COUNT
};

enum {
    STEP_OPERANDS = 4
};

/* An operand is at bases[base] + offset. Base 0 is the storage, and the others hold a function's
 * instance or a reference. A step whose bases are all 0 gets a handler that skips the look-up. */
struct step {
    const void *handler;
    uint32_t offset[STEP_OPERANDS];
    uint16_t base[STEP_OPERANDS];
    union {
        int32_t jump;   /* bytes from this step to its target */
        uint32_t count; /* of an array's elements */
        uint32_t trap;
        uint32_t reciprocal; /* scaled by 2 to the power of `shift` */
        uint32_t evaluation;
        uint32_t line; /* an entry of the line map */
    };
    union {
        uint32_t cost; /* in fuel, of a jump taken or an evaluation */
        uint32_t size; /* of an element or block */
        uint32_t shift;
    };
};

static inline bool step_same_operand(const struct step *a, size_t i, const struct step *b, size_t j)
{
    return a->offset[i] == b->offset[j] && a->base[i] == b->base[j];
}

/* The positions in `offset` at which INDEX, DEREF and CALL_ON keep the number of the base that they
 * set, and INDEX its lowest index. */
enum {
    STEP_SETS_BASE = 0,
    STEP_LOWEST_INDEX = 3,
};

/* A handler that does the work of two others, for steps that follow each other. */
struct step_handler_pair {
    const void *first;
    const void *second;
    const void *both;
};

struct step_handlers {
    const void *direct[STEP_FAMILY_COUNT][SCALAR_COUNT];
    const void *based[STEP_FAMILY_COUNT][SCALAR_COUNT];
    const struct step_handler_pair *pairs; /* ended by one of NULLs */
};

/* Returns the table of handlers. An entry is NULL where a family has no handler for a scalar. */
const struct step_handlers *step_handlers(void);

/* The operands of a STEP_EVALUATE, in the instruction's order, or those of a STEP_STRING, in the
 * order of enum string_argument and with integer sources of 64 bits. */
struct step_evaluation {
    struct instruction instruction;
    string_routine *routine; /* of a STEP_STRING */
    uint32_t offset[INSTRUCTION_OPERANDS];
    uint16_t base[INSTRUCTION_OPERANDS];
};

struct step_function {
    uint32_t first;
    uint32_t count;
    uint32_t self_base;
    uint32_t base_end; /* past every base that it and its callees use */
};

/* A lowered program. Its steps address one block of storage, which holds the program's memory, its
 * constants, and then 8-byte cells for the time, registers and scalar constants. A program's
 * pointers can reach only the memory. */
struct step_code {
    VECTOR(struct step) steps;
    VECTOR(uint32_t) origins; /* for each step, the instruction to report in a fault */
    VECTOR(struct step_evaluation) evaluations;
    VECTOR(uint64_t) cells;
    struct step_function *functions;
    uint32_t constants_offset;
    uint32_t cells_offset; /* the first cell is the time */
    uint32_t base_count;
    uint32_t longest_string; /* in bytes */
};

enum step_style {
    STEPS_FUSED,
    STEPS_PLAIN,     /* every statement has steps of its own */
    STEPS_ANNOUNCED, /* plain, with a STEP_STATEMENT before each statement */
};

/* Lowers a verified program. `code` must start zeroed, and must be freed even after a failure. To
 * share the storage of another lowering, first set `cells_offset` past that one's cells. */
bool step_code_lower(struct step_code *code, const struct program *program, enum step_style style,
                     struct error *error);
void step_code_free(struct step_code *code);

#endif
