#include "language/tree/excerpt.h"

#include <string.h>

#include "base/text.h"

enum {
    TAB_WIDTH = 4,
    WINDOW = 120,  /* characters shown of one line */
    LEAD_MAX = 90, /* a span that starts later than this moves the window */
    LEAD = 50,     /* characters then shown before it */
};

#define ELLIPSIS "..."

/* The common characters that do not take one cell. wcwidth would depend on the locale. */
static const struct {
    uint32_t first;
    uint32_t last;
    unsigned width;
} widths[] = {
    {0x0300, 0x036F, 0},   {0x1100, 0x115F, 2},   {0x1AB0, 0x1AFF, 0},   {0x1DC0, 0x1DFF, 0},
    {0x20D0, 0x20FF, 0},   {0x2E80, 0x303E, 2},   {0x3041, 0xA4CF, 2},   {0xAC00, 0xD7A3, 2},
    {0xF900, 0xFAFF, 2},   {0xFE00, 0xFE0F, 0},   {0xFE30, 0xFE6F, 2},   {0xFF01, 0xFF60, 2},
    {0xFFE0, 0xFFE6, 2},   {0x1F300, 0x1F64F, 2}, {0x1F680, 0x1F6FF, 2}, {0x1F900, 0x1FAFF, 2},
    {0x20000, 0x3FFFD, 2},
};

static unsigned cell_count(uint32_t character)
{
    for (size_t i = 0; i < COUNT_OF(widths); i++)
        if (character >= widths[i].first && character <= widths[i].last)
            return widths[i].width;
    return 1;
}

/* Control characters, and the invisible ones that reorder or break a line. */
static bool needs_stand_in(uint32_t character)
{
    return character < 0x20 || (character >= 0x7F && character < 0xA0) || character == 0x061C ||
           (character >= 0x200B && character <= 0x200F) ||
           (character >= 0x2028 && character <= 0x202E) ||
           (character >= 0x2060 && character <= 0x2069) || character == 0xFEFF;
}

/* Returns the bytes taken, and adds the cells filled to `column`. */
static size_t print_character(const char *text, size_t length, unsigned *column, FILE *out)
{
    uint32_t character = 0;
    const size_t size = text_decode_utf8(text, length, &character);
    if (size == 0 || needs_stand_in(character)) {
        fputc('?', out);
        *column += 1;
        return size ? size : 1;
    }
    fwrite(text, 1, size, out);
    *column += cell_count(character);
    return size;
}

void excerpt_print_text(const char *text, FILE *out)
{
    unsigned column = 0;
    for (size_t at = 0, length = strlen(text); at < length;)
        at += print_character(text + at, length - at, &column, out);
}

static uint32_t step_back(const char *text, uint32_t offset, uint32_t characters)
{
    while (characters > 0 && offset > 0)
        characters -= ((uint8_t)text[--offset] & 0xC0) != 0x80;
    return offset;
}

/* Screen columns, from the first of the span to the one after it. */
struct mark {
    unsigned start;
    unsigned end;
};

static struct mark print_window(const struct source *source, uint32_t at, struct span span,
                                FILE *out)
{
    struct mark mark = {0};
    unsigned column = 0;
    for (unsigned count = 0;; count++) {
        if (at <= span.offset)
            mark.start = column;
        if (at <= (uint64_t)span.offset + span.length)
            mark.end = column;
        if (at >= source->size || source->text[at] == '\n')
            return mark;
        if (count == WINDOW) {
            fputs(ELLIPSIS, out);
            return mark;
        }
        if (source->text[at] == '\t') {
            const unsigned blanks = TAB_WIDTH - column % TAB_WIDTH;
            fprintf(out, "%*s", (int)blanks, "");
            column += blanks;
            at++;
        } else {
            at += (uint32_t)print_character(source->text + at, source->size - at, &column, out);
        }
    }
}

void excerpt_print(const struct sources *sources, struct span span, const char *mark_on,
                   const char *mark_off, FILE *out)
{
    const struct source *source = &sources->files.items[span.file];
    const struct source_position position = sources_position(sources, span);
    if (span.offset > source->size)
        span.offset = source->size;
    const bool is_cut = position.column > LEAD_MAX;
    const uint32_t start = is_cut ? step_back(source->text, span.offset, LEAD)
                                  : source->line_starts.items[position.line - 1];
    const char *lead = is_cut ? ELLIPSIS : "";

    char number[16];
    const int margin = snprintf(number, sizeof number, "%5u", (unsigned)position.line);
    fprintf(out, "%s | %s", number, lead);
    const struct mark mark = print_window(source, start, span, out);
    fprintf(out, "\n%*s | %*s%s^", margin, "", (int)(strlen(lead) + mark.start), "", mark_on);
    for (unsigned column = mark.start + 1; column < mark.end; column++)
        fputc('~', out);
    fprintf(out, "%s\n", mark_off);
}

struct span excerpt_statement_at(const struct sources *sources, uint32_t file, uint32_t offset)
{
    if (file == SOURCE_NOWHERE)
        return (struct span){.file = SOURCE_NOWHERE};
    const char *text = sources->files.items[file].text + offset;
    return (struct span){file, offset, (uint32_t)strcspn(text, ";\n")};
}
