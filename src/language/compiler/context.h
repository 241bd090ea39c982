/* The state of one compilation.
 *
 * Declarations are entered first and then laid out. Bodies are checked and turned into code in one
 * walk, starting from the configuration. What it never reaches is compiled last and dropped. */
#ifndef PLCVM_COMPILER_CONTEXT_H
#define PLCVM_COMPILER_CONTEXT_H

#include <setjmp.h>

#include "language/compiler/compiler.h"
#include "language/compiler/scope.h"
#include "model/program/builder.h"

/* Until all sizes are known, addresses count from these bases; export.c moves them. */
#define GLOBALS_BASE UINT32_C(0)
#define INSTANCES_BASE UINT32_C(0x40000000)
#define IMAGE_BASE UINT32_C(0x80000000) /* PROGRAM_MAX_IMAGE for each area and unit */

enum {
    COMPILER_MAX_DEPENDENCIES = 2 * PROGRAM_MAX_TYPE_DEPTH + 100,
    /* Heirs, instances and default arguments are written out, so a small source can multiply. */
    COMPILER_MAX_NAMES = 1 << 20,
    COMPILER_MAX_STEPS = 1 << 24,
};

/* A program as the configuration instantiates it. */
struct placement {
    struct placement *next;
    const char *name;
    const struct ast_instance *syntax; /* NULL without a configuration */
    uint32_t resource;
    bool is_scheduled; /* or else only other programs call it */
    struct unit *program;
    uint32_t address;
    uint32_t size;  /* with the slack */
    bool is_shared; /* others name it, so it lies among the globals */
};

enum routine_kind {
    ROUTINE_UNIT,       /* a body, on whichever instance it is called on */
    ROUTINE_PLACEMENT,  /* a program's body for one instance, with its arguments */
    ROUTINE_TIED_BLOCK, /* calls a block that has a task of its own */
    ROUTINE_TYPE_INIT,
    ROUTINE_COMMON_INIT,
    ROUTINE_RESOURCE_INIT,
    ROUTINE_OTHER, /* its `write` begins the function and fills it */
};

/* A function of the program that is to be written. Its number is its place in the queue. */
struct routine {
    enum routine_kind kind;
    struct unit *unit;
    struct type *type;
    const struct placement *placement;
    const struct entity *variable;
    uint32_t resource;
    void (*write)(struct compiler *compiler, const void *data);
    const void *data;
};

struct loop {
    struct operand exit;
    struct operand next;
};

struct temporary {
    struct operand block;
    uint32_t statement; /* the last that took it */
};

struct location {
    uint64_t first_bit; /* counted from address 0 */
    uint64_t end_bit;
    struct ast_address address;
    const char *name;
};

/* A symbol that no scope's variable accounts for. */
struct extra_symbol {
    const char *name;
    struct entity *variable;
    uint32_t resource;
};

struct compiler {
    struct diagnostics *diagnostics;
    const struct compiler_options *options;
    jmp_buf give_up;
    struct arena arena;
    struct ast ast;
    struct program *program;

    struct type *elementary[DATA_KIND_COUNT];
    struct type *any_integer;
    struct type *any_real;
    struct type *null;
    struct number_map string_types;
    VECTOR(struct type *) strings;
    VECTOR(struct type *) pointers; /* whose targets may be unresolved */
    VECTOR(struct type *) exported_pointers;

    VECTOR(struct entity *) entities;
    struct number_map bindings; /* from scope and name to an entity */
    uint32_t scope_count;
    struct scope *standard;     /* elementary types and standard blocks */
    struct scope *declarations; /* types and units; its parent is `standard` */
    struct scope *globals;
    struct scope *enum_values;
    struct unit *units;
    struct unit **last_unit;
    uint32_t dependency_depth;
    uint32_t expression_depth;
    uint32_t sweep_count;
    uint32_t name_count;
    uint32_t step_count;

    uint32_t globals_size;
    uint32_t instances_size;
    /* A POINTER TO STRING may point at a shorter string, yet is checked for its full length. So
     * each range that a pointer may reach ends with this many spare bytes. */
    uint32_t slack;
    uint32_t image_size[IMAGE_AREA_COUNT][IMAGE_UNIT_COUNT];
    VECTOR(struct location) locations;
    VECTOR(struct extra_symbol) extra_symbols;
    struct number_map configured; /* the addresses of the AT %I* that VAR_CONFIG has set */
    struct placement *placements;
    VECTOR(struct routine) routines;
    uint32_t routines_written;
    uint32_t common_init;
    struct sequence_state *sequences;
    VECTOR(struct facts) facts; /* by an expression's id */
    struct review *review;      /* see mistakes.h */

