/* {warning disable NAME, ...} holds from its line to that of {warning restore NAME, ...}, or else
 * to the end of the file. {warning ignore NAME, ...} holds for its own line if code stands on that,
 * and otherwise for the next line with code. */
#include "language/st/pragma_warnings.h"

#include <stdlib.h>
#include <string.h>

#include "base/text.h"

#define BLANKS " \t\n"
#define NAME_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_"

enum action {
    ACTION_NONE,
    ACTION_DISABLE,
    ACTION_RESTORE,
    ACTION_IGNORE,
    ACTION_COUNT
};

struct switches {
    struct diagnostics *diagnostics;
    struct source *source;
    uint32_t file;
    const struct token *first;
    const struct token *next;                 /* the first token after the current pragma */
    uint32_t disabled_at[WARNING_KIND_COUNT]; /* a line, or 0 while the kind is on */
};

static const char *skip_blanks(const char *at)
{
    return at + strspn(at, BLANKS);
}

/* Every pragma ends with a brace, so none of the searches in this file leaves it. */
static bool take_word(const char **at, const char *word)
{
    const size_t length = strspn(*at, NAME_CHARACTERS);
    if (!text_is_name(*at, length, word))
        return false;
    *at = skip_blanks(*at + length);
    return true;
}

static enum action take_action(const char **at)
{
    static const char *const words[ACTION_COUNT] = {NULL, "disable", "restore", "ignore"};
    if (!take_word(at, "warning"))
        return ACTION_NONE;
    for (enum action action = ACTION_DISABLE; action < ACTION_COUNT; action++)
        if (take_word(at, words[action]))
            return action;
    return ACTION_NONE;
}

/* CODESYS has the same pragma, with numbers such as C0195. */
static bool is_foreign_number(const char *name)
{
    return text_is_digit(name[0]) || (text_lower(name[0]) == 'c' && text_is_digit(name[1]));
}

/* Unknown names get a warning if `diagnostics` is not NULL. */
static uint32_t read_kinds(const char *at, struct span pragma, struct diagnostics *diagnostics)
{
    uint32_t kinds = 0;
    for (size_t length = 0; *at != '}'; at += length + strspn(at + length, BLANKS ",")) {
        struct error error;
        length = strcspn(at, BLANKS ",}");
        if (length > 0 && !is_foreign_number(at) &&
            !warning_kinds_add(at, length, &kinds, &error) && diagnostics)
            diagnostics_warning(diagnostics, WARNING_PRAGMA, pragma, "%s", error.message);
    }
    return kinds;
}

static uint32_t line_at(const struct switches *switches, uint32_t offset)
{
    const struct span place = {switches->file, offset, 0};
    return sources_position(switches->diagnostics->sources, place).line;
}

static void silence(struct switches *switches, uint32_t first, uint32_t last, uint32_t kinds)
{
    struct source *source = switches->source;
    if (!source->silenced)
        source->silenced = calloc(source->line_starts.count, sizeof *source->silenced);
    if (!source->silenced)
        diagnostics_out_of_memory(switches->diagnostics);
    for (uint32_t line = first; source->silenced && line <= last; line++)
        source->silenced[line - 1] |= kinds;
}

static void restore(struct switches *switches, uint32_t kinds, uint32_t line)
{
    for (enum warning_kind kind = 0; kind < WARNING_KIND_COUNT; kind++) {
        if (!(kinds & WARNING_BIT(kind)) || switches->disabled_at[kind] == 0)
            continue;
        silence(switches, switches->disabled_at[kind], line, WARNING_BIT(kind));
        switches->disabled_at[kind] = 0;
    }
}

static void obey(struct switches *switches, struct span pragma)
{
    const char *at = skip_blanks(switches->source->text + pragma.offset + 1);
    const enum action action = take_action(&at);
    if (action == ACTION_NONE)
        return;
    const uint32_t kinds = read_kinds(at, pragma, NULL);
    const uint32_t line = line_at(switches, pragma.offset);
    while (switches->next->offset < pragma.offset)
        switches->next++;
    if (action == ACTION_RESTORE) {
        restore(switches, kinds, line);
    } else if (action == ACTION_IGNORE) {
        const bool follows_code = switches->next > switches->first &&
                                  line_at(switches, switches->next[-1].offset) == line;
        const uint32_t code = follows_code ? line : line_at(switches, switches->next->offset);
        silence(switches, line, line, kinds);
        silence(switches, code, code, kinds);
    } else {
        for (enum warning_kind kind = 0; kind < WARNING_KIND_COUNT; kind++)
            if ((kinds & WARNING_BIT(kind)) && switches->disabled_at[kind] == 0)
                switches->disabled_at[kind] = line;
    }
}

static bool holds(const char *at, const char *end, const char *part)
{
    for (; at < end; at++)
        if (strncmp(at, part, strlen(part)) == 0)
            return true;
    return false;
}

/* What is certainly C has been refused already. This finds what is only likely to be, and leaves
 * alone prose and other vendors' settings, which assign with ":=". */
static bool looks_like_c(const char *at, const char *end)
{
    static const char *const free_text[] = {"attribute", "warning", "info",      "text",   "error",
                                            "message",   "region",  "endregion", "library"};
    static const char *const keywords[] = {"extern",  "static",   "void",
                                           "typedef", "unsigned", "goto"};
    for (size_t i = 0; i < COUNT_OF(free_text); i++)
        if (take_word(&at, free_text[i]))
            return false;
    if (holds(at, end, "@hmi") || holds(at, end, ":="))
        return false;
    if (holds(at, end, ");") || holds(at, end, "data__") || holds(at, end, "#include") ||
        (holds(at, end, ";") && holds(at, end, "=")))
        return true;
    const size_t length = strspn(at, NAME_CHARACTERS);
    for (size_t i = 0; i < COUNT_OF(keywords); i++)
        if (length == strlen(keywords[i]) && strncmp(at, keywords[i], length) == 0)
            return true;
    const char *next = skip_blanks(at + length);
    const char *last = end - 2;
    while (last > at && strchr(BLANKS, *last))
        last--;
    const bool is_call = *next == '(' && (next == at + length ? *last == ')' : holds(at, end, "{"));
    const bool assigns = *next == '=' || (strchr("+-*/|&^", *next) && next[1] == '=');
    const bool counts = (*next == '+' || *next == '-') && next[1] == *next && next + 1 == last;
    return length > 0 && (is_call || assigns || counts || *next == ';');
}

static void check(const struct switches *switches, struct span pragma)
{
    const char *start = switches->source->text + pragma.offset;
    const char *body = skip_blanks(start + 1);
    const char *names = body;
    if (take_action(&names) != ACTION_NONE)
        read_kinds(names, pragma, switches->diagnostics);
    else if (looks_like_c(body, start + pragma.length))
        diagnostics_warning(
            switches->diagnostics, WARNING_EMBEDDED_C, pragma,
            "this looks like embedded C, which is ignored; write it in Structured Text");
}

void pragma_warnings_apply(const struct lexed_file *lexed, uint32_t file,
                           struct diagnostics *diagnostics)
{
    struct switches switches = {.diagnostics = diagnostics,
                                .source = &diagnostics->sources->files.items[file],
                                .file = file,
                                .first = lexed->tokens.items,
                                .next = lexed->tokens.items};
    for (uint32_t i = 0; i < lexed->pragmas.count; i++)
        obey(&switches, lexed->pragmas.items[i]);
    restore(&switches, WARNINGS_ALL, switches.source->line_starts.count);
    for (uint32_t i = 0; i < lexed->pragmas.count; i++)
        check(&switches, lexed->pragmas.items[i]);
}
