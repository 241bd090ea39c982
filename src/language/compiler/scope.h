/* What names stand for. Declarations come in any order, so an entity's details are worked out
 * when first asked for, and a cycle shows as a question that is already under way. */
#ifndef PLCVM_COMPILER_SCOPE_H
#define PLCVM_COMPILER_SCOPE_H

#include "base/text.h"
#include "language/compiler/type.h"
#include "model/program/standard_blocks.h"

enum progress {
    NOT_STARTED,
    UNDER_WAY,
    FINISHED
};

enum entity_kind {
    ENTITY_VARIABLE,
    ENTITY_TYPE,
    ENTITY_UNIT,
    ENTITY_ENUM_VALUE
};

enum storage {
    STORAGE_MEMBER,     /* at `offset` in its structure, block or program */
    STORAGE_FRAME,      /* at `offset` in its unit's frame */
    STORAGE_FIXED,      /* at the address `offset` */
    STORAGE_CONFIGURED, /* AT %I*: a member that holds an address and a bit mask */
    STORAGE_EXTERNAL,
};

enum {
    CONFIGURED_SIZE = 8,
    CONFIGURED_MASK_OFFSET = 4
};

struct entity {
    enum entity_kind kind;
    struct identifier name;
    struct scope *scope;
    struct scope *written_in;               /* of an inherited variable; see entity_scope */
    struct entity *next;                    /* in its scope, in the order declared */
    const struct ast_variable *declaration; /* NULL for what the compiler supplies */
    struct type *type;
    enum progress typing;

    enum ast_section section;
    unsigned qualifiers;
    enum storage storage;
    uint32_t offset;
    bool is_bit;
    uint8_t bit;
    bool is_hidden;         /* from dumps, listings and arguments by position */
    struct entity *edge;    /* of an R_EDGE or F_EDGE input; the input's last value comes next */
    struct value *constant; /* of a CONSTANT that folds, or of an enumeration's value */
    enum progress folding;
    enum progress omitting;
    uint32_t initialised_in;             /* the last sweep that took it; see initialise_order.c */
    const struct ast_resource *resource; /* that declares this global, or NULL */
    uint32_t resource_index;
    bool is_per_resource;                  /* another resource declares the name too */
    const struct ast_expression *bound_by; /* the call whose arguments are being matched */

    struct unit *unit;
    struct entity *homonym; /* the same name in another enumeration */
};

struct scope {
    uint32_t id;
    struct scope *parent;
    struct unit *unit; /* whose variables these are, or NULL */
    struct entity *first;
    struct entity *last;
    uint32_t count;
};

struct call_edge {
    struct call_edge *next;
    struct unit *callee;
    struct span span;
};

/* A function, function block, program or method. */
struct unit {
    enum ast_unit_kind kind;
    const struct ast_unit *syntax; /* NULL for a standard block */
    enum standard_block standard;
    struct identifier name;
    struct unit *next;      /* of all in the compilation */
    struct unit *owner;     /* of a method */
    struct ancestor *super; /* what SUPER means in its code, or NULL; see inherit.c */
    bool has_heir;
    struct scope *scope;
    struct entity *result;
    struct entity *eno; /* unless it declares its own, or nothing ever mentions ENO */
    struct type *type;  /* of an instance */
    enum progress typing;

    uint32_t frame_size;
    struct operand frame; /* has no space until first needed */
    uint32_t routine;     /* or PROGRAM_NONE */
    bool is_compiled;
    uint32_t instance_count;

    struct call_edge *calls;
    struct flow *flow; /* see sequence_flow.h; or NULL */
    enum progress visiting;
    uint32_t call_depth;
};

/* Where its type and initial value look names up: a structure's members hide nothing. */
static inline struct scope *entity_scope(const struct entity *variable)
{
    struct scope *scope = variable->written_in ? variable->written_in : variable->scope;
    return scope->unit || !scope->parent ? scope : scope->parent;
}

struct scope *scope_create(struct compiler *compiler, struct scope *parent, struct unit *unit);

/* Adds an entity. A name that the scope has already is an error, and stays with the first. */
struct entity *scope_declare(struct compiler *compiler, struct scope *scope, enum entity_kind kind,
                             struct identifier name);

/* Makes a name stand for an entity in a scope, whatever it stood for. */
void scope_bind(struct compiler *compiler, struct scope *scope, const struct name *name,
                struct entity *entity);

struct entity *scope_find_here(const struct compiler *compiler, const struct scope *scope,
                               const struct name *name);
struct entity *scope_find(const struct compiler *compiler, const struct scope *scope,
                          const struct name *name);

/* Offers the names of one scope, without its parents. */
void scope_suggest(struct compiler *compiler, const struct scope *scope,
                   struct text_suggestion *suggestion);

/* "; did you mean 'x'?", or nothing. */
const char *scope_suggestion_text(struct compiler *compiler,
                                  const struct text_suggestion *suggestion);

/* Finds a member or else reports that `owner` has none of that name. */
struct entity *scope_require(struct compiler *compiler, const struct scope *scope,
                             struct identifier name, const char *owner, const char *what);

/* declare.c */
void declare_everything(struct compiler *compiler);
struct entity *declare_variable(struct compiler *compiler, struct scope *scope,
                                const struct ast_variable *declaration);
struct entity *declare_supplied(struct compiler *compiler, struct scope *scope, const char *name,
                                struct type *type, enum ast_section section);
struct unit *declare_unit(struct compiler *compiler, const struct ast_unit *syntax,
                          struct unit *owner);
/* The steps of declare_unit, which also enters the name. */
struct unit *declare_listed_unit(struct compiler *compiler, const struct ast_unit *syntax,
                                 struct unit *owner, struct scope *parent);
void declare_contents(struct compiler *compiler, struct unit *unit);
struct entity *declare_local(struct compiler *compiler, struct unit *unit,
                             const struct ast_variable *declaration);
struct unit *declare_unit_shell(struct compiler *compiler, enum ast_unit_kind kind,
                                struct identifier name, struct scope *parent);
/* For a variable in a scope this is the type as stored, so a pointer for VAR_IN_OUT. */
struct type *entity_type(struct compiler *compiler, struct entity *entity);

/* declare_standard.c */
void declare_standard_blocks(struct compiler *compiler);

/* library.c. Each adds the unit of this name to the compilation, if the library has one. */
struct unit *library_load(struct compiler *compiler, const struct name *name);
struct unit *library_load_function(struct compiler *compiler, const struct name *name);
void library_suggest(struct text_suggestion *suggestion);

/* layout.c */
struct type *layout_members(struct compiler *compiler, struct scope *members, enum data_kind kind,
                            struct identifier name, bool overlaid);
struct type *layout_instance(struct compiler *compiler, struct unit *unit);
void layout_unit(struct compiler *compiler, struct unit *unit);
void layout_global(struct compiler *compiler, struct entity *variable);
/* Returns the offset of `size` more bytes in something that has `*used` so far. */
uint32_t layout_place(struct compiler *compiler, uint32_t *used, const struct type *type,
                      struct span span);

#endif