    struct builder code;
    struct builder muted;    /* takes no code: for constants and SIZEOF */
    struct builder *builder; /* one of the two */

    /* Of the routine in hand: */
    struct scope *scope;
    struct unit *unit;
    const struct placement *placement;
    struct operand self;
    struct operand end;
    const struct loop *loop;
    VECTOR(struct temporary) temporaries;
    uint32_t statement;
};

#define report(compiler, ...) diagnostics_error((compiler)->diagnostics, __VA_ARGS__)
#define report_warning(compiler, ...) diagnostics_warning((compiler)->diagnostics, __VA_ARGS__)
#define report_note(compiler, ...) diagnostics_note((compiler)->diagnostics, __VA_ARGS__)

/* The compiler owns all its memory, so running out simply leaves through `give_up`. */
void compiler_check(struct compiler *compiler, bool allocated);
void *compiler_allocate(struct compiler *compiler, size_t count, size_t size);
const char *compiler_keep(struct compiler *compiler, const char *text);

/* So do these, after reporting that the program has grown past a limit. A step is about the work
 * of one statement, operator or operand. */
void compiler_count_names(struct compiler *compiler, uint32_t count, struct span span);
void compiler_count_steps(struct compiler *compiler, uint32_t count, struct span span);

#define compiler_new(compiler, type) ((type *)compiler_allocate(compiler, 1, sizeof(type)))
#define compiler_push(compiler, vector, ...) \
    compiler_check(compiler, vector_push(vector, __VA_ARGS__))
#define compiler_text(compiler, ...) \
    compiler_keep(compiler, arena_format(&(compiler)->arena, __VA_ARGS__))
/* Text that lives as long as the program. */
#define compiler_name(compiler, ...) \
    compiler_keep(compiler, arena_format(&(compiler)->program->names, __VA_ARGS__))

struct identifier compiler_identifier(struct compiler *compiler, const char *text);
bool name_is(const struct name *name, const char *upper);

/* Brackets the work on something that another declaration depends on. Reports a cycle, or too
 * long a chain, and returns false then. */
bool compiler_begin(struct compiler *compiler, enum progress *progress, struct identifier name);
void compiler_end(struct compiler *compiler, enum progress *progress);

/* image.c. Gives `variable` its fixed address; a named one is checked for overlap later. */
bool image_locate(struct compiler *compiler, struct entity *variable, struct ast_address address);
struct type *image_type(struct compiler *compiler, struct ast_address address);
void image_warn_of_overlaps(struct compiler *compiler);

/* configuration.c */
void configuration_declare_globals(struct compiler *compiler);
/* Whether a call or an instance's argument could give this parameter of a program a variable. */
bool configuration_may_bind(const struct compiler *compiler, const struct unit *program,
                            const struct name *parameter);
void configuration_place_programs(struct compiler *compiler);
const struct ast_configuration *configuration_of(const struct compiler *compiler);

/* tasks.c */
void tasks_build(struct compiler *compiler);

/* var_config.c */
void var_config_apply(struct compiler *compiler);

/* routine.c. A request returns the function's number, and the code is written later. */
uint32_t routine_request(struct compiler *compiler, struct routine routine);
uint32_t routine_of_unit(struct compiler *compiler, struct unit *unit);
struct operand routine_frame(struct compiler *compiler, struct unit *unit);
void routine_begin(struct compiler *compiler, const char *name, const struct type *self);
void routine_write_queued(struct compiler *compiler);
void routine_mark_line(struct compiler *compiler, struct span span);

/* call_graph.c */
void call_graph_add(struct compiler *compiler, struct unit *callee, struct span span);
void call_graph_check(struct compiler *compiler);

/* statement.c, statement_case.c and statement_loops.c */
void statements_compile(struct compiler *compiler, const struct ast_statement *first);
void statement_case(struct compiler *compiler, const struct ast_statement *statement);
void statement_loop(struct compiler *compiler, const struct ast_statement *statement);

/* export.c: symbols, and final addresses. */
void export_program(struct compiler *compiler);
uint32_t export_type(struct compiler *compiler, struct type *type);
uint8_t export_flags(const struct entity *variable, unsigned inherited_qualifiers);

/* export_locals.c: what only a debugger needs. */
void export_locals(struct compiler *compiler);

#endif
