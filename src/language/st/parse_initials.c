/* Initial values. */
#include "language/st/grammar.h"

static struct ast_expression *parse_value(struct parser *parser);

static bool is_field_ahead(const struct parser *parser, size_t count)
{
    return token_is_word(parser_peek(parser, count)) &&
           parser_peek(parser, count + 1) == TOKEN_ASSIGN;
}

static bool is_aggregate_ahead(const struct parser *parser, size_t count)
{
    return parser_peek(parser, count) == TOKEN_OPEN_BRACKET ||
           (parser_peek(parser, count) == TOKEN_OPEN &&
            (is_field_ahead(parser, count + 1) || parser_peek(parser, count + 1) == TOKEN_CLOSE));
}

static struct ast_expression *new_aggregate(struct parser *parser, enum ast_expression_kind kind,
                                            const struct token *first, struct ast_argument *parts)
{
    struct ast_expression *node =
        parser_new_expression(parser, kind, parser_span(parser, first), NULL);
    return node && parser_adopt_arguments(parser, node, parts) ? node : NULL;
}

/* A name before a plain value, as in size(0), cannot be told from a call here, and becomes one. */
static struct ast_expression *parse_value_or_count(struct parser *parser)
{
    if (!token_is_name(parser->token->kind) || parser_peek(parser, 1) != TOKEN_OPEN ||
        !is_aggregate_ahead(parser, 2))
        return parse_value(parser);
    return parse_name(parser);
}

/* element = value | expression "(" [initial] ")" */
static bool parse_element(struct parser *parser, struct ast_argument *element)
{
    element->value = parse_value_or_count(parser);
    if (!element->value || !parser_at(parser, TOKEN_OPEN) ||
        element->value->kind == EXPRESSION_ARRAY || element->value->kind == EXPRESSION_STRUCT)
        return element->value != NULL;
    if (!parser_enter(parser))
        return false;
    const struct token *opener = parser_advance(parser);
    const bool is_empty = parser_at(parser, TOKEN_CLOSE);
    element->repeat = element->value;
    element->value = is_empty ? NULL : parse_initial(parser);
    parser_leave(parser);
    return (is_empty || element->value) && parser_expect_bracket(parser, opener, "')'");
}

/* elements = element {"," element}, up to the next field of a structure */
static bool parse_elements(struct parser *parser, struct ast_argument **tail)
{
    do {
        struct ast_argument *element = parser_new(parser, struct ast_argument);
        if (!element || !parse_element(parser, element))
            return false;
        parser_append(tail, element);
    } while (!is_field_ahead(parser, 1) && parser_accept(parser, TOKEN_COMMA));
    return true;
}

/* array_initial = "[" [elements] "]" */
static struct ast_expression *parse_array_initial(struct parser *parser)
{
    const struct token *opener = parser_advance(parser);
    struct ast_argument *elements = NULL;
    if ((!parser_at(parser, TOKEN_CLOSE_BRACKET) && !parse_elements(parser, &elements)) ||
        !parser_expect_bracket(parser, opener, "',' or ']'"))
        return NULL;
    return new_aggregate(parser, EXPRESSION_ARRAY, opener, elements);
}

/* field = word ":=" initial */
static bool parse_field(struct parser *parser, struct ast_argument *field)
{
    if (!is_field_ahead(parser, 0)) {
        parser_expected(parser, "a member's name and ':='");
        return false;
    }
    if (!parser_take_word(parser, &field->name))
        return false;
    parser_advance(parser);
    field->value = parse_initial(parser);
    return field->value != NULL;
}

/* struct_initial = "(" [field {"," field}] ")" */
struct ast_expression *parse_struct_initial(struct parser *parser)
{
    const struct token *opener = parser_advance(parser);
    struct ast_argument *fields = NULL;
    for (struct ast_argument **tail = &fields; !parser_at(parser, TOKEN_CLOSE);) {
        struct ast_argument *field = parser_new(parser, struct ast_argument);
        if (!field || !parse_field(parser, field))
            return NULL;
        parser_append(tail, field);
        if (!parser_accept(parser, TOKEN_COMMA))
            break;
    }
    if (!parser_expect_bracket(parser, opener, "',' or ')'"))
        return NULL;
    return new_aggregate(parser, EXPRESSION_STRUCT, opener, fields);
}

/* aggregate = array_initial | struct_initial */
struct ast_expression *parse_aggregate(struct parser *parser)
{
    if (!parser_enter(parser))
        return NULL;
    struct ast_expression *value =
        parser_at(parser, TOKEN_OPEN) ? parse_struct_initial(parser) : parse_array_initial(parser);
    parser_leave(parser);
    return value;
}

/* value = aggregate | expression */
static struct ast_expression *parse_value(struct parser *parser)
{
    return is_aggregate_ahead(parser, 0) ? parse_aggregate(parser) : parse_expression(parser);
}

/* initial = value | elements */
struct ast_expression *parse_initial(struct parser *parser)
{
    const struct token *first = parser->token;
    struct ast_argument *elements = NULL;
    if (!parse_elements(parser, &elements))
        return NULL;
    if (!elements->next && !elements->repeat)
        return elements->value;
    struct ast_expression *list = new_aggregate(parser, EXPRESSION_ARRAY, first, elements);
    if (list)
        list->is_bare = true;
    return list;
}
