#include "language/st/annotations.h"

#include <string.h>

#include "base/text.h"
#include "language/tree/garbled_text.h"

#define MARK "@hmi"
#define BLANKS " \t\n"

/* The text of one annotation, up to the end of its comment. */
struct reader {
    struct parser *parser;
    const char *at;
    const char *end;
};

static bool is_word_character(char character)
{
    return text_lower(character) >= 'a' && text_lower(character) <= 'z';
}

static const char *skip_blanks(const char *at, const char *end)
{
    while (at < end && strchr(BLANKS, *at))
        at++;
    return at;
}

/* Prose and addresses may have the mark too, but neither before a parenthesis nor at their end. */
static bool is_mark(const char *at, const char *end)
{
    if (!text_starts_with_name(at, MARK))
        return false;
    const char *next = skip_blanks(at + strlen(MARK), end);
    return next >= end || strchr("(*}", *next);
}

/* A declaration that is commented out takes its annotation with it. */
static bool holds_declaration(const char *at, const char *end)
{
    bool has_colon = false;
    for (bool is_inside = false; at < end; at++) {
        is_inside = is_inside ? *at != ')' : *at == '@';
        has_colon |= !is_inside && *at == ':';
        if (!is_inside && has_colon && *at == ';')
            return true;
    }
    return false;
}

static bool starts_line(const char *text, const char *at)
{
    while (at > text && (at[-1] == ' ' || at[-1] == '\t'))
        at--;
    return at == text || at[-1] == '\n';
}

void annotations_note(struct lexed_file *lexed, struct span comment,
                      struct diagnostics *diagnostics)
{
    const char *text = diagnostics->sources->files.items[comment.file].text;
    const char *start = text + comment.offset;
    const char *end = start + comment.length;
    const char *at = memchr(start, '@', comment.length);
    if (!at || (starts_line(text, start) && holds_declaration(start, end)))
        return;
    for (; at < end; at++) {
        if (*at != '@' || !is_mark(at, end))
            continue;
        const struct lexed_annotation found = {comment.offset, (uint32_t)(at - text),
                                               (uint32_t)(end - text), false};
        if (!vector_push(&lexed->annotations, found))
            diagnostics_out_of_memory(diagnostics);
    }
}

static struct span span_from(const struct reader *reader, const char *start)
{
    return (struct span){reader->parser->file, (uint32_t)(start - reader->parser->text),
                         (uint32_t)(reader->at - start)};
}

static bool accept(struct reader *reader, char character)
{
    reader->at = skip_blanks(reader->at, reader->end);
    if (reader->at == reader->end || *reader->at != character)
        return false;
    reader->at++;
    return true;
}

static bool expected(const struct reader *reader, const char *what)
{
    diagnostics_warning(reader->parser->diagnostics, WARNING_HMI, span_from(reader, reader->at),
                        MARK ": expected %s; the rest is ignored", what);
    return false;
}

static const char *copy_from(const struct reader *reader, const char *start)
{
    const size_t length = (size_t)(reader->at - start);
    char *copy = parser_allocate(reader->parser, length + 1, 1);
    return copy ? memcpy(copy, start, length) : NULL;
}

/* value = "'" text "'" | '"' text '"' | word */
static bool read_value(struct reader *reader, const char **value)
{
    const bool is_quoted = accept(reader, '\'') || accept(reader, '"');
    const char *start = reader->at;
    const char closers[] = {start[-1], '\n', '\0'};
    while (reader->at < reader->end && !strchr(is_quoted ? closers : BLANKS ",)*}", *reader->at))
        reader->at++;
    *value = copy_from(reader, start);
    garbled_text_check(reader->parser->diagnostics, span_from(reader, start));
    if (is_quoted)
        return (*reader->at == closers[0] && accept(reader, closers[0])) ||
               expected(reader, "the closing quote");
    return reader->at > start || expected(reader, "a value");
}

/* setting = key ("=" | ":=") value */
static bool read_setting(struct reader *reader, struct ast_setting *setting)
{
    const char *start = reader->at = skip_blanks(reader->at, reader->end);
    while (reader->at < reader->end && is_word_character(*reader->at))
        reader->at++;
    if (reader->at == start)
        return expected(reader, "a key, such as label, or ')'");
    setting->key = copy_from(reader, start);
    (void)accept(reader, ':');
    if (!accept(reader, '='))
        return expected(reader, "'=' after the key");
    if (!read_value(reader, &setting->value))
        return false;
    setting->span = span_from(reader, start);
    return setting->key && setting->value;
}

/* annotation = "@hmi" ["(" [setting {"," setting} [","]] ")"] */
static bool read_annotation(struct reader *reader, struct ast_setting ***tail)
{
    reader->at += strlen(MARK);
    if (!accept(reader, '('))
        return true;
    while (!accept(reader, ')')) {
        struct ast_setting *setting = parser_new(reader->parser, struct ast_setting);
        if (!setting || !read_setting(reader, setting))
            return false;
        parser_append(*tail, setting);
        if (!accept(reader, ','))
            return accept(reader, ')') || expected(reader, "',' or ')'");
    }
    return true;
}

static uint32_t end_of(const struct token *token)
{
    return token->offset + token->length;
}

static uint32_t first_from(const struct lexed_file *lexed, uint32_t offset)
{
    uint32_t low = 0;
    for (uint32_t high = lexed->annotations.count; low < high;) {
        const uint32_t middle = low + (high - low) / 2;
        if (lexed->annotations.items[middle].comment < offset)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static struct span span_of(const struct parser *parser, const struct lexed_annotation *found)
{
    return (struct span){parser->file, found->offset, (uint32_t)strlen(MARK)};
}

const struct ast_annotation *annotations_take(struct parser *parser, const struct token *first)
{
    struct lexed_file *lexed = parser->lexed;
    if (lexed->annotations.count == 0)
        return NULL;
    uint32_t limit = end_of(parser->token - 1);
    while (limit < parser->token->offset && parser->text[limit] != '\n')
        limit++;
    struct ast_annotation *annotation = NULL;
    struct ast_setting **tail = NULL;
    uint32_t read_up_to = 0;
    for (uint32_t i = first_from(lexed, end_of(first - 1));
         i < lexed->annotations.count && lexed->annotations.items[i].comment < limit; i++) {
        struct lexed_annotation *found = &lexed->annotations.items[i];
        const bool is_spoken_for = found->is_taken || found->offset < read_up_to;
        found->is_taken = true;
        if (is_spoken_for)
            continue;
        if (!annotation) {
            annotation = parser_new(parser, struct ast_annotation);
            if (!annotation)
                return NULL;
            annotation->span = span_of(parser, found);
            tail = &annotation->settings;
        }
        struct reader reader = {parser, parser->text + found->offset, parser->text + found->end};
        annotation->is_cut_short |= !read_annotation(&reader, &tail);
        read_up_to = (uint32_t)(reader.at - parser->text);
    }
    return annotation;
}

void annotations_warn_of_strays(struct parser *parser)
{
    const struct lexed_file *lexed = parser->lexed;
    for (uint32_t i = 0; i < lexed->annotations.count && parser->diagnostics->error_count == 0; i++)
        if (!lexed->annotations.items[i].is_taken)
            diagnostics_warning(parser->diagnostics, WARNING_HMI,
                                span_of(parser, &lexed->annotations.items[i]),
                                MARK " is ignored here; it belongs on a variable's declaration, "
                                     "or on the line before");
}
