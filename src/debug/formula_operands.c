/* Finds what a name stands for, follows its members, elements and pointers, and reads literals. */
#include <string.h>

#include "base/literal.h"
#include "base/text.h"
#include "debug/formula_parts.h"
#include "program/value.h"

const struct pointee *pointee_of(const struct program *program, const struct data_type *type)
{
    for (uint32_t i = 0; type->kind == DATA_POINTER && i < program->pointees.count; i++)
        if (&program->types.items[program->pointees.items[i].pointer] == type)
            return &program->pointees.items[i];
    return NULL;
}

static const struct node *add_variable(struct formula_parser *parser, struct node node);

static const struct node *add_target(struct formula_parser *parser, const struct node *pointer)
{
    const struct pointee *pointee = pointee_of(parser->program, pointer->variable.type);
    if (!pointee)
        return formula_refuse(parser, "a %s cannot be followed", pointer->variable.type->name);
    return add_variable(
        parser, (struct node){.kind = NODE_TARGET,
                              .left = pointer,
                              .variable.type = &parser->program->types.items[pointee->target]});
}

static const struct node *add_variable(struct formula_parser *parser, struct node node)
{
    node.sort = formula_sort_of(parser->program, node.variable.type);
    const struct node *added = formula_add(parser, node);
    const struct pointee *pointee = pointee_of(parser->program, node.variable.type);
    return added && pointee && pointee->is_implied ? add_target(parser, added) : added;
}

static bool is_next(const struct formula_parser *parser, const char *name)
{
    if (!text_starts_with_name(parser->at, name))
        return false;
    const char after = parser->at[strlen(name)];
    return !formula_is_name_character(after) && after != '#';
}

/* What is listed goes before what is not. */
static const struct data_member *find_member(const struct formula_parser *parser,
                                             const struct data_type *type)
{
    const struct data_member *found = NULL;
    const bool has_members = type->kind == DATA_STRUCT || type->kind == DATA_BLOCK;
    for (uint32_t i = 0; has_members && i < type->member_count; i++) {
        const struct data_member *member = &parser->program->members.items[type->first_member + i];
        if (is_next(parser, member->name) && (!found || found->flags & VARIABLE_NOT_LISTED))
            found = member;
    }
    return found;
}

static const struct node *add_member(struct formula_parser *parser, const struct node *owner)
{
    if (!owner)
        return NULL;
    const struct data_member *member = find_member(parser, owner->variable.type);
    if (!member)
        return formula_refuse(parser, "%s has no member '%.*s'", owner->variable.type->name,
                              (int)strcspn(parser->at, " .[^"), parser->at);
    parser->at += strlen(member->name);
    const struct variable variable = {.type = &parser->program->types.items[member->type],
                                      .offset = member->offset,
                                      .flags = member->flags};
    return add_variable(parser,
                        (struct node){.kind = NODE_MEMBER, .left = owner, .variable = variable});
}

/* index = expression | "#" position */
static const struct node *add_element(struct formula_parser *parser, const struct node *array)
{
    const struct data_type *type = array->variable.type;
    if (type->kind != DATA_ARRAY)
        return formula_refuse(parser, "a %s has no elements", type->name);
    if ((type->flags & DATA_TYPE_POSITIONAL) && !formula_take(parser, "#"))
        return formula_refuse(parser, "the array's bounds are unknown; write [#0] for the first");
    const struct node *index = formula_settle(parser, formula_parse(parser), NULL);
    if (index && index->sort != SORT_INTEGER)
        return formula_refuse(parser, "an index must be an integer");
    const struct node element = {.kind = NODE_ELEMENT,
                                 .left = array,
                                 .right = index,
                                 .variable.type = &parser->program->types.items[type->element]};
    return index ? add_variable(parser, element) : NULL;
}

