/* Sequences, channels and mutexes.
 *
 * What tasks reach is checked first. What sequences reach is then checked anew, so that each
 * routine is known to run on one side: in a task TRY_SEND works on a port, and in a sequence it is
 * a SUSPEND. */
#ifndef PLCVM_CHECK_SEQUENCES_H
#define PLCVM_CHECK_SEQUENCES_H

#include "language/check/standard.h"

/* The hidden first member of a sequence's variables, where its parent keeps the ticket. */
enum {
    SEQUENCE_TICKET_OFFSET = 0
};

/* channel_types.c */
struct type *handle_resolve_channel(struct checker *checker, const struct ast_type *syntax,
                                    struct scope *scope);
struct type *handle_mutex_type(struct checker *checker);

void handles_declare(struct checker *checker);
void handles_initialise(struct checker *checker);
/* The variable that an expression names or indexes, or NULL. */
struct entity *handle_root(struct checker *checker, const struct ast_expression *expression);
struct handle_global *handle_global_of(const struct checker *checker,
                                       const struct entity *variable);

/* sequences.c */
void sequences_declare_ticket(struct checker *checker, struct unit *unit);
void sequences_declare(struct checker *checker);
void sequences_check_entry(struct checker *checker, struct unit *unit);
void sequences_check(struct checker *checker);

/* The index of its type, which from then on is part of the program. */
uint32_t sequences_require(struct checker *checker, struct unit *unit, bool is_spawned);
/* A fresh set of variables for a sequence, to the end of the statement. */
struct value sequences_new_variables(struct checker *checker, struct unit *unit, struct span span);
void sequences_pass_inputs(struct checker *checker, const struct ast_expression *syntax,
                           struct value variables, struct flow_site *site);

/* sequence_globals.c. Both go through a routine that sequences reach. */
void sequences_refuse_global_writes(struct checker *checker, const struct routine *routine);
void sequences_explain_reads(struct checker *checker, const struct routine *routine);

/* standard_waits.c */
struct suspension {
    enum sequence_operation operation;
    const struct typed_node *subject; /* each may be left out */
    const struct typed_node *block;
    const struct typed_node *timeout;
    const struct typed_node *deadline;
};
bool waits_are_possible(const struct checker *checker);
/* The same, but it reports if not. */
bool waits_require(struct checker *checker, const struct standard_call *call);
/* The argument in nanoseconds, or NULL if the call does not have it. */
const struct typed_node *waits_timeout(struct checker *checker, const struct standard_call *call,
                                       uint32_t index);
/* Returns the answer. */
const struct typed_node *waits_suspend(struct checker *checker, struct suspension suspension);
struct value waits_truth(struct checker *checker, const struct typed_node *answer,
                         struct span span);

/* sequence_flow.c and sequence_conflicts.c: which sequence may use which channel. */
struct flow_site *flow_add_start(struct checker *checker, struct unit *unit);
struct flow_site *flow_add_spawn(struct checker *checker, struct unit *unit, struct span span);
void flow_note_input(struct checker *checker, const struct binding *binding);
void flow_note_store(struct checker *checker, struct type *type);
void flow_note_channel(struct checker *checker, const struct ast_expression *expression,
                       struct value channel, enum channel_end end);
void flow_note_file(struct checker *checker, struct value name, bool changes_it);
void flow_analyse(struct checker *checker);

/* worker_invariance.c. These warn only if the options ask for it. */
void invariance_is_lost(struct checker *checker, struct span span, const char *cause);
void invariance_needs_simulation(struct checker *checker, struct span span, const char *cause);
void invariance_needs_room(struct checker *checker, struct span span, const struct unit *spawned);

#endif
