/* Sequences, channels and mutexes.
 *
 * What tasks reach is compiled first. What sequences reach is then compiled anew, so that each
 * function is known to run on one side: there TRY_SEND is code on a port, and here a SUSPEND. */
#ifndef PLCVM_COMPILER_SEQUENCES_H
#define PLCVM_COMPILER_SEQUENCES_H

#include "language/compiler/standard.h"

/* The hidden first member of a sequence's variables, where its parent keeps the ticket. */
enum {
    SEQUENCE_TICKET_OFFSET = 0
};

/* A global that is one channel or mutex, or an array of them. It holds their handles. */
struct handle_global {
    struct handle_global *next;
    struct entity *variable;
    struct type *type; /* of one */
    uint32_t first;    /* in the program's table */
    uint32_t count;
    struct operand ports[2]; /* by the task's end; each has no space until it is used */
};

struct sequence_unit {
    struct sequence_unit *next;
    struct unit *unit;
    uint32_t index;
};

struct sequence_state {
    enum {
        COMPILING_TASKS,
        COMPILING_SEQUENCES,
        COMPILING_UNREACHED,
    } phase;
    struct handle_global *globals;
    struct sequence_unit *types;
    struct scope *no_members[HANDLE_KIND_COUNT];
    struct flow_site *starts; /* the newest first */
    struct flow_site *site;   /* whose inputs are being passed, or NULL */
    /* Channels that were stored other than as inputs. While there are none, an input holds only
     * what calls pass to it. */
    int64_t channels_assigned;
};

/* handles.c */
struct type *handle_resolve_channel(struct compiler *compiler, const struct ast_type *syntax,
                                    struct scope *scope);
struct type *handle_mutex_type(struct compiler *compiler);
/* The type under any arrays. */
struct type *handle_innermost(struct type *type);
void handles_declare(struct compiler *compiler);
void handles_initialise(struct compiler *compiler);
/* The variable that an expression names or indexes, or NULL. */
struct entity *handle_root(struct compiler *compiler, const struct ast_expression *expression);
struct handle_global *handle_global_of(const struct compiler *compiler,
                                       const struct entity *variable);

/* sequences.c */
void sequences_declare_ticket(struct compiler *compiler, struct unit *unit);
void sequences_declare(struct compiler *compiler);
void sequences_write_entry(struct compiler *compiler, struct unit *unit);
void sequences_compile(struct compiler *compiler);
void sequences_export(struct compiler *compiler);
/* The index of its type, which from then on is part of the program. */
uint32_t sequences_require(struct compiler *compiler, struct unit *unit, bool is_spawned);
/* A fresh set of variables for a sequence, to the end of the statement. */
struct value sequences_new_variables(struct compiler *compiler, struct unit *unit,
                                     struct span span);
void sequences_pass_inputs(struct compiler *compiler, const struct ast_expression *syntax,
                           struct value variables, struct flow_site *site);
/* The statement that an instruction came from. */
struct span sequences_span_at(const struct compiler *compiler, uint32_t instruction);

static inline bool unit_is_sequence(const struct unit *unit)
{
    return unit && unit->syntax && unit->syntax->is_sequence;
}

/* standard_waits.c */
struct suspension {
    enum sequence_operation operation;
    struct operand subject; /* each may be left out */
    struct operand block;
    struct operand timeout;
    struct operand deadline;
};
bool waits_are_possible(const struct compiler *compiler);
/* The same, but it reports if not. */
bool waits_require(struct compiler *compiler, const struct standard_call *call);
/* The argument in nanoseconds, or no operand if the call does not have it. */
struct operand waits_timeout(struct compiler *compiler, const struct standard_call *call,
                             uint32_t index);
/* Returns the answer. */
struct operand waits_suspend(struct compiler *compiler, struct suspension suspension);
struct value waits_truth(struct compiler *compiler, struct operand answer, struct span span);

/* sequence_flow.c and sequence_sessions.c: which sequence may use which channel. */
struct flow_site *flow_add_start(struct compiler *compiler, struct unit *unit);
struct flow_site *flow_add_spawn(struct compiler *compiler, struct unit *unit, struct span span);
void flow_note_input(struct compiler *compiler, const struct binding *binding);
void flow_note_store(struct compiler *compiler, struct type *type);
void flow_note_channel(struct compiler *compiler, const struct ast_expression *expression,
                       struct value channel, enum channel_end end);
void flow_note_file(struct compiler *compiler, struct value name, bool changes_it);
void flow_analyse(struct compiler *compiler);

/* invariance.c. These speak only if the options ask for it. */
void invariance_forfeit(struct compiler *compiler, struct span span, const char *cause);
void invariance_needs_simulation(struct compiler *compiler, struct span span, const char *cause);
void invariance_needs_room(struct compiler *compiler, struct span span, const struct unit *spawned);
void invariance_check_reads(struct compiler *compiler, uint32_t first_instruction);

#endif