/* bit = ["%X"] digits, which stands for (integer AND mask) <> 0 */
static const struct node *add_bit(struct formula_parser *parser, const struct node *integer)
{
    const struct data_type *type = integer->variable.type;
    parser->at += text_starts_with_name(parser->at, "%X") ? 2 : 0;
    const size_t length = strspn(parser->at, "0123456789");
    uint64_t bit = 0;
    if (literal_parse_digits(parser->at, length, 10, &bit) != LITERAL_OK || bit >= 64 ||
        bit / 8 >= type->size)
        return formula_refuse(parser, "%s has no bit '%.*s'", type->name,
                              (int)strcspn(parser->at, " .[^"), parser->at);
    parser->at += length;
    struct node constant = {.kind = NODE_CONSTANT, .sort = SORT_INTEGER};
    const struct node *zero = formula_add(parser, constant);
    constant.number = (long double)(UINT64_C(1) << bit);
    const struct node *mask = formula_add(parser, constant);
    const struct node *masked = formula_add(
        parser,
        (struct node){.kind = NODE_AND, .sort = SORT_INTEGER, .left = integer, .right = mask});
    /* Once the nodes have run out, this fails too. */
    return formula_add(
        parser, (struct node){.kind = NODE_NE, .sort = SORT_BOOL, .left = masked, .right = zero});
}

/* selector = "." name | "." bit | "[" index {"," index} "]" | "^" */
static const struct node *follow(struct formula_parser *parser, const struct node *node)
{
    while (node && *parser->at != '\0' && strchr(".[^", *parser->at)) {
        const char selector = *parser->at++;
        if (selector == '.' && node->sort == SORT_INTEGER && strspn(parser->at, "%0123456789") > 0)
            return add_bit(parser, node);
        if (selector == '.') {
            node = add_member(parser, node);
        } else if (selector == '^') {
            node = add_target(parser, node);
        } else {
            do
                node = add_element(parser, node);
            while (node && formula_take(parser, ","));
            if (node && !formula_take(parser, "]"))
                return formula_refuse(parser, "a ']' is missing");
        }
    }
    return node;
}

static const struct node *add_local(struct formula_parser *parser, const struct local *local)
{
    const struct program *program = parser->program;
    const struct variable variable = {
        .type = &program->types.items[local->type],
        .offset = local->offset + (local->place == LOCAL_IN_FRAME ? program->frame.offset : 0),
        .flags = local->flags,
        .bit = local->bit};
    return add_variable(
        parser, (struct node){.kind = local->place == LOCAL_IN_SELF ? NODE_SELF : NODE_LOCAL,
                              .variable = variable});
}

/* Returns false if the function has no such name. Otherwise `*node` is the result. */
static bool take_local(struct formula_parser *parser, const struct node **node)
{
    const struct program *program = parser->program;
    const struct local *self = NULL;
    for (uint32_t i = 0; i < program->locals.count; i++) {
        const struct local *local = &program->locals.items[i];
        if (local->function != parser->function)
            continue;
        if (strcmp(local->name, LOCAL_THIS) == 0)
            self = local;
        if (is_next(parser, local->name)) {
            parser->at += strlen(local->name);
            parser->at += local == self && *parser->at == '^';
            *node = add_local(parser, local);
            return true;
        }
    }
    if (!self || !find_member(parser, &program->types.items[self->type]))
        return false;
    *node = add_member(parser, add_local(parser, self));
    return true;
}

/* A symbol's name may hold dots, so the longest counts. */
static bool take_symbol(struct formula_parser *parser, const struct node **node)
{
    const struct program *program = parser->program;
    const struct symbol *best = NULL;
    for (uint32_t i = 0; i < program->symbols.count; i++) {
        const struct symbol *symbol = &program->symbols.items[i];
        if (is_next(parser, symbol->name) && (!best || strlen(symbol->name) > strlen(best->name) ||
                                              (best->flags & ~symbol->flags & VARIABLE_NOT_LISTED)))
            best = symbol;
    }
    if (!best)
        return false;
    parser->at += strlen(best->name);
    const struct variable variable = {&program->types.items[best->type], best->offset,
                                      best->resource, best->flags, best->bit};
    *node = add_variable(parser, (struct node){.kind = NODE_SYMBOL, .variable = variable});
    return true;
}

static size_t quoted_length(const char *text)
{
    size_t length = 1;
    while (text[length] != '\0' && text[length] != text[0])
        length += text[length] == '$' && text[length + 1] != '\0' ? 2 : 1;
    return length + (text[length] != '\0');
}

