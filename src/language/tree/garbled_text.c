#include "language/tree/garbled_text.h"

#include "base/western_text.h"

enum {
    FEWEST_SIGNS_IN_A_FILE = 3
};

static bool is_ascii(const char *text, size_t length)
{
    for (size_t i = 0; i < length; i++)
        if ((uint8_t)text[i] >= 0x80)
            return false;
    return true;
}

/* A short text may tell nothing by itself, so the rest of its file, comments too, is weighed once.
 */
static bool is_foreign_file(struct source *source)
{
    if (source->decoding == DECODING_GUESSED) {
        const struct western_evidence whole = western_text_weigh(source->text, source->size);
        const bool is_foreign = whole.unlikely_signs >= FEWEST_SIGNS_IN_A_FILE &&
                                whole.unlikely_signs > whole.likely_words;
        source->decoding = is_foreign ? DECODING_GUESSED_BADLY : DECODING_GUESSED_WELL;
    }
    return source->decoding == DECODING_GUESSED_BADLY;
}

static bool is_foreign_text(struct source *source, const char *text, size_t length)
{
    const struct western_evidence own = western_text_weigh(text, length);
    return own.unlikely_signs > 0 ||
           (own.lone_letters + own.likely_words > 0 && is_foreign_file(source));
}

void garbled_text_check(struct diagnostics *diagnostics, struct span span)
{
    struct source *source = &diagnostics->sources->files.items[span.file];
    const char *text = source->text + span.offset;
    if (source->decoding == DECODING_CERTAIN || is_ascii(text, span.length))
        return;
    if (source->decoding == DECODING_OVERRIDES_UTF8)
        diagnostics_warning(diagnostics, WARNING_ENCODING, span,
                            "this text was read as --encoding says, but its file looks like UTF-8; "
                            "if it is, save it with a byte order mark");
    else if (western_text_mixes_scripts(text, span.length))
        diagnostics_warning(diagnostics, WARNING_ENCODING, span,
                            "this text was read as UTF-8, which it is unlikely to be; name the "
                            "file's encoding, as in --encoding GBK");
    else if (source->decoding != DECODING_UNMARKED && is_foreign_text(source, text, span.length))
        diagnostics_warning(
            diagnostics, WARNING_ENCODING, span,
            "this text was read as Windows-1252, which it is unlikely to be; name "
            "the file's encoding, as in --encoding windows-1251, or save it as UTF-8");
}
