#include "language/st/cursor.h"

#include <string.h>

#include "base/text.h"
#include "language/st/recovery.h"

struct span parser_span_from(const struct parser *parser, struct span start)
{
    if (parser->token > parser->first && parser->token[-1].offset >= start.offset)
        start.length = parser->token[-1].offset + parser->token[-1].length - start.offset;
    return start;
}

bool parser_touches(const struct parser *parser, enum token_kind kind)
{
    const struct token *next = parser_ahead(parser, 1);
    return next->kind == kind && next->offset == parser->token->offset + parser->token->length;
}

bool parser_at_one_of(const struct parser *parser, const char *const *words)
{
    for (; *words; words++)
        if (text_is_name(parser->text + parser->token->offset, parser->token->length, *words))
            return true;
    return false;
}

/* A variable can be followed by a name too: in `step AT %MW0`, `step S= x` and `step BY 2`. */
bool parser_introduces(const struct parser *parser, enum token_kind keyword)
{
    if (!parser_at(parser, keyword) || !token_is_name(parser_peek(parser, 1)))
        return false;
    return parser_peek(parser, 2) != TOKEN_ADDRESS && parser_peek(parser, 2) != TOKEN_EQUAL &&
           parser_peek(parser, 1) != TOKEN_BY;
}

void *parser_allocate(struct parser *parser, size_t count, size_t item_size)
{
    void *memory = arena_allocate(&parser->ast->arena, count, item_size);
    if (!memory) {
        diagnostics_out_of_memory(parser->diagnostics);
        parser->token += parser->last - parser->token;
        parser->is_skipping_unit = true;
    }
    return memory;
}

bool parser_take_word(struct parser *parser, struct identifier *identifier)
{
    const struct token *token = parser_advance(parser);
    const struct name *name = parser->ast->names.all.items[token->name];
    const char *text = name->upper;
    if (memcmp(text, parser->text + token->offset, token->length) != 0) {
        char *copy = parser_allocate(parser, (size_t)token->length + 1, 1);
        if (!copy)
            return false;
        text = memcpy(copy, parser->text + token->offset, token->length);
    }
    *identifier = (struct identifier){name, text, parser_span(parser, token)};
    return true;
}

bool parser_expect_name(struct parser *parser, const char *what, struct identifier *identifier)
{
    if (token_is_name(parser->token->kind))
        return parser_take_word(parser, identifier);
    parser_expected(parser, what);
    return false;
}

bool parser_enter(struct parser *parser)
{
    if (parser->nesting < AST_MAX_NESTING) {
        parser->nesting++;
        return true;
    }
    parser->last_error_at = NULL;
    parser_error(parser, parser_span(parser, parser->token),
                 "this is nested more than %d levels deep", AST_MAX_NESTING);
    parser_give_up_unit(parser);
    return false;
}

void parser_leave(struct parser *parser)
{
    parser->nesting--;
}
