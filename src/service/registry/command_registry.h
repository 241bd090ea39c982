/* The commands that the control socket and the web server share. Each feature registers its own;
 * docs/reference/control-socket.md describes them. */
#ifndef PLCVM_REGISTRY_COMMAND_REGISTRY_H
#define PLCVM_REGISTRY_COMMAND_REGISTRY_H

#include "base/real_text.h"
#include "base/vector.h"
#include "service/environment/environment.h"
#include "service/registry/call.h"
#include "service/registry/registry_list.h"

enum {
    COMMAND_MAX_MEMBERS = 4
};

enum command_member_type {
    MEMBER_TEXT,
    MEMBER_FLAG,
    MEMBER_COUNT,     /* a whole number that is not negative */
    MEMBER_LITERAL,   /* a string, number or Boolean; see command_literal */
    MEMBER_TEXT_LIST, /* one or more strings */
    MEMBER_LIST,
};

struct command_member {
    const char *name;
    enum command_member_type type;
    bool required;
};

struct command_definition {
    const char *name;
    /* The handler may rely on the request having only the members below, with their types. */
    void (*handle)(void *context, struct call *call, const json_t *request);
    struct command_member members[COMMAND_MAX_MEMBERS + 1]; /* ends with one that has no name */
    enum role least_role; /* that may call it over HTTP; ROLE_NONE keeps it to the control socket */
    /* Set for a command that answers at once and looks up no variable. Any other waits while an
     * online change is being swapped in. */
    bool runs_during_swap;
};

struct deferred_call {
    struct call *call;
    json_t *request;
};

/* Its owner sets `environment` and perhaps `commands.order`, and leaves the rest zero. */
struct command_registry {
    const struct environment *environment;
    struct registry_list commands;
    bool is_swapping;
    VECTOR(struct deferred_call) deferred;
};

/* Registers a static table, which ends with an entry that has no name. */
void command_registry_add(struct command_registry *registry, const struct command_definition *table,
                          void *context);

/* Checks a request and passes it to its handler, which may answer before this returns. The caller
 * keeps its reference to the request. */
void command_registry_run(struct command_registry *registry, struct call *call, json_t *request);

/* Returns NULL if there is no such command. */
const struct command_definition *command_registry_find(const struct command_registry *registry,
                                                       const char *name);

/* Between these two, calls are deferred, so that the names in them are looked up in the program
 * that will serve them. The second runs the deferred calls, or fails them during shutdown. */
void command_registry_begin_swap(struct command_registry *registry);
void command_registry_end_swap(struct command_registry *registry);

/* During a swap, takes the call, to run it from the start afterwards. Returns whether it has taken
 * the call. A handler that needs several requests to the runtime asks this before each. */
bool command_registry_defer(struct command_registry *registry, struct call *call, json_t *request);

/* Returns a MEMBER_LITERAL as the text of an IEC literal, which may lie in the buffer. */
const char *command_literal(const json_t *value, char buffer[REAL_TEXT_MAX]);

#endif
