/* What an expression gives: a constant, a computed value, or a place that can be assigned. */
#ifndef PLCVM_COMPILER_VALUE_H
#define PLCVM_COMPILER_VALUE_H

#include "language/compiler/context.h"

/* A value with a NULL type stands for an error that has been reported. Every function here takes
 * one, and gives one back without a word.
 *
 * Types under 32 bits compute in 32, so the operand's scalar may be wider than the type's. */
struct value {
    struct type *type;
    struct span span;
    const struct ast_expression *syntax; /* that it is the value of, or NULL; for facts.h */
    struct operand operand;              /* of a constant, only the scalar counts */

    bool is_constant;
    uint64_t integer;    /* extended to 64 bits */
    bool is_bit_pattern; /* written in base 2, 8 or 16, so it may fill a signed type */
    double real;
    float single;                         /* what a real literal becomes as a REAL */
    const struct ast_expression *literal; /* of a string */

    /* A signed operand went into this value of an unsigned type, so it may be negative, and so may
     * what is computed from it. See mixed_signs.c. */
    bool keeps_sign;
    /* A BOOL that is TRUE if the value is 2^64 less than its operand. Mostly it has no space. */
    struct operand below_zero;

    bool is_place;
    const char *read_only; /* why it cannot be assigned, or NULL */
    /* The operand is a POINTER and the place lies `offset` past it. So only the bytes that are
     * finally used get checked: code often points to a larger array than there is. */
    bool is_pointed_to;
    uint32_t offset;
    struct operand mask; /* of a BOOL that is one bit of a byte; otherwise it has no space */
};

#define VALUE_ERROR ((struct value){0})

/* value.c */
struct value value_integer(struct type *type, enum scalar scalar, uint64_t integer,
                           struct span span);
struct value value_real(struct type *type, double real, struct span span);
struct value value_computed(struct type *type, struct operand operand, struct span span);
/* The time since the start, as a TIME or LTIME. */
struct value value_now(struct compiler *compiler, struct type *type, struct span span);
struct value value_place(struct type *type, struct operand block, struct span span);
/* The member, element or part of type `type` at `offset` inside a place or computed block. */
struct value value_part(struct value whole, uint32_t offset, struct type *type);
/* A place that lasts to the end of the statement. */
struct value value_temporary(struct compiler *compiler, struct type *type, struct span span);
/* A scalar's or a block's operand, ready to be read. */
struct operand value_read(struct compiler *compiler, struct value value);
/* A place's bytes, as a block. */
struct operand value_block(struct compiler *compiler, struct value place);
struct operand value_address(struct compiler *compiler, struct value place);
/* A copy that no later call can change. */
struct value value_snapshot(struct compiler *compiler, struct value value);
/* The same place, wherever its pointer may point later. */
struct value value_pin(struct compiler *compiler, struct value place);
/* Stores a value that has the place's type already. */
void value_store(struct compiler *compiler, struct value place, struct value value);
/* Converts, checks that the place may be assigned, and stores. */
void value_assign(struct compiler *compiler, struct value place, struct value value);
bool value_require_writable(struct compiler *compiler, struct value place);
/* The hint for what is combined with this value: its type, unless it is a bare number. */
struct type *value_hint(struct value value, struct type *hint);
bool value_is_negative(struct value constant);
bool value_fits(struct value constant, enum scalar scalar);
const char *value_integer_text(struct compiler *compiler, struct value constant);

/* arithmetic.c: integer and real instructions, folded when all sources are constant. */
struct value arithmetic(struct compiler *compiler, enum opcode opcode, struct type *type,
                        struct value left, struct value right);
/* Wraps to the width of `type` and takes that type. */
struct value arithmetic_wrap(struct compiler *compiler, struct value value, struct type *type);
/* The scalar in which all these integers are exact, if there is one. */
enum scalar arithmetic_domain(const struct value *values, size_t count);
bool arithmetic_may_be_negative(struct value integer);

static inline bool opcode_is_bitwise(enum opcode opcode)
{
    return opcode == OP_AND || opcode == OP_OR || opcode == OP_XOR;
}

