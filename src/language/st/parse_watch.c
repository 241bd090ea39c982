#include "language/st/parse_watch.h"

#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "language/st/grammar.h"
#include "language/st/lexer.h"

static bool ends_operand(enum token_kind kind)
{
    return token_is_name(kind) || token_is_literal(kind) || kind == TOKEN_ADDRESS ||
           kind == TOKEN_THIS || kind == TOKEN_CLOSE || kind == TOKEN_CLOSE_BRACKET ||
           kind == TOKEN_CARET;
}

static bool is_mark(enum token_kind previous, const struct token *token)
{
    if (token->kind == TOKEN_HASH)
        return previous == TOKEN_OPEN_BRACKET || previous == TOKEN_COMMA;
    return token->kind == TOKEN_DOT && !ends_operand(previous) && token_is_name(token[1].kind) &&
           token[1].offset == token->offset + 1;
}

static bool is_bare_duration(const char *text, const struct token *token)
{
    int64_t ns = 0;
    struct error unused;
    return (token->kind == TOKEN_INTEGER || token->kind == TOKEN_REAL) &&
           !text_is_digit(text[token->offset + token->length - 1]) &&
           time_text_parse(TIME_FORM_DURATION, text + token->offset, token->length, &ns, &unused);
}

static void adapt_tokens(struct lexed_file *lexed, const char *text)
{
    uint32_t kept = 0;
    enum token_kind previous = TOKEN_END_OF_FILE;
    for (uint32_t i = 0; i < lexed->tokens.count; i++) {
        struct token *token = &lexed->tokens.items[i];
        if (is_bare_duration(text, token))
            token->kind = TOKEN_TIME;
        const bool is_kept = !is_mark(previous, token);
        previous = token->kind;
        if (is_kept)
            lexed->tokens.items[kept++] = *token;
    }
    lexed->tokens.count = kept;
}

struct ast_expression *parse_watch(struct ast *ast, struct diagnostics *diagnostics)
{
    const char *text = diagnostics->sources->files.items[0].text;
    struct lexed_file lexed = {0};
    struct ast_expression *expression = NULL;
    if (!token_intern_keywords(&ast->names)) {
        diagnostics_out_of_memory(diagnostics);
    } else if (lexer_read(&lexed, 0, &ast->names, diagnostics)) {
        adapt_tokens(&lexed, text);
        struct parser parser = {.ast = ast,
                                .diagnostics = diagnostics,
                                .text = text,
                                .lexed = &lexed,
                                .first = lexed.tokens.items,
                                .last = &lexed.tokens.items[lexed.tokens.count - 1],
                                .token = lexed.tokens.items,
                                .no_label_before = lexed.tokens.items};
        expression = parse_expression(&parser);
        if (expression && !parser_at(&parser, TOKEN_END_OF_FILE))
            parser_expected(&parser, "an operator");
    }
    free(lexed.tokens.items);
    free(lexed.annotations.items);
    free(lexed.pragmas.items);
    return diagnostics->error_count == 0 ? expression : NULL;
}

bool watch_name_is_global(const char *text, const struct ast_expression *name)
{
    return name->name.span.offset > 0 && text[name->name.span.offset - 1] == '.';
}

bool watch_index_is_position(const char *text, const struct ast_expression *index)
{
    uint32_t at = index->span.offset;
    while (at > 0 && strchr(" \t\n", text[at - 1]))
        at--;
    return at > 0 && text[at - 1] == '#';
}
