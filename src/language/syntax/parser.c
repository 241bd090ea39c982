#include "language/syntax/parser.h"

#include <stdlib.h>
#include <string.h>

#include "language/syntax/annotations.h"
#include "language/syntax/grammar.h"
#include "language/syntax/lexer.h"
#include "language/syntax/pragma_warnings.h"

/* Where the next node of each of the tree's lists goes. */
struct tails {
    struct ast_variable **types;
    struct ast_variable **globals;
    struct ast_unit **units;
    struct ast_configuration **configurations;
};

static void skip_stray_text(struct parser *parser)
{
    static const enum token_kind keywords[] = {
        TOKEN_PROGRAM, TOKEN_FUNCTION,   TOKEN_FUNCTION_BLOCK,
        TOKEN_TYPE,    TOKEN_VAR_GLOBAL, TOKEN_CONFIGURATION,
    };
    if (token_is_name(parser_peek(parser, 1)) &&
        parser_repair_keyword(parser, keywords, COUNT_OF(keywords)))
        return;
    if (!parser->is_unbalanced)
        parser_expected(parser,
                        "PROGRAM, FUNCTION_BLOCK, FUNCTION, TYPE, VAR_GLOBAL or CONFIGURATION");
    parser_advance(parser);
    parser_give_up_unit(parser);
}

/* declaration = unit | type_declarations | global_section | configuration */
static bool parse_declaration(struct parser *parser, struct tails *tails)
{
    switch (parser_peek(parser, 0)) {
    case TOKEN_FUNCTION:
    case TOKEN_FUNCTION_BLOCK:
    case TOKEN_FUNCTIONBLOCK:
    case TOKEN_SEQUENCE:
    case TOKEN_PROGRAM:
        tails->units = parse_unit(parser, tails->units);
        return true;
    case TOKEN_TYPE:
        tails->types = parse_type_declarations(parser, tails->types);
        return true;
    case TOKEN_VAR_GLOBAL:
        tails->globals = parse_section(parser, tails->globals);
        return true;
    case TOKEN_CONFIGURATION:
        tails->configurations = parse_configuration(parser, tails->configurations);
        return true;
    case TOKEN_VAR_CONFIG:
        parser_refuse_misplaced(parser, "in a CONFIGURATION", TOKEN_END_VAR);
        return true;
    case TOKEN_METHOD:
        parser_refuse_misplaced(parser, "inside its FUNCTION_BLOCK, before END_FUNCTION_BLOCK",
                                TOKEN_END_METHOD);
        return true;
    default:
        return parser_refuse_declaration(parser);
    }
}

/* file = {declaration | ";"} */
static void parse_file(struct parser *parser, struct tails *tails)
{
    while (!parser_at(parser, TOKEN_END_OF_FILE)) {
        parser->is_muted = false;
        if (parser_at_top_level(parser)) {
            parser->is_unbalanced = false;
            parser->misaligned = NULL;
        }
        if (!parser_accept(parser, TOKEN_SEMICOLON) && !parse_declaration(parser, tails))
            skip_stray_text(parser);
    }
}

static bool refuse_xml(uint32_t file, struct diagnostics *diagnostics)
{
    const char *text = diagnostics->sources->files.items[file].text;
    const size_t start = strspn(text, " \t\n");
    if (text[start] != '<')
        return false;
    diagnostics_error(diagnostics, (struct span){file, (uint32_t)start, 1},
                      "XML is not supported; export the project as Structured Text");
    return true;
}

/* Returns whether the file's declarations are intact. */
static bool read_file(struct ast *ast, struct tails *tails, uint32_t file,
                      struct diagnostics *diagnostics)
{
    struct lexed_file lexed = {0};
    bool is_intact = false;
    if (!refuse_xml(file, diagnostics) && lexer_read(&lexed, file, &ast->names, diagnostics)) {
        struct parser parser = {
            .ast = ast,
            .diagnostics = diagnostics,
            .file = file,
            .text = diagnostics->sources->files.items[file].text,
            .lexed = &lexed,
            .first = lexed.tokens.items,
            .last = &lexed.tokens.items[lexed.tokens.count - 1],
            .token = lexed.tokens.items,
            .no_label_before = lexed.tokens.items,
            .is_cut_short = lexed.is_cut_short,
        };
        pragma_warnings_apply(&lexed, file, diagnostics);
        parse_file(&parser, tails);
        annotations_warn_of_strays(&parser);
        is_intact = !parser.lost_declarations && !lexed.is_cut_short && !lexed.is_misread;
    }
    free(lexed.tokens.items);
    free(lexed.annotations.items);
    free(lexed.pragmas.items);
    return is_intact;
}

const struct ast_unit *parser_parse_unit(struct ast *ast, struct diagnostics *diagnostics,
                                         uint32_t file)
{
    struct ast added = {0};
    struct tails tails = {&added.types, &added.globals, &added.units, &added.configurations};
    return read_file(ast, &tails, file, diagnostics) ? added.units : NULL;
}

void parser_parse(struct ast *ast, struct diagnostics *diagnostics, bool *declarations_intact)
{
    struct tails tails = {&ast->types, &ast->globals, &ast->units, &ast->configurations};
    bool is_intact = true;
    if (!token_intern_keywords(&ast->names))
        diagnostics_out_of_memory(diagnostics);
    for (uint32_t i = 0; i < diagnostics->sources->files.count && !diagnostics->out_of_memory; i++)
        is_intact &= read_file(ast, &tails, i, diagnostics);
    *declarations_intact = is_intact && !diagnostics->out_of_memory;
}
