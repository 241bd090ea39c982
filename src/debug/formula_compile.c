/* From text to a formula: a tree of variables, in which the compiler's code stands for operators.
 */
#include <stdlib.h>
#include <string.h>

#include "debug/formula_parts.h"
#include "syntax/parse_watch.h"

const struct data_type *formula_elementary_type(enum data_kind kind)
{
    enum {
        SIZE_NONE = 2 * (PROGRAM_MAX_STRING + 1),
        SIZE_I8 = 1,
        SIZE_U8 = 1,
        SIZE_I16 = 2,
        SIZE_U16 = 2,
        SIZE_I32 = 4,
        SIZE_U32 = 4,
        SIZE_F32 = 4,
        SIZE_I64 = 8,
        SIZE_U64 = 8,
        SIZE_F64 = 8,
    };
    static const struct data_type types[] = {
#define X(name, scalar) \
    {#name, DATA_##name, .size = SIZE_##scalar, .high = PROGRAM_MAX_STRING, .tick_ns = 1},
        DATA_KINDS(X)
#undef X
    };
    return &types[kind];
}

struct node *formula_add(struct formula_builder *builder, struct node node)
{
    struct formula *formula = builder->formula;
    if (formula->node_count == FORMULA_MAX_NODES)
        return formula_refuse(builder, "the expression has more than %d parts", FORMULA_MAX_NODES);
    formula->nodes[formula->node_count] = node;
    return &formula->nodes[formula->node_count++];
}

/* The compiler would take `.name` for the same variable as `name`, so it gets a name of its own. */
static bool add_input(struct formula_builder *builder, struct ast_expression *path)
{
    const struct node *node = formula_add_path(builder, path);
    if (!node)
        return false;
    if (path->kind == EXPRESSION_NAME && watch_name_is_global(builder->text, path))
        path->kind = EXPRESSION_MEMBER;
    builder->variables[builder->formula->input_count] =
        (struct watch_variable){path, node->variable.type};
    builder->formula->inputs[builder->formula->input_count++] = node;
    return true;
}

static bool add_inputs(struct formula_builder *builder, struct ast_expression *expression)
{
    if (++builder->term_count > FORMULA_MAX_TERMS)
        return error_set(builder->error, NULL,
                         "the expression has more than %d operators and operands",
                         FORMULA_MAX_TERMS);
    if (expression->has_call)
        return error_set(builder->error, NULL, "a watch cannot call a function");
    if (expression->kind == EXPRESSION_ARRAY || expression->kind == EXPRESSION_STRUCT)
        return error_set(builder->error, NULL, "a watch cannot hold a list of values");
    if (formula_is_path(builder, expression))
        return add_input(builder, expression);
    if (expression->kind == EXPRESSION_BINARY)
        return add_inputs(builder, expression->left) && add_inputs(builder, expression->right);
    return (expression->kind != EXPRESSION_UNARY && expression->kind != EXPRESSION_PART) ||
           add_inputs(builder, expression->left);
}

const struct node *formula_add_expression(struct formula_builder *builder,
                                          struct ast_expression *expression)
{
    if (!expression->has_call && formula_is_path(builder, expression))
        return formula_add_path(builder, expression);
    struct node *node =
        formula_add(builder, (struct node){.kind = NODE_COMPUTED, .function = builder->part_count});
    if (!node)
        return NULL;
    builder->parts[builder->part_count++].expression = expression;
    return add_inputs(builder, expression) ? node : NULL;
}

static bool explain(const struct diagnostics *diagnostics, struct error *error)
{
    for (uint32_t i = 0; !diagnostics->out_of_memory && i < diagnostics->entries.count; i++)
        if (diagnostics->entries.items[i].severity == SEVERITY_ERROR)
            return error_set(error, NULL, "%s", diagnostics->entries.items[i].message);
    return error_out_of_memory(error);
}

static bool create_workspaces(struct formula *formula, uint32_t register_count)
{
    const size_t frame_size = (size_t)formula->code->frame.size + 1;
    for (uint32_t i = 0; i < formula->program->resources.count; i++) {
        struct workspace *workspace = &formula->workspaces[i];
        workspace->inputs =
            arena_allocate(&formula->arena, (size_t)formula->input_count + 1, sizeof(struct input));
        workspace->registers = arena_allocate(&formula->arena, (size_t)register_count + 1,
                                              sizeof *workspace->registers);
        workspace->frame = arena_allocate(&formula->arena, 2, frame_size);
        if (!workspace->inputs || !workspace->registers || !workspace->frame)
            return false;
        workspace->scratch = workspace->frame + frame_size;
    }
    return true;
}

static bool compile_parts(struct formula_builder *builder, struct ast *ast,
                          struct diagnostics *diagnostics)
{
    struct formula *formula = builder->formula;
    const struct watch_source source = {formula->program,     ast,
                                        diagnostics,          builder->variables,
                                        formula->input_count, builder->parts,
                                        builder->part_count};
    formula->code = watch_code_compile(&source);
    if (!formula->code)
        return explain(diagnostics, builder->error);
    for (uint32_t i = 0; i < formula->code->code.count; i++)
        if (!formula_can_execute(formula->code->code.items[i].opcode))
            return error_set(builder->error, NULL,
                             "a watch can compute only with variables and literals");
    uint32_t register_count = 0;
    for (uint32_t i = 0; i < formula->node_count; i++) {
        struct node *node = &formula->nodes[i];
        if (node->kind != NODE_COMPUTED)
            continue;
        const struct watch_part *part = &builder->parts[node->function];
        node->variable.type =
            part->enumeration ? part->enumeration : formula_elementary_type(part->kind);
        node->result = part->result;
        node->first_register = register_count;
        register_count += formula->code->functions.items[node->function].register_count;
    }
    return create_workspaces(formula, register_count) || error_out_of_memory(builder->error);
}

static bool check_indexes(const struct formula *formula, struct error *error)
{
    for (uint32_t i = 0; i < formula->node_count; i++) {
        const struct node *index = formula->nodes[i].index;
        if (index && formula_sort_of(formula->program, index->variable.type) != SORT_INTEGER)
            return error_set(error, NULL, "an index must be an integer, not %s",
                             index->variable.type->name);
    }
    return true;
}

static bool build(struct formula_builder *builder, struct ast *ast, struct diagnostics *diagnostics)
{
    struct ast_expression *expression = parse_watch(ast, diagnostics);
    if (!expression)
        return explain(diagnostics, builder->error);
    builder->text = diagnostics->sources->files.items[0].text;
    builder->formula->root = formula_add_expression(builder, expression);
    return builder->formula->root &&
           (builder->part_count == 0 || compile_parts(builder, ast, diagnostics)) &&
           check_indexes(builder->formula, builder->error);
}

struct formula *formula_compile(const struct program *program, uint32_t function, const char *text,
                                struct error *error)
{
    struct formula *formula = calloc(1, sizeof *formula);
    if (!formula) {
        (void)error_out_of_memory(error);
        return NULL;
    }
    formula->program = program;
    struct formula_builder builder = {.formula = formula, .function = function, .error = error};
    struct sources sources = {0};
    struct diagnostics diagnostics = {.sources = &sources};
    struct ast ast = {0};
    const bool is_built =
        sources_add(&sources, "watch", (const uint8_t *)text, strlen(text), error) &&
        build(&builder, &ast, &diagnostics);
    ast_free(&ast);
    diagnostics_free(&diagnostics);
    sources_free(&sources);
    if (is_built)
        return formula;
    formula_destroy(formula);
    return NULL;
}

void formula_destroy(struct formula *formula)
{
    if (!formula)
        return;
    program_destroy(formula->code);
    arena_free(&formula->arena);
    free(formula);
}

enum sort formula_sort(const struct formula *formula)
{
    return formula_sort_of(formula->program, formula->root->variable.type);
}
