/* A compiled formula. watch_expression_compile.c parses it and has the compiler translate its
 * operators, watch_expression_paths.c finds its variables, watch_expression_run.c reads them, and
 * watch_expression_code.c computes. */
#ifndef PLCVM_DEBUG_WATCH_EXPRESSION_PARTS_H
#define PLCVM_DEBUG_WATCH_EXPRESSION_PARTS_H

#include "core/debug/watch_expression.h"
#include "language/compiler/watch_code.h"

/* Evaluating recurses, on a dispatch thread's small stack. */
enum {
    WATCH_EXPRESSION_MAX_NODES = 128,
    WATCH_EXPRESSION_MAX_TERMS = 256, /* operators and operands */
};

enum node_kind {
    /* Variables. */
    NODE_SYMBOL,
    NODE_LOCAL, /* at an address in the frame's resource */
    NODE_SELF,
    NODE_MEMBER,
    NODE_ELEMENT,
    NODE_TARGET, /* of a pointer, or so many targets further as `index` says */

    NODE_COMPUTED,
};

struct node {
    enum node_kind kind;
    struct variable variable; /* the offset of a member and of NODE_SELF is relative */
    const struct node *owner;
    const struct node *index;
    /* Of an ARRAY[*]: the variables that hold each dimension's lower and upper bound. */
    const struct node *const *bounds;
    uint32_t dimension_count;
    /* Of NODE_COMPUTED. */
    uint32_t function;
    uint32_t first_register;
    struct operand result;
};

/* A variable as the code reads it, at most once in an evaluation. */
struct input {
    const uint8_t *bytes; /* NULL until it is read */
    uint8_t cell[8];
};

/* Each resource's thread has its own, since several may test one breakpoint at a time. */
struct workspace {
    struct input *inputs;
    uint8_t (*registers)[8];
    uint8_t *frame;
    uint8_t *scratch; /* as large as the frame */
};

struct watch_expression {
    const struct program *program;
    const struct node *root;
    struct program *code; /* NULL if nothing is computed */
    const struct node *inputs[WATCH_EXPRESSION_MAX_NODES];
    uint32_t input_count;
    struct workspace workspaces[PROGRAM_MAX_RESOURCES];
    struct arena arena;
    struct node nodes[WATCH_EXPRESSION_MAX_NODES];
    uint32_t node_count;
};

/* Each function that returns a node returns NULL after an error, and passes on a NULL operand. */
struct watch_expression_builder {
    struct watch_expression *watch_expression;
    uint32_t function;
    const char *text;
    struct watch_variable
        variables[WATCH_EXPRESSION_MAX_NODES]; /* one for each of the formula's inputs */
    struct watch_part parts[WATCH_EXPRESSION_MAX_NODES];
    uint32_t part_count;
    uint32_t term_count;
    struct error *error;
};

#define watch_expression_refuse(builder, ...) \
    (error_format((builder)->error, NULL, __VA_ARGS__), NULL)

/* watch_expression_compile.c */
struct node *watch_expression_add(struct watch_expression_builder *builder, struct node node);
const struct node *watch_expression_add_expression(struct watch_expression_builder *builder,
                                                   struct ast_expression *expression);
/* The type of that kind, which lasts for ever. */
const struct data_type *watch_expression_elementary_type(enum data_kind kind);

/* watch_expression_paths.c. A name that is no variable's is not a path: it may be an enumeration's
 * value. */
bool watch_expression_is_path(const struct watch_expression_builder *builder,
                              const struct ast_expression *expression);
const struct node *watch_expression_add_path(struct watch_expression_builder *builder,
                                             const struct ast_expression *path);

/* watch_expression_run.c. These return NULL, or why there is no value. */
struct watch_expression_run {
    const struct watch_expression *watch_expression;
    struct frame frame;
    struct reader *reader;
    const struct workspace *workspace;
};
enum sort watch_expression_sort_of(const struct program *program, const struct data_type *type);
const char *watch_expression_read_input(const struct watch_expression_run *run, uint32_t number,
                                        const uint8_t **bytes);

/* watch_expression_code.c */
bool watch_expression_can_execute(enum opcode opcode);
const char *watch_expression_execute(const struct watch_expression_run *run,
                                     const struct node *computed, const uint8_t **result);

#endif