/* convert.c */
/* The conversions that need no function. `purpose`, such as "input 'PT'", may be NULL. */
struct value convert_implicitly(struct compiler *compiler, struct value value, struct type *type,
                                const char *purpose);
/* From any integer to any other. A type under 32 bits wraps only when stored; the others now. */
struct value convert_integer(struct compiler *compiler, struct value value, struct type *type);
/* Gives a bare number the hint's type if it suits, or else DINT, LINT or LREAL. */
struct value convert_settle(struct compiler *compiler, struct value value, struct type *hint);
/* The type in which two values meet, or NULL. */
struct type *convert_common_type(struct compiler *compiler, struct value a, struct value b,
                                 struct type *hint);
struct value convert_to_real(struct compiler *compiler, struct value value, struct type *type);
struct value convert_to_string(struct compiler *compiler, struct value text, bool wide);

/* convert_explicit.c: X_TO_Y */
struct value convert_explicitly(struct compiler *compiler, struct value value, struct type *type);
struct value convert_real_to_time(struct compiler *compiler, struct value nanoseconds,
                                  struct type *type);

/* expression.c. The hint is the type that the result is wanted as, or NULL. It settles bare
 * numbers and names of enumerations' values, and never changes how typed operands compute. */
struct value expression_compile(struct compiler *compiler, const struct ast_expression *expression,
                                struct type *hint);
struct value expression_as(struct compiler *compiler, const struct ast_expression *expression,
                           struct type *type, const char *purpose);
struct value expression_integer(struct compiler *compiler, const struct ast_expression *expression,
                                const char *purpose);
/* Checks it in a scope without writing code. */
struct value expression_examine(struct compiler *compiler, const struct ast_expression *expression,
                                struct type *hint, struct scope *scope);
bool expression_constant_integer(struct compiler *compiler, const struct ast_expression *expression,
                                 struct scope *scope, const char *purpose, int64_t *result);
void expression_jump_if(struct compiler *compiler, const struct ast_expression *condition,
                        bool wanted, struct operand label);
struct value expression_string(struct compiler *compiler, const struct ast_expression *literal,
                               bool wide);

/* access.c: names, members, elements, bits and targets of pointers. */
struct value access_compile(struct compiler *compiler, const struct ast_expression *expression,
                            struct type *hint);
/* The same, but a REFERENCE gives itself and not its target. */
struct value access_unfollowed(struct compiler *compiler, const struct ast_expression *expression,
                               struct type *hint);
/* A variable as stored. `owner` is the instance or structure, if it is a member. */
struct value access_variable(struct compiler *compiler, struct entity *variable, struct value owner,
                             struct span span);
struct value access_member(struct compiler *compiler, struct value owner, struct identifier name);
/* What stands before a dot, where THIS needs no ^. */
struct value access_owner(struct compiler *compiler, const struct ast_expression *expression);
struct value access_self(struct compiler *compiler, struct span span);
struct value access_follow(struct compiler *compiler, struct value value);

/* open_array.c: a VAR_IN_OUT of type ARRAY[*], whose bounds follow it as hidden variables. */
bool open_array_is_declared(const struct entity *variable);
void open_array_declare_bounds(struct compiler *compiler, const struct entity *parameter);
struct type *open_array_reference(struct compiler *compiler, const struct entity *parameter);
bool open_array_takes(struct compiler *compiler, struct type *formal, struct type *actual);
void open_array_pass_bounds(struct compiler *compiler, const struct entity *parameter,
                            struct value instance, const struct type *actual);
/* Of the first dimension of any array. */
struct value open_array_bound(struct compiler *compiler, const struct type *array, bool upper,
                              struct span span);
struct value open_array_size(struct compiler *compiler, const struct type *type, struct span span);
struct value open_array_element(struct compiler *compiler, struct value array, struct value index);

/* lookup.c */
struct value lookup_name(struct compiler *compiler, struct identifier name, struct type *hint);
struct value lookup_enum_value(struct compiler *compiler, struct type *type,
                               struct identifier name);