static bool continues_with_sign(const char *text, size_t at)
{
    const bool is_date = text_starts_with_name(text, "D#") || text_starts_with_name(text, "DT#") ||
                         text_starts_with_name(text, "DATE") || text_starts_with_name(text, "LD");
    if (at == 0 || text[at - 1] == '#')
        return true;
    if (memchr(text, '#', at))
        return is_date;
    return text_lower(text[at - 1]) == 'e' && (text[0] == '-' || text_is_digit(text[0]));
}

static size_t word_length(const char *text)
{
    if (text[0] == '\'' || text[0] == '"')
        return quoted_length(text);
    size_t at = 0;
    while (formula_is_name_character(text[at]) || (text[at] != '\0' && strchr("#.:", text[at])) ||
           ((text[at] == '-' || text[at] == '+') && continues_with_sign(text, at)))
        at++;
    return at;
}

/* operand = ["."] name {selector} | literal */
const struct node *formula_parse_operand(struct formula_parser *parser)
{
    const bool is_global = formula_take(parser, ".");
    const struct node *node = NULL;
    if ((!is_global && take_local(parser, &node)) || take_symbol(parser, &node))
        return follow(parser, node);
    const size_t length = word_length(parser->at);
    if (length == 0 && *parser->at == '\0')
        return formula_refuse(parser, "a value is missing at the end");
    if (length == 0 || is_global)
        return formula_refuse(parser, "no variable '%.64s'", parser->at);
    const char *word = arena_copy_text(parser->arena, parser->at, length);
    parser->at += length;
    if (!word) {
        *parser->error = error_no_memory;
        return NULL;
    }
    return formula_add(parser,
                       (struct node){.kind = NODE_CONSTANT, .sort = SORT_WORD, .word = word});
}

static bool read_as(struct formula_parser *parser, const struct data_type *type,
                    struct node *constant)
{
    struct error ignored;
    const struct variable variable = {.type = type};
    uint8_t *bytes = arena_allocate(parser->arena, type->size, 1);
    if (!bytes || !value_parse(parser->program, &variable, constant->word, bytes, &ignored))
        return false;
    constant->sort = formula_sort_of(parser->program, type);
    constant->variable = variable;
    constant->bytes = bytes;
    constant->number = formula_load(parser->program, &variable, bytes);
    return true;
}

static bool read_alone(struct formula_parser *parser, struct node *constant)
{
    enum {
        TEXT_BYTES = 1024
    };
    static const struct data_type types[] = {
        {"LINT", DATA_LINT, .size = 8},
        {"ULINT", DATA_ULINT, .size = 8},
        {"LREAL", DATA_LREAL, .size = 8},
        {"BOOL", DATA_BOOL, .size = 1},
        {"TIME", DATA_TIME, .size = 8, .tick_ns = 1},
        {"DATE", DATA_DATE, .size = 8, .tick_ns = 1},
        {"TOD", DATA_TOD, .size = 8, .tick_ns = 1},
        {"DT", DATA_DT, .size = 8, .tick_ns = 1},
    };
    static const struct data_type texts[] = {
        {"STRING", DATA_STRING, .size = TEXT_BYTES, .high = TEXT_BYTES - 1},
        {"WSTRING", DATA_WSTRING, .size = 2 * TEXT_BYTES, .high = TEXT_BYTES - 1},
    };
    if (constant->word[0] == '\'' || constant->word[0] == '"')
        return read_as(parser, &texts[constant->word[0] == '"'], constant);
    if (text_same_name(constant->word, "NULL"))
        constant->word = "0";
    for (size_t i = 0; i < COUNT_OF(types); i++)
        if (read_as(parser, &types[i], constant))
            return true;
    return false;
}

const struct node *formula_settle(struct formula_parser *parser, const struct node *node,
                                  const struct node *beside)
{
    if (!node || node->sort != SORT_WORD)
        return node;
    /* Beside a text or a time, a misspelt name or a factor could pass for one of those. */
    const struct data_type *type =
        beside && beside->sort <= SORT_REAL ? beside->variable.type : NULL;
    struct node constant = *node;
    if ((type && read_as(parser, type, &constant)) || read_alone(parser, &constant))
        return formula_add(parser, constant);
    return formula_refuse(parser, "'%.64s' is no variable in scope, and no literal", node->word);
}
