#include "platform/yaml/yaml_mistakes.h"

#include <string.h>

#include "base/encoding.h"
#include "base/text.h"
#include "base/vector.h"

/* Text copied from a web page or a word processor has these, and no editor shows them. */
static const struct invisible {
    const char *text;
    const char *name;
} invisibles[] = {
    {"\u00A0", "a no-break space"},   {"\u202F", "a no-break space"},
    {"\u200B", "a zero-width space"}, {"\u3000", "an ideographic space"},
    {"\uFEFF", "a byte order mark"},
};

static const char *const typographic_quotes[] = {"\u2018", "\u2019", "\u201A",
                                                 "\u201C", "\u201D", "\u201E"};

static const struct invisible *find_invisible(const char *text)
{
    for (size_t i = 0; i < COUNT_OF(invisibles); i++)
        if (strstr(text, invisibles[i].text))
            return &invisibles[i];
    return NULL;
}

static struct tree_place place_of_offset(const char *file, const char *text, size_t offset)
{
    struct tree_place place = {file, 1, 1};
    for (size_t i = 0; i < offset && text[i]; i++) {
        const bool starts_character = ((uint8_t)text[i] & 0xC0) != 0x80;
        place.line += text[i] == '\n';
        place.column = text[i] == '\n' ? 1 : place.column + starts_character;
    }
    return place;
}

static const char *find_line(const char *text, size_t index)
{
    for (; *text && index > 0; text++)
        index -= *text == '\n';
    return text;
}

/* Whether a line has an unquoted address such as %IX0.0. YAML reserves a % at the start of a
 * value. */
static bool has_bare_address(const char *line)
{
    for (const char *at = line; *at && *at != '\n'; at++)
        if (at[0] == '%' && (at == line || strchr(" [{,", at[-1])) && at[1] &&
            strchr("IQMiqm", at[1]))
            return true;
    return false;
}

static bool explain_character(const yaml_parser_t *parser, struct tree_place place,
                              struct error *error)
{
    if (parser->problem_value == 0)
        return tree_error(error, place,
                          "a zero byte is here; the file is not text, or a crash has cut it short");
    return tree_error(error, place, "the control character U+%04X is here; delete it",
                      (unsigned)parser->problem_value);
}

bool yaml_mistakes_explain(const yaml_parser_t *parser, const char *file, const char *text,
                           struct error *error)
{
    if (parser->error == YAML_MEMORY_ERROR)
        return error_out_of_memory(error);
    if (parser->error == YAML_READER_ERROR)
        return explain_character(parser, place_of_offset(file, text, parser->problem_offset),
                                 error);
    const yaml_mark_t mark = parser->problem_mark;
    const struct tree_place place = {file, (uint32_t)mark.line + 1, (uint32_t)mark.column + 1};
    const char *line = find_line(text, mark.line);
    if (line[strspn(line, " -")] == '\t')
        return tree_error(error, place, "a tab indents this line; YAML needs spaces");
    if (has_bare_address(line))
        return tree_error(error, place,
                          "invalid YAML: %s; an address needs quotes, as in \"%%IX0.0\"",
                          parser->problem);
    const struct invisible *invisible = find_invisible(text);
    if (invisible)
        return tree_error(
            error, place, "invalid YAML: %s; line %u has %s, which YAML does not take for a space",
            parser->problem,
            place_of_offset(file, text, (size_t)(strstr(text, invisible->text) - text)).line,
            invisible->name);
    if (!parser->context)
        return tree_error(error, place, "invalid YAML: %s", parser->problem);
    return tree_error(error, place, "invalid YAML: %s %s that starts on line %zu", parser->problem,
                      parser->context, parser->context_mark.line + 1);
}

static bool check_unquoted(const char *text, struct tree_place place, struct error *error)
{
    const struct invisible *invisible = find_invisible(text);
    if (invisible)
        return tree_error(error, place,
                          "this text holds %s; type it again, or put it in quotes if that is meant",
                          invisible->name);
    for (size_t i = 0; i < COUNT_OF(typographic_quotes); i++)
        if (text_starts_with_name(text, typographic_quotes[i]))
            return tree_error(error, place,
                              "this is a typographic quote; YAML needs a plain ' or \"");
    return strcmp(text, "<<") != 0 ||
           tree_error(error, place,
                      "merging with '<<' is not supported; an alias can stand for a whole value");
}

bool yaml_mistakes_check_scalar(const yaml_event_t *event, struct tree_place place,
                                struct error *error)
{
    const char *text = (const char *)event->data.scalar.value;
    if (!text_is_printable(text, event->data.scalar.length))
        return tree_error(error, place,
                          "this text holds a line break or another control character");
    if (strstr(text, ENCODING_REPLACEMENT))
        return tree_error(error, place, "not UTF-8 text; save the file as UTF-8");
    return event->data.scalar.style != YAML_PLAIN_SCALAR_STYLE ||
           check_unquoted(text, place, error);
}
