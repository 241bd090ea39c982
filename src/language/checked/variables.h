/* Lists the variables that a container names, for tools and for a debugger. */
#ifndef PLCVM_CHECKED_VARIABLES_H
#define PLCVM_CHECKED_VARIABLES_H

#include "language/checked/checked_program.h"

/* A symbol is called `owner.name`, or `owner.method__name` if it is a method's VAR_INST. */
struct listed_symbol {
    struct entity *variable;
    const char *owner;  /* or "" */
    const char *method; /* or NULL */
    const char *name;
    uint32_t address;
    uint32_t resource;
    unsigned inherited_qualifiers; /* those of its program instance */
};

/* Visits the globals, the variables of each program instance, and all others with an address. */
void variables_list_symbols(const struct checked_program *program,
                            void (*visit)(const struct listed_symbol *symbol, void *data),
                            void *data);

/* Visits the variables that a routine names and that are not in its instance. Returns the type of
 * that instance, or NULL. A debugger is told nothing of sequences and of initialisations. */
struct type *variables_list_locals(const struct routine *routine,
                                   void (*visit)(const struct entity *variable, void *data),
                                   void *data);

/* Visits the stored members of a type, with its methods' VAR_INST, or an enumeration's values. */
void variables_list_members(const struct type *type,
                            void (*visit)(struct entity *member, const char *method, void *data),
                            void *data);

#endif