/* The enumeration that stands before a dot, unless a variable has that name. */
struct type *lookup_qualifier(struct compiler *compiler, const struct ast_expression *expression);
/* `GVL.x`, a global behind the name of its list. */
bool lookup_is_listed(struct compiler *compiler, const struct ast_expression *expression);
struct value lookup_listed(struct compiler *compiler, const struct ast_expression *expression);
struct entity *lookup_global_for(struct compiler *compiler, struct entity *external);
/* A CONSTANT's value if it is a number or the like, else NULL. */
const struct value *lookup_constant(struct compiler *compiler, struct entity *variable);

/* operators.c */
struct value operator_compile(struct compiler *compiler, const struct ast_expression *expression,
                              struct type *hint);
struct value operator_apply(struct compiler *compiler, enum ast_operator operation,
                            struct value left, struct value right, struct type *hint,
                            struct span span);
struct value operator_not(struct compiler *compiler, struct value value, struct type *hint);
struct value operator_select(struct compiler *compiler, struct value condition,
                             struct value if_false, struct value if_true);

/* call.c. A call that gives nothing is an error unless `as_statement`. */
struct value call_compile(struct compiler *compiler, const struct ast_expression *syntax,
                          struct type *hint, bool as_statement);
void call_block_body(struct compiler *compiler, struct value instance);

/* call_arguments.c. `skipped` holds the call's EN and ENO arguments, or NULLs. */
struct call {
    const struct ast_expression *syntax;
    const struct ast_argument *skipped[2];
    struct unit *unit;
    struct unit *inherited_body; /* what SUPER() runs in place of the unit's own, or NULL */
    struct value instance;       /* has no type for a function */
};
struct binding {
    struct entity *parameter;
    const struct ast_argument *argument;
    struct value value;
    struct value original; /* of a VAR_IN_OUT that is passed as `copy` */
    struct value copy;
    struct type *actual; /* of what a VAR_IN_OUT is given */
};
struct bindings {
    struct binding *items;
    uint32_t count;
};
bool call_bind(struct compiler *compiler, const struct call *call, struct bindings *bindings);
void call_pass_inputs(struct compiler *compiler, const struct call *call, struct bindings bindings);
void call_take_outputs(struct compiler *compiler, const struct call *call,
                       struct bindings bindings);
bool call_has_calls_in_outputs(struct bindings bindings);
void call_deliver(struct compiler *compiler, const struct ast_argument *argument,
                  struct value output);

/* statement.c: `reference REF= target` */
void statement_bind(struct compiler *compiler, struct value reference,
                    const struct ast_expression *target);

/* initialise.c. Each expects the place to hold zeros, unless it says otherwise. */
void initialise_default(struct compiler *compiler, struct value place);
void initialise_variable(struct compiler *compiler, struct entity *variable, struct value owner);
/* Clears the variable first. */
void initialise_afresh(struct compiler *compiler, struct entity *variable);
/* Likewise, for an input that a call leaves out. */
void initialise_omitted(struct compiler *compiler, struct entity *input);
/* Overrides what the place holds with an initial value that was written in `scope`. */
void initialise_with(struct compiler *compiler, struct value place,
                     const struct ast_expression *initial, struct scope *scope);
/* `[1, 2]` or `(x := 1)` in an expression: a value as a variable declared with it would have. */
struct value initialise_literal(struct compiler *compiler, const struct ast_expression *list,
                                struct type *type);
void initialise_type_body(struct compiler *compiler, struct type *type);

/* initialise_order.c */
enum sweep_kind {
    SWEEP_INSTANCE,  /* members, and located variables */
    SWEEP_SEQUENCE,  /* the members that are no inputs */
    SWEEP_FRAME,     /* what a call starts afresh */
    SWEEP_FIXED,     /* globals and a function's VAR_STAT */
    SWEEP_CONSTANTS, /* the constants among those */
};
void initialise_scope(struct compiler *compiler, const struct scope *scope, enum sweep_kind kind,
                      struct value owner);
/* Initialises a variable of a frame, and before it what its initial value needs there. */
void initialise_after_constants(struct compiler *compiler, struct entity *variable);

#endif
