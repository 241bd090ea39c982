/* Warnings of code that is valid but unlikely to do what its author meant.
 *
 * mistakes.c walks each body once, after it has been checked without an error, and tells the
 * mistakes_*.c files what it meets. They go by the syntax, the entities and facts.h, never by
 * emitted code. What depends on other units is kept as a suspicion and judged after the walk. */
#ifndef PLCVM_COMPILER_MISTAKES_H
#define PLCVM_COMPILER_MISTAKES_H

#include "language/compiler/facts.h"

void mistakes_warn(struct compiler *compiler);
void mistakes_release(struct compiler *compiler);

/* The rest is for the mistakes_*.c files. */

enum use {
    USE_READ,
    USE_ASSIGN,
    USE_PASS,    /* to something that may both read and assign it */
    USE_ADDRESS, /* its address is taken */
    USE_CALL,    /* it is called, or a method of it */
};

/* What an expression such as `a.b[i]^.c` names. */
struct place {
    const struct ast_expression *syntax;
    struct type *type;             /* NULL if it is no variable or part of one */
    struct entity *root;           /* the first variable named, or NULL */
    struct entity *last;           /* the last one */
    const struct entity *constant; /* the CONSTANT that it lies in, or NULL */
    bool is_indirect;              /* it lies behind a pointer or reference, and not in `root` */
    bool is_whole;                 /* it is all of `root` */
    bool is_self;                  /* it is THIS^ */
    bool is_input;                 /* it lies among the inputs of the process image */
};

/* What the walk has learned about a variable, type or body. Heirs share it with their base. */
struct usage {
    uint32_t index;
    /* mistakes_calls.c */
    const struct ast_expression
        *relied_on_at; /* the first use that makes sense only after a call */
    bool is_called;
    bool may_be_called;    /* here, or wherever it is passed to */
    bool is_overwritten;   /* by a copy of another instance */
    bool changes_instance; /* of a method */
    /* mistakes_state.c */
    bool is_assigned; /* on every path to the statement at hand */
    bool is_ever_assigned;
    bool is_always_assigned; /* by the end of its block's body */
    bool is_read_first;      /* on some path, it is read before it is assigned */
    uint32_t branches_assigning;
    bool is_searched;
    const struct unit *stateful; /* of a type: a block in it that keeps state, or NULL */
    /* mistakes_places.c */
    bool is_inspected;
    bool holds_block;
    /* mistakes_addresses.c */
    const struct entity *points_to; /* a variable of the call at hand */
    /* mistakes_loops.c */
    struct counter *counter; /* while a FOR counts with it */
    /* mistakes.c */
    bool is_walked;
};

struct review;

struct suspicion {
    struct suspicion *next;
    void (*judge)(struct review *review, const void *evidence);
    const void *evidence;
};

struct review {
    struct compiler *compiler;
    struct unit *unit; /* whose body is at hand, or NULL */
    bool is_testing;   /* the expression at hand decides which statements run */
    struct suspicion *suspicions;
    VECTOR(struct usage *) usages;
    struct number_map usage_indexes; /* from the address of what each is about */
    struct number_map preset_inputs; /* from an instance's usage and an input's name */
    VECTOR(struct usage *) assigned; /* those with `is_assigned`, oldest first */
    VECTOR(struct usage *) assigned_in_branches;
    VECTOR(struct counter *) tested; /* by the conditions around the statement at hand */
    uint32_t guarding;               /* how many of those guard the expression at hand */
    struct counter *innermost;
};

/* mistakes_places.c */
bool place_is_named_by(const struct ast_expression *expression);
struct place place_resolve(struct review *review, const struct ast_expression *expression);
/* The same, but a REFERENCE gives itself and not its target. */
struct place place_resolve_unfollowed(struct review *review,
                                      const struct ast_expression *expression);
/* Whether it lies in the instance that the body at hand runs on. */
bool place_is_own_member(const struct review *review, struct place place);
struct type *place_innermost_type(struct type *type);
bool place_type_holds_block(struct review *review, struct type *type);
struct usage *usage_at(struct review *review, const void *subject);
struct usage *usage_of(struct review *review, const struct entity *variable);
void review_suspect(struct review *review, void (*judge)(struct review *, const void *),
                    const void *evidence);

/* mistakes_values.c */
void mistakes_check_input(struct review *review, struct place place, enum use use);
void mistakes_check_real(struct review *review, const struct ast_expression *integer);

/* mistakes_calls.c */
void calls_note_use(struct review *review, struct place place, enum use use);
void calls_note_initial(struct review *review, const struct entity *variable,
                        const struct ast_expression *initial);
void calls_check(struct review *review, const struct ast_expression *call, struct place instance);
void calls_warn_of_missing(struct review *review);

/* mistakes_state.c. A choice is an IF, a CASE, or a loop, whose one branch may not run. */
struct choice_state {
    uint32_t first_assigned;
    uint32_t first_in_branches;
    uint32_t branch_count;
};
void state_note_use(struct review *review, struct place place, enum use use);
struct choice_state state_begin_choice(const struct review *review);
void state_end_branch(struct review *review, struct choice_state *choice);
void state_end_choice(struct review *review, struct choice_state choice, bool is_exhaustive);
void state_end_body(struct review *review);
void state_warn_of_losses(struct review *review);

/* mistakes_addresses.c. `binds` is for REF=, and for the initial value of a REFERENCE. */
void addresses_note_assignment(struct review *review, struct place target,
                               const struct ast_expression *value, bool binds);

/* mistakes_loops.c */
void loops_enter(struct review *review, const struct ast_statement *loop);
void loops_leave(struct review *review);
void loops_note_use(struct review *review, struct place place, enum use use);
void loops_note_jump(struct review *review);
/* From here on, the counters that have been tested may be kept inside the bounds. */
void loops_guard(struct review *review);
/* Undoes that for the tests after the first `count`. */
void loops_forget_tests(struct review *review, uint32_t count);
void loops_check_index(struct review *review, const struct ast_expression *element);

#endif
